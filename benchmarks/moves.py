"""How many jobs change machines after one small change, with and without `start`.

    python -m benchmarks.moves [--seed N] [--time-limit S] [tests] [plants]

tests   One of 5,000 tests takes twice as long: the median one, or the slowest. Their times are log-normal.
plants  Each plant of `plants-medium` gets one more job, a copy of one that it makes, with that job's amount.

Without `start`, alike machines are not matched up first: a planner would see the plan as it comes.
"""

import argparse
import random

import slc
from benchmarks import families

TESTS = 5000


def machines_of(result):
    found = {}
    for entry in result.schedule:
        if entry.amount > 0:
            found.setdefault(entry.job, set()).add(entry.machine)
    return found


def row(name, instance, first, changes, **options):
    cold, warm = (slc.solve(instance, changes=changes, start=start, **options) for start in (None, first))
    if cold.value is None or warm.value is None:
        return f"{name:44} no schedule after the change"
    assert slc.verify(instance, warm, changes=changes, start=first) == []
    old = machines_of(first)
    moved = sum(old.get(job, machines) != machines for job, machines in machines_of(cold).items())
    figures = f"{len(old):6} {moved:8} {len(warm.moved):6} {warm.value / cold.value - 1:+9.3%}"
    return f"{name:44} {figures} {warm.status:>9} {warm.stats.seconds:7.2f}"


def tests(seed, time_limit):
    rng = random.Random(seed)
    times = [round(rng.lognormvariate(-0.5, 1.3), 3) + 0.001 for _ in range(TESTS)]
    by_time = sorted(range(TESTS), key=times.__getitem__)
    for shards in (8, 64):
        instance = slc.Instance.from_dict({"machines": shards, "times": times})
        for gap in (1e-2, 1e-4):
            first = slc.solve(instance, gap=gap, time_limit=time_limit)
            for which, test in (("median", by_time[TESTS // 2]), ("slowest", by_time[-1])):
                changes = {"jobs": {instance.job_names[test]: {"time": 2 * times[test]}}}
                name = f"{shards} shards, gap {gap:.2%}, the {which} test"
                yield row(name, instance, first, changes, gap=gap, time_limit=time_limit)


def plants(seed, time_limit):
    for data in families.suite("plants-medium", seed):
        instance = slc.Instance.from_dict(data)
        for gap in (1e-2, 1e-4):
            first = slc.solve(instance, gap=gap, time_limit=time_limit)
            piece = random.Random(seed).choice([entry for entry in first.schedule if entry.amount > 0])
            job = next(job for job in instance.to_dict()["jobs"] if job["name"] == piece.job)
            amount = {} if "time" in job else {"min": piece.amount, "max": piece.amount}
            changes = {"jobs": {"rush": job | amount | {"name": "rush"}}}
            yield row(f"{data['name']}, gap {gap:.2%}", instance, first, changes, gap=gap, time_limit=time_limit)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="tests|plants", default=["tests", "plants"])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=5)
    arguments = parser.parse_args()
    print(f"{'':44} {'Jobs':>6} {'No start':>8} {'Start':>6} {'Value':>9} {'Status':>9} {'Seconds':>7}")
    for part in arguments.parts:
        for line in {"tests": tests, "plants": plants}[part](arguments.seed, arguments.time_limit):
            print(line, flush=True)


if __name__ == "__main__":
    main()
