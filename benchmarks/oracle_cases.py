"""Tiny awkward instances in whole numbers, on identical machines and as plants, and the same in other units."""

import copy
import random
from dataclasses import dataclass
from functools import cached_property

from benchmarks import oracle_truth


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


def draw_plant(seed):
    """A plant that mixes every key."""
    rng = random.Random(f"plant {seed}")
    large = rng.random() < 0.15
    names = [f"M{i}" for i in range(rng.randint(3, 4) if large else rng.randint(1, 3))]
    data = {
        "machines": [_machine(rng, name) for name in names],
        "jobs": [_job(rng, f"j{j}", names) for j in range(rng.randint(5, 8) if large else rng.randint(1, 4))],
    }
    if rng.random() < 0.1:
        data["jobs"] = [_fixed_job(rng, job["name"], names) for job in data["jobs"]]
    data["constraints"] = [_constraint(rng, f"c{r}", data["jobs"]) for r in range(rng.randint(0, 3))]
    if rng.random() < 0.45:
        data["deadline"] = rng.randint(0, 25)
        data["objective"] = rng.choice(["cost", "cost", "makespan"])
    return data


def _machine(rng, name):
    machine = {"name": name}
    if rng.random() < 0.4:
        machine["speed"] = rng.choice([0.5, 2, 3])
    if rng.random() < 0.3:
        machine["ready"] = rng.randint(1, 8)
    if rng.random() < 0.3:
        machine["until"] = machine.get("ready", 0) + rng.randint(0, 12)
    return machine


def _some(rng, names, least):
    return sorted(rng.sample(names, rng.randint(least, len(names))))


def _figure(rng, names, low, high):
    """A number, or one for each of some machines."""
    return rng.randint(low, high) if rng.random() < 0.5 else {i: rng.randint(low, high) for i in _some(rng, names, 1)}


def _fixed_job(rng, name, names):
    job = {"name": name, "time": _figure(rng, names, 0, 9)}
    return job | ({"setup": _figure(rng, names, 0, 3)} if rng.random() < 0.4 else {})


def _job(rng, name, names):
    if rng.random() < 0.2:
        job = _fixed_job(rng, name, names)
    else:
        low = rng.randint(1, 8) if rng.random() < 0.3 else 0
        optional = {
            "min": (1, low),
            "max": (0.6, low + rng.randint(0, 12)),
            "rate": (0.7, _figure(rng, names, 1, 4)),
            "setup": (0.6, _figure(rng, names, 0, 4)),
            "min_batch": (0.35, rng.randint(1, 7)),
        }
        job = {"name": name} | {key: value for key, (chance, value) in optional.items() if rng.random() < chance}
    optional = {"on": (0.25, _some(rng, names, 0)), "split": (0.35, True), "cost": (0.8, rng.randint(-4, 9))}
    job |= {key: value for key, (chance, value) in optional.items() if rng.random() < chance}
    # Most jobs that must run but cannot are mended, since they end at the reader.
    if (job.get("min") or "time" in job) and rng.random() < 0.9:
        job.pop("on", None)
        if job.get("min_batch", 0) > job.get("max", 99):
            del job["min_batch"]
    return job


def _constraint(rng, name, jobs):
    chosen = rng.sample(jobs, rng.randint(max(1, len(jobs) // 2), len(jobs)))
    terms = {job["name"]: rng.randint(1, 5) * (-1 if rng.random() < 0.15 else 1) for job in chosen}
    amounts = {
        job["name"]: 1 if "time" in job else rng.randint(job.get("min", 0), job.get("max", 12)) for job in chosen
    }
    value = sum(a * amounts[job] for job, a in terms.items())
    low, high = value - rng.randint(0, 6), value + rng.randint(0, 6)
    sides = [{"min": low}] * 4 + [{"max": high}, {"min": low, "max": high}, {"min": value, "max": value}]
    return {"name": name, "terms": terms} | rng.choice(sides)


def in_other_units(data, seed):
    """The plant with its own unit, from 1e-6 to 1e6, for time, cost, each job and each constraint.

    Also returns the factor by which the objective's value grows.
    """
    rng, data = random.Random(f"units {seed}"), copy.deepcopy(data)
    reach = rng.choice([0, 3, 6, 6])

    def unit():
        return 10.0 ** rng.randint(-reach, reach)

    def scale(item, keys, factor):
        for key in item.keys() & keys:
            value = item[key]
            item[key] = {i: v * factor for i, v in value.items()} if isinstance(value, dict) else value * factor

    time, money, amounts = unit(), unit(), {}
    scale(data, {"deadline"}, time)
    for machine in data["machines"]:
        scale(machine, {"ready", "until"}, time)
    for job in data["jobs"]:
        amount = amounts[job["name"]] = 1 if "time" in job else unit()
        if "time" not in job:
            job.setdefault("rate", 1)
        scale(job, {"min", "max", "min_batch"}, amount)
        scale(job, {"time", "setup"}, time)
        scale(job, {"rate"}, amount / time)
        scale(job, {"cost"}, money / amount)
    for row in data["constraints"]:
        factor = unit()
        scale(row, {"min", "max"}, factor)
        row["terms"] = {job: a * factor / amounts[job] for job, a in row["terms"].items()}
    return data, money if data.get("objective") == "cost" else time
