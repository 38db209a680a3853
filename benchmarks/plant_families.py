"""Seeded instances with unlike machines. Standard library only.

    python -m benchmarks.plant_families foundry 40 10 5 --seed 1 > foundry.json    family, jobs, constraints, machines
    python -m benchmarks.plant_families --suite small --out DIR [--seed N]          a whole suite

Each family is built around a hidden plan, so every instance has a schedule.
"""

import math
import random

from benchmarks.families import _covering_rows, _row, main, transport


def _able(rng, m):
    """The machines that can do one job."""
    return [f"M{i}" for i in sorted(rng.sample(range(m), min(m, 12, max(2, round(0.6 * m)))))]


def _demands(rng, k, m, stock, order):
    """A plan that uses the first jobs of `order`, and demands that it meets."""
    n = len(stock)
    used = set(order[: max(min(n, 3 * m), n // 2)])
    plan = [max(15, 0.7 * s) if j in used else 0 for j, s in enumerate(stock)]
    return plan, _covering_rows(rng, n, k, plan, min(0.7, 10 / k))


def speeds(rng, n, k, m):
    """Uniform machines: a blend on furnaces of different speeds."""
    jobs = [{"max": rng.randint(20, 120), "rate": rng.randint(2, 8)} for _ in range(n)]
    _, rows = _demands(rng, k, m, [job["max"] for job in jobs], rng.sample(range(n), n))
    return {
        "machines": [{"speed": rng.choice([1, 1.25, 1.5, 2, 3])} for _ in range(m)],
        "jobs": jobs,
        "constraints": rows,
    }


def _alloy(rng, m):
    usual = rng.randint(2, 8)
    rate = {i: usual + rng.randint(0, 3) for i in _able(rng, m)}
    return {"max": rng.randint(20, 120), "min_batch": rng.randint(5, 15), "setup": rng.randint(1, 8) / 2, "rate": rate}


def foundry(rng, n, k, m):
    """A rate for each furnace that can melt an alloy, a set-up, and a smallest batch."""
    jobs = [_alloy(rng, m) for _ in range(n)]
    _, rows = _demands(rng, k, m, [job["max"] for job in jobs], rng.sample(range(n), n))
    return {"machines": [{} for _ in range(m)], "jobs": jobs, "constraints": rows}


def cheapest(rng, n, k, m):
    """A foundry whose slow alloys are cheap: the least cost that still meets a deadline."""
    jobs = [_alloy(rng, m) for _ in range(n)]
    best = [max(job["rate"].values()) for job in jobs]
    plan, rows = _demands(rng, k, m, [job["max"] for job in jobs], sorted(range(n), key=lambda j: -best[j]))
    loads = {f"M{i}": 0.0 for i in range(m)}
    for j in sorted(range(n), key=lambda j: -plan[j] / best[j]):
        jobs[j]["cost"] = 10 * best[j] + rng.randint(0, 10)
        if plan[j]:
            ends = {i: loads[i] + jobs[j]["setup"] + plan[j] / rate for i, rate in jobs[j]["rate"].items()}
            first = min(ends, key=ends.get)
            loads[first] = ends[first]
    deadline = math.ceil(max(loads.values()))
    return {
        "machines": [{} for _ in range(m)],
        "jobs": jobs,
        "constraints": rows,
        "objective": "cost",
        "deadline": deadline,
    }


def lines(rng, n, k, m):
    """Products that may be split over lines, paying a set-up on each; some lines are free only later."""
    demand = [rng.randint(50, 1000) for _ in range(n)]
    jobs = []
    for d in demand:
        able = _able(rng, m)
        rate, setup = {i: rng.randint(20, 60) for i in able}, {i: rng.randint(1, 8) / 2 for i in able}
        jobs.append({"min": d // 2, "max": 2 * d, "split": True, "rate": rate, "setup": setup})
    groups = [rng.sample(range(n), min(n, 4)) for _ in range(k)]
    rows = [_row(f"range{r}", dict.fromkeys(sorted(g), 1), min=sum(demand[j] for j in g)) for r, g in enumerate(groups)]
    return {"machines": [{"ready": rng.choice([0, 0, 2, 5])} for _ in range(m)], "jobs": jobs, "constraints": rows}


def fleet(rng, n, k, m):
    """Routes served by vehicles of different speeds; a third of the vehicles must stop early."""
    _, rows = transport(rng, n, k, m)
    machines = [{"speed": rng.choice([1, 1.5, 2]), "ready": rng.choice([0, 0, 3])} for _ in range(m)]
    for machine in machines[1::3]:
        machine["until"] = 5 + n // m
    open_ended = [f"M{i}" for i, machine in enumerate(machines) if "until" not in machine]
    jobs = [{"setup": rng.randint(1, 6) / 4, "on": sorted({*_able(rng, m), rng.choice(open_ended)})} for _ in range(n)]
    return {"machines": machines, "jobs": jobs, "constraints": rows}


def unrelated(rng, n, k, m):
    """Classical R||Cmax: a fixed time on each machine, long jobs being long everywhere."""
    jobs = []
    for _ in range(n):
        size = rng.randint(1, 100)
        jobs.append({"time": {i: size + rng.randint(1, 20) for i in _able(rng, m)}})
    return {"machines": [{} for _ in range(m)], "jobs": jobs, "constraints": []}


def uniform(rng, n, k, m):
    """R||Cmax with every time drawn on its own from 1 to 100."""
    jobs = [{"time": {f"M{i}": rng.randint(1, 100) for i in range(m)}} for _ in range(n)]
    return {"machines": [{} for _ in range(m)], "jobs": jobs, "constraints": []}


FAMILIES = {f.__name__: f for f in (speeds, foundry, cheapest, lines, fleet, unrelated, uniform)}

# (jobs, constraints, machines); each size is drawn once in every family but `uniform`, which is a suite of its own.
SUITES = {
    "tiny": [(5, 3, 2), (6, 4, 3), (7, 3, 3)],
    "small": [(14, 6, 3), (20, 8, 4), (30, 10, 5)],
    "medium": [(100, 20, 10), (400, 40, 25)],
    "large": [(3000, 100, 60), (20_000, 200, 200)],
    "uniform": [
        (n, 0, m) for n, ms in {100: (10, 20, 50), 200: (10, 30), 500: (20, 50), 1000: (10, 30, 50)}.items() for m in ms
    ],
}


def generate(family, n, k, m, seed):
    name = f"{family}-n{n}-k{k}-m{m}-s{seed}"
    instance = {"name": name} | FAMILIES[family](random.Random(name), n, k, m)
    for key, prefix in ("machines", "M"), ("jobs", "j"):
        instance[key] = [{"name": f"{prefix}{i}", **item} for i, item in enumerate(instance[key])]
    return instance


def suite(name, seed):
    families = [family for family in FAMILIES if (family == "uniform") == (name == "uniform")]
    return (generate(family, *size, seed) for size in SUITES[name] for family in families)


if __name__ == "__main__":
    main(__doc__, FAMILIES, SUITES, generate, suite)
