"""The optimum in exact fractions, for instances whose numbers are too uneven for any floating-point oracle."""

from fractions import Fraction

from benchmarks.oracle_truth import assignments


def exact_optimum(instance):
    """None if the instance is infeasible."""
    names, rows = [job["name"] for job in instance["jobs"]], []
    limits = [job | {"terms": {job["name"]: 1}} for job in instance["jobs"]]
    for row in instance["constraints"] + limits:
        terms = [Fraction(row["terms"].get(name, 0)) for name in names] + [0]
        if "min" in row:
            rows.append([*terms, Fraction(row["min"])])
        if "max" in row:
            rows.append([-value for value in (*terms, Fraction(row["max"]))])
    makespans = []
    for machine_of in assignments(len(names), instance["machines"]):
        loads = [[-int(own == machine) for own in machine_of] + [1, 0] for machine in set(machine_of)]
        makespans.append(_least_last_column(rows + loads))
        if makespans[-1] is None:
            return None
    return min(makespans)


def _least_last_column(rows):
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
        *table, goal = ([a - line[column] * b for a, b in zip(line, pivot, strict=True)] for line in (*table, goal))
        table[at] = pivot
    return goal[-1]
