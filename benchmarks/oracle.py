"""Hold every algorithm to its promise on random tiny instances: python -m benchmarks.oracle --instances 2000"""

import argparse
import json
import random
import sys
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import slc
from benchmarks.oracle_cases import disagreements, draw_case
from benchmarks.oracle_truth import promised_ratio
from slc.solvers.registry import ALGORITHMS

VARIANTS = {name: {"algorithm": name} for name in ALGORITHMS} | {
    "enumeration, exhaustive": {"algorithm": "enumeration", "exhaustive": True},
    "ptas, epsilon 0.01": {"algorithm": "ptas", "epsilon": 0.01},
    "ptas, exhaustive, epsilon 0.9": {"algorithm": "ptas", "epsilon": 0.9, "exhaustive": True},
}


def promise(case, options):
    return promised_ratio(case.plain, options["algorithm"], options.get("epsilon", 0.1))


def trial(label):
    """Whether the case drawn for this label is infeasible, and each variant's ratio to the optimum and faults."""
    case, outcomes = draw_case(random.Random(label)), {}
    for name, options in VARIANTS.items():
        if (ratio := promise(case, options)) is None:
            continue
        result = slc.solve(slc.Instance.from_dict(case.given), gap=0, **options)
        if faults := list(disagreements(case, result.to_dict(), ratio)):
            print(f"{name}: {'; '.join(faults)}\n{json.dumps(case.given)}", file=sys.stderr)
        outcomes[name] = result.makespan / case.optimum if case.optimum and result.makespan else 0.0, faults
    return case.optimum is None, outcomes


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--side-by-side", type=int, default=1, help="how many processes share the instances")
    given = parser.parse_args(arguments)
    labels = [f"{given.seed}-{number}" for number in range(given.instances)]
    with ProcessPoolExecutor(given.side_by_side, get_context("spawn")) as pool:
        trials = list(pool.map(trial, labels) if given.side_by_side > 1 else map(trial, labels))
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
    print(f"{given.instances} instances, {infeasible} infeasible, {runs.total()} runs, {wrong} disagreements")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
