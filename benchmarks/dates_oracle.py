"""Hold the solver to an enumeration, on tiny random plants that mix every key.

    python -m benchmarks.dates_oracle --count 5000

The enumeration shares nothing with slc: it counts time in ticks, and tries every order, machine and amount on a grid.
So it gives the optimum where all amounts are fixed or in steps, and otherwise a schedule that no bound may exceed.
"""

import argparse
import math
import random
from bisect import bisect_left
from collections import Counter
from itertools import product

import slc

TICKS = 8  # in an hour
GRID = 0.5  # of amounts that have no step
MOST_AMOUNT = 3  # for a job with no max
BEGINS = "2027-01-08T19:00"  # a Friday
# Whether a machine works in the hour that begins so many hours after Monday 00:00.
SHIFTS = {
    "Mon-Fri 21:00-02:00": lambda hour: (hour - 21) % 24 < 5 and (hour - 21) % 168 < 120,
    "06:00-20:00, 21:00-24:00": lambda hour: hour % 24 >= 6 and hour % 24 != 20,
    "Fri-Sat 18:00-22:00": lambda hour: 96 <= hour % 168 < 144 and 18 <= hour % 24 < 22,
}
_FIRST_HOUR, _HOURS = 4 * 24 + 19, 12 * 168


def random_plant(seed):
    rng = random.Random(seed)

    def some(chance, **keys):
        return keys if rng.random() < chance * density else {}

    density, names = rng.choice([0.4, 1, 1.5]), ["A", "B"][: rng.choice([1, 2, 2])]
    machines = [
        {"name": name}
        | some(0.2, speed=2)
        | some(0.2, ready=rng.randint(1, 3))
        | some(0.1, until=rng.randint(6, 14))
        | some(0.4, family=rng.choice("xyz"))
        | some(0.4, breaks=[[at, at + rng.randint(1, 3)] for at in rng.sample(range(9), rng.randint(1, 3))])
        | some(0.1, shifts=rng.choice(list(SHIFTS)))
        for name in names
    ]
    jobs, free = [], []
    for index in range(rng.randint(2, 4)):
        job, by_machine = {"name": f"j{index}"}, rng.sample(names, rng.randint(1, len(names)))
        if len(free) < 2 and rng.random() < 0.5:
            job |= {"max": rng.randint(2, 3)} if rng.random() < 0.9 else {}
            job |= some(0.4, min=rng.randint(1, 2)) | some(0.4, step=rng.choice([1, 1.5])) | some(0.2, min_batch=2)
            job |= some(0.5, rate=rng.choice([0.5, 2, {name: rng.choice([0.5, 1]) for name in by_machine}]))
            job |= some(0.4, split=not any("split" in other for other in jobs))
            free.append(job["name"])
        else:
            job["time"] = rng.choice([rng.randint(1, 4), {name: rng.randint(1, 4) for name in by_machine}])
        job |= some(0.3, setup=rng.choice([0.5, 1])) | some(0.15, on=by_machine) | some(0.6, cost=rng.randint(-2, 4))
        job |= (
            some(0.3, release=rng.randint(1, 7))
            | some(0.4, due=rng.randint(0, 8))
            | some(0.4, weight=rng.randint(0, 3))
        )
        job |= some(0.1, deadline=rng.randint(3, 12)) | some(0.07, at=rng.randint(0, 7)) | some(0.25, pause=False)
        job |= some(0.7, family=rng.choice("xyz"))
        job |= some(0.3, after={other["name"]: rng.choice([0, 0, 2]) for other in rng.sample(jobs, min(index, 2))})
        jobs.append(job)
    rows = [
        {"name": f"c{index}", "terms": {name: rng.choice([1, 1, 2, -1]) for name in free}}
        | rng.choice([{"min": 2}, {"min": 3}, {"min": 1}, {"max": 3}, {"min": 2, "max": 2}])
        for index in range(rng.randint(0, 2) if free else 0)
    ]
    entries = [
        some(0.5, **{"from": rng.choice("xyz")}) | some(0.5, to=rng.choice("xyz")) | {"time": rng.choice([0.5, 1, 4])},
        {"families": list("xyz"), "times": [[rng.choice([0, 0.5, 1, 5]) for _ in range(3)] for _ in range(3)]},
        {"time": 1},
    ]
    entries = [entry | some(0.2, on=names[:1]) for entry in rng.sample(entries, rng.randint(1, 2))]
    plant = {"begins": BEGINS, "time_unit": "h", "machines": machines, "jobs": jobs, "constraints": rows}
    plant |= some(0.6, changeovers=entries) | some(0.15, shifts=rng.choice(list(SHIFTS)))
    plant |= some(0.1, deadline=rng.randint(6, 16)) | some(0.3, objective="makespan")
    return plant | some(0.15, objective="cost", deadline=rng.randint(6, 16))


