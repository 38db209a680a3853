"""Run one lane of `auto` alone."""

import json
from collections import deque
from dataclasses import asdict

import slc
from slc.options import Options
from slc.search.budget import Budget
from slc.search.engine import Engine
from slc.search.ledger import Ledger
from slc.search.parts import Subproblem


def run_lane(data, lane, workers):
    """Every ledger on the way to the end, with all other lanes dropped and each state sent through JSON."""
    options = Options(gap=0)
    engines = deque(Engine(slc.Instance.from_dict(data), options) for _ in range(workers))
    waiting, ledger = deque([Subproblem()]), Ledger()
    while not ledger.finished(options, len(waiting)):
        taken = waiting.popleft()
        siblings = [(part.bound, part.share) for part in waiting]
        engines.rotate()
        outcome = engines[0].advance(taken, ledger.best, Budget(time_left=60, work=2e-3), workers - len(siblings))
        ledger.record(taken.lane, outcome, siblings)
        kept = [part for part in outcome.remaining if part.lane == lane]
        waiting.extend(Subproblem(**json.loads(json.dumps(asdict(part), allow_nan=False))) for part in kept)
        assert len(waiting) <= workers
        yield ledger
