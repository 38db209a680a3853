"""How much sooner many workers are than one, on the simulated clock of simulation.py.

    python -m benchmarks.workers plants-medium --workers 2 4 16 64
    python -m benchmarks.workers "blend 60 30 15" "foundry 100 20 10" --seeds 1 2 --slices

Give suites, or a family with its jobs, constraints and machines. One worker runs until its proof or the time limit.
`proofs` stands for the first instances that one worker proves in 3 s or more, within the limit.
The others are timed until they have that proof, or else that gap. One that does not get there, within the limit and
with four times the limit in processor time, counts as the limit.
"""

import argparse
import math
import os
from collections import Counter
from statistics import geometric_mean

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # a second thread's spinning would count as processor time

import slc
from benchmarks import families
from benchmarks.simulation import simulate
from slc.model.options import Options


def instances(name, seed):
    if name == "proofs":
        return families.hard_to_prove(seed)
    if name in families.SUITES:
        return families.suite(name, seed)
    family, *size = name.split()
    return [families.generate(family, *map(int, size), seed)]


def by_strategy(run):
    seconds, counts = Counter(), Counter()
    for each, _ in run.slices:
        seconds[each.taken.strategy] += each.end - each.begin
        counts[each.taken.strategy] += 1
    return ", ".join(f"{name} {spent:.2f} s in {counts[name]}" for name, spent in seconds.most_common())


def speed_ups(instance, alone, options, counts, *, slices=False):
    """Print a line for each count of workers, and give how many times sooner each was than the run `alone`."""
    proved, ratios = alone.record.status(options) == "optimal", []
    for workers in (1, *counts):
        until = {"until_gap": 0 if proved else alone.gap, "until_seconds": 4 * options.time_limit / workers}
        run = alone if workers == 1 else simulate(instance, options, workers, **until)
        reached = run.record.status(options) == "optimal" or run.gap <= until["until_gap"]
        ratios.append(
            min(alone.seconds, options.time_limit) / min(run.seconds if reached else math.inf, options.time_limit)
        )
        figures = f"{workers:3} workers {run.seconds:6.2f} s  gap {run.gap:8.4%} {ratios[-1]:6.2f} times"
        print(f"{instance.name:30} {figures}", by_strategy(run) if slices else "", flush=True)
    return ratios[1:]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="+")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--workers", type=int, nargs="+", default=[2, 4, 16, 64])
    parser.add_argument("--time-limit", type=float, default=10.0)
    parser.add_argument("--proofs", type=int, default=8, help="how many instances `proofs` stands for")
    parser.add_argument("--slices", action="store_true", help="also print each strategy's time and slices")
    args, rows = parser.parse_args(), []
    for plant in (False, True):
        slc.solve(slc.Instance.from_dict(families.warm_up(plant=plant)))
    options = Options.parse({"time_limit": args.time_limit})
    for data in (each for name in args.names for seed in args.seeds for each in instances(name, seed)):
        instance = slc.Instance.from_dict(data)
        alone = simulate(instance, options, 1)
        if "proofs" not in args.names or (alone.record.status(options) == "optimal" and alone.seconds >= 3):
            rows.append(speed_ups(instance, alone, options, args.workers, slices=args.slices))
            if "proofs" in args.names and len(rows) == args.proofs:
                break
    for workers, ratios in zip(args.workers, zip(*rows, strict=True), strict=True):
        spread = f"from {min(ratios):.2f} to {max(ratios):.2f}"
        print(f"{workers} workers: {geometric_mean(ratios):.2f} times as fast, {spread}")


if __name__ == "__main__":
    main()
