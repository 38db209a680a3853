"""Instances in which every job can take its least time, so that only the packing is left to decide."""
