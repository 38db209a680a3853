"""Solve one file through slc's public names alone, so that any release can run this.

    python -m benchmarks.solve INSTANCE.json WARM_UP.json TIME_LIMIT GAP

Prints the result as JSON, with `seconds`, the second of the `first` schedule, and the peak memory in `MiB`.
"""

import json
import math
import sys
import time

import slc
from benchmarks.large import peak_mebibytes


def timed(instance, **options):
    """The result, the seconds that it took, and the second at which it had its first schedule."""
    steps, began = [], time.perf_counter()
    result = slc.solve(instance, on_progress=steps.append, **options)
    seconds = time.perf_counter() - began
    return result, seconds, next((step.seconds for step in steps if step.value is not None), math.inf)


def main(file, warm_up, time_limit, gap):
    instance = slc.read(file)
    slc.solve(slc.read(warm_up))  # pays for lazy imports, which the peers are not charged either
    result, seconds, first = timed(instance, time_limit=float(time_limit), gap=float(gap))
    print(json.dumps(result.to_dict() | {"seconds": seconds, "first": first, "MiB": peak_mebibytes()}))


if __name__ == "__main__":
    main(*sys.argv[1:])
