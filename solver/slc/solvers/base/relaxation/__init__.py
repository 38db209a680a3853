"""The preemptive LP of `base/problem.py`, in which a job may be split over machines: every search's first bound."""
