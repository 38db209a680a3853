"""Hold slc against the independent answers of oracle_truth.py, on random tiny instances in many units.

    python -m benchmarks.oracle [--plants | --awkward] [--instances 2000]

On identical machines, every algorithm is held to its promise. Plants are held against a plain MILP, and where that
disagrees with slc an enumeration decides. A third of the plants are solved as users' are, a third are sent through the
relaxation and the heuristics although they are small, and a third through the relaxation alone, so that no good
schedule hides a false bound. `--awkward` does the same for plants with offsets of time, big-M rows or an optimum of
zero, against exact fractions.
"""

import argparse
import json
import math
import random
import sys
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from multiprocessing import get_context
from unittest.mock import patch

import slc
from benchmarks import check, oracle_awkward, oracle_cases, oracle_truth
from slc.model.changes import changed
from slc.solvers.plant.heuristics import Heuristics
from slc.solvers.plant.parameters import Effort
from slc.solvers.registry import ALGORITHMS

TOLERANCE = 1e-6
VARIANTS = {name: {"algorithm": name} for name in ALGORITHMS} | {
    "enumeration, exhaustive": {"algorithm": "enumeration", "exhaustive": True},
    "ptas, epsilon 0.01": {"algorithm": "ptas", "epsilon": 0.01},
    "ptas, exhaustive, epsilon 0.9": {"algorithm": "ptas", "epsilon": 0.9, "exhaustive": True},
}


def promise(case, options):
    return oracle_truth.promised_ratio(case.plain, options["algorithm"], options.get("epsilon", 0.1))


def disagreements(case, result, ratio):
    """Yield what is wrong with a finished result, in its JSON form, from an algorithm that promises `ratio`."""
    yield from result["warnings"]
    if result["stopped_by"]:
        yield "did not finish"
    if case.optimum is None:
        if result["status"] != "infeasible":
            yield f"the status is {result['status']}, but the instance is infeasible"
        else:
            yield from _conflict_faults(case.plain, result["conflict"], lambda data, _: oracle_truth.is_feasible(data))
        return
    yield from check.faults(case.given, result)
    if result["makespan"] is None:
        return
    slack = TOLERANCE * case.optimum + 1e-12 * case.time_scale
    if not case.optimum - slack <= result["makespan"] <= ratio * case.optimum + slack:
        yield f"the makespan {result['makespan']} is not within {ratio} times the optimum {case.optimum}"
    if result["lower_bound"] > case.optimum + slack / 1000:
        yield f"the lower bound {result['lower_bound']} is above the optimum {case.optimum}"
    if result["guarantee"] is None or abs(result["guarantee"] - ratio) > 1e-12:
        yield f"the guarantee is {result['guarantee']}, not {ratio}"
    if ratio == 1 and result["status"] != "optimal":
        yield "an exact algorithm did not prove its optimum"
    machine_of = [entry["machine"] for entry in result["schedule"]]
    least = oracle_truth.least_total_time(case.plain, machine_of, result["makespan"] / case.time_scale * (1 + 1e-9))
    if least is None:
        yield "no times meet the constraints with this assignment and makespan"
    elif sum(entry["time"] for entry in result["schedule"]) > least * case.time_scale * (1 + TOLERANCE) + slack:
        yield "a machine does needless work"


def _conflict_faults(data, conflict, has_schedule, *, irreducible=True):
    """`has_schedule` takes an instance, and the answer that slc's conflict implies for it."""
    if has_schedule(oracle_truth.restricted(data, conflict), False):
        yield "the conflict has a schedule"
    for member in conflict if irreducible else ():
        if not has_schedule(oracle_truth.restricted(data, [other for other in conflict if other is not member]), True):
            yield f"the conflict does not need {member}"


def judge_identical(label):
    """Whether the case drawn for this label is infeasible, and each variant's ratio to the optimum and faults."""
    case, outcomes = oracle_cases.draw_case(random.Random(label)), {}
    for name, options in VARIANTS.items():
        if (ratio := promise(case, options)) is None:
            continue
        result = slc.solve(slc.Instance.from_dict(case.given), gap=0, **options)
        if faults := list(disagreements(case, result.to_dict(), ratio)):
            print(f"{name}: {'; '.join(faults)}\n{json.dumps(case.given)}", file=sys.stderr)
        outcomes[name] = result.makespan / case.optimum if case.optimum and result.makespan else 0.0, faults
    return case.optimum is None, outcomes


def _solve_by_route(instance, route, gap=0):
    with ExitStack() as stack:
        if route:
            stack.enter_context(patch.object(Effort, "direct_pairs", 0))
        if route == 2:
            stack.enter_context(patch.object(Heuristics, "advance", lambda _, context: context.budget.charge(0.1)))
        return slc.solve(instance, gap=gap, time_limit=120)