class _Machine:
    def __init__(self, plant, machine):
        self.plant, self.keys, self.name = plant, machine, machine["name"]
        works = SHIFTS.get(machine.get("shifts", plant.get("shifts")), lambda hour: True)
        stopped = {hour for begin, end in machine.get("breaks", ()) for hour in range(begin, end)}
        hours = (hour for hour in range(_HOURS) if works(_FIRST_HOUR + hour) and hour not in stopped)
        self.ticks = [hour * TICKS + tick for hour, _ in zip(hours, range(80), strict=False) for tick in range(TICKS)]

    def changeover(self, before, after):
        for entry in self.plant.get("changeovers", ()) if before else ():
            if self.name not in entry.get("on", [self.name]):
                continue
            if {before, after} <= set(names := entry.get("families", ())):
                return entry["times"][names.index(before)][names.index(after)]
            matches = not names and (entry.get("from", before), entry.get("to", after)) == (before, after)
            if matches and (before != after or {"from", "to"} <= entry.keys()):
                return entry["time"]
        return 0

    def hours_per_unit(self, job):
        """None if it cannot do the job."""
        pace = job.get("time", job.get("rate", 1))
        pace = pace.get(self.name) if isinstance(pace, dict) else pace
        if pace is None or self.name not in job.get("on", [self.name]):
            return None
        return (pace if "time" in job else 1 / pace) / self.keys.get("speed", 1)

    def earliest_end(self, job, amount, free, family, earliest):
        """The tick at which a piece ends, if it is the next and its work waits for `earliest`. None if it cannot."""
        preparation = round(TICKS * (job.get("setup", 0) + self.changeover(family, job.get("family", job["name"]))))
        length, ticks, pin = preparation + round(TICKS * amount * self.hours_per_unit(job)), self.ticks, job.get("at")
        latest = min(
            self.keys.get("until", math.inf), self.plant.get("deadline", math.inf), job.get("deadline", math.inf)
        )
        first = bisect_left(ticks, free if pin is None else TICKS * pin)
        for at in range(first, len(ticks) - length) if pin is None else [first] * (TICKS * pin >= free):
            end, start = ticks[at + length - 1] + 1, ticks[at] if pin is None else TICKS * pin
            if ticks[at + preparation] >= earliest and (job.get("pause", True) or end - start == length):
                return end if end <= TICKS * latest else None
        return None


def _choices(job, machines):
    """Each way to make a job: a tuple of pieces, each a machine and an amount."""
    able = [machine for machine in machines if machine.hours_per_unit(job)]
    if "time" in job:
        return [((machine, 1),) for machine in able]
    step, most = job.get("step", GRID), job.get("max", MOST_AMOUNT)
    amounts = [step * count for count in range(1, int(most / step) + 1) if step * count >= job.get("min_batch", 0)]
    ways = [(), *(((machine, amount),) for machine in able for amount in amounts)]
    if job.get("split") and len(able) == 2:
        ways += [tuple(zip(able, two, strict=True)) for two in product(amounts, repeat=2)]
    return [way for way in ways if job.get("min", 0) <= sum(amount for _, amount in way) <= most]


