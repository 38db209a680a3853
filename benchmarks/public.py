"""Run slc.solve on a public collection, beside HiGHS or the known optimum.

    python -m benchmarks.public covers|netlib|planted|pcmax [--peers .venv-peers/bin/python] [--data ../shared/data]

The files are not part of this repository: --data holds a folder for each collection.
`behind` counts the instances with no schedule, or one more than 0.1 % longer than the reference.
"""

import csv
import gzip
import json
import random
import re
import sys
import tempfile
from pathlib import Path

import slc
from benchmarks import compare

COVER_MACHINES = 20
NETLIB_MACHINES = 10, 50


def contents(folder):
    """Each file's name without its endings, and its text."""
    for path in sorted(folder.iterdir()):
        data = path.read_bytes()
        yield path.name.split(".")[0], (gzip.decompress(data) if path.suffix == ".gz" else data).decode()


def covers(folder):
    """OR-Library set covers. A column is a job, and a row needs one unit of time from its columns."""
    for name, text in contents(folder):
        height, width, *numbers = map(int, text.split())
        if name.startswith("rail"):  # for each column: its cost, a count, and that many rows
            rows = [[] for _ in range(height)]
            for column, listed in enumerate(counted_lists(numbers, skip=1), start=1):
                for row in listed:
                    rows[row - 1].append(column)
        else:  # all the costs, and then for each row: a count, and that many columns
            rows = counted_lists(numbers[width:], skip=0)
        yield {
            "name": name,
            "machines": COVER_MACHINES,
            "jobs": [{"name": f"j{column}"} for column in range(width)],
            "constraints": [
                {"name": f"c{index}", "terms": {f"j{column - 1}": 1 for column in row}, "min": 1}
                for index, row in enumerate(rows)
            ],
        }


def counted_lists(numbers, skip):
    end = 0
    while end < len(numbers):
        begin = end + skip + 1
        end = begin + numbers[begin - 1]
        yield numbers[begin:end]


def netlib(folder):
    """Netlib's linear programs. A column is a job, and the objective is ignored."""
    for name, text in contents(folder):
        with tempfile.TemporaryDirectory() as scratch:
            (file := Path(scratch, "model.mps")).write_text(text)
            model = slc.read(file, machines=1).to_dict()
        for machines in NETLIB_MACHINES:
            yield model | {"name": f"{name}-m{machines}", "machines": machines}


def planted(folder):
    """Fixed times cut from full machines. A file's name gives its optimum."""
    for name, text in contents(folder):
        count, machines, *times = map(int, text.split()[2:])
        yield fixed_times(name, machines, times[:count]), int(re.search(r"-U(\d+)-", name)[1])


def pcmax(folder):
    """BPPLIB's bin packings, shuffled, with as many machines as they need bins."""
    for row in csv.DictReader((folder / "optima.csv").read_text().splitlines()):
        _count, _capacity, *times = map(int, (folder / row["file"]).read_text().split())
        random.Random(1).shuffle(times)
        yield fixed_times(Path(row["file"]).stem, int(row["machines"]), times), float(row["makespan"])


def fixed_times(name, machines, times):
    jobs = [{"name": f"j{index}", "min": time, "max": time} for index, time in enumerate(times)]
    return {"name": name, "machines": machines, "jobs": jobs, "constraints": []}


BESIDE_HIGHS = {"covers": covers, "netlib": netlib}
WITH_OPTIMA = {"planted": planted, "pcmax": pcmax}


def results(collection, args):
    """Yield each instance, slc's result, and a list of at most one result to hold it against."""
    folder = args.data / collection
    if collection in BESIDE_HIGHS:
        yield from compare.measure(BESIDE_HIGHS[collection](folder), ("highs",), args)
    else:
        instances, optima = zip(*WITH_OPTIMA[collection](folder), strict=True)
        for (instance, ours, _), optimum in zip(compare.measure(instances, (), args), optima, strict=True):
            yield instance, ours, [{"status": "optimal", "value": optimum, "lower_bound": optimum, "seconds": 0}]


def main():
    parser = compare.solver_arguments(__doc__)
    parser.add_argument("collection", choices=BESIDE_HIGHS | WITH_OPTIMA)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    args = parser.parse_args()
    if not (args.data / args.collection).is_dir():
        print(f"skipped: there is no {args.data / args.collection}")
        return
    reference = "highs" if args.collection in BESIDE_HIGHS else "known"
    solved, behind, wrong = [], 0, 0
    for instance, ours, theirs in results(args.collection, args):
        found = [] if ours["value"] is None else compare.faults(instance, ours, theirs, args.gap)
        behind += not compare.no_worse(ours, theirs)
        wrong += bool(found)
        solved.append(ours)
        print(compare.line(instance, ours, theirs, [reference]), *found[:1], flush=True)
    figures = {
        "instances": len(solved),
        "proved": sum(ours["status"] == "optimal" for ours in solved),
        "behind": behind,
        "worst_gap": round(max(map(compare.gap, solved)), 5),
        "slowest": round(max(ours["seconds"] for ours in solved), 2),
        "wrong": wrong,
    }
    print(json.dumps(figures))
    sys.exit(bool(wrong))


if __name__ == "__main__":
    main()
