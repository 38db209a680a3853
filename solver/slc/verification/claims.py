"""Check what a result says beside its schedule: its value, bound and gap, its constraints and its conflict."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import compress
from typing import Any

import numpy as np

from slc.model.arrays import Floats
from slc.model.instance import Instance
from slc.model.keys import KEYS
from slc.model.origin import gap_origin
from slc.model.result import relative_gap
from slc.verification.entries import as_number, column_of, indices_of, listing_faults
from slc.verification.faults import TOLERANCE, each
from slc.verification.timetables import TimedPieces, objective_value

_DEFAULT_GAP = 1e-4
# The kind of a conflict's member is the owner and the name of the key that it blames.
_KINDS = {
    {"instance": key.name, "constraint": "constraint"}.get(key.owner, f"{key.owner}_{key.name}"): key
    for key in KEYS.values()
    if key.affects_plan
}


def claim_faults(instance: Instance, pieces: TimedPieces, data: Mapping[str, Any]) -> Iterator[str]:
    what, bound = instance.objective, as_number(data.get("lower_bound"))
    value, room = objective_value(instance, pieces, as_number(data.get("makespan")))
    if what != "makespan":
        if not abs(as_number(data.get("value")) - value) <= room:
            yield f"the value is not the {what}, which is {value:.12g}"
            return
        value = as_number(data["value"])
    elif instance.is_plant and abs(as_number(data.get("value")) - value) > room:
        yield "the value is not the makespan"
    if math.isnan(bound):
        yield "the lower bound is not a number"
    if math.isnan(value + bound):
        return
    if bound > value + room:
        yield f"the lower bound exceeds the {what}"
    gap = relative_gap(value, bound, gap_origin(instance))
    gap = math.inf if gap is None else gap
    if "gap" in data and math.isfinite(gap) and not abs(as_number(data["gap"]) - gap) <= TOLERANCE * max(1, gap):
        yield f"the gap is not that of the {what} and the lower bound, which is {gap:.6g}"
    target = as_number(data.get("target_gap"))
    target = target if 0 <= target < 1 else _DEFAULT_GAP
    if data["status"] == "optimal" and gap > target + TOLERANCE:
        yield f"the status is optimal, yet the gap of {gap:.6g} is above {target:.6g}"


def constraint_faults(instance: Instance, values: Floats, room: Floats, reported: Sequence[Any]) -> list[str]:
    names = instance.constraint_names
    if mismatches := listing_faults(reported, "name", names, "the result", "constraint", set()):
        return mismatches
    order = np.argsort(indices_of(reported, "name", names))
    binding = np.array([entry.get("binding") is True or entry.get("binding") is np.True_ for entry in reported], bool)[
        order
    ]
    distance = np.minimum(np.abs(values - instance.constraint_min), np.abs(values - instance.constraint_max))
    # Near the edge of the tolerance, rounding may decide either way.
    mislabelled = np.where(binding, distance > 2 * room, distance <= room / 2)
    misstated = ~(np.abs(column_of(reported, "value")[order] - values) <= room) & np.isfinite(values)
    return [
        *each(misstated, lambda row: f"constraint {names[row]!r} comes to {values[row]:.12g}, not its stated value"),
        *each(mislabelled, lambda row: f"constraint {names[row]!r} is wrongly marked as binding or not"),
    ]


def conflict_faults(instance: Instance, status: str, conflict: Sequence[Any]) -> Iterator[str]:
    if status != "infeasible":
        if conflict:
            yield f"the status is {status}, yet there is a conflict"
        return
    if not conflict:
        yield "the status is infeasible, yet there is no conflict"
    members = [(entry.get("kind"), entry.get("name")) for entry in conflict]
    if not all(isinstance(kind, str) and kind in _KINDS and isinstance(name, str) for kind, name in members):
        yield "a member of the conflict lacks a name, or a kind such as constraint, job_min or job_max"
        return
    known = {kind: _who_states(instance, kind) for kind in {kind for kind, _ in members}}
    unknown = np.array([name not in known[kind] for kind, name in members], bool)
    yield from each(unknown, lambda at: f"the instance has no {members[at][0]} {members[at][1]!r:.300}")


def _who_states(instance: Instance, kind: str) -> set[str]:
    """The names that a member of this kind may have."""
    key = _KINDS[kind]
    if key.owner == "instance":
        return set(compress([key.name], instance.stating(key)))
    if kind in ("constraint", "job_min"):  # no amount is negative, so every job has a min
        return set(instance.names_of(key.owner))
    return set(
        compress(instance.names_of(key.owner), ~instance.runs_anywhere if kind == "job_on" else instance.stating(key))
    )
