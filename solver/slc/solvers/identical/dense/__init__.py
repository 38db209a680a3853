"""Small LPs on a dense tableau, where a solve takes microseconds. GLOP needs longer than that to be called."""
