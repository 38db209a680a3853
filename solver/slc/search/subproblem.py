"""What passes between an algorithm and whichever driver runs it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Self

import msgspec

from slc.model.records import from_data, to_data
from slc.model.result import ConflictFigure, ConflictMember
from slc.model.schedule import Schedule

# Raise this when a stored `Subproblem.state` or `SearchRecord` changes, and keep reading the older ones.
SEARCH_FORMAT = 4

MAIN_STRATEGY = "main"


@dataclass(frozen=True)
class Subproblem:
    """A resumable part of a search.

    An algorithm that tries several methods at once gives each a strategy's name. The open and closed subproblems of
    one strategy together cover every schedule, so each strategy proves a bound alone and the run takes the best.
    """

    state: dict[str, Any] = field(default_factory=dict)  # a `State` as strict JSON; only its strategy reads it
    bound: float = 0.0  # finite; no schedule in this part has a lower value
    share: float = 1.0  # how much of its strategy this part is, for progress
    strategy: str = MAIN_STRATEGY


class State(msgspec.Struct, omit_defaults=True):
    """The base of the typed records in which strategies keep their place between slices.

    A field at its default may be left out of the JSON, so a default is part of the stored format. To rename a field,
    keep its stored key with `msgspec.field(name=...)`.
    """

    @classmethod
    def of(cls, subproblem: Subproblem) -> Self:
        return from_data(subproblem.state, cls, "state")

    def to_data(self) -> dict[str, Any]:
        data: dict[str, Any] = to_data(self)
        return data


@dataclass(frozen=True)
class Incumbent:
    """The best schedule that a run knows of. A worker has to fetch it, so it is loaded only when asked for."""

    value: float = math.inf
    load: Callable[[], Schedule | None] = field(default=lambda: None)  # may give a newer and better one

    @staticmethod
    def of(schedule: Schedule | None) -> "Incumbent":
        return Incumbent(schedule.value, lambda: schedule) if schedule else Incumbent()


@dataclass(frozen=True)
class Diagnosis:
    """Why an instance has no schedule, and what would give it one. The fields are those of a result."""

    conflict: list[ConflictMember]
    conflict_figures: list[ConflictFigure] = field(default_factory=list)
    explanation: str | None = None
    repair: dict[str, Any] | None = None
    repair_is_smallest: bool = False


@dataclass
class Outcome:
    """What one slice of a subproblem found."""

    closed_bound: float = math.inf  # no schedule in what this slice finished or pruned has a lower value
    remaining: list[Subproblem] = field(default_factory=list)
    schedule: Schedule | None = None
    diagnosis: Diagnosis | None = None  # proves infeasibility; complete once nothing remains
    warnings: list[str] = field(default_factory=list)
    keeps_guarantee: bool = True  # False once a failed LP made the algorithm skip a case
    lps: int = 0
    origin: float = 0.0  # the instance's `gap_origin`
