"""Large instances from file to file, each in a process of its own so that its peak memory can be read.

    python -m benchmarks.large [large|million] [--seed N] [--gap G]

`total` runs from before slc is imported until the result is written as JSON. Every result goes through check.py.
"""

import argparse
import json
import math
import os
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from benchmarks import check, families

SIZES = {"large": families.SUITES["large"][1], "million": [(1_000_000, 500, 10_000)]}
COLUMNS = "read", "first", "solve", "write", "total", "MiB"


def generate(file, family, size, seed):
    if not file.exists():
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(families.generate(family, *size, seed)))


def solve(file, output, gap, time_limit):
    """The figures of COLUMNS. `first` is when the solve had its first schedule."""
    began = time.perf_counter()
    import slc

    imported, steps = time.perf_counter(), []
    instance = slc.read(file)
    read = time.perf_counter()
    result = slc.solve(instance, gap=gap, time_limit=time_limit, on_progress=steps.append)
    solved = time.perf_counter()
    result.save(output)
    ended = time.perf_counter()
    first = next((step.seconds for step in steps if step.makespan is not None), math.inf)
    return read - imported, first, solved - read, ended - solved, ended - began, peak_mebibytes()


def checked(file, output, gap):
    result = json.loads(output.read_text())
    faults = list(check.faults(json.loads(file.read_text()), result, gap))
    return result["status"], math.nan if result["gap"] is None else result["gap"], faults


def peak_mebibytes():
    # On Linux, ru_maxrss starts at the parent's size.
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("suite", nargs="?", choices=SIZES, default="large")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--families", nargs="+", choices=families.FAMILIES, default=list(families.FAMILIES))
    parser.add_argument("--gap", type=float, default=1e-3)
    parser.add_argument("--time-limit", type=float, default=60.0)
    parser.add_argument("--side-by-side", type=int, default=1, help="how many solves run at once")
    parser.add_argument("--keep", type=Path, help="a folder in which the instances are kept and used again")
    args = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    cases = [(family, size) for size in SIZES[args.suite] for family in args.families]
    names = ["{}-n{}-k{}-m{}-s{}".format(family, *size, args.seed) for family, size in cases]
    processes = ProcessPoolExecutor(args.side_by_side, get_context("spawn"), max_tasks_per_child=1)
    with tempfile.TemporaryDirectory() as scratch, processes as pool:
        files = [Path(args.keep or scratch, f"{name}.json") for name in names]
        outputs = [Path(scratch, f"{name}.result.json") for name in names]
        list(pool.map(partial(generate, seed=args.seed), files, *zip(*cases, strict=True)))
        figures = list(pool.map(partial(solve, gap=args.gap, time_limit=args.time_limit), files, outputs))
        verdicts = list(pool.map(partial(checked, gap=args.gap), files, outputs))
    print(f"{'instance':36} {'status':9} {'gap':>7}", *(f"{column:>7}" for column in COLUMNS))
    for name, (*seconds, memory), (status, gap, faults) in zip(names, figures, verdicts, strict=True):
        print(f"{name:36} {status:9} {gap:7.1e}", *(f"{each:7.2f}" for each in seconds), f"{memory:7.0f}", *faults[:1])
    sys.exit(any(faults for _, _, faults in verdicts))


if __name__ == "__main__":
    main()
