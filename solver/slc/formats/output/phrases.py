"""How the chart and the workbook put a result into words."""

from collections.abc import Iterator, Mapping
from typing import Any

from slc.model.keys import KEYS
from slc.model.result import ConstraintValue, ResultData
from slc.model.sentences import price_sentence
from slc.rules.wording import member_words

_TITLES: dict[tuple[str, str], str] = {(key.owner, key.name): key.title for key in KEYS.values()}


def measure(number: float, unit: str | None = None, digits: int = 6) -> str:
    written = f"{number:,.0f}" if 10 ** (digits - 1) <= abs(number) < 1e9 else f"{number:,.{digits}g}"
    return f"{written} {unit}" if unit else written


def value_unit(result: ResultData) -> str | None:
    """The unit of the objective's value. An instance names no currency."""
    return result.time_unit if result.objective == "makespan" else None


def headline(result: ResultData) -> str:
    if result.makespan is None:
        return "Infeasible" if result.status == "infeasible" else "No schedule"
    makespan = measure(result.makespan, result.time_unit)
    if result.objective == "cost" and result.value is not None:
        return f"Cost {measure(result.value)}, makespan {makespan}"
    return f"Makespan {makespan}"


def conflict_lines(result: ResultData) -> list[str]:
    figures = {
        (figure.kind, figure.name): f": its limit is {measure(figure.asked)}, "
        f"and the nearest that can be had is {measure(figure.attainable)}"
        for figure in result.conflict_figures
    }
    members = result.conflict + result.plant_conflict
    named = zip(members, member_words(members), strict=True)
    return [words + figures.get((member.kind, member.name), "") for member, words in named]


def price_words(result: ResultData, row: ConstraintValue) -> str:
    if not row.binding:
        return f"{row.name} does not bind."
    if row.price is None:
        return f"{row.name} binds; its price was not found."
    return f"{price_sentence(result, row) or f'{row.name} binds, but does not change the {result.objective}'}."


def repairs(changes: Mapping[str, Any]) -> Iterator[tuple[str, str | None, str, Any]]:
    """The kind of thing, its name, the key and the new value of each change. A value of None removes a limit."""
    for group, change in changes.items():
        if not isinstance(change, Mapping):
            yield "instance", None, group, change
            continue
        for name, keys in change.items():
            for key, value in (keys or {}).items():
                plain = value is None or isinstance(value, str | int | float)
                yield group.removesuffix("s"), name, key, value if plain else ", ".join(map(str, value))


def repair_words(kind: str, name: str | None, key: str, value: Any) -> str:
    limit = f"the {_TITLES.get((kind, key), key.replace('_', ' '))}" + (f" of {kind} {name}" if name else "")
    if value is None:
        return f"remove {limit}"
    return f"set {limit} to {value if isinstance(value, str) else f'{value:,.10g}'}"
