"""The model of what each machine makes, without the order. It is a relaxation, unless order plays no part.

For each pair of a job j and a machine i, a binary u_ij says whether it is a piece, and x_ij is its amount:

    least_ij·u_ij ≤ x_ij ≤ most_ij·u_ij,   a whole number of steps
    Σ_i u_ij ≤ 1 unless j may be split;   the limits of jobs and constraints hold of X_j = Σ_i x_ij
    ready_i + Σ_j (s_ij·u_ij + p_ij·x_ij) + Σ_fg c_ifg·t_ifg ≤ L_i,   in working time

t_ifg counts the changes from family f to g, which form a path through every family that the machine makes. A piece that
cannot pause is put between two breaks, and each such stretch has a limit of its own. The makespan is the latest L_i,
as a real time.
"""

import math
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from slc.model.arrays import Floats
from slc.model.calendars import Calendar
from slc.model.changeovers import changeover_times
from slc.solvers.sequence.exact.linear import ROUNDING, Linear, Literal, Model, steps_down, total
from slc.solvers.sequence.exact.ranges import Ranges

_FEW_FAMILIES = 5  # up to this, every set of them must be entered; beyond, every pair
_FEW_PIECES = 40


class Portion(NamedTuple):
    """A pair's piece, or that piece if it lies between two given breaks."""

    used: Literal
    amount: Linear
    load: Linear  # its set-up and work; zero if it is not used
    opens: float = 0.0
    closes: float = math.inf


