"""Prices of plans against the clock agree with timing the same sequences again, for every amount nearby."""

import random
from dataclasses import replace

import numpy as np
import pytest

import slc
from slc.analysis import prices
from slc.model.schedule import Schedule
from slc.report import constraint_prices

STEP, NOISE = 1e-4, 1e-9
NEARBY = np.meshgrid(*[STEP * np.arange(-120, 121) / 60] * 2)  # holds every vertex that these rates and terms can give


def random_plan(seed):
    """Two free amounts. Whole numbers make pieces end at breaks, due dates and each other's starts."""
    rng = random.Random(seed)

    def some(chance, **keys):
        return keys if rng.random() < chance else {}

    jobs = [{"name": name, "min": 1, "max": rng.choice([3, 9]), "rate": rng.choice([1, 1, 2])} for name in "ab"]
    jobs += [{"name": name, "time": rng.randint(1, 3)} for name in "cd"]
    rng.shuffle(jobs)
    for at, job in enumerate(jobs):
        job |= some(0.6, due=rng.randint(1, 8), weight=rng.randint(1, 3)) | some(0.2, release=rng.randint(1, 5))
        job |= some(0.25, pause=False) | some(0.2, setup=1) | {"cost": rng.randint(1, 4)}
        job |= some(0.4, after={other["name"]: rng.choice([0, 1]) for other in rng.sample(jobs[:at], min(at, 1))})
    machines = [
        {"name": name, "breaks": [[at, at + rng.randint(1, 2)] for at in (rng.randint(2, 4), rng.randint(7, 9))]}
        for name in "AB"
    ]
    row = {"name": "demand", "terms": {"a": rng.choice([1, 2]), "b": 1}, "min": rng.randint(4, 10)}
    objective = rng.choice(["makespan", "tardiness", "tardiness", "cost"])
    plant = {"machines": machines, "jobs": jobs, "constraints": [row], "objective": objective, "deadline": 14}
    return plant | some(0.3, changeovers=[{"time": 1}])


def values_in_the_same_order(data, result, amounts):
    """The value for each of these amounts, with every piece as early as it can be; inf if a limit is passed."""
    jobs, ends, free, value = {job["name"]: job for job in data["jobs"]}, {}, {}, 0
    for piece in sorted(result.schedule, key=lambda piece: piece.end):
        job, breaks = jobs[piece.job], data["machines"][piece.machine - 1]["breaks"]
        amount = amounts.get(piece.job, 1)
        work = job.get("time") or amount / job["rate"]
        preparation = job.get("setup", 0) + ("changeovers" in data and piece.machine in free)
        ready = job.get("release", 0) + 0 * NEARBY[0]
        for other, lag in job.get("after", {}).items():
            ready = np.maximum(ready, ends[other] + lag)
        ready = ready - sum(np.clip(ready - begin, 0, end - begin) for begin, end in breaks)
        done = np.maximum(ready, free.get(piece.machine, 0) + preparation) + work  # in working time
        paused, passed = 0, 0
        for begin, end in breaks:
            stop, passed = begin - passed, passed + end - begin
            if not job.get("pause", True):
                straddles = (done - work - preparation < stop - NOISE) & (done > stop + NOISE)
                done = np.where(straddles, stop + preparation + work, done)
            paused = paused + (end - begin) * (done > stop + NOISE)
        free[piece.machine], ends[piece.job] = done, done + paused
        late = job.get("weight", 1) * np.maximum(ends[piece.job] - job.get("due", np.inf), 0)
        value = value + (job["cost"] * amount if data["objective"] == "cost" else late)
        value = value + np.where((amount < job.get("min", 1) - NOISE) | (amount > job.get("max", 1) + NOISE), np.inf, 0)
    makespan = np.max(list(ends.values()), axis=0)
    valid = np.isfinite(value) & (makespan <= data["deadline"] + NOISE)
    return np.where(valid, makespan if data["objective"] == "makespan" else value, np.inf)


