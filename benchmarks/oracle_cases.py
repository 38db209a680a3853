"""Tiny awkward instances, and what a result may get wrong about them."""

from dataclasses import dataclass
from functools import cached_property

from benchmarks import check, oracle_truth

TOLERANCE = 1e-6


@dataclass
class Case:
    """slc gets `given`. The oracle gets `plain`, the same instance before its times and rows changed units."""

    plain: dict
    given: dict
    time_scale: float

    @cached_property
    def optimum(self):
        plain = oracle_truth.optimum(self.plain)
        return None if plain is None else plain * self.time_scale


def draw_case(rng):
    plain = draw_instance(rng)
    scales = [1.0] * (1 + len(plain["constraints"]))
    if rng.random() < 0.5:
        scales = [10 ** rng.choice([-9, 12, rng.uniform(-9, 12)]) for _ in scales]
    return Case(plain, rescaled(plain, scales[0], scales[1:]), scales[0])


def draw_instance(rng):
    """Small whole numbers make ties and degenerate vertices common. Most rows hold at a hidden plan."""
    count = rng.choice([5, 4, 6, 3, 5, 4, 2, 1])
    plan = {f"j{index}": rng.choice([2, 3, 5, 1, 0, 4, 7]) for index in range(count)}
    limited, spoiled = rng.choice([0, 0, 0.3, 0.9]), rng.choice([0, 0, 0, 0.4])
    jobs = [{"name": name} for name in plan]
    for job in jobs:
        if rng.random() < limited:
            job |= {key: max(0, side) for key, side in _sides(rng, plan[job["name"]], spoiled).items()}
    coefficients = rng.choice([[1, 0], [1, 2, 3, 5, 9, 0], [1, -1, 2, -3, 4, 0, 0]])
    rows = []
    for index in range(rng.choice([3, 4, 2, 5, 1, 0, 2])):
        terms = {name: rng.choice(coefficients) for name in plan}
        if rows and rng.random() < 0.2:  # a repeated or dependent row
            first, second, weight = rng.choice(rows)["terms"], rng.choice(rows)["terms"], rng.choice([0, 1, -1])
            terms = {name: first.get(name, 0) + weight * second.get(name, 0) for name in plan}
        total = sum(terms[name] * plan[name] for name in plan)
        terms = {name: value for name, value in terms.items() if value}
        rows.append({"name": f"r{index}", "terms": terms} | _sides(rng, total, spoiled))
    return {"machines": rng.choice([2, 3, 2, 3, 1, 4, 50]), "jobs": jobs, "constraints": rows}


def _sides(rng, value, spoiled):
    if rng.random() < spoiled:
        value += rng.choice([-9, -2, 2, 9])
    low, high = value - rng.choice([0, 0, 1]), value + rng.choice([0, 0, 2])
    return rng.choice([{"min": low}, {"min": value, "max": value}, {"min": low, "max": high}, {"max": high}])


def rescaled(instance, time_scale, row_scales):
    def sides(item, factor):
        return item | {key: item[key] * factor for key in ("min", "max") if key in item}

    rows = [
        sides(row, scale * time_scale) | {"terms": {name: value * scale for name, value in row["terms"].items()}}
        for row, scale in zip(instance["constraints"], row_scales, strict=True)
    ]
    return instance | {"jobs": [sides(job, time_scale) for job in instance["jobs"]], "constraints": rows}


def disagreements(case, result, ratio):
    """Yield what is wrong with a finished result, in its JSON form, from an algorithm that promises `ratio`."""
    yield from result["warnings"]
    if result["stopped_by"]:
        yield "did not finish"
    if case.optimum is None:
        yield from _conflict_faults(case.plain, result)
        return
    yield from check.faults(case.given, result)
    if result["makespan"] is None:
        return
    slack = TOLERANCE * case.optimum + 1e-12 * case.time_scale
    if not case.optimum - slack <= result["makespan"] <= ratio * case.optimum + slack:
        yield f"the makespan {result['makespan']} is not within {ratio} times the optimum {case.optimum}"
    if result["lower_bound"] > case.optimum + slack / 1000:
        yield f"the lower bound {result['lower_bound']} is above the optimum {case.optimum}"
    if result["guarantee"] is None or abs(result["guarantee"] - ratio) > 1e-12:
        yield f"the guarantee is {result['guarantee']}, not {ratio}"
    if ratio == 1 and result["status"] != "optimal":
        yield "an exact algorithm did not prove its optimum"
    machine_of = [entry["machine"] for entry in result["schedule"]]
    least = oracle_truth.least_total_time(case.plain, machine_of, result["makespan"] / case.time_scale * (1 + 1e-9))
    if least is None:
        yield "no times meet the constraints with this assignment and makespan"
    elif sum(entry["time"] for entry in result["schedule"]) > least * case.time_scale * (1 + TOLERANCE) + slack:
        yield "a machine does needless work"


def _conflict_faults(instance, result):
    conflict = result["conflict"]
    if result["status"] != "infeasible":
        yield f"the status is {result['status']}, but the instance is infeasible"
    elif oracle_truth.is_feasible(oracle_truth.restricted(instance, conflict)):
        yield "the conflict is feasible"
    for member in conflict:
        rest = [other for other in conflict if other is not member]
        if not oracle_truth.is_feasible(oracle_truth.restricted(instance, rest)):
            yield f"the conflict does not need {member}"
