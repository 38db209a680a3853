"""The large suite at gap 1e-3, each instance in a process of its own so that its peak memory can be read.

python -m benchmarks.large [--seed N]
"""

import argparse
import json
import os
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from benchmarks import check, families

GAP = 1e-3


def solve(file):
    import slc

    began = time.perf_counter()
    instance = slc.read(file)
    read = time.perf_counter() - began
    steps = []
    result = slc.solve(instance, gap=GAP, time_limit=60, on_progress=steps.append)
    first = next(step.seconds for step in steps if step.makespan is not None)
    return result.to_dict(), read, time.perf_counter() - began - read, first, peak_mebibytes()


def peak_mebibytes():
    # On Linux, ru_maxrss starts at the parent's size, and the parent holds the generated instance.
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=1)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    wrong = False
    print(f"{'instance':34} {'status':9} {'gap':>7} {'read s':>7} {'solve s':>8} {'first schedule s':>17} {'MiB':>5}")
    for instance in families.suite("large", parser.parse_args().seed):
        with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, get_context("spawn")) as process:
            file = Path(folder, "instance.json")
            file.write_text(json.dumps(instance))
            result, read, seconds, first, memory = process.submit(solve, file).result()
        faults = list(check.faults(instance, result, GAP))
        wrong |= bool(faults)
        figures = f"{result['gap']:7.1e} {read:7.2f} {seconds:8.2f} {first:17.2f} {memory:5.0f}"
        print(f"{instance['name']:34} {result['status']:9} {figures}", *faults[:1], flush=True)
    sys.exit(wrong)


if __name__ == "__main__":
    main()
