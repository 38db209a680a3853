"""Why an instance is infeasible, in the user's own names."""

import json
import shlex
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import click

from slc.model.sentences import change_phrases, repair_title
from slc.model.wording import count
from slc.result import Result
from slc_cli.display.streams import printable
from slc_cli.display.text import dim
from slc_cli.flags import shows_all

if TYPE_CHECKING:
    from slc.model.instance import Instance

_MOST_MOVES = 12


def conflict_lines(result: Result, instance: "Instance | None") -> list[str]:
    """A heading, and the members. Those of a kind that has many are grouped, unless all were asked for."""
    if not (members := len(result.conflict) + len(result.plant_conflict)):
        return []
    # This loads NumPy, which a client otherwise does without.
    from slc.formats.output.phrases import grouped_conflict, member_lines

    lines = [
        click.style("This cannot hold:" if members == 1 else f"These {members:,} demands cannot all hold:", bold=True)
    ]
    if shows_all():
        return lines + [f"  {printable(line)}" for line in member_lines(result, instance)]
    groups = list(grouped_conflict(result, instance))
    for words, examples in groups:
        lines += [f"  {printable(words)}", *(f"    {printable(example)}" for example in examples)]
    return [*lines, dim("--all lists every one.")] if len(groups) < members else lines


def remedy_lines(result: Result) -> list[str]:
    """By how much an infeasible instance is missed, and the flag that would repair it."""
    lines = [printable(result.explanation)] if result.explanation else []
    if not result.repair:
        return lines
    phrases = change_phrases(result.repair, result)
    shown = phrases if shows_all() else phrases[:_MOST_MOVES]
    lines += [click.style(f"{repair_title(result)}:", bold=True), *(f"  {printable(phrase)}" for phrase in shown)]
    if len(shown) < len(phrases):
        return [*lines, dim(f"... and {count(len(phrases) - len(shown), 'more change')}; --all lists every one.")]
    return [*lines, f"To apply it: --changes {shlex.quote(json.dumps(_merged(result.changes, result.repair)))}"]


def _merged(changes: object, repair: Any) -> Any:
    """The repair holds only together with the changes that were given."""
    if not isinstance(changes, Mapping) or not isinstance(repair, Mapping):
        return repair
    return {**changes, **{key: _merged(changes.get(key), value) for key, value in repair.items()}}
