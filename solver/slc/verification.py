"""Check a schedule or a result against its instance. Shares no code with the solver.

Every tolerance is relative, so that units do not matter. Tests are written as "not within", so that NaN fails them.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import compress
from numbers import Real
from typing import Any

import numpy as np

from slc.arrays import Floats, Ints, Mask
from slc.instance import Instance
from slc.result import Result

TOLERANCE = 1e-6
_CLOCK_TOLERANCE = 1e-9  # for starts and ends, relative to the makespan
_DEFAULT_GAP = 1e-4
_MOST_OF_A_KIND = 20


def schedule_faults(instance: Instance, times: Floats, machine: Ints) -> list[str]:
    """What is wrong with these times and machines (from 0). A job with no time needs no machine."""
    names = instance.job_names
    if times.shape != (len(names),) or machine.shape != times.shape:
        return ["the schedule does not list every job exactly once"]
    nowhere = (times > 0) & ~((machine >= 0) & (machine < instance.machines))
    return [
        *_limit_faults(instance, times),
        *_each(nowhere, lambda job: f"job {names[job]!r} is not on one of the {instance.machines} machines"),
    ]


def verify(instance: Instance, result: Result | Mapping[str, Any]) -> list[str]:
    """List what is wrong with a result, or with its JSON form; the list is empty when it is valid.

    A schedule is checked in full. A lower bound or a conflict would take a solver to prove, so it is checked only
    for agreement with the instance and the rest of the result.
    """
    data: object = result.to_dict() if isinstance(result, Result) else result
    if not isinstance(data, Mapping):
        return ["the result is not an object"]
    status = data.get("status")
    if not isinstance(status, str) or status not in ("optimal", "feasible", "infeasible", "unknown"):
        return ["the status is not optimal, feasible, infeasible or unknown"]
    keys = "schedule", "constraints", "conflict"
    lists: dict[str, Any] = {key: [] if data.get(key) is None else data[key] for key in keys}
    for key, entries in lists.items():
        if not isinstance(entries, list | tuple) or not all(isinstance(entry, dict | Mapping) for entry in entries):
            return [f"{key!r} is not a list of objects"]
    faults = list(_conflict_faults(instance, status, lists["conflict"]))
    if status in ("infeasible", "unknown"):
        if lists["schedule"] or data.get("makespan") is not None:
            faults.append(f"the status is {status}, yet there is a schedule or a makespan")
        return faults
    if mismatches := _roll_call(lists["schedule"], "job", instance.job_names, "the schedule", "job"):
        return faults + mismatches
    columns = _columns(lists["schedule"], "job", instance.job_names, ("time", "machine", "start", "end"))
    times, machine, starts, ends = columns
    with np.errstate(all="ignore"):
        whole = (machine == np.floor(machine)) & (np.abs(machine) <= instance.machines)
        lanes = np.where(whole, machine - 1, -1).astype(np.int64)
        faults += schedule_faults(instance, times, lanes)
        faults += _timetable_faults(instance, times, lanes, starts, ends, _number(data.get("makespan")))
        faults += _claim_faults(data)
        if data.get("constraints") is not None:
            faults += _report_faults(instance, times, lists["constraints"])
    return faults


def _each(wrong: Mask, describe: Callable[[int], str]) -> list[str]:
    indices = np.flatnonzero(wrong)
    rest = len(indices) - _MOST_OF_A_KIND
    faults = [describe(index) for index in indices[:_MOST_OF_A_KIND].tolist()]
    return [*faults, f"and {rest:,} more like that"] if rest > 0 else faults


def _number(value: object) -> float:
    """NaN for anything that is not a finite number."""
    if isinstance(value, bool) or not isinstance(value, float | int | Real):
        return math.nan
    try:
        return float(value) if math.isfinite(value) else math.nan
    except OverflowError:
        return math.nan


def _roll_call(entries: Sequence[Any], key: str, names: Sequence[str], where: str, kind: str) -> list[str]:
    given = [entry.get(key) for entry in entries]
    if not all(isinstance(name, str) for name in given):
        return [f"{where} has an entry with no {kind} name"]
    counts, known = Counter(given), set(names)
    faults = [
        *(f"{where} lists the unknown {kind} {name!r:.300}" for name in counts if name not in known),
        *(f"{where} lists {kind} {name!r} {counts[name]} times, not once" for name in names if counts[name] != 1),
    ]
    return _each(np.ones(len(faults), bool), faults.__getitem__)


def _columns(entries: Sequence[Any], key: str, names: Sequence[str], parts: Sequence[str]) -> list[Floats]:
    by_name = {entry[key]: entry for entry in entries}
    return [np.array([_number(by_name[name].get(part)) for name in names], np.float64) for part in parts]


def _row_sums(instance: Instance, times: Floats) -> tuple[Floats, Floats]:
    """Each row's value, and its slack: a share of the sum of its absolute terms."""
    matrix, count = instance.matrix, len(instance.constraint_names)
    terms = matrix.values * times[matrix.columns]
    values = np.bincount(matrix.rows, terms, count).astype(np.float64)
    return values, TOLERANCE * np.bincount(matrix.rows, np.abs(terms), count).astype(np.float64)


