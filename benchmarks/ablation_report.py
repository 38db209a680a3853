"""The solves of ablation.py, and their tables in Markdown."""

import json
import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks import compare

HEADINGS = "Switched off", "Suite", "Reached", "Proved (with it)", "Time (noise)", "Gap (noise)"


class Case(NamedTuple):
    """One solve. `seed` is the solver's, and `off` holds the switches' names, joined by +."""

    suite: str
    instance: str
    time_limit: float
    gap: float
    algorithm: str = "auto"
    seed: int = 0
    off: str = ""


class Outcome(NamedTuple):
    """How a solve ended. Its status is "failed" if its process died."""

    status: str
    seconds: float
    first: float = math.inf
    value: float | None = None
    lower_bound: float | None = None
    reached: Sequence[str] = ()


def parsed(line):
    row = json.loads(line)
    return tuple(kind(*(row[name] for name in kind._fields)) for kind in (Case, Outcome))


def faults(outcomes):
    """Yield the solves that died, and the bounds that another solve's schedule refutes."""
    best = defaultdict(lambda: math.inf)
    for case, outcome in outcomes.items():
        if outcome.value is not None:
            best[case.instance] = min(best[case.instance], outcome.value)
    for case, outcome in outcomes.items():
        if outcome.status in ("failed", "infeasible"):
            yield f"{case}: {outcome.status}"
        elif (outcome.lower_bound or 0) > best[case.instance] * (1 + 1e-5):
            yield f"{case}: the bound {outcome.lower_bound} is above a schedule of {best[case.instance]}"


class Comparison:
    """Cases that differ only in their instance, beside the whole solver's with each seed that solved them all."""

    def __init__(self, cases, outcomes):
        self.cases, self.without = cases, [outcomes[case] for case in cases]
        seeds = sorted({case.seed for case in outcomes})
        runs = ([outcomes.get(case._replace(seed=seed, off="")) for case in cases] for seed in seeds)
        self.whole = [run for run in runs if all(run)]

    def seconds(self, outcome):
        return compare.seconds(outcome._asdict(), self.cases[0].time_limit) + compare.SHIFT

    def first(self, outcome):
        return min(outcome.first, self.cases[0].time_limit) + compare.SHIFT

    def gap(self, outcome):
        return max(self.cases[0].gap, compare.gap(outcome._asdict()))

    def ratios(self, figure, run):
        """Each instance's figure in this run, over its mean with the whole solver."""
        usual = (geometric_mean(map(figure, seeds)) for seeds in zip(*self.whole, strict=True))
        return [figure(outcome) / mean for outcome, mean in zip(run, usual, strict=True)]

    def losses(self):
        """For each instance, the logarithm of its ratios of time and gap together."""
        times, gaps = (self.ratios(figure, self.without) for figure in (self.seconds, self.gap))
        return [math.log(time * gap) for time, gap in zip(times, gaps, strict=True)]

    def mean_ratio(self, figure):
        without, *whole = (geometric_mean(self.ratios(figure, run)) for run in (self.without, *self.whole))
        return f"{without:.2f} ({_range(whole, '.2f')})"

    def cells(self):
        without, *whole = (sum(each.status == "optimal" for each in run) for run in (self.without, *self.whole))
        names, proved = (f"`{self.cases[0].off}`", f"`{self.cases[0].suite}`"), f"{without} ({_range(whole, 'd')})"
        return *names, str(len(self.cases)), proved, self.mean_ratio(self.seconds), self.mean_ratio(self.gap)

    def worst(self):
        def shown(outcome):
            if outcome.status == "optimal":
                return f"{outcome.seconds:.2f} s"
            return "no schedule" if outcome.value is None else f"{self.gap(outcome):.3%}"

        losses = self.losses()
        at = losses.index(max(losses))
        whole = ", ".join(shown(run[at]) for run in self.whole)
        return f"`{self.cases[at].instance}`: {shown(self.without[at])} ({whole})"


def tables(outcomes):
    """One table of every switch on every suite, and one of each on the suite whose instances lose most in all."""
    groups = defaultdict(lambda: defaultdict(list))
    for case in outcomes:
        if case.off:
            groups[case.off][case._replace(instance="")].append(case)
    switches = [[Comparison(cases, outcomes) for cases in suites.values()] for suites in groups.values()]
    every = [(*each.cells(), each.mean_ratio(each.first), each.worst()) for suites in switches for each in suites]
    most = [max(suites, key=lambda each: sum(each.losses())).cells() for suites in switches]
    more = "First schedule (noise)", "Worst instance (with it)"
    return f"{_table((*HEADINGS, *more), every)}\n\n{_table(HEADINGS, most)}"


def _range(values, spec):
    return " to ".join(dict.fromkeys(format(value, spec) for value in (min(values), max(values))))


def _table(headings, rows):
    lines = [f"| {' | '.join(cells)} |" for cells in (headings, *rows)]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:]])
