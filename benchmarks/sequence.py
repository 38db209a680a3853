"""Run slc.solve on plants with dates and order: beside CP-SAT on a suite, or against a public set's best known values.

    python -m benchmarks.sequence small medium [--seeds 1 2 3]
    python -m benchmarks.sequence large huge --time-limit 30
    python -m benchmarks.sequence changeovers single tardiness precedences shops [--data ../shared/data]
    python -m benchmarks.sequence medium shops --workers 2 --share 0.6

slc has one thread. CP-SAT has eight workers and the whole machine, and its model is built outside its time. The suite
`huge` has no peer. The excess is how far slc's value lies above the other, as a share of it; below zero, slc's is the
better. `no_worse` counts an excess of at most 0.1%.

With --workers, that many get a share of the time limit on the clock of simulation.py, and the other value is that of
one worker with all of it.
"""

import itertools
import json
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean, mean

import slc
from benchmarks import compare, sequence_families, sequence_public
from benchmarks.simulation import simulate
from slc.model.options import Options


def cases(name, seed, data):
    """Each instance, with its best known value if it has one."""
    if name in sequence_public.READERS:
        return list(sequence_public.instances(name, data / "sequences"))
    return [(instance, None) for instance in sequence_families.suite(name, seed)]


def measure(instances, args, *, with_peer):
    """slc's result and the peer's for each instance. Each comes from a process of its own, and the peer runs alone."""
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(args.side_by_side) as pool:
        files, warm_up = [Path(folder, f"{each['name']}.json") for each in instances], Path(folder, "warm_up.json")
        for file, instance in zip(files, instances, strict=True):
            file.write_text(json.dumps(instance))
        warm_up.write_text(json.dumps(sequence_families.generate("orders", 4, 2, 2, 0)))

        def solve(file):
            return compare.printed_by(args.product, "-m", "benchmarks.solve", file, warm_up, args.time_limit, args.gap)

        def peer(file):
            command = sys.executable, "-m", "benchmarks.sequence_peer", file, "--time-limit", args.time_limit
            return compare.kept_result("cp-sat", file, args, command) if with_peer else None

        return list(zip(list(pool.map(solve, files)), map(peer, files), strict=True))


def excess(value, other):
    return 1.0 if value is None else (value - other) / max(other, 1)


def figures_of(excesses):
    return {
        "instances": len(excesses),
        "no_worse": sum(each <= 1e-3 for each in excesses),
        "mean_excess": round(mean(excesses), 4),
        "worst_excess": round(max(excesses), 4),
    }


def against_others(name, listed, args):
    excesses, results, peers, wrong = [], [], [], 0
    with_peer = name in sequence_families.SUITES and name != "huge"
    measured = measure([instance for instance, _ in listed], args, with_peer=with_peer)
    for (instance, known), (ours, theirs) in zip(listed, measured, strict=True):
        other = theirs or {"value": known or ours["value"], "lower_bound": 0}
        found = ["no schedule"] if ours["value"] is None else list(compare.contradictions(ours, [other]))
        found += slc.verify(slc.Instance.from_dict(instance), ours)
        wrong += bool(found)
        excesses.append(1.0 if found else excess(ours["value"], other["value"]))
        results.append(ours)
        peers += [theirs] if theirs else []
        print(compare.line(instance, ours, [], ()), "|", other["value"], *found[:1], flush=True)
    figures = figures_of(excesses) | {"proved": sum(ours["status"] == "optimal" for ours in results), "wrong": wrong}
    figures["mean_gap"] = round(mean(map(compare.gap, results)), 4)
    if peers:
        ours, theirs = (
            geometric_mean(compare.seconds(result, args.time_limit) + compare.SHIFT for result in side)
            for side in (results, peers)
        )
        figures["proved_by_peer"] = sum(result["status"] == "optimal" for result in peers)
        figures["times_faster"] = round(theirs / ours, 1)
    return figures


def against_one_worker(listed, args):
    excesses = []
    for data, _ in listed:
        instance, limits = (
            slc.Instance.from_dict(data),
            {1: args.time_limit, args.workers: args.share * args.time_limit},
        )
        alone, together = (
            simulate(instance, Options.parse({"time_limit": limit}), workers).record.value
            for workers, limit in limits.items()
        )
        excesses.append(excess(together, alone))
        print(f"{data['name']:32} {args.workers} workers {together} | one {alone}", flush=True)
    return figures_of(excesses)


def main():
    parser = compare.solver_arguments(__doc__)
    parser.add_argument("names", nargs="+", choices=[*sequence_families.SUITES, *sequence_public.READERS])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1], help="of the suites' instances")
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--share", type=float, default=0.6)
    args, failed = parser.parse_args(), False
    for name, seed in itertools.product(args.names, args.seeds):
        if name in sequence_families.SUITES or seed == args.seeds[0]:
            listed = cases(name, seed, args.data)
            figures = against_one_worker(listed, args) if args.workers > 1 else against_others(name, listed, args)
            failed |= bool(figures.get("wrong"))
            print(name, json.dumps({"seed": seed} | figures), flush=True)
    sys.exit(failed)


if __name__ == "__main__":
    main()
