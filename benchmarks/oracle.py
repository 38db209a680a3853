"""Hold every algorithm to its promise on random tiny instances: python -m benchmarks.oracle --instances 2000"""

import argparse
import json
import random
import sys
from collections import Counter, defaultdict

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


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args(arguments)
    runs, worst, infeasible, wrong = Counter(), defaultdict(float), 0, 0
    for number in range(given.instances):
        case = draw_case(random.Random(f"{given.seed}-{number}"))
        infeasible += case.optimum is None
        for name, options in VARIANTS.items():
            if (ratio := promise(case, options)) is None:
                continue
            result = slc.solve(slc.Instance.from_dict(case.given), gap=0, **options)
            runs[name] += 1
            if case.optimum and result.makespan:
                worst[name] = max(worst[name], result.makespan / case.optimum)
            if faults := list(disagreements(case, result.to_dict(), ratio)):
                wrong += 1
                print(f"{name}: {'; '.join(faults)}\n{json.dumps(case.given)}", file=sys.stderr)
    print(f"{'algorithm':32}{'runs':>6}  worst ratio")
    for name in VARIANTS:
        print(f"{name:32}{runs[name]:6}  {worst[name]:.6f}")
    print(f"{given.instances} instances, {infeasible} infeasible, {runs.total()} runs, {wrong} disagreements")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
