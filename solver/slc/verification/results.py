"""Check a whole result: its schedule, its timetable and what it claims."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import partial
from itertools import compress
from numbers import Real
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from slc.model.arrays import Floats, Ints, Mask
from slc.model.changes import changed
from slc.model.instance import Instance
from slc.model.name_index import NameIndex
from slc.model.result import ResultData, ScheduledJob
from slc.verification.schedules import HOURS_TOLERANCE, TOLERANCE, each, row_sums, schedule_faults

_CLOCK_TOLERANCE = 1e-9  # for starts and ends, relative to the makespan
_DEFAULT_GAP = 1e-4
_ENTRIES_AT_ONCE = 2**11  # few enough to stay in the processor's cache


class _Pieces(NamedTuple):
    """The entries of a schedule that have an amount. A figure that is missing is NaN, and a wrong machine is -1."""

    jobs: Ints
    machines: Ints
    amounts: Floats
    times: Floats
    starts: Floats
    ends: Floats

    def where(self, kept: Mask) -> "_Pieces":
        return self if kept.all() else _Pieces._make(column[kept] for column in self)


def verify(
    instance: Instance, result: ResultData | Mapping[str, Any], *, changes: Mapping[str, Any] | None = None
) -> list[str]:
    """List what is wrong with a result. The list is empty when the result is valid.

    A schedule is checked in full. A lower bound or a conflict would take a solver to prove, so it is checked only
    for agreement with the instance and the rest of the result.

    Args:
        instance: The instance that was solved. If the solve overrode `machines`, it must have that number.
        result: A `Result`, or its JSON data.
        changes: The `changes` that the solve had.
    """
    instance = changed(instance, changes) if changes else instance
    data: object = _as_object(result) if isinstance(result, ResultData) else result
    if not isinstance(data, Mapping):
        return ["the result is not an object"]
    status = data.get("status")
    if not isinstance(status, str) or status not in ("optimal", "feasible", "infeasible", "unknown"):
        return ["the status is not optimal, feasible, infeasible or unknown"]
    keys = "schedule", "constraints", "conflict", "plant_conflict"
    lists: dict[str, Any] = {key: [] if data.get(key) is None else data[key] for key in keys}
    for key, entries in lists.items():
        if not isinstance(entries, list | tuple):
            return [f"{key!r} is not a list of objects"]
        kinds = set(map(type, entries))
        if kinds != {ScheduledJob} or key != "schedule":  # those are read as they are, since there may be a million
            if not all(issubclass(kind, Mapping) or is_dataclass(kind) for kind in kinds):
                return [f"{key!r} is not a list of objects"]
            if any(map(is_dataclass, kinds)):
                lists[key] = [_as_object(entry) if is_dataclass(entry) else entry for entry in entries]
    faults = list(_conflict_faults(instance, status, [*lists["conflict"], *lists["plant_conflict"]]))
    if status in ("infeasible", "unknown"):
        if lists["schedule"] or data.get("makespan") is not None:
            faults.append(f"the status is {status}, yet there is a schedule or a makespan")
        return faults
    splittable = set(compress(instance.job_names, instance.plant.split)) if instance.plant else set()
    if mismatches := _roll_call(lists["schedule"], "job", instance.job_names, "the schedule", "job", splittable):
        return faults + mismatches
    with np.errstate(all="ignore"):
        pieces = _pieces(instance, lists["schedule"])
        amounts = np.bincount(pieces.jobs, pieces.amounts, len(instance.job_names)).astype(np.float64)
        sums = row_sums(instance, amounts)
        faults += schedule_faults(instance, pieces.jobs, pieces.machines, pieces.amounts, sums)
        faults += _timetable_faults(instance, pieces, _number(data.get("makespan")))
        faults += _label_faults(instance, lists["schedule"])
        faults += _claim_faults(instance, amounts, data)
        if data.get("constraints") is not None:
            faults += _report_faults(instance, *sums, lists["constraints"])
    return faults


def _as_object(record: Any) -> dict[str, Any]:
    return {field.name: getattr(record, field.name) for field in fields(record)}


def _values(entries: Sequence[Any], key: str, absent: object = None) -> list[Any]:
    if entries and isinstance(entries[0], ScheduledJob):
        return list(map(attrgetter(key), entries))
    return [entry.get(key, absent) for entry in entries]


def _number(value: object) -> float:
    """NaN for anything that is not a finite number."""
    if isinstance(value, bool) or not isinstance(value, float | int | Real):
        return math.nan
    try:
        return float(value) if math.isfinite(value) else math.nan
    except OverflowError:
        return math.nan


def _columns(entries: Sequence[Any], *keys: str) -> Floats:
    """A row for each key, with NaN for what is not a finite number."""
    columns = np.empty((len(keys), len(entries)))
    for first in range(0, len(entries), _ENTRIES_AT_ONCE):
        part = entries[first : first + _ENTRIES_AT_ONCE]
        for column, key in zip(columns, keys, strict=True):
            column[first : first + len(part)] = _figures(_values(part, key))
    columns[np.isinf(columns)] = np.nan
    return columns


def _column(entries: Sequence[Any], key: str) -> Floats:
    column: Floats = _columns(entries, key)[0]
    return column


def _figures(values: Sequence[Any]) -> Floats:
    if set(map(type, values)) <= {float, int, type(None)}:
        with suppress(OverflowError):
            return np.fromiter(values, np.float64, len(values))
    return np.fromiter(map(_number, values), np.float64, len(values))


def _roll_call(
    entries: Sequence[Any], key: str, names: Sequence[str], where: str, kind: str, repeatable: set[str]
) -> list[str]:
    given = _values(entries, key)
    if tuple(given) == names:
        return []
    if not all(isinstance(name, str) for name in given):
        return [f"{where} has an entry with no {kind} name"]
    counts, known = Counter(given), set(names)
    miscounted = (name for name in names if counts[name] != 1 and not (counts[name] and name in repeatable))
    faults = [
        *(f"{where} lists the unknown {kind} {name!r:.300}" for name in counts if name not in known),
        *(f"{where} lists {kind} {name!r} {counts[name]} times, not once" for name in miscounted),
    ]
    return each(np.ones(len(faults), bool), faults.__getitem__)


def _indices(entries: Sequence[Any], key: str, names: Sequence[str]) -> Ints:
    given = tuple(_values(entries, key))
    return np.arange(len(names)) if given == names else NameIndex(names).positions(given)


def _pieces(instance: Instance, entries: Sequence[Any]) -> _Pieces:
    times, machine, starts, ends = _columns(entries, "time", "machine", "start", "end")
    amounts = _column(entries, "amount") if instance.plant else times
    whole = (machine == np.floor(machine)) & (np.abs(machine) <= instance.machines)
    machines = np.where(whole, machine - 1, -1).astype(np.int64)
    columns = _indices(entries, "job", instance.job_names), machines, amounts, times, starts, ends
    runs = (amounts != 0) | (times != 0)
    return _Pieces(*columns).where(runs)


def _timetable_faults(instance: Instance, pieces: _Pieces, makespan: float) -> Iterator[str]:
    jobs, machines, amounts, times, starts, ends = pieces.where(pieces.amounts > 0)
    names, plant = instance.job_names, instance.plant
    last_end = float(ends[np.isfinite(ends)].max(initial=0.0))
    room = _CLOCK_TOLERANCE * last_end
    wrong = {
        ": its end minus its start is not its time": ~(np.abs(ends - starts - times) <= room),
        " starts before time zero": starts < 0,
    }
    if plant:
        own = np.maximum(machines, 0)
        setup, unit_time = plant.timing(jobs, own)
        late = ends * (1 - HOURS_TOLERANCE) > np.minimum(plant.until[own], plant.deadline)
        wrong |= {
            ": its time is not its set-up and its amount's time": np.abs(setup + amounts * unit_time - times) > room,
            " runs outside its machine's hours, or past the deadline": late | (starts < plant.ready[own] - room),
        }
        idle = pieces.jobs[(pieces.amounts <= 0) & (pieces.times != 0)]
        yield from each(np.ones(len(idle), bool), lambda at: f"job {names[idle[at]]!r} takes time but makes nothing")

    def describe(fault: str, at: int) -> str:
        return f"job {names[jobs[at]]!r}{fault}"

    for fault, which in wrong.items():
        yield from each(which, partial(describe, fault))
    pairs = _overlaps(machines, starts, ends, room, instance.machines)
    yield from each(
        np.ones(len(pairs), bool),
        lambda at: (
            f"jobs {names[jobs[pairs[at, 0]]]!r} and {names[jobs[pairs[at, 1]]]!r} overlap "
            f"on machine {machines[pairs[at, 0]] + 1}"
        ),
    )
    if not abs(makespan - last_end) <= room:
        yield f"the makespan is not the last end, which is {last_end:.12g}"


def _overlaps(machines: Ints, starts: Floats, ends: Floats, room: float, count: int) -> Ints:
    """The pairs of pieces that follow each other on a machine, and overlap."""
    # Most results list each machine's pieces in the order of time, and small whole numbers sort in linear time.
    numbers = (np.maximum(machines, -1) + 1).astype(np.min_scalar_type(count + 1))
    order = np.argsort(numbers, kind="stable")
    on, begins = numbers.take(order), starts.take(order)
    together = (on[1:] == on[:-1]) & (on[1:] > 0)
    if (together & ~(begins[1:] > begins[:-1])).any():
        order = np.lexsort((ends, starts, numbers))
        begins = starts.take(order)
    early = np.flatnonzero(together & (begins[1:] < ends.take(order[:-1]) - room))
    return np.column_stack((order[early], order[early + 1]))


def _label_faults(instance: Instance, entries: Sequence[Any]) -> list[str]:
    """A plant's entries also state their set-up and their machine's name, and people act on those."""
    if (plant := instance.plant) is None:
        return []
    jobs, numbers = _indices(entries, "job", instance.job_names), _column(entries, "machine")
    placed = (numbers >= 1) & (numbers <= instance.machines) & (numbers == np.floor(numbers))
    machines = np.where(placed, numbers - 1, 0).astype(np.int64)
    setup = plant.timing(jobs, machines).setup
    misstated = (np.abs(_column(entries, "setup") - setup) > TOLERANCE * setup) & (_column(entries, "amount") > 0)
    true_names = [plant.machine_names[machine] for machine in machines.tolist()]
    stated = zip(_values(entries, "machine_name", ...), true_names, strict=True)
    misnamed = np.array([name is not ... and name != true_name for name, true_name in stated], bool)
    names = instance.job_names
    return [
        *each(placed & misstated, lambda at: f"job {names[jobs[at]]!r}: its set-up is {setup[at]:.12g}, not as stated"),
        *each(placed & misnamed, lambda at: f"job {names[jobs[at]]!r}: its machine is {true_names[at]!r}"),
    ]


def _claim_faults(instance: Instance, amounts: Floats, data: Mapping[str, Any]) -> Iterator[str]:
    what, value, bound = instance.objective, _number(data.get("makespan")), _number(data.get("lower_bound"))
    size = abs(value)
    if instance.plant and what == "cost":
        value, size = float(instance.plant.cost @ amounts), float(np.abs(instance.plant.cost) @ amounts)
        if not abs(_number(data.get("value")) - value) <= TOLERANCE * size:
            yield f"the value is not the cost, which is {value:.12g}"
            return
        value = _number(data["value"])
    elif instance.plant and abs(_number(data.get("value")) - value) > TOLERANCE * size:
        yield "the value is not the makespan"
    if math.isnan(bound):
        yield "the lower bound is not a number"
    if math.isnan(value + bound):
        return
    if bound > value + TOLERANCE * size:
        yield f"the lower bound exceeds the {what}"
    gap = (value - bound) / abs(value) if value else math.inf if bound < 0 else 0.0
    if "gap" in data and math.isfinite(gap) and not abs(_number(data["gap"]) - gap) <= TOLERANCE * max(1, gap):
        yield f"the gap is not that of the {what} and the lower bound, which is {gap:.6g}"
    target = _number(data.get("target_gap"))
    target = target if 0 <= target < 1 else _DEFAULT_GAP
    if data["status"] == "optimal" and gap > target + TOLERANCE:
        yield f"the status is optimal, yet the gap of {gap:.6g} is above {target:.6g}"


def _report_faults(instance: Instance, values: Floats, room: Floats, reported: Sequence[Any]) -> list[str]:
    names = instance.constraint_names
    if mismatches := _roll_call(reported, "name", names, "the result", "constraint", set()):
        return mismatches
    order = np.argsort(_indices(reported, "name", names))
    binding = np.array([entry.get("binding") is True or entry.get("binding") is np.True_ for entry in reported], bool)[
        order
    ]
    distance = np.minimum(np.abs(values - instance.constraint_min), np.abs(values - instance.constraint_max))
    # Near the edge of the tolerance, rounding may decide either way.
    mislabelled = np.where(binding, distance > 2 * room, distance <= room / 2)
    misstated = ~(np.abs(_column(reported, "value")[order] - values) <= room) & np.isfinite(values)
    return [
        *each(misstated, lambda row: f"constraint {names[row]!r} comes to {values[row]:.12g}, not its stated value"),
        *each(mislabelled, lambda row: f"constraint {names[row]!r} is wrongly marked as binding or not"),
    ]


def _conflict_faults(instance: Instance, status: str, conflict: Sequence[Any]) -> Iterator[str]:
    if status != "infeasible":
        if conflict:
            yield f"the status is {status}, yet there is a conflict"
        return
    if not conflict:
        yield "the status is infeasible, yet there is no conflict"
    jobs = instance.job_names
    known = {
        "constraint": set(instance.constraint_names),
        "job_min": set(jobs),
        "job_max": set(compress(jobs, np.isfinite(instance.job_max))),
    }
    if plant := instance.plant:
        known |= {
            "deadline": set() if instance.deadline is None else {"deadline"},
            "machine_until": set(compress(plant.machine_names, np.isfinite(plant.until))),
            "job_on": set(compress(jobs, np.isnan(plant.pace.common + plant.on.common))),
            "job_min_batch": set(compress(jobs, plant.min_batch > 0)),
        }
    members = [(entry.get("kind"), entry.get("name")) for entry in conflict]
    if not all(isinstance(kind, str) and kind in known and isinstance(name, str) for kind, name in members):
        *most, last = known
        yield f"a member of the conflict lacks a name, or a kind of {', '.join(most)} or {last}"
        return
    unknown = np.array([name not in known[kind] for kind, name in members], bool)
    yield from each(unknown, lambda at: f"the instance has no {members[at][0]} {members[at][1]!r:.300}")
