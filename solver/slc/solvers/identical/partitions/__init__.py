"""Enumerate, in batches, the ways to share the long jobs among the machines that could beat a given makespan."""
