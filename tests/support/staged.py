"""An algorithm whose slices do what a test needs, which `tests.support.staged_worker` knows.

The instance's name is the script, as JSON. The search visits `cases` numbers, taking `seconds` over each and counting
each as an LP, so `stats.lps` shows whether any was lost or counted twice. Only the case `best` has the optimum.
"""

import json
import os
import signal
import time
from itertools import pairwise
from pathlib import Path

import numpy as np

from slc.model.instance import Instance
from slc.model.options import Options
from slc.search.subproblem import Subproblem
from slc.solvers.base.algorithm import IdenticalAlgorithm

OPTIMUM, OTHERWISE = 2.0, 3.0
ENDLESS = 10**12


def staged(cases=1, seconds=0.0, *, time_limit=3600, priority=5, webhook=None, **script):
    """An instance and its options. Other parts of a script, each of which acts at the case `at`:

    gate: a path. The slice leaves `<path>.<pid>` and waits for the path to exist, or to be stopped unless `deaf`.
    poison: "kill" or "raise".
    """
    name = json.dumps({"cases": cases, "seconds": seconds, "best": cases - 1, "at": 0} | script)
    jobs = [{"name": job, "min": time, "max": time} for job, time in (("a", 2), ("b", 1), ("c", 1))]
    options = Options("staged", time_limit, priority=priority, webhook=webhook)
    return Instance.from_dict({"name": name, "machines": 2, "jobs": jobs}), options


def _step(context, taken):
    script = json.loads(context.problem.instance.name)
    first, last = taken.state.get("range", (0, script["cases"]))
    while first < last:
        if first == script["at"] and not _act(script, context.budget):
            break
        time.sleep(script["seconds"])
        machine = [0, 1, 1] if first == script["best"] else [0, 0, 1]
        context.offer(np.array([2.0, 1.0, 1.0]) / context.problem.unit, np.array(machine), least_total=True)
        context.close(context.best)
        context.budget.lps += 1
        first += 1
        if context.budget.spent or (first == script["at"] and "poison" in script):
            break
    cuts = sorted({first + (last - first) * piece // context.parts for piece in range(context.parts + 1)})
    return [Subproblem({"range": [low, high]}, 0.0, (high - low) / script["cases"]) for low, high in pairwise(cuts)]


def _act(script, budget):
    if script.get("poison") == "kill":
        os.kill(os.getpid(), signal.SIGKILL)
    if script.get("poison") == "raise":
        raise ZeroDivisionError("as the script says")
    if gate := script.get("gate"):
        Path(f"{gate}.{os.getpid()}").touch()
        while not Path(gate).exists():
            if budget.expired and not script.get("deaf"):
                return False
            time.sleep(0.01)
    return True


STAGED = IdenticalAlgorithm("staged", _step)
