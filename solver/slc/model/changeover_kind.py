"""Read and write the list of changeovers."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from slc.errors import InputError
from slc.model.arrays import Floats, Ints, Mask
from slc.model.changeovers import ANY, NO_CHANGEOVERS, Changeovers
from slc.model.items import check_name, check_names
from slc.model.json_values import as_list, check_keys, wrong
from slc.model.kinds import NAME_SCHEMA, Kind, MachineList, Number, Stated

if TYPE_CHECKING:
    from slc.model.instance import Instance


class ChangeoverList(Kind):
    """Entries `{from, to, time, on}` and matrices `{families, times, on}`. The value is `Changeovers`."""

    def filled(self, default: Any, count: int) -> Changeovers:
        return NO_CHANGEOVERS

    def checked(self, stated: Stated) -> Changeovers:
        given = stated.values[0]
        entries = [given] if isinstance(given, Mapping) else as_list(given, stated.place(0))
        reader = _Reader(stated)
        for index, entry in enumerate(entries):
            reader.add(entry, stated.place_within(0, index))
        return reader.changeovers() if len(entries) else NO_CHANGEOVERS

    column = checked

    def differs(self, column: Changeovers, default: Any, count: int) -> Mask:
        return np.array([len(column) > 0])

    def one_as_json(self, value: Changeovers, instance: "Instance") -> list[dict[str, Any]]:
        names, first, entries = value.families.tolist(), value.first.tolist(), []
        for index, machines in enumerate(value.machines_of_entries):
            start, end = first[index : index + 2]
            entry: dict[str, Any]
            if value.is_matrix[index]:
                size = math.isqrt(end - start)
                families = [names[family] for family in value.afters[start : start + size].tolist()]
                entry = {"families": families, "times": value.times[start:end].reshape(size, size).tolist()}
            else:
                sides = {"from": value.befores[start], "to": value.afters[start]}
                entry = {side: names[family] for side, family in sides.items() if family != ANY}
                entry["time"] = float(value.times[start])
            entries.append(entry if machines is None else entry | {"on": list(map(instance.machine_name, machines))})
        return entries

    def schema(self) -> dict[str, Any]:
        time, names = Number().schema(), {"type": "array", "items": NAME_SCHEMA}
        single = {"from": NAME_SCHEMA, "to": NAME_SCHEMA, "time": time, "on": names}
        matrix = {"families": names, "times": {"type": "array", "items": {"type": "array", "items": time}}, "on": names}
        forms = [
            {"type": "object", "additionalProperties": False, "required": required, "properties": properties}
            for required, properties in ((["time"], single), (["families", "times"], matrix))
        ]
        return {"type": "array", "items": {"oneOf": forms}}


class _Reader:
    def __init__(self, stated: Stated) -> None:
        self._stated, self._count = stated, 0
        self._numbers: dict[str, int] = {}
        self._cells: list[tuple[Any, Any, Floats]] = []  # of each entry: its befores, afters and times
        self._is_matrix: list[bool] = []
        self._places: list[str] = []
        self._machines: dict[int, Any] = {}

    def add(self, entry: object, place: str) -> None:
        if not isinstance(entry, Mapping):
            raise wrong(entry, "an object", place)
        is_matrix = "families" in entry or "times" in entry
        check_keys(entry, ("families", "times", "on") if is_matrix else ("from", "to", "time", "on"), place)
        for key in ("families", "times") if is_matrix else ("time",):
            if entry.get(key) is None:
                raise InputError(f"has no {key!r}", place)
        if entry.get("on") is not None:
            self._machines[len(self._places)] = entry["on"]
        self._places.append(place)
        self._is_matrix.append(is_matrix)
        self._cells.append(self._matrix(entry, place) if is_matrix else self._single(entry, place))

    def _single(self, entry: Mapping[str, Any], place: str) -> tuple[list[int], list[int], Floats]:
        self._count_cells(1)
        before, after = (
            ANY if entry.get(side) is None else self._family(entry[side], f"{place}.{side}") for side in ("from", "to")
        )
        return [before], [after], Number().figures([entry["time"]], "changeover", lambda _: f"{place}.time", None)

    def _matrix(self, entry: Mapping[str, Any], place: str) -> tuple[Ints, Ints, Floats]:
        names, rows = as_list(entry["families"], f"{place}.families"), as_list(entry["times"], f"{place}.times")
        self._count_cells((size := len(names)) ** 2)
        families = np.array([self._family(name, f"{place}.families[{at}]") for at, name in enumerate(names)], np.int64)
        check_names(list(names), lambda at, _: f"{place}.families[{at}]", "family", self._stated.limits)
        if len(rows) != size:
            raise InputError(f"must have a row for each of the {size} families, not {len(rows)}", f"{place}.times")
        times = [self._row(row, size, f"{place}.times[{at}]") for at, row in enumerate(rows)]
        return np.repeat(families, size), np.tile(families, size), np.concatenate([np.zeros(0), *times])

    def _row(self, row: object, size: int, place: str) -> Floats:
        if len(times := as_list(row, place)) != size:
            raise InputError(f"must have a time for each of the {size} families, not {len(times)}", place)
        return Number().figures(times, "changeover", lambda at: f"{place}[{at}]", None)

    def _count_cells(self, count: int) -> None:
        self._count += count
        self._stated.limits.check("coefficients", self._count, self._stated.key)

    def _family(self, name: object, place: str) -> int:
        if not isinstance(name, str):
            raise wrong(name, "a family's name as text", place)
        if name not in self._numbers:
            check_name(name, place, self._stated.limits)
        return self._numbers.setdefault(str(name), len(self._numbers))

    def changeovers(self) -> Changeovers:
        stated, places = self._stated, self._places
        lists = Stated("on", self._machines, lambda at, key: f"{places[at]}.{key}", 1, len(places), stated.context)
        on = MachineList().column(lists)
        befores, afters, times = (np.concatenate(column) for column in zip(*self._cells, strict=True))
        return Changeovers(
            families=np.array(list(self._numbers), object),
            first=np.cumsum([0, *(len(cells[2]) for cells in self._cells)]),
            is_matrix=np.array(self._is_matrix),
            anywhere=~np.isnan(on.common),
            on_entries=on.jobs,
            on_machines=on.machines,
            befores=befores.astype(np.int32),
            afters=afters.astype(np.int32),
            times=times,
        )
