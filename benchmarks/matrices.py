"""Weigh slc's own matrix against SciPy's sparse arrays: python -m benchmarks.matrices

Each time is the least of five. An import is timed in a new process, with the start of Python.
"""

import subprocess
import sys
from functools import partial
from timeit import repeat

import numpy as np
from scipy.sparse import csr_array

from slc.model.arrays import sums

ROWS, CELLS_A_JOB = 500, 10


def least_seconds(action):
    return min(repeat(action, number=1, repeat=5))


def products(jobs):
    """The seconds for A·x and y·A together, with NumPy alone and with SciPy."""
    rng = np.random.default_rng(1)
    rows, columns = np.divmod(np.unique(rng.integers(ROWS * jobs, size=CELLS_A_JOB * jobs)), jobs)
    values, x, y = rng.random(len(rows)), rng.random(jobs), rng.random(ROWS)
    compressed = csr_array((values, (rows, columns)), (ROWS, jobs))
    return (
        least_seconds(lambda: (sums(rows, values * x[columns], ROWS), sums(columns, values * y[rows], jobs))),
        least_seconds(lambda: (compressed @ x, y @ compressed)),
    )


def main():
    print(f"{'milliseconds':28} {'NumPy':>9} {'SciPy':>9}")
    commands = ([sys.executable, "-c", f"import {module}"] for module in ("numpy", "scipy.sparse"))
    figures = {"import": [least_seconds(partial(subprocess.check_call, command)) for command in commands]}
    figures |= {f"products, {jobs:,} jobs": products(jobs) for jobs in (100, 1_000_000)}
    for name, seconds in figures.items():
        print(f"{name:28}", *(f"{1000 * each:9.3f}" for each in seconds))


if __name__ == "__main__":
    main()
