"""Why an instance is infeasible, in the user's own names."""

import json
import math
import shlex
from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from slc.model.result import ConflictMember
from slc.model.sentences import change_phrases
from slc.result import Result
from slc_cli.display.streams import printable
from slc_cli.display.text import count

if TYPE_CHECKING:
    from slc.model.instance import Instance

_MOST_TERMS = 6
_MOST_MOVES = 12
_WITHOUT_FIGURES = {
    "constraint": "constraint {}",
    "job_min": "the minimum of job {}",
    "job_max": "the maximum of job {}",
    "job_on": "job {} runs only on some machines",
    "job_min_batch": "the smallest batch of job {}",
    "machine_until": "the hours of machine {}",
    "deadline": "the deadline",
}


def conflict_lines(conflict: Sequence[ConflictMember], instance: "Instance | None") -> list[str]:
    """A heading, then one line a member. Only with the instance at hand can they give figures."""
    if not conflict:
        return []
    heading = "This cannot hold:" if len(conflict) == 1 else f"These {len(conflict):,} demands cannot all hold:"
    demands = _with_figures(conflict, instance) if instance else map(_without_figures, conflict)
    return [click.style(heading, bold=True), *(f"  {printable(demand)}" for demand in demands)]


def remedy_lines(result: Result) -> list[str]:
    """By how much an infeasible instance is missed, and the flag that would repair it."""
    lines = [printable(result.explanation)] if result.explanation else []
    if result.repair:
        phrases = change_phrases(result.repair)
        lines += [click.style("The smallest repair:", bold=True), *(f"  {printable(p)}" for p in phrases[:_MOST_MOVES])]
        if len(phrases) > _MOST_MOVES:
            return [*lines, f"  ... and {count(len(phrases) - _MOST_MOVES, 'more change')}; --json gives them all"]
        lines.append(f"To apply it: --changes {shlex.quote(json.dumps(result.repair))}")
    return lines


def _without_figures(member: ConflictMember) -> str:
    return _WITHOUT_FIGURES.get(member.kind, "{}").format(member.name)


def _with_figures(conflict: Sequence[ConflictMember], instance: "Instance") -> list[str]:
    jobs = {name: index for index, name in enumerate(instance.job_names)}
    rows = {name: index for index, name in enumerate(instance.constraint_names)}
    starts, verb = instance.matrix.row_starts(), "makes" if instance.is_plant else "takes"

    def spell(member: ConflictMember) -> str:
        if member.kind == "job_min":
            return f"job {member.name} {verb} at least {_exact(instance.job_min[jobs[member.name]])}"
        if member.kind == "job_max":
            return f"job {member.name} {verb} at most {_exact(instance.job_max[jobs[member.name]])}"
        if member.kind != "constraint":
            return _without_figures(member)
        row = rows[member.name]
        sides = _sides(instance.constraint_min[row], instance.constraint_max[row])
        return f"constraint {member.name}: {_sum(instance, range(starts[row], starts[row + 1]))} must be {sides}"

    return list(map(spell, conflict))


def _sum(instance: "Instance", cells: range) -> str:
    text = ""
    for cell in cells[:_MOST_TERMS]:
        value, job = instance.matrix.values[cell], instance.job_names[instance.matrix.columns[cell]]
        sign = (" - " if text else "-") if value < 0 else (" + " if text else "")
        text += sign + (job if abs(value) == 1 else f"{_exact(abs(value))} {job}")
    if len(cells) > _MOST_TERMS:
        text += f" + {count(len(cells) - _MOST_TERMS, 'more term')}"
    return text or "0"


def _sides(low: float, high: float) -> str:
    if low == high:
        return f"exactly {_exact(low)}"
    if math.isfinite(low) and math.isfinite(high):
        return f"between {_exact(low)} and {_exact(high)}"
    return f"at least {_exact(low)}" if math.isfinite(low) else f"at most {_exact(high)}"


def _exact(value: float) -> str:
    """Unrounded, since a conflict may turn on the last digit."""
    return f"{value:,.15g}"
