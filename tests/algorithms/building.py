"""Small instances in the full JSON form, and ways to solve them."""

import json
from collections import deque
from dataclasses import asdict

import slc
from slc.budget import Budget
from slc.engine import Engine
from slc.model.options import Options
from slc.report import build_result
from slc.search.record import SearchRecord
from slc.search.subproblem import Incumbent, Subproblem
from slc.solvers.registry import ALGORITHMS

GENERAL = [name for name in ALGORITHMS if name not in ("single-machine", "single-constraint", "two-constraints")]
EXACT = ["auto", "branch-and-bound", "enumeration"]


def instance(machines, *rows, jobs=None, **limits):
    """Each row is (coefficients, min, max), with None for no side. Jobs are x1, x2, …; `x2=(min, max)` limits one."""
    names = [f"x{number}" for number in range(1, 1 + (jobs or len(rows[0][0])))]
    return {
        "machines": machines,
        "jobs": [{"name": name} | _sides(*limits.get(name, (None, None))) for name in names],
        "constraints": [
            {"name": f"r{number}", "terms": {name: a for name, a in zip(names, terms, strict=True) if a}}
            | _sides(*sides)
            for number, (terms, *sides) in enumerate(rows, 1)
        ],
    }


def _sides(low, high):
    return {key: side for key, side in (("min", low), ("max", high)) if side is not None}


# The preemptive bound is 3, and the optimum 10/3.
SECTION_5_2 = instance(3, ([1, 1, 0, 0], 5, 5), ([1, 0, 1, 0], 5, 5), ([1, 0, 0, 1], 5, 5))


def solve(data, algorithm="auto", **options):
    given = slc.Instance.from_dict(data)
    result = slc.solve(given, algorithm=algorithm, **{"gap": 0} | options)
    assert slc.verify(given, result) == []
    return result


def conflict(result):
    return {(member.kind, member.name) for member in result.conflict}


def solve_in_pieces(data, *, workers=3, work=1e-4, on_slice=None, **options):
    """As the queue would: tiny slices, taken in turn by several engines, with every state sent through JSON."""
    given, options = slc.Instance.from_dict(data), Options.parse({"gap": 0} | options)
    engines = deque(Engine(given, options) for _ in range(workers))
    waiting, record, best = deque([Subproblem()]), SearchRecord(), None
    while not record.finished(options, len(waiting)):
        taken = waiting.popleft()
        siblings = [(part.bound, part.share) for part in waiting if part.strategy == taken.strategy]
        pieces = max(1, workers - len(siblings))
        engines.rotate()
        outcome = engines[0].advance(taken, Incumbent(record.best), Budget(time_left=60, work=work), pieces)
        assert sum(part.strategy == taken.strategy for part in outcome.remaining) <= pieces
        if record.update(taken.strategy, outcome, siblings):
            best = outcome.schedule
        waiting.extend(
            Subproblem(**json.loads(json.dumps(asdict(part), allow_nan=False))) for part in outcome.remaining
        )
        if on_slice:
            on_slice(record, waiting)
    return build_result(given, options, record, best, finished=True, stopped_by=None, seconds=0, workers=workers)
