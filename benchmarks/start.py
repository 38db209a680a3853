"""How much sooner a run that starts from an earlier result reaches the value of a cold run.

    python -m benchmarks.start [--seed N] [--side-by-side N]

Each `medium` instance is solved, and one limit, drawn from those that bind, is made 1 % harder to meet. The changed
instance is then solved cold and from the first result. Each run's time is when it first came within the default gap
of the cold run's final value, and is the whole time limit if it never did.
"""

import argparse
import os
import random
import statistics
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from benchmarks import families

TIME_LIMIT, GAP, STEP = 10, 1e-4, 0.01


class Reached(Exception):  # noqa: N818
    """Ends a run that has nothing more to show."""


def harder(data, result):
    rng = random.Random(data["name"])
    if binding := [row for row in result.constraints if row.binding and row.value]:
        row = rng.choice(binding)
        if row.min == row.max:
            return {"constraints": {row.name: dict.fromkeys(("min", "max"), row.min * (1 + STEP))}}
        if row.min is not None and (row.max is None or row.value - row.min < row.max - row.value):
            return {"constraints": {row.name: {"min": row.min + STEP * abs(row.min)}}}
        return {"constraints": {row.name: {"max": row.max - STEP * abs(row.max)}}}
    job = rng.choice([job for job in data["jobs"] if job.get("min")])
    return {"jobs": {job["name"]: {key: job[key] * (1 + STEP) for key in ("min", "max") if key in job}}}


def measure(data):
    import slc

    instance = slc.Instance.from_dict(data)
    first = slc.solve(instance, time_limit=TIME_LIMIT)
    changes, steps = harder(data, first), []
    cold = slc.solve(instance, changes=changes, time_limit=TIME_LIMIT, on_progress=steps.append)
    if cold.value is None:
        return data["name"], None, None

    def reached(step):
        return step.value is not None and step.value <= cold.value * (1 + GAP)

    def watch(step):
        if reached(step):
            raise Reached(step.seconds)

    started = TIME_LIMIT
    try:
        slc.solve(instance, changes=changes, start=first, time_limit=TIME_LIMIT, on_progress=watch)
    except Reached as moment:
        (started,) = moment.args
    return data["name"], next(step.seconds for step in steps if reached(step)), started


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--side-by-side", type=int, default=1)
    arguments = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    ratios = []
    with ProcessPoolExecutor(arguments.side_by_side, get_context("spawn")) as pool:
        for name, cold, started in pool.map(measure, families.suite("medium", arguments.seed)):
            if cold is None:
                print(f"{name:34} infeasible after the change", flush=True)
                continue
            ratios.append(cold / started)
            print(f"{name:34} cold {cold:7.3f} s  started {started:7.3f} s  {ratios[-1]:8.1f} times sooner", flush=True)
    sooner = sum(ratio > 1 for ratio in ratios)
    print(f"geometric mean {statistics.geometric_mean(ratios):.1f} times sooner; sooner on {sooner} of {len(ratios)}")


if __name__ == "__main__":
    main()
