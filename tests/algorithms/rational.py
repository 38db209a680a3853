"""The optimum in exact fractions, for instances whose numbers are too uneven for any floating-point oracle."""

from fractions import Fraction

from benchmarks.oracle_exact import least_last_column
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
        makespans.append(least_last_column(rows + loads))
        if makespans[-1] is None:
            return None
    return min(makespans)
