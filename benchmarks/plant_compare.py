"""Run slc.solve beside HiGHS and SCIP on one suite of plants, each solve in a process of its own on one thread.

    python -m benchmarks.plant_compare small --peers .venv-peers/bin/python [--seeds 1 2 3]

Every schedule goes through plant_check.py, and each solver's bound is held against the others' schedules. The figures
are those of compare.py, and `no_worse`: how often our schedule is within 0.1 % of the better peer's, or beats it.
The suite `uniform` is run beside HiGHS alone. Without --peers, slc runs alone, which suits the suite `large`.
"""

import json
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from benchmarks import compare, plant_check, plant_families

PRODUCT = """
import json, sys, time, slc
from benchmarks import large, plant_families
instance, steps = slc.read(sys.argv[1]), []
slc.solve(slc.Instance.from_dict(plant_families.generate("foundry", 5, 3, 2, 0)))  # imports are charged to nobody
began = time.perf_counter()
result = slc.solve(instance, time_limit=float(sys.argv[2]), on_progress=steps.append)
seconds = time.perf_counter() - began
first = next((step.seconds for step in steps if step.value is not None), float("inf"))
print(json.dumps(result.to_dict() | {"seconds": seconds, "first": first, "MiB": large.peak_mebibytes()}))
"""


def measure(instance, args):
    """Our result, and the peers' by name."""
    solvers = [] if not args.peers else ["highs"] if args.suite == "uniform" else ["highs", "scip"]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, f"{instance['name']}.json")
        file.write_text(json.dumps(instance))
        theirs = {solver: compare.peer_result(solver, file, args, "benchmarks.plant_peer") for solver in solvers}
        return compare.printed_by(args.product, "-c", PRODUCT, file, args.time_limit), theirs


def faults(instance, ours, theirs):
    return list(plant_check.faults(instance, ours)) or compare.contradictions(by_value(ours), map(by_value, theirs))


def by_value(result):
    """compare.py judges the makespan; here the objective may be the cost."""
    return result | {"makespan": result["value"]}


def no_worse(ours, theirs):
    return ours["value"] is not None and all(r["value"] is None or ours["value"] <= r["value"] * 1.001 for r in theirs)


def summary(rows, limit):
    figures = compare.summary([(by_value(ours), list(map(by_value, theirs))) for ours, theirs in rows], limit)
    return figures | {"no_worse": sum(no_worse(*row) for row in rows)}


def line(name, ours, theirs):
    cells = [
        f"{solver} {r['seconds']:6.2f}s {r['value'] or 0:10.6g} gap {compare.gap(by_value(r)):7.2%}"
        for solver, r in ({"slc": ours} | theirs).items()
    ]
    if not theirs:
        cells.append(f"first schedule {ours['first']:5.2f}s, {ours['MiB']:4.0f} MiB")
    return f"{name:32} {' | '.join(cells)}"


def main():
    parser = compare.solver_arguments(__doc__)
    parser.add_argument("suite", choices=plant_families.SUITES)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    args, wrong = parser.parse_args(), 0
    for seed in args.seeds:
        instances, rows = list(plant_families.suite(args.suite, seed)), []
        with ThreadPoolExecutor(args.side_by_side) as pool:
            results = pool.map(partial(measure, args=args), instances)
            for instance, (ours, theirs) in zip(instances, results, strict=True):
                found = faults(instance, ours, theirs.values())
                wrong += bool(found)
                rows.append((ours, list(theirs.values())))
                print(line(instance["name"], ours, theirs), *found[:1], flush=True)
        print(json.dumps({"seed": seed} | summary(rows, args.time_limit) | {"wrong": wrong}), flush=True)
    sys.exit(bool(wrong))


if __name__ == "__main__":
    main()
