"""Prices and changes in a planner's words, for the command line and the exports."""

from collections.abc import Iterator, Mapping
from typing import Any

from slc.model.result import ConstraintValue, ResultData
from slc.model.wording import figure

PRICES_ARE_LOCAL = "Prices are local: they hold for small changes, while every job stays on its machine."


def constraint_unit(result: ResultData, row: ConstraintValue) -> str | None:
    """The unit of amounts, unless the constraint's name ends in a unit of its own, as "paint (litres)" does."""
    return None if row.name.endswith((")", "]")) else result.amount_unit


def price_sentence(result: ResultData, row: ConstraintValue) -> str | None:
    """Such as "1 t less nickel saves 0.35 h". None if the price is zero or not known."""
    if not row.price:
        return None
    step = " ".join(filter(None, ("1", constraint_unit(result, row), "less" if row.price > 0 else "more")))
    unit = "in cost" if result.objective == "cost" else result.time_unit or "in makespan"
    return f"{step} {row.name} saves {abs(row.price):.3g} {unit}"


def change_phrases(changes: Mapping[str, Any]) -> list[str]:
    """Each thing that a changes object sets, such as "nickel: min 9" or "machines 4"."""
    return list(_phrases(changes))


def _phrases(changes: Mapping[str, Any]) -> Iterator[str]:
    for key, change in changes.items():
        if key in ("jobs", "constraints", "machines") and isinstance(change, Mapping):
            for name, keys in change.items():
                yield f"{name}: {', '.join(_phrases(keys)) or 'as it is'}" if keys is not None else f"without {name}"
        elif isinstance(change, Mapping):
            yield from (f"{key} {phrase}" for phrase in _phrases(change))
        elif isinstance(change, list):
            yield f"{key} {', '.join(str(each.get('name') if isinstance(each, Mapping) else each) for each in change)}"
        elif change is None or isinstance(change, bool):
            yield f"{'' if change else 'no '}{key.replace('_', ' ')}"
        else:
            yield f"{key.replace('_', ' ')} {figure(change) if isinstance(change, int | float) else change}"
