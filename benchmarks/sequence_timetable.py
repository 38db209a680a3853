"""Times for the peer's pieces, by arithmetic that shares no code with slc. Points in time are numbers."""

import math

from benchmarks.check import machines, timing


def family(job):
    return job.get("family", job["name"])


def changeover(instance, machine, before, after):
    """The time to change a machine from one family to another: that of the first entry that matches."""
    for entry in instance.get("changeovers", []) if before is not None else []:
        if machine["name"] not in entry.get("on", [machine["name"]]):
            continue
        if "families" in entry:
            if before in entry["families"] and after in entry["families"]:
                return entry["times"][entry["families"].index(before)][entry["families"].index(after)]
        elif (
            entry.get("from", before) == before
            and entry.get("to", after) == after
            and (before != after or ("from" in entry and "to" in entry))
        ):
            return entry["time"]
    return 0


def breaks(machine):
    """A machine's breaks in order, with those that touch joined."""
    joined = []
    for begin, end in sorted(machine.get("breaks", [])):
        if joined and begin <= joined[-1][1]:
            joined[-1][1] = max(joined[-1][1], end)
        else:
            joined.append([begin, end])
    return joined


def paused(gaps, begin, end):
    """How much of the time from `begin` to `end` falls in breaks."""
    return sum(max(0, min(end, b) - max(begin, a)) for a, b in gaps)


def later(gaps, begin, work):
    """When a machine that starts at `begin` has worked this long."""
    for a, b in gaps:
        if b > begin and work > 0:
            if begin + work <= a + 1e-9 * a:
                break
            begin, work = b, work - max(0, a - begin)
    return begin + work


def objective(instance):
    return instance.get("objective", "tardiness" if any("due" in job for job in instance["jobs"]) else "makespan")


def lags(job):
    after = job.get("after", [])
    return after if isinstance(after, dict) else dict.fromkeys(after, 0)


class Timetable:
    """Places pieces one by one, each as early as it can go after its machine's last."""

    def __init__(self, instance):
        self.instance, self.plant = instance, machines(instance)
        self.gaps = [breaks(machine) for machine in self.plant]
        self.free = [machine.get("ready", 0) for machine in self.plant]
        self.held = [machine.get("family") for machine in self.plant]
        self.pieces = {}

    def span(self, job, i, amount):
        setup, pace = timing(job, self.plant[i])
        gaps, preparation = self.gaps[i], setup + changeover(self.instance, self.plant[i], self.held[i], family(job))
        earliest = max(
            [job.get("release", 0), *(self.pieces[o]["end"] + lag for o, lag in lags(job).items() if o in self.pieces)]
        )
        wait = earliest - self.free[i] - paused(gaps, self.free[i], earliest) - preparation
        start, work = later(gaps, self.free[i], max(0, wait)), preparation + pace * amount
        for a, b in gaps:
            if start < b and (a <= start or (not job.get("pause", True) and a < start + work - 1e-9)):
                start = b
        return start, later(gaps, start, work)

    def place(self, job, i, amount):
        start, end = self.span(job, i, amount)
        self.pieces[job["name"]] = {
            "job": job["name"],
            "machine": i + 1,
            "amount": amount,
            "start": start,
            "end": end,
            "time": end - start,
        }
        self.free[i], self.held[i] = end, family(job)

    def result(self):
        jobs, ends = self.instance["jobs"], {name: piece["end"] for name, piece in self.pieces.items()}
        value = makespan = max(ends.values(), default=0)
        if objective(self.instance) == "tardiness":
            value = sum(
                job.get("weight", 1) * max(0, ends.get(job["name"], 0) - job.get("due", math.inf)) for job in jobs
            )
        schedule = [self.pieces.get(job["name"], {"job": job["name"], "amount": 0}) for job in jobs]
        return {"status": "feasible", "value": value, "makespan": makespan, "lower_bound": 0, "schedule": schedule}
