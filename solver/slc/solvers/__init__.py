"""The algorithms. `registry` lists them by the names that users choose them by."""
