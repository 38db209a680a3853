"""The verifier on plants, beside benchmarks/check.py, which shares no code with it."""

import random
from collections import Counter

import pytest

import slc
from benchmarks import check


def planted(rng):
    """A random plant at a random scale, and a valid result of it, whose limits are often met exactly."""
    hour, tonne = 10.0 ** rng.randint(-6, 6), 10.0 ** rng.randint(-6, 6)
    machines = [{"name": name, "speed": rng.choice((1, 2.5)), "ready": rng.choice((0, hour))} for name in "ABC"]
    ends, jobs, schedule = [machine["ready"] for machine in machines], [], []

    def figure(unit, able):
        return rng.choice((rng.uniform(1, 3) * unit, {"ABC"[at]: rng.uniform(1, 3) * unit for at in able}))

    for name in "pqrst":
        able, fixed = rng.sample(range(3), 2), rng.random() < 0.3
        job = {"name": name, "setup": figure(hour, able[:1]), "cost": rng.uniform(-1, 3), "split": rng.random() < 0.4}
        job |= {"time": figure(hour, able)} if fixed else {"rate": figure(tonne / hour, able)}
        job |= rng.choice(({}, {"on": ["ABC"[at] for at in able]}))
        used = able[: rng.randint(fixed or name == "p", 1 + job["split"])]
        amounts = [1 / len(used) if fixed else rng.uniform(1, 9) * tonne for _ in used]
        job["min_batch"] = min(amounts, default=0) * rng.choice((0, 0.5, 1))
        job |= {} if fixed else {"min": sum(amounts) * rng.choice((0, 1)), "max": sum(amounts) * rng.choice((1, 2))}
        jobs.append(job)
        for at, amount in zip(used, amounts, strict=True):
            schedule.append(piece(job, machines, at, amount, ends[at]))
            ends[at] = schedule[-1]["end"]
        if not used:
            schedule.append({"job": name, "amount": 0, "time": 0, "machine": None, "start": None, "end": None})
    for machine, end in zip(machines, ends, strict=True):
        machine["until"] = end * rng.choice((1, 9))
    terms = {job["name"]: rng.uniform(1, 2) for job in jobs if "rate" in job}
    row = {"name": "mix", "terms": terms, "min": sum(terms.get(p["job"], 0) * p["amount"] for p in schedule)}
    data = {"machines": machines, "jobs": jobs, "constraints": [row], "objective": rng.choice(("makespan", "cost"))}
    result = result_of(data, schedule)
    return data | {"deadline": result["makespan"] * rng.choice((1, 9))}, result


def piece(job, machines, at, amount, start):
    setup, unit_time = check.timing(job, machines[at]) or (0, 0)
    time = setup + amount * unit_time
    return {"job": job["name"], "amount": amount, "time": time, "machine": at + 1, "start": start, "end": start + time}


def result_of(data, schedule):
    costs = {job["name"]: job["cost"] for job in data["jobs"]}
    makespan = max(entry["end"] or 0 for entry in schedule)
    value = (
        sum(costs[entry["job"]] * entry["amount"] for entry in schedule) if data["objective"] == "cost" else makespan
    )
    claims = {"status": "feasible", "makespan": makespan, "value": value, "lower_bound": value - abs(value) / 2}
    return claims | {"schedule": schedule}


def altered(rng, data, result):
    """One change, with all that follows from it, so that it breaks few rules or none."""
    schedule, machines = list(result["schedule"]), data["machines"]
    index = rng.choice([index for index, entry in enumerate(schedule) if entry["amount"]])
    entry, factor = schedule[index], rng.choice((0.5, 0.99, 1.01, 1.5))
    job, at = next(job for job in data["jobs"] if job["name"] == entry["job"]), entry["machine"] - 1
    other = rng.randrange(3)
    last = max([machines[other]["ready"], *(e["end"] for e in schedule if e["machine"] == other + 1)])
    moved = entry["amount"] / 10
    schedule[index : index + 1] = rng.choice(
        [
            [piece(job, machines, at, entry["amount"] * factor, entry["start"])],
            [piece(job, machines, at, entry["amount"], entry["start"] * factor)],
            [piece(job, machines, other, entry["amount"], last)],
            [
                piece(job, machines, at, entry["amount"] - moved, entry["start"]),
                piece(job, machines, other, moved, last),
            ],
            [entry | {"time": entry["time"] * factor, "end": entry["start"] + entry["time"] * factor}],
            [entry],
        ]
    )
    changed = result_of(data, schedule)
    if schedule == result["schedule"]:
        key = rng.choice(("makespan", "value", "lower_bound", "status"))
        changed[key] = "optimal" if key == "status" else changed[key] * factor**2
    return changed


def test_both_checkers_give_the_same_verdict_on_valid_and_altered_schedules():
    rng, sole_faults = random.Random(1), Counter()
    for _ in range(80):
        data, result = planted(rng)
        instance = slc.Instance.from_dict(data)
        assert slc.verify(instance, result) == list(check.faults(data, result)) == []
        for _ in range(10):
            changed = altered(rng, data, result)
            expected, found = list(check.faults(data, changed)), slc.verify(instance, changed)
            assert bool(found) == bool(expected), (data, changed, expected, found)
            sole_faults.update(expected if len(expected) == 1 else ["valid"] * (not expected))
    rules = "valid|cannot run|its time is not|smallest batch|outside the hours|outside its limits|is split|violated"
    for rule in f"{rules}|overlap|not the last end|the value is|bound exceeds|open gap".split("|"):
        assert any(rule in fault for fault in sole_faults), rule


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"setup": 0.0}, "its set-up is 1"),
        ({"machine_name": "B"}, "its machine is 'A'"),
        ({"amount": None}, "finite"),
        ({"amount": 0}, "takes time but makes nothing"),
        ({"machine": 3}, "not on one of the 2 machines"),
    ],
)
def test_what_people_act_on_is_checked_too(change, words):
    instance = slc.Instance.from_dict({"machines": ["A", "B"], "jobs": [{"name": "p", "rate": 2, "setup": 1}]})
    entry = {"job": "p", "amount": 4, "time": 3, "machine": 1, "start": 0, "end": 3, "setup": 1, "machine_name": "A"}
    result = {"status": "feasible", "makespan": 3, "value": 3, "lower_bound": 0}
    assert slc.verify(instance, result | {"schedule": [entry]}) == []
    assert words in "\n".join(slc.verify(instance, result | {"schedule": [entry | change]}))