def best_value(plant):
    """The least value of any schedule on the grid, or infinity."""
    jobs, machines, best = plant["jobs"], [_Machine(plant, one) for one in plant["machines"]], math.inf
    objective = plant.get("objective", "tardiness" if any("due" in job for job in jobs) else "makespan")

    def value(ends, cost):
        if objective == "tardiness":
            late = (
                job.get("weight", 1) * (ends.get(job["name"], 0) / TICKS - job.get("due", math.inf)) for job in jobs
            )
            return sum(one for one in late if one > 0)
        return cost if objective == "cost" else max(ends.values(), default=0) / TICKS

    def place(waiting, states, ends, last, cost):
        """Pieces are placed in the order of their ends."""
        nonlocal best
        if value(ends, cost) >= best:
            return
        if not waiting:
            best = value(ends, cost)
        for piece in waiting:
            job, machine, amount = piece
            lags = job.get("after", {})
            if not any(other["name"] in lags for other, *_ in waiting):
                held = [TICKS * job.get("release", 0), *(ends[one] + TICKS * lags[one] for one in lags if one in ends)]
                if (end := machine.earliest_end(job, amount, *states[machine], max(held))) and end >= last:
                    rest, state = (
                        [other for other in waiting if other is not piece],
                        (end, job.get("family", job["name"])),
                    )
                    place(rest, states | {machine: state}, ends | {job["name"]: end}, end, cost)

    idle = {machine: (TICKS * machine.keys.get("ready", 0), machine.keys.get("family")) for machine in machines}
    for ways in product(*(_choices(job, machines) for job in jobs)):
        made = {job["name"]: sum(amount for _, amount in way) for job, way in zip(jobs, ways, strict=True)}
        totals = [(row, sum(made[name] * term for name, term in row["terms"].items())) for row in plant["constraints"]]
        if all(row.get("min", -math.inf) <= total <= row.get("max", math.inf) for row, total in totals):
            pieces = [(job, *piece) for job, way in zip(jobs, ways, strict=True) for piece in way]
            place(pieces, idle, {}, 0, sum(job.get("cost", 0) * made[job["name"]] for job in jobs))
    return best


def is_on_the_grid(plant):
    return all("time" in job or {"step", "max"} <= job.keys() for job in plant["jobs"])


def faults(plant, result, known):
    """What is wrong with a result, given the enumeration's value."""
    found, room = (
        slc.verify(slc.Instance.from_dict(plant), result),
        1e-6 * max(1, abs(known) if known < math.inf else 0),
    )
    if result.status == "infeasible" and known < math.inf:
        found.append(f"called infeasible, yet a schedule has the value {known}")
    if result.lower_bound is not None and result.lower_bound > known + room:
        found.append(f"the bound {result.lower_bound} is above a schedule of {known}")
    if result.value is not None and result.value < known - room and is_on_the_grid(plant):
        found.append(f"the value {result.value} is below the optimum {known}")
    return found


def check(seed, time_limit=5.0):
    """A result's status and faults. A plant that the reader refuses must have no schedule."""
    plant = random_plant(seed)
    known = best_value(plant)
    try:
        result = slc.solve(slc.Instance.from_dict(plant), time_limit=time_limit)
    except slc.InputError as error:
        return "refused", [] if known == math.inf else [str(error)]
    return result.status, faults(plant, result, known) + [one for one in result.warnings if "verification" in one]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0)
    arguments, statuses = parser.parse_args(), Counter()
    for seed in range(arguments.first, arguments.first + arguments.count):
        status, found = check(seed)
        statuses.update([status, *["wrong"] * bool(found)])
        if found or status in ("feasible", "unknown"):
            print(seed, status, *found, flush=True)
    print(dict(statuses))
    raise SystemExit(statuses["wrong"] > 0)


if __name__ == "__main__":
    main()