def _must_run_but_cannot(data):
    for job in data["jobs"]:
        low, high = check.limits(job)
        able = any(check.timing(job, machine) for machine in data["machines"])
        if low > 0 and (not able or job.get("min_batch", 0) > high):
            return True
    return False


def false_claim(result, factor, optimum):
    """How a result contradicts the optimum of its plant, in whose units values are `factor` times smaller."""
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


def _plant_has_schedule(data, expected):
    found = oracle_truth.by_milp(data) < math.inf
    return found if found == expected else oracle_truth.by_enumeration(data) < math.inf


def _diagnosis_faults(data, instance, result):
    conflict = [{"kind": member.kind, "name": member.name} for member in result.conflict + result.plant_conflict]
    yield from _conflict_faults(data, conflict, _plant_has_schedule, irreducible=bool(result.plant_conflict))
    if not result.explanation:
        yield "there is no explanation"
    if not result.repair:
        yield "there is no repair"
        return
    repaired = changed(instance, result.repair)
    again = slc.solve(repaired, gap=0.5).to_dict()
    yield from (f"once repaired, {fault}" for fault in check.faults(repaired.to_dict(), again, 0.5))


def judge_plant(seed):
    """How one plant ended, and what is wrong with that."""
    data = oracle_cases.draw_plant(seed)
    scaled, factor = oracle_cases.in_other_units(data, seed)
    try:
        instance = slc.Instance.from_dict(scaled)
    except slc.InputError as error:
        return "refused", [] if _must_run_but_cannot(data) and error.place.startswith("jobs[") else [str(error)]
    result = _solve_by_route(instance, seed % 3)
    faults = list(slc.verify(instance, result))
    if false_claim(result, factor, oracle_truth.by_milp(data)):
        faults += filter(None, [false_claim(result, factor, oracle_truth.by_enumeration(data))])
    if result.status == "infeasible":
        faults += _diagnosis_faults(data, instance, result)
    else:
        faults += check.faults(scaled, result.to_dict(), 0)
    return result.status, faults


def judge_awkward(seed):
    """The same for a plant with awkward numbers."""
    data, gap = oracle_awkward.draw(seed), 1e-4 * (seed % 2)
    try:
        instance = slc.Instance.from_dict(data)
    except slc.InputError as error:
        return "refused", [] if _must_run_but_cannot(data) else [str(error)]
    result = _solve_by_route(instance, seed // 3 % 3, gap)
    return result.status, [*slc.verify(instance, result), *oracle_awkward.faults(data, result, gap)]


def hold_identical(numbers, seed, each):
    """Print each variant's worst ratio, and return the number of disagreements. `each` is a `map`."""
    trials = list(each(judge_identical, [f"{seed}-{number}" for number in numbers]))
    runs, worst, wrong = Counter(), defaultdict(float), 0
    for _, outcomes in trials:
        for name, (ratio, faults) in outcomes.items():
            runs[name] += 1
            worst[name] = max(worst[name], ratio)
            wrong += bool(faults)
    infeasible = sum(is_infeasible for is_infeasible, _ in trials)
    print(f"{'algorithm':32}{'runs':>6}  worst ratio")
    for name in VARIANTS:
        print(f"{name:32}{runs[name]:6}  {worst[name]:.6f}")
    print(f"{len(trials)} instances, {infeasible} infeasible, {runs.total()} runs, {wrong} disagreements")
    return wrong


def hold_plants(numbers, each, judge):
    """Print how the plants ended, and return the number that are wrong."""
    counts = Counter(wrong=0)
    for number, (status, faults) in zip(numbers, each(judge, numbers), strict=True):
        counts.update([status, *["wrong"] * bool(faults)])
        if faults or status == "feasible":
            print(f"plant {number}: {status}", *faults[:2], sep="; ", flush=True)
    print(dict(counts))
    return counts["wrong"]


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--plants", action="store_true")
    parser.add_argument("--awkward", action="store_true")
    parser.add_argument("--instances", type=int, default=2000)
    parser.add_argument("--first", type=int, default=0, help="the number of the first instance")
    parser.add_argument("--seed", type=int, default=1, help="of identical machines; a plant's number is its seed")
    parser.add_argument("--side-by-side", type=int, default=1, help="how many processes share the instances")
    given = parser.parse_args(arguments)
    numbers = range(given.first, given.first + given.instances)
    with ProcessPoolExecutor(given.side_by_side, get_context("spawn")) as pool:
        each = pool.map if given.side_by_side > 1 else map
        if given.plants or given.awkward:
            wrong = hold_plants(numbers, each, judge_awkward if given.awkward else judge_plant)
        else:
            wrong = hold_identical(numbers, given.seed, each)
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
