"""Switch each heuristic of switches.py off in turn, and compare the solves with those of the whole solver.

    python -m benchmarks.ablation [--suites small netlib] [--off dive counting+repacking] [--rows FILE]

The whole solver runs first, and notes which heuristics each instance reaches. Only those instances are solved again
without the heuristic. Names that are joined by + are switched off together. The whole solver also runs with other
solver seeds, which measures the noise. docs/performance-heuristics.md explains the tables.
"""

import argparse
import gc
import json
import os
import signal
import sys
import tempfile
from contextlib import ExitStack
from functools import partial
from importlib import import_module
from multiprocessing import connection, get_context
from pathlib import Path

import slc
from benchmarks import ablation_report, compare, families, public
from benchmarks.ablation_report import Case, Outcome
from benchmarks.solve import timed
from benchmarks.switches import SWITCHES

COLLECTIONS = [*public.BESIDE_HIGHS, *public.WITH_OPTIMA]
TIME_LIMITS = (
    dict.fromkeys(families.SUITES, 3) | dict.fromkeys(["large", *COLLECTIONS], 5) | {"tall": 10, "plants-large": 10}
)
SUITES = [name for name in TIME_LIMITS if name != "tiny"]
GAPS = {"large": 1e-3}  # as in large.py
INSTANCE_SEEDS = {"small": [1, 2, 3], "plants-alike": [1, 2, 3]}  # their solves are short, and vary much
LAZY_MODULES = "slc.lp.interior", "slc.lp.normal_equations", "ortools.pdlp.python.pdlp"


def instances(suite, seeds, data):
    if suite in families.SUITES:
        return (each for seed in seeds or INSTANCE_SEEDS.get(suite, [1]) for each in families.suite(suite, seed))
    if not (data / suite).is_dir():
        print(f"skipped: there is no {data / suite}", file=sys.stderr)
        return ()
    if suite in public.BESIDE_HIGHS:
        return public.BESIDE_HIGHS[suite](data / suite)
    return (instance for instance, _ in public.WITH_OPTIMA[suite](data / suite))


def solve(instance, case):
    """With nothing switched off, every heuristic is watched."""
    options = {name: getattr(case, name) for name in ("time_limit", "gap", "algorithm", "seed")}
    reached = set()
    with ExitStack() as patches:
        for name, switch in SWITCHES.items():
            if not case.off:
                patches.enter_context(switch.watched(partial(reached.add, name)))
            elif name in case.off.split("+"):
                patches.enter_context(switch.off())
        result, seconds, first = timed(instance, **options)
    return Outcome(result.status, seconds, first, result.value, result.lower_bound, sorted(reached))


def _solve_in_child(instance, case, pipe):
    signal.alarm(int(2 * case.time_limit) + 5)  # a stand-in may not heed the time limit
    pipe.send(solve(instance, case))


def solve_forked(cases, loaded, side_by_side):
    """Yield each case and its outcome. Each has a process of its own, which inherits the loaded instances."""
    context, running, waiting = get_context("fork"), {}, cases[::-1]
    while waiting or running:
        while waiting and len(running) < side_by_side:
            case, (ours, theirs) = waiting.pop(), context.Pipe(duplex=False)
            process = context.Process(target=_solve_in_child, args=(loaded[case.instance], case, theirs))
            process.start()
            theirs.close()
            running[ours] = case, process
        for pipe in connection.wait(running):
            case, process = running.pop(pipe)
            try:
                outcome = pipe.recv()
            except EOFError:
                outcome = Outcome("failed", case.time_limit)
            process.join()
            yield case, outcome


def measure(args, outcomes):
    """Solve what `outcomes` lacks, and add it there and to the file of rows."""
    loaded, whole = {}, []
    for suite in args.suites:
        options = args.time_limit or TIME_LIMITS[suite], args.gap or GAPS.get(suite, compare.GAP)
        for data in instances(suite, args.seeds, args.data):
            loaded[data["name"]] = slc.Instance.from_dict(data)
            whole.append(Case(suite, data["name"], *options, args.algorithm))
    # No timed solve should pay for imports, or for copying the pages that the collector would write to.
    for module in LAZY_MODULES:
        import_module(module)
    for plant in False, True:
        solve(slc.Instance.from_dict(families.warm_up(plant=plant)), Case("", "", 10, compare.GAP))
    gc.freeze()

    def run(cases):
        for case, outcome in solve_forked([each for each in cases if each not in outcomes], loaded, args.side_by_side):
            outcomes[case] = outcome
            with args.rows.open("a") as file:
                print(json.dumps(case._asdict() | outcome._asdict()), file=file)

    run(whole)
    reaching = {off: [case for case in whole if {*off.split("+")} & {*outcomes[case].reached}] for off in args.off}
    needed = dict.fromkeys(case for cases in reaching.values() for case in cases)
    run([case._replace(seed=seed) for seed in range(1, args.solver_seeds) for case in needed])
    run([case._replace(off=off) for off, cases in reaching.items() for case in cases])
    if unreached := [off for off, cases in reaching.items() if not cases]:
        print("no instance reaches", ", ".join(unreached), file=sys.stderr)


def switch_names(text):
    if unknown := [name for name in text.split("+") if name not in SWITCHES]:
        raise argparse.ArgumentTypeError(f"there is no switch {unknown[0]!r}; choose from {', '.join(SWITCHES)}")
    return text


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--suites", nargs="*", choices=TIME_LIMITS, default=SUITES, help="none, only to print --rows")
    parser.add_argument("--off", nargs="+", type=switch_names, default=list(SWITCHES))
    parser.add_argument("--seeds", nargs="+", type=int, help="of the generated instances")
    parser.add_argument("--solver-seeds", type=int, default=3, help="how many the whole solver runs with")
    parser.add_argument("--time-limit", type=float, help="in place of each suite's own")
    parser.add_argument("--gap", type=float, help="in place of each suite's own")
    parser.add_argument("--algorithm", choices=["auto", "branch-and-bound"], default="auto")
    parser.add_argument("--side-by-side", type=int, default=1, help="how many solves run at once")
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="as for public.py")
    parser.add_argument("--rows", type=Path, help="a file of JSON lines, one a solve; those in it are not repeated")
    args = parser.parse_args(arguments)
    args.rows = args.rows or Path(tempfile.mkdtemp(), "ablation.jsonl")
    args.rows.touch()
    print(f"the rows are in {args.rows}", file=sys.stderr)
    outcomes = dict(map(ablation_report.parsed, args.rows.read_text().splitlines()))
    if args.suites:
        measure(args, outcomes)
    print(ablation_report.tables(outcomes))
    faults = list(ablation_report.faults(outcomes))
    for fault in faults:
        print(fault)
    return int(bool(faults))


if __name__ == "__main__":
    if not compare.ONE_THREAD.items() <= os.environ.items():  # NumPy has read its count of threads already
        os.execve(sys.executable, sys.orig_argv, os.environ | compare.ONE_THREAD)
    sys.exit(main())