class Loads:
    def __init__(self, ranges: Ranges) -> None:
        self.ranges, self.model, instance = ranges, Model(ranges.time_step), ranges.instance
        self.portions = [self._portions(pair) for pair in range(len(ranges.jobs))]
        self.pieces = list(map(self._piece, self.portions))
        self.pairs_of: dict[int, list[int]] = {}  # by machine
        for pair, machine in enumerate(ranges.machines.tolist()):
            self.pairs_of.setdefault(machine, []).append(pair)
        amounts = self._add_jobs()
        self.makespan = self.model.time(0, ranges.end)
        self.changes: dict[int, dict[tuple[int, int], Linear]] = {}  # by machine, and then by two families
        self.last = {machine: self._add_machine(machine, pairs) for machine, pairs in self.pairs_of.items()}
        cost = total(amount * cost for amount, cost in zip(amounts, instance.cost.tolist(), strict=True))
        self.model.objective = {"makespan": self.makespan, "cost": cost}.get(instance.objective, Linear())

    def _portions(self, pair: int) -> list[Portion]:
        ranges = self.ranges
        first, last, calendar = ranges.first[pair], ranges.last[pair], ranges.calendar(ranges.machines[pair])
        if ranges.instance.pause[ranges.jobs[pair]] or not len(calendar.begins):
            return [self._portion(pair, ranges.most[pair])]
        breaks = calendar.working_time(calendar.begins)
        portions = []
        for opens, closes in pairwise([first, *breaks[(breaks > first) & (breaks < last)].tolist(), last]):
            room = closes - max(opens + ranges.setup[pair], ranges.release[pair]) + ROUNDING * ranges.end
            if room >= ranges.pace[pair] * ranges.least[pair]:
                most = min(ranges.most[pair], room / ranges.pace[pair] if ranges.pace[pair] else math.inf)
                portions.append(self._portion(pair, most)._replace(opens=opens, closes=closes))
        return portions

    def _portion(self, pair: int, most: float) -> Portion:
        ranges, model, used = self.ranges, self.model, self.model.binary()
        least, step = float(ranges.least[pair]), float(ranges.step[pair])
        most = max(steps_down(most, step) * step if step else float(most), least)
        if most > least:
            amount = model.number(0, most, step)
            model.at_most(amount, used * most)
            model.at_least(amount, used * least)
        else:
            amount = used * least
        return Portion(used, amount, used * float(ranges.setup[pair]) + amount * float(ranges.pace[pair]))

    def _piece(self, portions: list[Portion]) -> Portion:
        if len(portions) == 1:
            return portions[0]
        self.model.equal(used := self.model.binary(), total(portion.used for portion in portions))
        return Portion(used, total(one.amount for one in portions), total(one.load for one in portions))

    def _add_jobs(self) -> list[Linear]:
        """Give each job's amount."""
        instance, model = self.ranges.instance, self.model
        pieces: list[list[Portion]] = [[] for _ in instance.job_names]
        for job, piece in zip(self.ranges.jobs.tolist(), self.pieces, strict=True):
            pieces[job].append(piece)
        amounts = [total(piece.amount for piece in own) for own in pieces]
        for job, own in enumerate(pieces):
            least, split = float(instance.job_min[job]), instance.split[job]
            model.within(total(piece.used for piece in own), least > 0, math.inf if split else 1)
            if split:
                model.within(amounts[job], least, float(instance.job_max[job]))
        matrix = instance.matrix
        sides = zip(instance.constraint_min.tolist(), instance.constraint_max.tolist(), strict=True)
        for (first, last), (lower, upper) in zip(pairwise(matrix.row_starts().tolist()), sides, strict=True):
            cells = zip(matrix.columns[first:last].tolist(), matrix.values[first:last].tolist(), strict=True)
            model.within(total(amounts[job] * value for job, value in cells), lower, upper)
        return amounts

    def _add_machine(self, machine: int, pairs: list[int]) -> Linear:
        """Give the working time by which the machine is done."""
        ranges, model, pieces = self.ranges, self.model, [self.pieces[pair] for pair in pairs]
        last, first = model.time(0, ranges.last[pairs].max()), float(ranges.first[pairs[0]])
        waiting = model.any_of([piece.used for piece in pieces]) * first if first else Linear()
        model.at_least(last, total([waiting, self._changing(machine, pairs), *(piece.load for piece in pieces)]))
        for pair in pairs if len(pairs) <= _FEW_PIECES and ranges.instance.uses("release") else ():
            later = [other for other in pairs if ranges.release[other] >= ranges.release[pair] > first]
            work = total(self.pieces[other].amount * float(ranges.pace[other]) for other in later)
            model.at_least(last, self.pieces[pair].used * float(ranges.release[pair]) + work)
        between_breaks: dict[float, list[Portion]] = {}
        for portion in (portion for pair in pairs for portion in self.portions[pair] if portion.closes < math.inf):
            between_breaks.setdefault(portion.opens, []).append(portion)
        calendar = ranges.calendar(machine)
        for opens, portions in between_breaks.items():
            load, used = total(one.load for one in portions), model.any_of([one.used for one in portions])
            model.at_most(load, used * self._in_steps(max(one.closes for one in portions) - opens))
            model.at_least(last, used * opens + load)
            if all(ranges.setup[pair] + ranges.least[pair] * ranges.pace[pair] > 0 for pair in pairs):
                model.at_least(self.makespan, used * float(ranges.real_starts(machine, np.array([opens]))[0]) + load)
        if ranges.instance.objective == "makespan":
            model.at_least(self.makespan, self.real_end(calendar, last))
        return last

    def _in_steps(self, length: float) -> float:
        step = self.model.time_step
        return steps_down(length, step) * step if step else length

    def _changing(self, machine: int, pairs: list[int]) -> Linear:
        """The machine's time in changeovers. The family -1 stands for its state before the first piece."""
        instance, model = self.ranges.instance, self.model
        if not instance.uses("changeovers"):
            return Linear()
        members: dict[int, list[Literal]] = {}
        for pair in pairs:
            members.setdefault(int(instance.families.of_jobs[self.ranges.jobs[pair]]), []).append(
                self.pieces[pair].used
            )
        counts = {family: len(used) for family, used in members.items()} | {-1: 1}
        self.changes[machine] = changes = {
            (before, after): model.number(0, min(counts[before], counts[after]) - (before == after), 1)
            for before in counts
            for after in members
        }
        model.at_most(total(changes[-1, after] for after in members), 1)
        for family, used in members.items():
            model.equal(total(changes[before, family] for before in counts), total(used))
            model.at_most(total(changes[family, after] for after in members), total(used))
        made = {family: model.any_of(used) for family, used in members.items()}
        for size in range(1, len(members) + 1 if len(members) <= _FEW_FAMILIES else 3):
            for some in combinations(members, size):
                entering = total(changes[before, after] for before in counts if before not in some for after in some)
                for family in some:
                    model.at_least(entering, made[family])
        befores, afters = np.array(list(changes)).T
        befores[befores < 0] = instance.families.of_machines[machine]
        times = changeover_times(instance, np.full(len(changes), machine), befores, afters).tolist()
        return total(count * time for count, time in zip(changes.values(), times, strict=True))

    def real_end(self, calendar: Calendar, end: Linear, since: float = 0.0) -> Linear:
        """At least the real time of an end in working time. It need be right only after the real time `since`."""
        model, parts = self.model, [end]
        earliest, latest = model.span(end.terms)
        breaks = calendar.working_time(calendar.begins), calendar.ends - calendar.begins, calendar.ends
        for position, length, over in zip(*(column.tolist() for column in breaks), strict=True):
            if over <= since or position < earliest - ROUNDING * self.ranges.end:
                parts.append(Linear(constant=length))
            elif position < latest:
                model.at_most(end, position, ~(passed := model.binary()))
                parts.append(passed * length)
        return total(parts)

    def pieces_at(self, point: Floats) -> tuple[dict[int, float], Floats]:
        """The start of each pair that a solution uses, and their amounts."""
        pairs = [pair for pair, piece in enumerate(self.pieces) if piece.used.at(point) > 0.5]
        starts = self._starts_at(point, pairs)
        return starts, np.array([self.pieces[pair].amount.at(point) for pair in starts], np.float64)

    def _starts_at(self, point: Floats, pairs: list[int]) -> dict[int, float]:
        """Pieces that cannot pause come first between their breaks, and the rest last."""
        chosen = {pair: next(one for one in self.portions[pair] if one.used.at(point) > 0.5) for pair in pairs}
        starts, free = {}, dict[int, float]()
        for pair, portion in sorted(chosen.items(), key=lambda item: item[1].closes):
            machine = int(self.ranges.machines[pair])
            starts[pair] = max(free.get(machine, self.ranges.first[pair]), portion.opens)
            free[machine] = starts[pair] + portion.load.at(point)
        return starts
