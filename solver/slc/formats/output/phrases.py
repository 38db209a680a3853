"""How the exports and the command line put a result into words."""

from collections.abc import Iterator
from itertools import groupby

from slc.model.dates import Dates
from slc.model.instance import Instance
from slc.model.plan_words import lateness, plan_sentences
from slc.model.result import ConflictFigure, ConflictKind, ConstraintValue, ResultData
from slc.model.sentences import attainable, price_sentence
from slc.model.units import measure, value_unit
from slc.model.wording import count
from slc.rules import RULE_OF
from slc.rules.wording import member_words

_MOST_OF_A_KIND, _EXAMPLES = 6, 3


def title(result: ResultData) -> str | None:
    """The instance's name and the run's label, which tell one handout from another."""
    if result.name and result.label and not f"{result.label},".startswith(f"{result.name},"):
        return f"{result.name} – {result.label}"
    return result.label or result.name or None


def headline(result: ResultData) -> str:
    if result.makespan is None:
        return "Infeasible" if result.status == "infeasible" else "No schedule"
    if orders := lateness(result):
        return orders
    end = f"{'ends' if result.begins else 'makespan'} {Dates(result).text(result.makespan)}"
    if result.objective == "makespan" or result.value is None:
        return end[0].upper() + end[1:]
    return f"{result.objective.title()} {measure(result.value, value_unit(result))}, {end}"


def under_headline(result: ResultData) -> list[str]:
    """What a planner asks first, without what the headline has said."""
    said = headline(result)
    return [each.replace(f"{said}:", "Late:", 1) for each in plan_sentences(result) if each != f"{said}."]


def member_lines(result: ResultData, instance: Instance | None = None) -> list[str]:
    """Each member of the conflict, with the limit that the instance gives it, or else with the result's figures."""
    members = result.conflict + result.plant_conflict
    figures = {(each.kind, each.name): _figures(result, each) for each in ([] if instance else result.conflict_figures)}
    named = zip(members, member_words(members, instance), strict=True)
    return [words + figures.get((member.kind, member.name), "") for member, words in named]


def _figures(result: ResultData, figure: ConflictFigure) -> str:
    kind = next((kind for kind in result.conflict_kinds if kind.kind == figure.kind), ConflictKind(figure.kind, ""))
    asked, nearest = measure(figure.asked, kind.unit, 12), measure(attainable(figure), kind.unit, 12)
    if result.begins and kind.is_point_in_time:
        dates = Dates(result)
        asked = dates.text(figure.asked)
        nearest = dates.limit(figure.attainable, upper=figure.attainable > figure.asked) or nearest
    return f": its limit is {asked}, and the nearest that can be had is {nearest}"


def grouped_conflict(result: ResultData, instance: Instance | None = None) -> Iterator[tuple[str, list[str]]]:
    """A line for each member, but only one for a kind that has many. Beside that one come a few of its members."""
    members = zip(result.conflict + result.plant_conflict, member_lines(result, instance), strict=True)
    for kind, group in groupby(members, lambda pair: pair[0].kind):
        lines = [line for _, line in group]
        if len(lines) <= _MOST_OF_A_KIND:
            yield from ((line, []) for line in lines)
        elif rule := RULE_OF.get(kind):
            yield f"{rule.phrase.format(count(len(lines), rule.key.owner))}, such as:", lines[:_EXAMPLES]
        else:  # a later release's
            yield f"{len(lines):,} other limits, such as:", lines[:_EXAMPLES]


def conflict_bullets(result: ResultData, rest: str) -> list[str]:
    """The grouped conflict as a list. `rest` says where all of it is, in case some is left out."""
    groups = list(grouped_conflict(result))
    lines = [line for words, examples in groups for line in (f"• {words}", *(f"– {each}" for each in examples))]
    return [*lines, rest] if any(examples for _, examples in groups) else lines


def price_words(result: ResultData, row: ConstraintValue) -> str:
    if not row.binding:
        return f"{row.name} does not bind."
    if row.price is None:
        return f"{row.name} binds; its price was not found."
    return f"{price_sentence(result, row) or f'{row.name} binds, but does not change the {result.objective}'}."
