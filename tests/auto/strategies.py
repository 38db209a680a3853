"""Run one strategy of `auto` alone."""

import json
from collections import deque
from dataclasses import asdict

import slc
from slc.budget import Budget
from slc.engine import Engine
from slc.model.options import Options
from slc.search.record import SearchRecord
from slc.search.subproblem import Incumbent, Subproblem


def run_strategy(data, strategy, workers):
    """Every record on the way to the end, with all other strategies dropped and each state sent through JSON."""
    options = Options(gap=0)
    engines = deque(Engine(slc.Instance.from_dict(data), options) for _ in range(workers))
    waiting, record = deque([Subproblem()]), SearchRecord()
    while not record.finished(options, len(waiting)):
        taken = waiting.popleft()
        siblings = [(part.bound, part.share) for part in waiting]
        engines.rotate()
        outcome = engines[0].advance(
            taken, Incumbent(record.best), Budget(time_left=60, work=2e-3), workers - len(siblings)
        )
        record.update(taken.strategy, outcome, siblings)
        kept = [part for part in outcome.remaining if part.strategy == strategy]
        if not kept and taken.strategy != strategy:  # it may be one of those that are opened later
            kept = [part for part in outcome.remaining if part.strategy == "reserves"]
        waiting.extend(Subproblem(**json.loads(json.dumps(asdict(part), allow_nan=False))) for part in kept)
        assert len(waiting) <= workers
        yield record
