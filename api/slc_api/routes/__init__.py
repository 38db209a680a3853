"""The routes. They translate between HTTP and the store, and hold no state of their own."""