def rate_nearby(data, result):
    """For a rise, or for a fall if a rise makes the value jump."""
    [row], made = data["constraints"], {piece.job: piece.amount for piece in result.schedule}
    amounts = {name: made[name] + change for name, change in zip("ab", NEARBY, strict=True)}
    values, totals = values_in_the_same_order(data, result, amounts), sum(row["terms"][n] * amounts[n] for n in "ab")
    rates = ((values[totals >= row["min"] + step - NOISE].min() - result.value) / step for step in (STEP, -STEP))
    return next(rate for rate in rates if abs(rate) < 100)


@pytest.mark.parametrize("seeds", [range(15, 30), pytest.param(range(2000), marks=pytest.mark.slow)])
def test_prices_agree_with_timing_the_same_order_again(seeds):
    found, expected = {}, {}
    for seed in seeds:
        result = slc.solve(slc.Instance.from_dict(data := random_plan(seed)))
        if result.schedule and result.constraints[0].binding:
            found[seed], expected[seed] = result.constraints[0].price, rate_nearby(data, result)
    known = {seed: price for seed, price in found.items() if price is not None}
    assert known == pytest.approx({seed: expected[seed] for seed in known}, abs=1e-3)
    assert len(known) >= 0.8 * len(found) > 0


def one_line(demand, *jobs, **keys):
    """It stands still from 8 to 24."""
    row = {"name": "demand", "terms": {job["name"]: 1 for job in jobs}, "min": demand}
    machines = [{"name": "L", "breaks": [[8, 24]]}]
    return slc.Instance.from_dict({"machines": machines, "jobs": list(jobs), "constraints": [row]} | keys)


CASES = {
    "each late order behind it counts": (one_line(4, {"name": "a", "rate": 2, "due": 1, "weight": 3}), 1.5),
    "an order that is on time": (one_line(4, {"name": "a", "due": 6}), 0),
    "a rise would cost a night": (one_line(16, {"name": "a", "rate": 2}), 0.5),
    "a night that costs nothing": (one_line(8, {"name": "a", "due": 30}), 0),
    "whole steps": (one_line(4, {"name": "a", "step": 2}), None),
    "steps beside a free amount": (one_line(5, {"name": "a", "step": 2, "max": 4, "rate": 4}, {"name": "b"}), 1),
    "a split job": (one_line(6, {"name": "a", "split": True, "release": 1}, machines=2), 0.5),
    "a piece that might move to the next shift": (
        one_line(8, {"name": "a", "pause": False, "cost": 7}, objective="cost", deadline=40),
        None,
    ),
    "a cost": (one_line(4, {"name": "a", "cost": 7}, objective="cost", deadline=30), 7),
}


@pytest.mark.parametrize("case", CASES)
def test_a_price_that_can_be_worked_out_by_hand(case):
    instance, price = CASES[case]
    assert slc.solve(instance).constraints[0].price == pytest.approx(price)


def test_a_schedule_that_is_not_the_best_for_its_own_order_has_no_prices():
    instance = one_line(4, {"name": "a", "rate": 2}, {"name": "b"})
    pieces = np.arange(2), np.zeros(2, int), np.array([2.0, 2.0]), np.array([0.0, 1.0])
    assert np.isnan(constraint_prices(instance, Schedule.timed(instance, *pieces))).all()
    capped = replace(instance, job_max=np.array([2.0, np.inf]))
    assert constraint_prices(capped, Schedule.timed(capped, *pieces)) == pytest.approx([1])


def test_prices_do_not_rank_the_closest_jobs(monkeypatch):
    jobs = [{"name": "a", "max": 9, "release": 1}]
    instance = slc.Instance.from_dict({"machines": 1, "jobs": jobs, "constraints": [{"terms": {"a": 1}, "min": 4}]})
    original = prices._with_fixed_sequences

    def without_ranking(*arguments):
        monkeypatch.setattr("slc.solvers.sequence.problem.closest_jobs", None)
        return original(*arguments)

    monkeypatch.setattr(prices, "_with_fixed_sequences", without_ranking)
    assert slc.solve(instance).constraints[0].price == pytest.approx(1)
