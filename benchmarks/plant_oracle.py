"""Hold the plant solver against an independent oracle on small random plants, in units from 1e-6 to 1e6.

    python -m benchmarks.plant_oracle [--first 0] [--count 5000]

The oracle is a plain MILP of the plant in whole numbers. Where it disagrees with slc, an enumeration decides. A third
of the plants are solved as users' are, a third are sent through the relaxation and the heuristics although they are
small, and a third through the relaxation alone, so that no good schedule hides a false bound.
"""

import argparse
import copy
import math
import sys
from collections import Counter
from contextlib import ExitStack
from unittest.mock import patch

import slc
from benchmarks import plant_check, plant_oracle_cases, plant_oracle_truth
from slc.model.changes import changed
from slc.solvers.plant.heuristics import Heuristics
from slc.solvers.plant.parameters import Effort

TOLERANCE = 1e-6


def solve(instance, route):
    with ExitStack() as stack:
        if route:
            stack.enter_context(patch.object(Effort, "direct_pairs", 0))
        if route == 2:
            stack.enter_context(patch.object(Heuristics, "advance", lambda _, context: context.budget.charge(0.1)))
        return slc.solve(instance, gap=0, time_limit=120)


def must_run_but_cannot(data):
    for job in data["jobs"]:
        low, high = plant_check.limits(job)
        able = any(plant_check.way(job, machine) for machine in data["machines"])
        if low > 0 and (not able or job.get("min_batch", 0) > high):
            return True
    return False


def disagreement(result, factor, optimum):
    if result.status == "infeasible":
        return None if optimum == math.inf else f"called infeasible, but {optimum} can be had"
    if result.value is None:
        return None
    room = TOLERANCE * max(1, abs(optimum)) if optimum < math.inf else 0
    if result.value / factor < optimum - room:
        return f"the value {result.value / factor} is below the optimum {optimum}"
    if result.lower_bound / factor > optimum + room:
        return f"the bound {result.lower_bound / factor} is above the optimum {optimum}"
    return None


def rate_of(time):
    return 1 / time if time else 1e9


def with_only(data, conflict):
    """The plant with no limits but these. A fixed job that need not run becomes one of at most 1, at the same pace."""
    data, held = copy.deepcopy(data), {(member.kind, member.name) for member in conflict}
    data.pop("objective", None)
    if ("deadline", "deadline") not in held:
        data.pop("deadline", None)
    data["constraints"] = [row for row in data["constraints"] if ("constraint", row["name"]) in held]
    for machine in data["machines"]:
        if ("machine_until", machine["name"]) not in held:
            machine.pop("until", None)
    for job in data["jobs"]:
        for key in ("min", "max", "min_batch", "on"):
            if (f"job_{key}", job["name"]) not in held:
                job.pop(key, None)
        for key, best in (("rate", max), ("time", min)):
            if isinstance(job.get(key), dict) and ("job_on", job["name"]) not in held:
                job[key] = best(job[key].values())
        if "time" in job and ("job_min", job["name"]) not in held:
            time = job.pop("time")
            job["rate"] = {i: rate_of(t) for i, t in time.items()} if isinstance(time, dict) else rate_of(time)
            job["max"] = 1
    return data


def is_feasible(data, expected):
    found = plant_oracle_truth.by_milp(data) < math.inf
    return found if found == expected else plant_oracle_truth.by_enumeration(data) < math.inf


def diagnosis_faults(data, instance, result):
    conflict = result.conflict + result.plant_conflict
    if is_feasible(with_only(data, conflict), expected=False):
        yield "the conflict has a schedule"
    if result.plant_conflict:
        for member in conflict:
            if not is_feasible(with_only(data, [other for other in conflict if other is not member]), expected=True):
                yield f"the conflict does not need {member}"
    if not result.explanation:
        yield "there is no explanation"
    if not result.repair:
        yield "there is no repair"
        return
    repaired = changed(instance, result.repair)
    again = slc.solve(repaired, gap=0.5).to_dict()
    yield from (f"once repaired, {fault}" for fault in plant_check.faults(repaired.to_dict(), again, 0.5))


def judge(seed):
    """How one plant ended, and what is wrong with that."""
    data = plant_oracle_cases.plant(seed)
    scaled, factor = plant_oracle_cases.in_other_units(data, seed)
    try:
        instance = slc.Instance.from_dict(scaled)
    except slc.InputError as error:
        return "refused", [] if must_run_but_cannot(data) and error.place.startswith("jobs[") else [str(error)]
    result = solve(instance, seed % 3)
    faults = list(slc.verify(instance, result))
    if disagreement(result, factor, plant_oracle_truth.by_milp(data)):
        faults += filter(None, [disagreement(result, factor, plant_oracle_truth.by_enumeration(data))])
    if result.status == "infeasible":
        faults += diagnosis_faults(data, instance, result)
    else:
        faults += plant_check.faults(scaled, result.to_dict(), 0)
    return result.status, faults


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--count", type=int, default=5000)
    args, counts = parser.parse_args(), Counter(wrong=0)
    for seed in range(args.first, args.first + args.count):
        status, faults = judge(seed)
        counts.update([status, *["wrong"] * bool(faults)])
        if faults or status == "feasible":
            print(f"plant {seed}: {status}", *faults[:2], sep="; ", flush=True)
    print(dict(counts))
    sys.exit(bool(counts["wrong"]))


if __name__ == "__main__":
    main()
