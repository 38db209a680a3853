"""The whole model: the loads, and when each piece's work begins and ends, in its machine's working time.

Pieces of one machine do not overlap. With changeovers they form a circuit, whose arcs keep them apart by that much.
Lateness and lags are stated in real time, which is the working time and the lengths of the breaks that have passed.
"""

import math
from typing import NamedTuple

import numpy as np

from slc.model.arrays import Floats
from slc.model.changeovers import changeover_times
from slc.solvers.sequence.exact.linear import Arc, Interval, Linear, Literal, total
from slc.solvers.sequence.exact.loads import Loads
from slc.solvers.sequence.exact.ranges import Ranges


class _Work(NamedTuple):
    """The times of a piece, which pairs share if only one of them can be used."""

    pairs: list[int]
    begin: Linear
    end: Linear


class Order(Loads):
    def __init__(self, ranges: Ranges) -> None:
        super().__init__(ranges)
        instance, grouped = ranges.instance, dict[tuple[int, int], list[int]]()
        for pair, job in enumerate(ranges.jobs.tolist()):
            grouped.setdefault((job, pair if instance.split[job] else 0), []).append(pair)
        self._works_of: dict[int, list[_Work]] = {}  # by job
        self._work: dict[int, _Work] = {}  # by pair
        for (job, _), pairs in grouped.items():
            earliest, latest = np.maximum(ranges.first, ranges.release)[pairs].min(), ranges.last[pairs].max()
            work = _Work(pairs, self.model.time(earliest, latest), self.model.time(earliest, latest))
            self._works_of.setdefault(job, []).append(work)
            self._work |= dict.fromkeys(pairs, work)
        self._starts: dict[int, Linear] = {}  # of each pair's preparation
        for machine, pairs in self.pairs_of.items():
            changing = self._add_circuit(machine, pairs) if instance.uses("changeovers") else {}
            self.model.no_overlaps.append([self._add_piece(pair, changing.get(pair, Linear())) for pair in pairs])
        self._add_lags()
        if instance.objective == "tardiness":
            jobs = (job for job in self._works_of if instance.due[job] < math.inf and instance.weight[job])
            self.model.objective = total(self._lateness(job) * float(instance.weight[job]) for job in jobs)

    def _starts_at(self, point: Floats, pairs: list[int]) -> dict[int, float]:
        return {pair: self._starts[pair].at(point) for pair in pairs}

    def _add_piece(self, pair: int, changing: Linear) -> Interval:
        ranges, model, (_, begin, end), used = self.ranges, self.model, self._work[pair], self.pieces[pair].used
        setup, pace, least = (float(column[pair]) for column in (ranges.setup, ranges.pace, ranges.least))
        if ranges.most[pair] < least + ranges.step[pair]:
            length = Linear(constant=setup + pace * least)
        else:
            model.equal(length := model.time(0, ranges.last[pair]), self.pieces[pair].load)
        self._starts[pair] = start = begin - setup - changing
        model.equal(end - begin + setup, length, used)
        model.at_least(start, float(ranges.first[pair]), used)
        model.at_least(begin, float(ranges.release[pair]), used)
        model.at_most(end, float(ranges.last[pair]), used)
        if ranges.instance.objective == "makespan":
            model.at_most(end, self.last[int(ranges.machines[pair])], used)
        if ranges.pin[pair] < math.inf:
            model.equal(start, float(ranges.pin[pair]), used)
        for portion in self.portions[pair]:
            if portion.closes < math.inf:
                model.at_least(start, portion.opens, portion.used)
                model.at_most(end, portion.closes, portion.used)
        return Interval(begin - setup, length, end, used)

    def _add_circuit(self, machine: int, pairs: list[int]) -> dict[int, Linear]:
        """Give each pair's changeover. Node 0 is the machine before its first piece and after its last."""
        instance, model = self.ranges.instance, self.model
        families = np.append(-1, instance.families.of_jobs[self.ranges.jobs[pairs]])
        tails, heads = np.divmod(np.arange(len(families) ** 2), len(families))
        befores = np.where(tails, families[tails], instance.families.of_machines[machine])
        times = changeover_times(instance, np.full(len(tails), machine), befores, families[heads])
        idle = ~model.any_of([self.pieces[pair].used for pair in pairs])
        arcs = [Arc(0, 0, idle), *(Arc(node, node, ~self.pieces[pair].used) for node, pair in enumerate(pairs, 1))]
        changing: dict[int, list[Linear]] = {pair: [] for pair in pairs}
        taken_between: dict[tuple[int, int], list[Literal]] = {change: [] for change in self.changes[machine]}
        for tail, head, time in zip(tails.tolist(), heads.tolist(), times.tolist(), strict=True):
            if tail != head:
                arcs.append(Arc(tail, head, taken := model.binary()))
            if tail != head and head:
                pair = pairs[head - 1]
                changing[pair].append(taken * time)
                taken_between[families[tail], families[head]].append(taken)
                free = self._work[pairs[tail - 1]].end if tail else Linear(constant=float(self.ranges.first[pair]))
                model.at_least(self._work[pair].begin, free + (time + float(self.ranges.setup[pair])), taken)
        model.circuits.append(arcs)
        for change, literals in taken_between.items():
            model.equal(self.changes[machine][change], total(literals))
        return {pair: total(parts) for pair, parts in changing.items()}

    def _by_calendar(self, work: _Work) -> dict[int, list[Literal]]:
        """The pairs of a piece on each calendar."""
        found: dict[int, list[Literal]] = {}
        for pair in work.pairs:
            found.setdefault(int(self.ranges.calendar_of[self.ranges.machines[pair]]), []).append(
                self.pieces[pair].used
            )
        return found

    def _lateness(self, job: int) -> Linear:
        due = float(self.ranges.instance.due[job])
        late = self.model.time(0, max(self.ranges.end - due, 0))
        for work in self._works_of[job]:
            for number, used in self._by_calendar(work).items():
                end = self.real_end(self.ranges.calendars[number], work.end, since=due)
                self.model.at_least(late, end - due, self.model.any_of(used))
        return late

    def _add_lags(self) -> None:
        after, model = self.ranges.instance.after, self.model
        begins = {job: self._real_times(job, ends=False) for job in set(after.jobs.tolist())}
        ends = {job: self._real_times(job, ends=True) for job in set(after.predecessors.tolist())}
        for job, other, lag in zip(after.jobs.tolist(), after.predecessors.tolist(), after.lags.tolist(), strict=True):
            for begin, made in begins[job]:
                for end, other_made in ends[other]:
                    model.at_least(begin, end + lag, made, other_made)

    def _real_times(self, job: int, *, ends: bool) -> list[tuple[Linear, Literal]]:
        """When a job's pieces end or begin, each with the condition under which it is so."""
        times = []
        for work in self._works_of.get(job, ()):
            for number, used in (by_calendar := self._by_calendar(work)).items():
                instance, calendar = self.ranges.instance, self.ranges.calendars[number]
                certain = len(by_calendar) == 1 and instance.job_min[job] > 0 and not instance.split[job]
                condition = self.model.binary(holds=True) if certain else self.model.any_of(used)
                times.append((self.real_end(calendar, work.end) if ends else self._real_begin(number, work), condition))
        return times

    def _real_begin(self, number: int, work: _Work) -> Linear:
        """At most the real time at which the work begins."""
        calendar, parts = self.ranges.calendars[number], [work.begin]
        positions, lengths = calendar.working_time(calendar.begins), calendar.ends - calendar.begins
        for position, length in zip(positions.tolist(), lengths.tolist(), strict=True):
            self.model.at_least(work.begin, position, passed := self.model.binary())
            parts.append(passed * length)
        return total(parts)
