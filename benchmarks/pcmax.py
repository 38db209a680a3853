"""Public bin-packing instances as fixed times, jobs shuffled, against their published optima.

python -m benchmarks.pcmax [--seed N] [--data ../shared/data/pcmax]
"""

import argparse
import csv
import random
import sys
from pathlib import Path

import slc
from benchmarks import check


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--data", type=Path, default=Path("../shared/data/pcmax"), help="BPPLIB files and optima.csv")
    arguments = parser.parse_args()
    if not arguments.data.is_dir():
        print(f"skipped: there is no {arguments.data}")
        return
    wrong = False
    for row in csv.DictReader((arguments.data / "optima.csv").read_text().splitlines()):
        # The first two numbers are the count of items and the bins' capacity.
        times = [int(word) for word in (arguments.data / row["file"]).read_text().split()[2:]]
        random.Random(arguments.seed).shuffle(times)
        instance = slc.Instance.from_dict({"machines": int(row["machines"]), "times": times})
        result = slc.solve(instance, time_limit=10)
        faults = list(check.faults(instance.to_dict(), result.to_dict()))
        if not result.lower_bound <= float(row["makespan"]) <= result.makespan:
            faults.append("contradicts the published optimum")
        wrong |= bool(faults)
        figures = f"published {row['makespan']:>4}, found {result.makespan:4.0f}, {result.stats.seconds:5.2f} s"
        print(f"{row['file']:26} {result.status:9} {figures}", *faults[:1], flush=True)
    sys.exit(wrong)


if __name__ == "__main__":
    main()
