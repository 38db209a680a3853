"""The annealing's kernels for one problem, and the best schedule that they know."""

import math

import numpy as np

from slc.budget import Budget
from slc.model.arrays import Floats, maxima, sums
from slc.model.schedule import Schedule
from slc.solvers.sequence.amounts import best_amounts, has_free_amounts
from slc.solvers.sequence.annealing_kernel import Annealer
from slc.solvers.sequence.move_kernel import Move
from slc.solvers.sequence.moves import kinds_of_move
from slc.solvers.sequence.neighbours_kernel import Neighbours
from slc.solvers.sequence.parameters import Cycles
from slc.solvers.sequence.problem import SequenceProblem, Sequences
from slc.solvers.sequence.resizing_kernel import Resizing
from slc.solvers.sequence.slack_kernel import Slack
from slc.solvers.sequence.timetabling import Scale, Timetabler
from slc.solvers.sequence.totals_kernel import Totals
from slc.verification.timetables import timed_schedule_faults


class Search:
    """Holds the current sequences in its kernels.

    Attributes:
        best: The best valid schedule so far, from any source.
        value_weight: The time that a unit of tardiness or cost is roughly worth.
        row_weights: The time that a unit of each constraint is roughly worth.
    """

    def __init__(self, problem: SequenceProblem, scale: Scale) -> None:
        self.problem, self.scale, self.timetabler = problem, scale, Timetabler(problem, scale.horizon)
        self.table = self.timetabler.table
        self.best: Schedule | None = None
        unit_times, (_, high, least, _) = problem.least_times(np.ones(problem.jobs), setups=False), problem.limits
        timed = (unit_times > 0) & (unit_times < np.inf)
        unit_times = np.where(timed, unit_times, scale.usual_time)
        usual_amounts = np.maximum(np.minimum(scale.usual_time / unit_times, high), least)
        self.value_weight, self.row_weights = _value_weight(problem, unit_times), _row_weights(problem, unit_times)

        self.slack, self.totals = (
            Slack(self.table, Cycles.slack_price, Cycles.trust),
            Totals(problem, _tolerances(problem, usual_amounts)),
        )
        self.neighbours = Neighbours(Move(self.table, self.slack))
        self.by_makespan = problem.instance.objective == "makespan"
        resizing = Resizing(problem, usual_amounts, self.neighbours, self.totals)
        self.annealer = Annealer(resizing, self.by_makespan, 1e-10 * scale.usual_time / self.value_weight)
        self.kinds, self.has_lp = kinds_of_move(problem), has_free_amounts(problem)

    def begin(self, best: Schedule | None) -> None:
        """Record only what beats this schedule."""
        self.best, annealer = best, self.annealer
        annealer.value, annealer.makespan = (best.value, best.makespan) if best else (math.inf, math.inf)
        annealer.busy, annealer.improved = math.inf, False

    def load(self, sequences: Sequences) -> bool:
        """Make these the current sequences, and record them if they are the best. False if they cannot be run."""
        current = self.current()
        if not self.timetabler.load(sequences):
            self.timetabler.load(current)
            return False
        self.totals.load(sums(sequences.jobs, sequences.amounts, self.problem.jobs))
        self.annealer.record()
        return True

    def offer(self, schedule: Schedule, budget: Budget) -> None:
        """Take in a valid schedule from elsewhere, and improve it if its pieces can go earlier. Raises OutOfTime."""
        best = self.collect()
        if best is None or schedule.value < best.value:
            self.begin(schedule)
            if self.load_best():
                self.solve_amounts(budget)
            self.collect()

    def stored(self) -> tuple[list[int], list[int], list[float]]:
        jobs, machines, amounts = self.current()
        return jobs.tolist(), machines.tolist(), amounts.tolist()

    def current(self) -> Sequences:
        pieces, machines, amounts = self.table.listed()
        return Sequences(self.problem.job_of[pieces], machines, amounts)

    def load_best(self) -> bool:
        """Make the best schedule the current one, if there is one that can be."""
        best = self.collect()
        return best is not None and self.load(Sequences(best.jobs, best.machines, best.amounts))

    def time_price(self) -> float:
        """What a delay to one piece adds to the current tardiness, in the mean and in units of time. At least 1."""
        (jobs, machines, _), starts = self.timetabler.loaded()
        _, due, weights, _, _ = self.problem.dates
        positions = np.arange(1, len(jobs) + 1) - np.searchsorted(machines, machines)
        return max(
            1.0, self.value_weight * float(((starts > due[jobs]) * weights[jobs]) @ positions) / max(1, len(jobs))
        )

    def solve_amounts(self, budget: Budget) -> None:
        """Give the current sequences their best amounts. Raises OutOfTime."""
        if self.has_lp and len((current := self.current()).jobs) <= Cycles.pieces_in_an_lp:
            self.load(best_amounts(self.timetabler, self.value_weight, budget) or current)

    def reaches(self, value: float) -> bool:
        """Whether a valid schedule of at most this value is known."""
        return self.annealer.value <= value and (best := self.collect()) is not None and best.value <= value

    def collect(self) -> Schedule | None:
        """Bring `best` up to date with the annealer's record, if that passes the verifier, and give it."""
        if self.annealer.improved:
            (pieces, machines, amounts), current = self.annealer.recorded(), self.current()
            self.timetabler.load(Sequences(self.problem.job_of[pieces], machines, amounts))
            (listed, starts), instance = self.timetabler.loaded(), self.problem.instance
            found = Schedule.timed(instance, *listed, starts)
            timed = found.jobs, found.machines, found.amounts, found.starts
            faults = timed_schedule_faults(instance, *timed, found.makespan, found.value, found.ends)
            self.timetabler.load(current)
            if faults:
                self.begin(self.best)
            else:
                self.best, self.annealer.value, self.annealer.improved = found, found.value, False
        return self.best


def _value_weight(problem: SequenceProblem, unit_times: Floats) -> float:
    _, due, weights, _, _ = problem.dates
    rates = np.append(weights[due < np.inf], (np.abs(problem.cost) / unit_times)[problem.cost != 0])
    return 1 / float(rates.mean()) if len(rates) else 1.0


def _row_weights(problem: SequenceProblem, unit_times: Floats) -> Floats:
    """Each job's time is shared among its constraints."""
    matrix = problem.instance.matrix
    shares = (unit_times / np.maximum(np.diff(problem.columns[0]), 1))[matrix.columns] / np.abs(matrix.values)
    return np.exp(sums(matrix.rows, np.log(shares), matrix.shape[0]) / np.maximum(np.diff(problem.rows[0]), 1))


def _tolerances(problem: SequenceProblem, usual_amounts: Floats) -> Floats:
    """By how much each constraint may be missed: a share of its smaller side, or if that is 0, of its largest term."""
    matrix, sides = problem.instance.matrix, np.abs(problem.sides)
    terms = maxima(matrix.rows, np.abs(matrix.values) * usual_amounts[matrix.columns], matrix.shape[0])
    side = sides.min(axis=0)
    return 1e-8 * np.where((side > 0) & (side < np.inf), side, 0.1 * terms)
