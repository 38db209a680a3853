"""Check a whole result: its schedule, its timetable and what it claims."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import is_dataclass
from datetime import date
from itertools import compress
from typing import Any

import numpy as np

from slc.errors import InputError
from slc.model.arrays import Mask
from slc.model.changes import changed
from slc.model.instance import Instance
from slc.model.options import Options
from slc.model.result import DatedJob, ResultData, ScheduledJob
from slc.model.start import NEEDS_START, Start, time_of_now
from slc.verification.claims import claim_faults, conflict_faults, constraint_faults
from slc.verification.durations import setups
from slc.verification.entries import as_number, as_object, column_of, columns_of, indices_of, listing_faults, values_of
from slc.verification.faults import TOLERANCE, each
from slc.verification.past import allowing_cuts, cut_faults, moved_faults, past_faults
from slc.verification.schedules import row_sums, schedule_faults
from slc.verification.timetables import TimedPieces, dated_pieces, timetable_faults


def verify(
    instance: Instance,
    result: ResultData | Mapping[str, Any],
    *,
    changes: Mapping[str, Any] | None = None,
    start: ResultData | Mapping[str, Any] | None = None,
    now: float | str | date | None = None,
) -> list[str]:
    """List what is wrong with a result. The list is empty when the result is valid.

    A schedule is checked in full. A lower bound or a conflict would take a solver to prove, so it is checked only
    for agreement with the instance and the rest of the result.

    Args:
        instance: The instance that was solved. If the solve overrode `machines`, it must have that number.
        result: A `Result`, or its JSON data.
        changes: The `changes` that the solve had.
        start: The `start` that it had. With it, the result's `moved` is checked, and so is that the past was kept.
        now: The `now` that it had, which needs `start`. By default it is the result's own.

    Raises:
        InputError: `changes`, `start` or `now` is wrong.
    """
    instance = changed(instance, changes) if changes else instance
    if (given := Options.parse({"now": now}).now) is not None and start is None:
        raise InputError(NEEDS_START, "now")
    time = None if given is None else time_of_now(instance, given)
    followed = (
        None if start is None else Start.of(start if isinstance(start, ResultData) else ResultData.from_dict(start))
    )
    return _result_faults(instance, result, followed, time)


def _result_faults(instance: Instance, result: object, start: Start | None, now: float | None) -> list[str]:
    data: object = as_object(result) if isinstance(result, ResultData) else result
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
        # A schedule's records are read as they are, since there may be a million.
        if kinds not in ({ScheduledJob}, {DatedJob}) or key != "schedule":
            if not all(issubclass(kind, Mapping) or is_dataclass(kind) for kind in kinds):
                return [f"{key!r} is not a list of objects"]
            if any(map(is_dataclass, kinds)):
                lists[key] = [as_object(entry) if is_dataclass(entry) else entry for entry in entries]
    faults = list(conflict_faults(instance, status, [*lists["conflict"], *lists["plant_conflict"]]))
    if status in ("infeasible", "unknown"):
        if lists["schedule"] or data.get("makespan") is not None:
            faults.append(f"the status is {status}, yet there is a schedule or a makespan")
        return faults
    entries, own_now = lists["schedule"], as_number(data.get("now"))
    now = own_now if now is None and own_now >= 0 else now
    splittable = {instance.job_names[job] for job in np.flatnonzero(instance.split)}
    if now is not None:
        splittable |= {
            job for job in compress(values_of(entries, "job"), _marks(entries, "cut")) if isinstance(job, str)
        }
    if mismatches := listing_faults(entries, "job", instance.job_names, "the schedule", "job", splittable):
        return faults + mismatches
    with np.errstate(all="ignore"):
        pieces, runs = _pieces(instance, entries)
        stated = instance
        if now is not None:
            begun, cut = (_marks(entries, key)[runs] for key in ("begun", "cut"))
            faults += cut_faults(instance, pieces.jobs, pieces.amounts, pieces.starts, cut := cut & begun)
            instance = allowing_cuts(instance, pieces.jobs[cut])
        amounts = np.bincount(pieces.jobs, pieces.amounts, len(instance.job_names)).astype(np.float64)
        sums = row_sums(instance, amounts)
        faults += schedule_faults(instance, pieces.jobs, pieces.machines, pieces.amounts, sums)
        faults += timetable_faults(instance, pieces, as_number(data.get("makespan")))
        faults += _label_faults(instance, entries)
        faults += [] if faults else _date_label_faults(instance, entries, pieces)
        if start and not faults:
            faults += [] if now is None else past_faults(stated, start, now, pieces, begun, cut)
            faults += moved_faults(stated, start, pieces, data.get("moved"))
        faults += claim_faults(instance, pieces, data)
        if data.get("constraints") is not None:
            faults += constraint_faults(instance, *sums, lists["constraints"])
    return faults


def _marks(entries: Sequence[Any], key: str) -> Mask:
    return np.array([mark is True for mark in values_of(entries, key)], bool)


def _pieces(instance: Instance, entries: Sequence[Any]) -> tuple[TimedPieces, Mask]:
    """The entries that have an amount, and which those are. Unless it is a plant, a result need state only times."""
    times, machine, starts, ends = columns_of(entries, "time", "machine", "start", "end")
    amounts = column_of(entries, "amount") if instance.is_plant else times
    whole = (machine == np.floor(machine)) & (np.abs(machine) <= instance.machines)
    machines = np.where(whole, machine - 1, -1).astype(np.int64)
    columns = indices_of(entries, "job", instance.job_names), machines, amounts, times, starts, ends
    runs = (amounts != 0) | (times != 0)
    return TimedPieces(*columns).where(runs), runs


def _label_faults(instance: Instance, entries: Sequence[Any]) -> list[str]:
    """A plant's entries also state their set-up and their machine's name, and people act on those."""
    if not instance.is_plant:
        return []
    jobs, numbers = indices_of(entries, "job", instance.job_names), column_of(entries, "machine")
    placed = (numbers >= 1) & (numbers <= instance.machines) & (numbers == np.floor(numbers))
    machines = np.where(placed, numbers - 1, 0).astype(np.int64)
    setup = setups(instance, jobs, machines)
    misstated = (np.abs(column_of(entries, "setup") - setup) > TOLERANCE * setup) & (column_of(entries, "amount") > 0)
    true_names = list(map(instance.machine_name, machines.tolist()))
    stated = zip(values_of(entries, "machine_name", ...), true_names, strict=True)
    misnamed = np.array([name is not ... and name != true_name for name, true_name in stated], bool)
    names = instance.job_names
    return [
        *each(placed & misstated, lambda at: f"job {names[jobs[at]]!r}: its set-up is {setup[at]:.12g}, not as stated"),
        *each(placed & misnamed, lambda at: f"job {names[jobs[at]]!r}: its machine is {true_names[at]!r}"),
    ]


def _date_label_faults(instance: Instance, entries: Sequence[Any], pieces: TimedPieces) -> Iterator[str]:
    """What a valid plan's entries state beside their times, where they state it."""
    if not instance.is_dated:
        return
    entries = list(compress(entries, column_of(entries, "amount" if instance.is_plant else "time") != 0))
    dated, clock = dated_pieces(instance, pieces), instance.clock
    late = np.maximum(pieces.ends - instance.due[pieces.jobs], 0)
    for key, true in (("changeover", dated.changeovers), ("paused", dated.paused), ("late", late)):
        yield from dated.faults(np.abs(column_of(entries, key) - true) > dated.room, f"misstates its {key!r}")
    prepared = dated.worked_until(column_of(entries, "work_start")) - dated.preparations
    yield from dated.faults(np.abs(prepared) > dated.room, "misstates its 'work_start'")
    for key, times in (("start_at", pieces.starts), ("end_at", pieces.ends)):
        if clock:
            texts = zip(values_of(entries, key), map(clock.text, times.tolist()), strict=True)
            yield from dated.faults(
                np.array([text not in (None, true) for text, true in texts]), f"misstates its {key!r}"
            )
