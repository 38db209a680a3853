"""The preemptive relaxation, in which a job may be split over machines: the first bound of every search."""
