"""Why an instance is infeasible, in the user's own names."""

import json
import shlex
from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from slc.model.result import ConflictMember
from slc.model.sentences import change_phrases
from slc.model.wording import count
from slc.result import Result
from slc_cli.display.streams import printable

if TYPE_CHECKING:
    from slc.model.instance import Instance

_MOST_MOVES = 12


def conflict_lines(conflict: Sequence[ConflictMember], instance: "Instance | None") -> list[str]:
    """A heading, then one line a member. Only with the instance at hand can they give figures."""
    if not conflict:
        return []
    from slc.rules.wording import member_words  # loads NumPy, which a client otherwise does without

    heading = "This cannot hold:" if len(conflict) == 1 else f"These {len(conflict):,} demands cannot all hold:"
    return [click.style(heading, bold=True), *(f"  {printable(demand)}" for demand in member_words(conflict, instance))]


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