def _limit_faults(instance: Instance, times: Floats) -> list[str]:
    def outside(kind: str, names: Sequence[str], values: Floats, slack: Floats, low: Floats, high: Floats) -> list[str]:
        def describe(at: int) -> str:
            if not math.isfinite(slack[at]):
                return f"{kind} {names[at]!r} does not come to a finite number"
            side = f"below its min {low[at]:.12g}" if values[at] < low[at] else f"above its max {high[at]:.12g}"
            return f"{kind} {names[at]!r} comes to {values[at]:.12g}, {side}"

        return _each(~(np.isfinite(slack) & (values >= low - slack) & (values <= high + slack)), describe)

    with np.errstate(all="ignore"):
        values, slack = _row_sums(instance, times)
        return [
            *outside("job", instance.job_names, times, TOLERANCE * np.abs(times), instance.job_min, instance.job_max),
            *outside(
                "constraint", instance.constraint_names, values, slack, instance.constraint_min, instance.constraint_max
            ),
        ]


def _timetable_faults(
    instance: Instance, times: Floats, lanes: Ints, starts: Floats, ends: Floats, makespan: float
) -> Iterator[str]:
    names, busy = instance.job_names, times > 0
    last_end = float(ends[busy & np.isfinite(ends)].max(initial=0.0))
    slack = _CLOCK_TOLERANCE * last_end
    mistimed = busy & ~(np.abs(ends - starts - times) <= slack)
    yield from _each(mistimed, lambda job: f"job {names[job]!r}: its end minus its start is not its time")
    yield from _each(busy & (starts < 0), lambda job: f"job {names[job]!r} starts before time zero")
    order = np.flatnonzero(busy & (lanes >= 0))
    order = order[np.lexsort((ends[order], starts[order], lanes[order]))]
    first, second = order[:-1], order[1:]
    yield from _each(
        (lanes[first] == lanes[second]) & (starts[second] < ends[first] - slack),
        lambda at: f"jobs {names[first[at]]!r} and {names[second[at]]!r} overlap on machine {lanes[first[at]] + 1}",
    )
    if not abs(makespan - last_end) <= slack:
        yield f"the makespan is not the last end, which is {last_end:.12g}"


def _claim_faults(data: Mapping[str, Any]) -> Iterator[str]:
    makespan, bound = _number(data.get("makespan")), _number(data.get("lower_bound"))
    if math.isnan(bound):
        yield "the lower bound is not a number"
    if math.isnan(makespan + bound):
        return
    if bound > makespan * (1 + TOLERANCE):
        yield "the lower bound exceeds the makespan"
    gap = (makespan - bound) / makespan if makespan else 0.0
    if "gap" in data and not abs(_number(data["gap"]) - gap) <= TOLERANCE:
        yield f"the gap is not that of the makespan and the lower bound, which is {gap:.6g}"
    target = _number(data.get("target_gap"))
    target = target if 0 <= target < 1 else _DEFAULT_GAP
    if data["status"] == "optimal" and gap > target + TOLERANCE:
        yield f"the status is optimal, yet the gap of {gap:.6g} is above {target:.6g}"


def _report_faults(instance: Instance, times: Floats, reported: Sequence[Any]) -> list[str]:
    names = instance.constraint_names
    if mismatches := _roll_call(reported, "name", names, "the result", "constraint"):
        return mismatches
    values, slack = _row_sums(instance, times)
    (stated,) = _columns(reported, "name", names, ("value",))
    flags = {entry["name"]: entry.get("binding") is True for entry in reported}
    binding = np.array([flags[name] for name in names], bool)
    distance = np.minimum(np.abs(values - instance.constraint_min), np.abs(values - instance.constraint_max))
    # Near the edge of the tolerance, rounding may decide either way.
    mislabelled = np.where(binding, distance > 2 * slack, distance <= slack / 2)
    misstated = ~(np.abs(stated - values) <= slack) & np.isfinite(values)
    return [
        *_each(misstated, lambda row: f"constraint {names[row]!r} comes to {values[row]:.12g}, not its stated value"),
        *_each(mislabelled, lambda row: f"constraint {names[row]!r} is wrongly marked as binding or not"),
    ]


def _conflict_faults(instance: Instance, status: str, conflict: Sequence[Any]) -> Iterator[str]:
    if status != "infeasible":
        if conflict:
            yield f"the status is {status}, yet there is a conflict"
        return
    if not conflict:
        yield "the status is infeasible, yet there is no conflict"
    capped = set(compress(instance.job_names, np.isfinite(instance.job_max)))
    known = {"constraint": set(instance.constraint_names), "job_min": set(instance.job_names), "job_max": capped}
    members = [(entry.get("kind"), entry.get("name")) for entry in conflict]
    if not all(isinstance(kind, str) and kind in known and isinstance(name, str) for kind, name in members):
        yield "a member of the conflict lacks a name, or a kind of constraint, job_min or job_max"
        return
    unknown = np.array([name not in known[kind] for kind, name in members], bool)
    yield from _each(unknown, lambda at: f"the instance has no {members[at][0]} {members[at][1]!r:.300}")
