"""The HTTP API and the web page. Internal: the routes are the contract."""
