"""Prices, changes and repairs in a planner's words, for the command line, the exports and the page."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import TYPE_CHECKING, Any, TypeVar

from slc.model.dates import Dates, day_text
from slc.model.result import ConflictFigure, ConstraintValue, ResultData
from slc.model.units import constraint_unit, in_unit, singular, value_unit

if TYPE_CHECKING:
    from slc.model.keys import Key

AnyResult = TypeVar("AnyResult", bound=ResultData)

PRICES_ARE_LOCAL = "Prices are local: they hold for small changes, while every job stays on its machine."

_OWNERS = {"jobs": "job", "constraints": "constraint", "machines": "machine"}


def price_sentence(result: ResultData, row: ConstraintValue) -> str | None:
    """Such as "1 t less nickel saves 0.35 h". None if the price is zero or not known."""
    if not row.price:
        return None
    step = f"{in_unit('1', constraint_unit(result, row.name))} {'less' if row.price > 0 else 'more'}"
    unit, objective = value_unit(result), result.objective
    measured = "" if unit and objective == "makespan" else f" in {objective}"
    return f"{step} {row.name} saves {in_unit(f'{abs(row.price):.3g}', unit)}{measured}"


def attainable(figure: ConflictFigure) -> float:
    """To six digits, rounded away from what was asked, so that the figure holds as it is shown."""
    rounding = ROUND_CEILING if figure.attainable > figure.asked else ROUND_FLOOR
    digits = max(6, len(f"{abs(figure.attainable):.0f}"))
    return float(Context(digits, rounding).create_decimal(f"{figure.attainable:.12g}"))


def repair_title(result: ResultData) -> str:
    return "The smallest repair" if result.repair_is_smallest else "A repair, not proved to be the smallest"


def worded(result: AnyResult) -> AnyResult:
    """The result with its changes and its repair in words."""
    changes, repair = (change_phrases(each or {}, result) for each in (result.changes, result.repair))
    return replace(result, change_phrases=changes, repair_phrases=repair)


def change_phrases(changes: Mapping[str, Any], result: ResultData | None = None) -> list[str]:
    """A phrase for each thing that changes, such as "job brass: maximum 35 t". The `result` gives the units.

    No figure is rounded, since a repair may turn on its last digit.
    """
    phrases: list[str] = []
    for group, change in changes.items():
        if group not in _OWNERS or not isinstance(change, Mapping):
            phrases += _settings("instance", "", {group: change}, result)
            continue
        for name, keys in change.items():
            said = "removed" if keys is None else "; ".join(_settings(_OWNERS[group], name, keys, result)) or "added"
            phrases.append(f"{_OWNERS[group]} {name}: {said}")
    return phrases


def _settings(owner: Any, name: str, values: Mapping[str, Any], result: ResultData | None) -> Iterator[str]:
    from slc.model.keys import KEYS_OF  # loads NumPy, which a client otherwise does without

    for word, value in values.items():
        key = KEYS_OF[owner].get(word)
        caption = (key.caption or key.title) if key else word.replace("_", " ")
        if isinstance(value, bool):
            yield f"{caption}: {'yes' if value else 'no'}"
        elif value is None:
            yield f"{caption}: none"
        else:
            yield f"{caption} {_value(value, _spelling(key, name, result))}"


def _value(value: object, spelled: Callable[[Any], str]) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{name} {_value(each, spelled)}" for name, each in value.items()) or "none"
    if not isinstance(value, list | tuple):
        return "none" if value is None else spelled(value)
    return ", ".join(_item(each, spelled) for each in value) or "none"


def _item(item: object, spelled: Callable[[Any], str]) -> str:
    """One of a list of names, machines, breaks or changeovers."""
    if isinstance(item, Mapping):
        return str(item["name"]) if "name" in item else _changeover(item, spelled)
    return " to ".join(map(spelled, item)) if isinstance(item, list | tuple) else spelled(item)


def _changeover(entry: Mapping[str, Any], spelled: Callable[[Any], str]) -> str:
    machines = f" on {_value(entry['on'], str)}" if entry.get("on") else ""
    if "times" in entry:
        return f"a table for {_value(entry.get('families'), str)}{machines}"
    return f"{entry.get('from') or 'any'} to {entry.get('to') or 'any'} {spelled(entry.get('time'))}{machines}"


def _spelling(key: "Key | None", name: str, result: ResultData | None) -> Callable[[Any], str]:
    """How the numbers and texts within a key's value are written."""
    unit = _unit(key, name, result) if key and result else None
    dates = Dates(result) if key and result and is_point_in_time(key) else None

    def spelled(value: Any) -> str:
        if isinstance(value, int | float):
            dated = _dated(dates, key, value) if dates and dates.clock and key else None
            return dated or in_unit(f"{value:.15g}", unit)
        return _date_text(str(value)) if dates else str(value)

    return spelled


def _dated(dates: Dates, key: "Key", time: float) -> str | None:
    day = dates.last_day(time) if getattr(key.kind, "ends_day", False) else None
    return day_text(day) if day else dates.limit(time, upper=key.default == math.inf)


def is_point_in_time(key: "Key") -> bool:
    from slc.model.date_kinds import Breaks
    from slc.model.kinds import Moment

    return isinstance(key.kind, Moment | Breaks)


def _date_text(iso: str) -> str:
    """A date alone, or with a time in whole minutes, is written as the plan's dates are. Any other stays as it is."""
    with suppress(ValueError):
        moment = datetime.fromisoformat(iso)
        if len(iso) == len("2027-01-04"):
            return day_text(moment)
        if not (moment.tzinfo or moment.second):
            return f"{day_text(moment)} {moment:%H:%M}"
    return iso


def _unit(key: "Key", name: str, result: ResultData) -> str | None:
    time, amount = result.time_unit, result.amount_unit
    if key.owner == "constraint":
        return constraint_unit(result, name)
    units = {
        "time": time,
        "amount": amount,
        "amount per time": amount and time and f"{amount}/{singular(time)}",
        "cost per amount": amount and f"per {singular(amount)}",
    }
    return units.get(key.unit or "")
