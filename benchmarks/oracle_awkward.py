"""Hold slc against oracle_exact.py on tiny plants with awkward numbers. See `--awkward` in oracle.py."""

import math
import random

from benchmarks import check, oracle_cases, oracle_exact, oracle_truth

TOLERANCE = 1e-6


def _with_offset(rng, data):
    """Every time is later by up to 1e12. In half of the plants one machine is there from 0, and soon closes."""
    offset = rng.choice([10**6, 1_700_000_000, 10**12])
    for item, key in [(data, "deadline"), *((machine, "until") for machine in data["machines"])]:
        if key in item:
            item[key] += offset
    for machine in data["machines"]:
        machine["ready"] = machine.get("ready", 0) + offset
    if rng.random() < 0.5:
        data["machines"][0] |= {"ready": 0, "until": rng.randint(1, 12)}


def _with_big_m(rng, data):
    """Rows by which one job needs a trace of another, and a few figures that are a million times the others."""
    names = [job["name"] for job in data["jobs"]]
    for at in range(rng.randint(1, 2) * (len(names) > 1)):
        job, tool = rng.sample(names, 2)
        data["constraints"].append({"name": f"l{at}", "terms": {job: 1, tool: -(10 ** rng.randint(5, 9))}, "max": 0})
    for job in data["jobs"]:
        huge = {"setup": 10**6, "cost": 10**7} | ({} if "time" in job else {"rate": 10**6, "max": 10**9})
        job |= {key: value for key, value in huge.items() if rng.random() < 0.12}
    if "deadline" in data and rng.random() < 0.3:
        data["deadline"] = 10**9


def _with_zero_optimum(rng, data):
    """No profit is allowed, so the cost is 0 wherever one could be made."""
    data |= {"objective": "cost", "deadline": rng.randint(10, 40)}
    for job in data["jobs"]:
        job["cost"] = rng.randint(-9, 4) / 10
    data["constraints"].append({"name": "even", "terms": {job["name"]: job["cost"] for job in data["jobs"]}, "min": 0})


KINDS = {"offset": _with_offset, "big-M": _with_big_m, "zero": _with_zero_optimum}


def draw(seed):
    rng = random.Random(f"awkward {seed}")
    while True:
        data = oracle_cases.draw_plant(rng.random())
        tiny = 1 < len(data["jobs"]) <= 4 and len(data["machines"]) <= 2
        if tiny and (rng.random() < 0.1 or oracle_truth.by_milp(data) < math.inf):
            break
    list(KINDS.values())[seed % len(KINDS)](rng, data)
    for machine in data["machines"]:
        machine.setdefault("speed", 1)
    for job in data["jobs"]:
        job |= {} if "time" in job else {"rate": job.get("rate", 1)}
    return data


def faults(data, result, gap):
    """Yield what is wrong with a finished result's status, value, bound and prices."""
    exact = oracle_exact.exactly(data)
    optimum = oracle_exact.optimum(exact)
    if result.status != ("optimal" if optimum < math.inf else "infeasible"):
        yield f"the status is {result.status}, but the optimum is {float(optimum)}"
    if result.value is None or optimum == math.inf:
        return
    yield from check.faults(data, result.to_dict(), gap)
    jobs = {job["name"]: job for job in exact["jobs"]}
    made = [entry for entry in result.schedule if entry.amount]
    if result.objective == "cost":
        room = TOLERANCE * sum(abs(jobs[entry.job].get("cost", 0)) * entry.amount for entry in made)
    else:
        room = TOLERANCE * (result.value - check.origin(data) * bool(made)) + 4 * math.ulp(result.value)
    if not result.lower_bound - room <= optimum <= result.value + room:
        yield f"the optimum {float(optimum)} is not between {result.lower_bound} and {result.value}"
    if optimum == 0 and result.value != 0:
        yield f"the value is {result.value}, not 0"
    pieces = [(jobs[entry.job], exact["machines"][entry.machine - 1]) for entry in made]
    for row in result.constraints:
        expected = oracle_exact.price(exact, pieces, row.name) if row.binding and row.price is not None else None
        if expected is not None and not math.isclose(row.price, expected, rel_tol=1e-4, abs_tol=1e-15):
            yield f"the price of {row.name} is {row.price}, not {float(expected)}"
