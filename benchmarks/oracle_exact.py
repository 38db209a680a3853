"""The true answers to tiny plants in exact fractions, for numbers too uneven for any floating-point oracle."""

import itertools
import math
from fractions import Fraction

from benchmarks.check import limits, timing

_BELOW_EVERY_COST = Fraction(10) ** 40
_STEP = Fraction(10) ** -60  # by which a limit moves to give its price


def least_last_column(rows):
    """Each row is a·x ≥ b, with x ≥ 0. The simplex method with Bland's rule on the dual, where zero is feasible."""
    width = len(rows[0]) - 1
    table = [
        [Fraction(row[j]) for row in rows] + [Fraction(j == i) for i in range(width)] + [Fraction(j == width - 1)]
        for j in range(width)
    ]
    goal = [-Fraction(row[-1]) for row in rows] + [Fraction(0)] * (width + 1)
    basis = [len(rows) + j for j in range(width)]
    while (column := next((at for at, cost in enumerate(goal[:-1]) if cost < 0), None)) is not None:
        ratios = [(line[-1] / line[column], basis[at], at) for at, line in enumerate(table) if line[column] > 0]
        if not ratios:
            return None
        at = min(ratios)[2]
        pivot, basis[at] = [value / table[at][column] for value in table[at]], column
        *table, goal = (
            [a - line[column] * b if b else a for a, b in zip(line, pivot, strict=True)] if line[column] else line
            for line in (*table, goal)
        )
        table[at] = pivot
    return goal[-1]


def exactly(data):
    """The same JSON with every number a fraction."""
    if isinstance(data, dict):
        return {key: exactly(value) for key, value in data.items()}
    if isinstance(data, list):
        return list(map(exactly, data))
    return data if isinstance(data, str | bool) else Fraction(data)


def value_of(data, pieces, moved=None, by=0):
    """The best value of these pairs of a job and a machine, with one constraint's limits moved, or inf."""
    rows, by_cost = [], data.get("objective") == "cost"

    def require(terms, low, high, value=0):
        rows.extend([[*terms, value, low]] if low > -math.inf else [])
        rows.extend([[*(-term for term in terms), -value, -high]] if high < math.inf else [])

    for row in data["constraints"]:
        shift, terms = by * (row["name"] == moved), [row["terms"].get(job["name"], 0) for job, _ in pieces]
        require(terms, row.get("min", -math.inf) + shift, row.get("max", math.inf) + shift)
    for job in data["jobs"]:
        low, high = limits(job)
        require([int(job is own) for own, _ in pieces], low or -math.inf, high)
    for at, (job, _) in enumerate(pieces):
        require([int(at == other) for other in range(len(pieces))], job.get("min_batch") or -math.inf, math.inf)
    for machine in data["machines"]:
        if any(machine is own for _, own in pieces):
            ways = [timing(job, own) if own is machine else (0, 0) for job, own in pieces]
            busy, paces = machine.get("ready", 0) + sum(setup for setup, _ in ways), [pace for _, pace in ways]
            require(paces, -math.inf, min(machine.get("until", math.inf), data.get("deadline", math.inf)) - busy)
            require(paces, -math.inf, math.inf if by_cost else -busy, value=-1)
    require([-job.get("cost", 0) * by_cost for job, _ in pieces], _BELOW_EVERY_COST * by_cost, math.inf, value=1)
    least = least_last_column(rows)
    return math.inf if least is None else least - _BELOW_EVERY_COST * by_cost


def optimum(data):
    """The least value over every set of machines of every job, or inf."""
    choices = []
    for job in data["jobs"]:
        able = [(job, machine) for machine in data["machines"] if timing(job, machine)]
        sizes = range(int(limits(job)[0] > 0), len(able) + 1 if job.get("split") else 2)
        choices.append([chosen for size in sizes for chosen in itertools.combinations(able, size)])
    values = (value_of(data, list(itertools.chain(*chosen))) for chosen in itertools.product(*choices))
    return min(values, default=math.inf)


def price(data, pieces, name):
    """How fast the pieces' value changes as a constraint's limits rise, or if they cannot, as they fall."""
    here = value_of(data, pieces)
    for step in (_STEP, -_STEP) if here < math.inf else ():
        if (value := value_of(data, pieces, name, step)) < math.inf:
            return (value - here) / step
    return None
