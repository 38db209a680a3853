"""Bounds from the duals of earlier nodes, which often prune a neighbour with no LP."""

from dataclasses import dataclass

import numpy as np

from slc.model.arrays import Floats, Ints
from slc.solvers.base.problem import Problem

_KEPT = 100
_MOST_CELLS = 6000


@dataclass(frozen=True, eq=False)
class Certificate:
    """Duals scaled so that the machines' prices add up to 1. They bound every placement, whatever their errors.

    The makespan is at least the priced mean of the loads, and a pooled job pays at least its cheapest machine's price.
    """

    from_sides: float
    priced: Floats  # each job's column times the constraints' duals
    prices: Floats  # of each place
    lower: Floats
    upper: Floats  # of any job in a schedule no longer than `cap`
    cap: float

    def bound(self, place: Ints) -> float:
        reduced = self.prices[place] - self.priced
        return min(self.cap, self.from_sides + float(reduced.dot(np.where(reduced > 0, self.lower, self.upper))))


class RecentCuts:
    def __init__(self, problem: Problem, pools: int) -> None:
        places = problem.machines + pools
        self._enabled = problem.jobs * places <= _MOST_CELLS
        if self._enabled:
            self._terms = np.zeros((places * problem.jobs, _KEPT))
            self._caps = np.zeros(_KEPT)
            self._jobs = np.arange(problem.jobs)
            self._ones = np.ones(problem.jobs)
        self._added = 0

    def add(self, certificate: Certificate, place: Ints) -> float:
        if self._enabled:
            slot = self._added % _KEPT
            self._added += 1
            reduced = certificate.prices[:, None] - certificate.priced
            terms = reduced * np.where(reduced > 0, certificate.lower, certificate.upper)
            terms[:, 0] += certificate.from_sides
            self._terms[:, slot] = terms.ravel()
            self._caps[slot] = certificate.cap
        return certificate.bound(place)

    def bound(self, place: Ints) -> float:
        if not self._enabled:
            return 0.0
        bounds = np.minimum(self._ones.dot(self._terms.take(place * len(place) + self._jobs, 0)), self._caps)
        return float(bounds[bounds.argmax()])
