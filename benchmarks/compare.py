"""Run slc.solve beside HiGHS and SCIP on some suites, each solve in a process of its own on one thread.

    python -m benchmarks.compare small plants-small --peers .venv-peers/bin/python [--seeds 1 2 3]

Every schedule goes through check.py, and each solver's bound is held against the others' schedules. "Best peer" is the
better of the two on each instance. Times are geometric means shifted by 0.1 s, an unproved run counting as the time
limit; gaps are geometric means floored at 1e-4. `no_worse` counts the values that are at most 0.1 % above the better
peer's. The suite `plants-uniform` is run beside HiGHS alone. Without --peers, slc runs alone.
"""

import argparse
import itertools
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
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


def printed_by(*command):
    """The JSON that a command prints last."""
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, env=os.environ | ONE_THREAD)
    if done.returncode:
        sys.exit(done.stderr.strip() or f"exit {done.returncode}")
    return json.loads(done.stdout.splitlines()[-1])


def solver_arguments(description):
    """A parser with the options that `measure` reads."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--product", default=sys.executable, help="a Python that can import slc")
    parser.add_argument("--peers", help="a Python with scipy, highspy and pyscipopt")
    parser.add_argument("--time-limit", type=float, default=10.0)
    parser.add_argument("--gap", type=float, default=GAP)
    parser.add_argument("--side-by-side", type=int, default=1, help="how many solves run at once")
    parser.add_argument("--keep", type=Path, help="a folder in which the peers' results are kept and used again")
    return parser


def measure(instances, solvers, args):
    """Yield each instance, slc's result, and the list of the results of these peers."""

    def solve(instance):
        with tempfile.TemporaryDirectory() as folder:
            file, warm_up = Path(folder, f"{instance['name']}.json"), Path(folder, "warm_up.json")
            file.write_text(json.dumps(instance))
            warm_up.write_text(json.dumps(families.warm_up(plant=families.is_plant(instance))))
            ours = printed_by(args.product, "-m", "benchmarks.solve", file, warm_up, args.time_limit, args.gap)
            return instance, ours, [peer_result(solver, file, args) for solver in solvers if args.peers]

    # Neither generating nor checking an instance may take a core from a solve.
    instances = list(instances)
    with ThreadPoolExecutor(args.side_by_side) as pool:
        yield from list(pool.map(solve, instances))


def peer_result(solver, file, args):
    options = "--time-limit", args.time_limit, "--gap", args.gap
    return kept_result(solver, file, args, (args.peers, "-m", "benchmarks.peer", solver, file, *options))


def kept_result(solver, file, args, command):
    """What a peer's command prints, from the folder of kept results if it is there."""
    kept = (args.keep or file.parent) / f"{file.stem}.{solver}.{args.time_limit:g}s.gap{args.gap:g}.json"
    if not kept.exists():
        result = printed_by(*command)
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text(json.dumps(result))
    return json.loads(kept.read_text())


def faults(instance, ours, theirs, wanted_gap):
    return list(check.faults(instance, ours, wanted_gap)) or list(contradictions(ours, theirs))


def contradictions(ours, theirs):
    for other in theirs:
        if other["value"] is not None:
            if ours["lower_bound"] > other["value"] * (1 + 1e-5):
                yield "our bound is above a peer's schedule"
            if ours["value"] < other["lower_bound"] * (1 - 1e-5):
                yield "our schedule is below a peer's bound"


def seconds(result, limit):
    return min(result["seconds"], limit) if result["status"] == "optimal" else limit


def gap(result):
    if result["value"] is None:
        return 1.0
    return max(GAP, 1 - result["lower_bound"] / result["value"]) if result["value"] else GAP


def no_worse(ours, theirs):
    return ours["value"] is not None and all(r["value"] is None or ours["value"] <= r["value"] * 1.001 for r in theirs)


def summary(rows, limit):
    """Figures over (ours, theirs) pairs."""

    def mean_seconds(values):
        return geometric_mean(v + SHIFT for v in values) - SHIFT

    our_time = mean_seconds(seconds(ours, limit) for ours, _ in rows)
    figures = {
        "instances": len(rows),
        "proved": sum(ours["status"] == "optimal" for ours, _ in rows),
        "seconds": round(our_time, 4),
        "gap": round(geometric_mean(gap(ours) for ours, _ in rows), 6),
        "worst_gap": round(max(gap(ours) for ours, _ in rows), 5),
    }
    if not all(theirs for _, theirs in rows):
        return figures
    peer_time = mean_seconds(min(seconds(r, limit) for r in theirs) for _, theirs in rows)
    return figures | {
        "proved_by_best_peer": sum(any(r["status"] == "optimal" for r in theirs) for _, theirs in rows),
        "times_faster": round(peer_time / our_time, 1),
        "times_smaller_gap": round(geometric_mean(min(map(gap, theirs)) / gap(ours) for ours, theirs in rows), 1),
        "no_worse": sum(no_worse(*row) for row in rows),
    }


def line(instance, ours, theirs, solvers):
    """One instance's figures, as text."""
    cells = [f"first {ours['first']:5.2f}s {ours['MiB']:4.0f} MiB"]
    for solver, result in zip(("slc", *solvers), (ours, *theirs), strict=False):
        value = "none" if result["value"] is None else f"{result['value']:.7g}"
        cells.append(f"{solver} {result['status']:8} {result['seconds']:6.2f}s {value:>10} gap {gap(result):.1e}")
    return f"{instance['name']:32} {' | '.join(cells)}"


def main():
    parser = solver_arguments(__doc__)
    parser.add_argument("suites", nargs="+", choices=families.SUITES)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    args, failed = parser.parse_args(), False
    for suite, seed in itertools.product(args.suites, args.seeds):
        solvers = ("highs",) if suite == "plants-uniform" else ("highs", "scip")
        rows, wrong = [], 0
        for instance, ours, theirs in measure(families.suite(suite, seed), solvers, args):
            found = faults(instance, ours, theirs, args.gap)
            wrong += bool(found)
            rows.append((ours, theirs))
            print(line(instance, ours, theirs, solvers), *found[:1], flush=True)
        figures = summary(rows, args.time_limit)
        print(json.dumps({"suite": suite, "seed": seed, **figures, "wrong": wrong}), flush=True)
        failed |= bool(wrong)
    sys.exit(failed)


if __name__ == "__main__":
    main()
