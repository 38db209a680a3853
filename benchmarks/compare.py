"""Run slc.solve beside HiGHS and SCIP on one suite, each solve in a process of its own on one thread.

    python -m benchmarks.compare small --peers .venv-peers/bin/python [--seed N]

Every schedule goes through check.py, and each solver's bound is held against the others'
schedules. "Best peer" is the better of the two on each instance. Times are geometric means
shifted by 0.1 s, an unproved run counting as the time limit; gaps are geometric means
floored at 1e-4. Without --peers, slc runs alone.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean

from benchmarks import check, families

SHIFT, GAP = 0.1, 1e-4
ONE_THREAD = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
PRODUCT = """
import json, sys, time, slc
instance, steps = slc.read(sys.argv[1]), []
slc.solve(slc.read(sys.argv[3]))  # pays for lazy imports, which the peers are not charged either
began = time.perf_counter()
result = slc.solve(instance, time_limit=float(sys.argv[2]), on_progress=steps.append)
seconds = time.perf_counter() - began
first = next((step.seconds for step in steps if step.makespan is not None), None)
print(json.dumps(result.to_dict() | {"seconds": seconds, "first_schedule": first}))
"""


def printed_by(*command):
    """The JSON that a command prints last."""
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, env=ONE_THREAD)
    if done.returncode:
        sys.exit(done.stderr.strip() or f"exit {done.returncode}")
    return json.loads(done.stdout.splitlines()[-1])


def solver_arguments(description):
    """A parser with the options that `measure` reads."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--product", default=sys.executable, help="a Python that can import slc")
    parser.add_argument("--peers", help="a Python with scipy, highspy and pyscipopt")
    parser.add_argument("--time-limit", type=float, default=10.0)
    parser.add_argument("--side-by-side", type=int, default=1, help="how many solves run at once")
    parser.add_argument("--keep", type=Path, help="a folder in which the peers' results are kept and used again")
    return parser


def measure(instances, solvers, args):
    """Yield each instance, slc's result, and the list of the results of these peers."""

    def solve(instance):
        with tempfile.TemporaryDirectory() as folder:
            file, warm_up = Path(folder, f"{instance['name']}.json"), Path(folder, "warm_up.json")
            file.write_text(json.dumps(instance))
            warm_up.write_text(json.dumps(families.generate("blend", 6, 3, 2, 0)))
            ours = printed_by(args.product, "-c", PRODUCT, file, args.time_limit, warm_up)
            return instance, ours, [peer_result(solver, file, args) for solver in solvers if args.peers]

    with ThreadPoolExecutor(args.side_by_side) as pool:
        yield from pool.map(solve, instances)


def peer_result(solver, file, args, module="benchmarks.peer"):
    """A peer's result, from the folder of kept ones if it is there."""
    kept = (args.keep or file.parent) / f"{file.stem}.{solver}.{args.time_limit:g}s.json"
    if not kept.exists():
        result = printed_by(args.peers, "-m", module, solver, file, "--time-limit", args.time_limit)
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text(json.dumps(result))
    return json.loads(kept.read_text())


def faults(instance, ours, theirs):
    return list(check.faults(instance, ours)) or contradictions(ours, theirs)


def contradictions(ours, theirs):
    found = []
    for other in theirs:
        if other["makespan"] is not None and not found:
            if ours["lower_bound"] > other["makespan"] * (1 + 1e-5):
                found.append("our bound is above a peer's schedule")
            if ours["makespan"] < other["lower_bound"] * (1 - 1e-5):
                found.append("our schedule is below a peer's bound")
    return found


def seconds(result, limit):
    return min(result["seconds"], limit) if result["status"] == "optimal" else limit


def gap(result):
    if result["makespan"] is None:
        return 1.0
    return max(GAP, 1 - result["lower_bound"] / result["makespan"]) if result["makespan"] else GAP


def summary(rows, limit):
    """Figures over (ours, theirs) pairs."""

    def mean_seconds(values):
        return geometric_mean(v + SHIFT for v in values) - SHIFT

    our_time = mean_seconds(seconds(ours, limit) for ours, _ in rows)
    figures = {
        "instances": len(rows),
        "proved": sum(ours["status"] == "optimal" for ours, _ in rows),
        "seconds": round(our_time, 4),
        "worst_gap": round(max(gap(ours) for ours, _ in rows), 5),
    }
    if not all(theirs for _, theirs in rows):
        return figures
    peer_time = mean_seconds(min(seconds(r, limit) for r in theirs) for _, theirs in rows)
    return figures | {
        "proved_by_best_peer": sum(any(r["status"] == "optimal" for r in theirs) for _, theirs in rows),
        "times_faster": round(peer_time / our_time, 1),
        "times_smaller_gap": round(geometric_mean(min(map(gap, theirs)) / gap(ours) for ours, theirs in rows), 1),
    }


def main():
    parser = solver_arguments(__doc__)
    parser.add_argument("suite", choices=families.SUITES)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    rows, wrong = [], 0
    for instance, ours, theirs in measure(families.suite(args.suite, args.seed), ("highs", "scip"), args):
        found = faults(instance, ours, theirs)
        wrong += bool(found)
        rows.append((ours, theirs))
        cells = [
            f"{name} {r['seconds']:6.2f}s gap {gap(r):.1e}"
            for name, r in zip(("slc", "highs", "scip"), (ours, *theirs), strict=False)
        ]
        print(f"{instance['name']:32}", " | ".join(cells), *found[:1], flush=True)
    print(json.dumps(summary(rows, args.time_limit) | {"wrong": wrong}))
    sys.exit(bool(wrong))


if __name__ == "__main__":
    main()
