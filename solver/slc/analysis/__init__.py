"""What follows from a solve: conflicts, repairs and prices."""
