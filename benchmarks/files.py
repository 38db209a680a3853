"""Time and memory of reading an instance, and of building, verifying and writing its result, at two sizes.

    python -m benchmarks.files [--family ads] [--jobs 100000 1000000] [--repeat 3] [--folder DIR]

Each size runs in processes of its own, and a step's time is the least of the repeats. Nothing is solved: every job gets
its most amount, which is valid in the families offered. Instances are kept in the folder, since making one is slow.
"""

import argparse
import json
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from benchmarks import families
from benchmarks.large import peak_mebibytes

CONSTRAINTS, MACHINES = 500, 10_000


def generate(file, family, jobs):
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(json.dumps(families.generate(family, jobs, CONSTRAINTS, MACHINES, 1)))


def measure(file):
    import numpy as np

    from slc import read, verify
    from slc.model.options import Options
    from slc.model.schedule import Schedule
    from slc.report import build_result
    from slc.search.record import SearchRecord

    figures = {}

    def timed(step, function, *arguments, **keywords):
        began = time.perf_counter()
        value = function(*arguments, **keywords)
        figures[step] = time.perf_counter() - began, peak_mebibytes()
        return value

    instance = timed("read", read, file)
    jobs = np.arange(len(instance.job_names))
    schedule = Schedule.of(instance, jobs, np.random.default_rng(1).permutation(jobs) % MACHINES, instance.job_max)
    record = SearchRecord(value=schedule.value, makespan=schedule.makespan, lower_bound=0.0)
    ending = {"finished": False, "stopped_by": "time_limit", "seconds": 0, "workers": 1, "seconds_for_prices": 0}
    result = timed("build the result", build_result, instance, Options(), record, schedule, **ending)
    assert timed("verify", verify, instance, result) == []
    saved = file.with_name("result.json")
    timed("save as JSON", result.save, saved)
    saved.unlink()
    return figures


def in_a_new_process(function, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--family", choices=("ads", "blend", "fixed"), default="ads")
    parser.add_argument("--jobs", type=int, nargs=2, default=(100_000, 1_000_000))
    parser.add_argument("--repeat", type=int, default=3)
    parser.add_argument("--folder", type=Path, default=Path("build/files"))
    arguments = parser.parse_args()
    sizes = []
    for jobs in arguments.jobs:
        file = arguments.folder / f"{arguments.family}-{jobs}.json"
        if not file.exists():
            in_a_new_process(generate, file, arguments.family, jobs)
        runs = [in_a_new_process(measure, file) for _ in range(arguments.repeat)]
        sizes.append({step: min(run[step] for run in runs) for step in runs[0]})
    print(
        f"{arguments.family:18} {arguments.jobs[0]:>10,} {arguments.jobs[1]:>10,} {'ratio':>6} {'peak MiB so far':>16}"
    )
    for step, (small, _) in sizes[0].items():
        large, memory = sizes[1][step]
        print(f"{step:18} {small:8.3f} s {large:8.3f} s {large / small:6.1f} {memory:16.0f}")


if __name__ == "__main__":
    main()
