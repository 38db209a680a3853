"""Check a result against a plant, sharing no code with the solver. Standard library only.

python -m benchmarks.plant_check INSTANCE.json RESULT.json      prints each fault; exit 1 if there is one
"""

import itertools
import json
import math
import sys
from collections import defaultdict
from pathlib import Path

from benchmarks.check import TOLERANCE, _outside


def machines(instance):
    listed = instance["machines"]
    return [{"name": str(i + 1)} for i in range(listed)] if isinstance(listed, int) else listed


def limits(job):
    """The least and the most amount of a job."""
    return (1, 1) if "time" in job else (job.get("min", 0), job.get("max", math.inf))


def way(job, machine):
    """The set-up and the time per unit of a job on a machine, or None if it cannot run there."""
    name = machine["name"]
    pace = job.get("time", job.get("rate", 1))
    if name not in job.get("on", [name]) or (isinstance(pace, dict) and name not in pace):
        return None
    pace, setup = (v.get(name, 0) if isinstance(v, dict) else v for v in (pace, job.get("setup", 0)))
    return setup, (pace if "time" in job else 1 / pace) / machine.get("speed", 1)


def _piece_faults(job, machine, entry, deadline, slack):
    if (how := way(job, machine)) is None:
        yield f"job {job['name']} cannot run on {machine['name']}"
        return
    if (
        abs(how[0] + how[1] * entry["amount"] - entry["time"]) > slack
        or abs(entry["end"] - entry["start"] - entry["time"]) > slack
    ):
        yield f"job {job['name']}: its time is not its set-up and its amount's time"
    if entry["amount"] < job.get("min_batch", 0) * (1 - TOLERANCE):
        yield f"job {job['name']} runs less than its smallest batch"
    if (
        entry["start"] < machine.get("ready", 0) - slack
        or entry["end"] > min(machine.get("until", math.inf), deadline) + slack
    ):
        yield f"job {job['name']} runs outside the hours of {machine['name']}"


def faults(instance, result, gap=1e-4):
    """Yield what is wrong with a result that claims to hold a schedule."""
    if result["status"] not in ("optimal", "feasible"):
        yield f"status is {result['status']}"
        return
    plant, jobs = machines(instance), {job["name"]: job for job in instance["jobs"]}
    slack, deadline = TOLERANCE * result["makespan"], instance.get("deadline", math.inf)
    entries, spans = defaultdict(list), defaultdict(list)
    for entry in result["schedule"]:
        entries[entry["job"]].append(entry)
    if entries.keys() != jobs.keys():
        yield "the schedule does not list exactly the instance's jobs"
        return
    amounts = {name: sum(entry["amount"] for entry in listed) for name, listed in entries.items()}
    for name, job in jobs.items():
        low, high = limits(job)
        if _outside(amounts[name], {"min": low, "max": high}, amounts[name], 0) or any(
            e["amount"] < 0 for e in entries[name]
        ):
            yield f"job {name} makes {amounts[name]}, outside its limits"
        if len(entries[name]) > 1 and not job.get("split"):
            yield f"job {name} is split"
        for entry in (e for e in entries[name] if e["amount"] > 0):
            if entry["machine"] not in range(1, len(plant) + 1):
                yield f"there is no machine {entry['machine']}"
                continue
            yield from _piece_faults(job, plant[entry["machine"] - 1], entry, deadline, slack)
            spans[entry["machine"]].append((entry["start"], entry["end"]))
    for row in instance.get("constraints", []):
        terms = [a * amounts[job] for job, a in row["terms"].items()]
        if _outside(sum(terms), row, sum(map(abs, terms)), -math.inf):
            yield f"constraint {row['name']} is violated: {sum(terms)}"
    for machine, listed in spans.items():
        listed.sort()
        if any(b[0] < a[1] - slack for a, b in itertools.pairwise(listed)):
            yield f"jobs overlap on machine {machine}"
    if abs(max((listed[-1][1] for listed in spans.values()), default=0) - result["makespan"]) > slack:
        yield "the makespan is not the last end"
    value = result["makespan"]
    if instance.get("objective") == "cost":
        value = sum(job.get("cost", 0) * amounts[name] for name, job in jobs.items())
    if abs(value - result["value"]) > TOLERANCE * abs(value):
        yield f"the value is {value}, not {result['value']}"
    if result["lower_bound"] > value + TOLERANCE * abs(value):
        yield "the lower bound exceeds the value"
    if result["status"] == "optimal" and value - result["lower_bound"] > (gap + TOLERANCE) * abs(value):
        yield "called optimal with an open gap"


if __name__ == "__main__":
    found = list(faults(*(json.loads(Path(name).read_text()) for name in sys.argv[1:3])))
    print("\n".join(found) or "valid")
    sys.exit(bool(found))
