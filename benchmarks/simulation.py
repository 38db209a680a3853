"""A run on many workers, played one slice at a time in this process.

Each simulated worker has an engine of its own, and is charged the processor time of its slices. Subproblems wait first
in, first out, are split by the service's own rule, and pass through JSON. What a slice finds is seen by the others only
from the moment at which it would have ended.

Two things are left out. The service also pauses a slice when another worker falls idle, which helps it; and its
workers contend for the database, which `queue_scale.py` measures.
"""

import heapq
import itertools
import json
import math
import time
from collections import deque
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from slc.budget import Budget
from slc.engine import Engine, first_subproblem
from slc.search.record import SearchRecord
from slc.search.sharing import slice_terms
from slc.search.subproblem import Incumbent, Outcome, Subproblem

SLICE_SECONDS = 1.0  # the service's default
QUEUE_SECONDS = 0.008  # that a worker spends on each task besides its slice


class Slice(NamedTuple):
    end: float
    number: int
    worker: int
    begin: float
    taken: Subproblem
    outcome: Outcome


@dataclass
class Run:
    """A simulated run so far. `slices` are those that have ended, each with the gap after it."""

    record: SearchRecord = field(default_factory=SearchRecord)
    seconds: float = 0.0
    slices: list[tuple[Slice, float]] = field(default_factory=list)
    schedule: object = None

    @property
    def gap(self):
        return math.inf if self.record.gap is None else self.record.gap


def simulate(instance, options, workers, *, until_gap=-math.inf, until_seconds=math.inf, queue_seconds=QUEUE_SECONDS):
    """Play the run until it ends, its time limit or `until_seconds` comes, or its gap is at most `until_gap`."""
    run, numbers, engines = Run(), itertools.count(), {}
    waiting, idle, busy = deque([first_subproblem(instance)]), deque(range(workers)), []

    def open_of(strategy):
        return [part for part in (*waiting, *(each.taken for each in busy)) if part.strategy == strategy]

    def play(worker, taken):
        spare, siblings = len(idle) - len(waiting), open_of(taken.strategy)
        terms = slice_terms(capacity=workers, of_strategy=1 + len(siblings), spare=spare, usual_seconds=SLICE_SECONDS)
        began = time.process_time()
        if worker not in engines:
            engines[worker] = Engine(instance, options)
        budget = Budget(time_left=options.time_limit - run.seconds, seconds=terms.seconds, clock=time.process_time)
        outcome = engines[worker].advance(taken, Incumbent.of(run.schedule), budget, terms.parts)
        outcome.remaining = [replace(part, state=json.loads(json.dumps(part.state))) for part in outcome.remaining]
        end = run.seconds + queue_seconds + time.process_time() - began
        return Slice(end, next(numbers), worker, run.seconds, taken, outcome)

    while not run.record.finished(options, len(waiting) + len(busy)) and run.gap > until_gap:
        while waiting and idle and run.seconds < min(options.time_limit, until_seconds):
            heapq.heappush(busy, play(idle.popleft(), waiting.popleft()))
        if not busy:
            break
        ended = heapq.heappop(busy)
        siblings = [(part.bound, part.share) for part in open_of(ended.taken.strategy)]
        if run.record.update(ended.taken.strategy, ended.outcome, siblings):
            run.schedule = ended.outcome.schedule
        run.seconds = ended.end
        run.slices.append((ended, run.gap))
        waiting.extend(ended.outcome.remaining)
        idle.append(ended.worker)
    return run
