"""What every algorithm for identical machines builds on."""
