"""Shrink a set of limits that clash to an irreducible conflict, and find its figures and a repair, a slice at a time.

Limits are left out in runs. If the rest still clashes they stay out; if not the run is halved, and a single limit that
cannot be left out is needed. An LP says whether linear limits clash, and a short solve whether others do.

A plant with order has many limits. If the bounds alone show that they clash, those go first, leaving out whole kinds of
limit and then runs. Short solves follow only if few limits remain.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from slc.analysis.limits import NumberedLimits
from slc.analysis.linear import LpTest
from slc.analysis.repair import repair
from slc.analysis.trials import BoundTest, Found, SolverTest
from slc.budget import Budget, OutOfTime
from slc.lp.checked import LpFailed
from slc.model.arrays import Ints, Mask
from slc.model.instance import Instance
from slc.model.past import Past
from slc.model.result import ConflictFigure, ConflictMember
from slc.model.schedule import Schedule
from slc.rules import RULE_OF, RULES
from slc.rules.hours import LAST_HOUR
from slc.rules.wording import Overall, explanation, told_member
from slc.search.algorithm import NoSchedule
from slc.search.subproblem import Diagnosis, State
from slc.solvers.base.rates import why_not_identical
from slc.solvers.common.reduction import has_order
from slc.verification.past import faults_of_schedule

FEW_LIMITS = 24  # a conflict of more is read by its kinds, and not member by member


class ConflictState(State):
    """The needed and the untried limits, by their numbers, are together proved to clash."""

    linear: bool  # no other limits are in play
    needed: list[int]
    untried: list[int]
    run: int = 1  # how many limits are left out next
    by_bounds: bool = False  # the test is the `BoundTest`
    kinds_tried: int = 0  # as a whole, by that test
    work: float = 0.0
    in_doubt: bool = False  # a limit was kept without proof that it is needed
    repaired: bool = False
    repair: dict[str, Any] | None = None
    repair_is_smallest: bool = False
    figures: list[ConflictFigure | None] = []  # noqa: RUF012 (msgspec copies it)
    overall: Overall | None = None


class ConflictSearch:
    """One slice, which brings `state` up to date."""

    def __init__(
        self, instance: Instance, past: Past | None, test: LpTest | SolverTest, state: ConflictState, budget: Budget
    ) -> None:
        self._instance, self._past, self._test, self._state, self._budget = instance, past, test, state, budget
        self._members, self._needed = test.limits.mask(state.needed + state.untried), test.limits.mask(state.needed)

    def advance(self) -> tuple[Diagnosis, bool]:
        """What is known when the budget is spent, and whether that is all."""
        state, finished = self._state, False
        with suppress(OutOfTime), np.errstate(all="ignore"):
            finished = not any(self._budget.spent for _ in self._steps())
        state.needed, state.untried = (np.flatnonzero(part).tolist() for part in (self._needed, self._untried))
        conflict, figures = self._test.limits.members(self._members), list(filter(None, state.figures))
        irreducible, begun = not (state.untried or state.in_doubt), bool(self._past) and not state.linear
        told = explanation(self._instance, conflict, figures, state.overall, irreducible=irreducible, begun=begun)
        return Diagnosis(conflict, figures, told, state.repair, state.repair_is_smallest), finished

    @cached_property
    def _bound_test(self) -> BoundTest:
        return BoundTest(self._instance, self._past)

    @property
    def _untried(self) -> Mask:
        return self._members & ~self._needed

    def _steps(self) -> Iterator[None]:
        """Do what remains, and yield wherever the slice may end."""
        state, test, budget = self._state, self._test, self._budget
        if not (state.repaired or state.linear):  # short solves may use up the time limit, so the repair goes first
            self._repair()
            yield
        while self._can_shrink():
            began = budget.work
            self._shrink()
            state.work += budget.work - began
            yield
        most = 0 if state.by_bounds else 1 if self._untried.any() else None
        chosen = test.to_figure(self._members)[len(state.figures) : most]
        for member, schedule in zip(chosen.tolist(), test.nearest(self._members, chosen, budget), strict=True):
            state.figures.append(self._figure(member, schedule) if schedule else None)
            yield
        if state.overall is None:
            state.overall = self._overall()
            yield
        if not state.repaired:
            self._repair()

    def _repair(self) -> None:
        state = self._state
        state.repair, state.repair_is_smallest = repair(self._instance, self._budget, self._past)
        state.repaired = True

    def _overall(self) -> Overall:
        """How near a schedule can come to the member that the explanation is about, while every other limit holds."""
        limits, figures = NumberedLimits(self._instance), list(filter(None, self._state.figures))
        told = told_member(limits.members(self._members), figures)
        rule, _ = limits.locate(member := limits.number(told))
        if not (rule.sides and rule.has_figures):
            return Overall()
        own = next((each for each in figures if (each.kind, each.name) == (told.kind, told.name)), None)
        if (past := self._past) and past.uncut and rule is LAST_HOUR:
            return self._overall_without_cuts(past.uncut, member)
        if own and np.array_equal(limits.stated, self._members) and not (self._past and self._state.linear):
            return Overall(own, proved=True)
        test, repaired = self._test, self._figure_of_repair(told)
        try:
            if isinstance(test, LpTest) and not (self._past or why_not_identical(self._instance)):
                found = Found(test.near(limits.stated, member, self._budget), proved=True)
            else:
                found = SolverTest(self._instance, self._past).near(limits.stated, member, self._budget)
        except NoSchedule:
            return Overall(proved=True)
        figure = found.schedule and self._figure(member, found.schedule)
        if repaired and not (figure and (found.proved or figure.attainable < repaired.attainable)):
            return Overall(repaired)
        return Overall(figure, found.proved) if figure else Overall()

    def _figure_of_repair(self, told: ConflictMember) -> ConflictFigure | None:
        """Where the repair moves only this time. With order, a second search may well come less near than it did."""
        rule, moves = RULE_OF[told.kind], self._state.repair or {}
        for name in () if rule.key.owner == "instance" else (f"{rule.key.owner}s", told.name):
            moves = moves.get(name, {}) if len(moves) == 1 else {}
        if not (has_order(self._instance) and rule.sides[0].is_time and list(moves) == [rule.key.name]):
            return None
        asked = rule.sides[0].limits(self._instance)[rule.names(self._instance).index(told.name)]
        return ConflictFigure(told.kind, told.name, float(asked), moves[rule.key.name])

    def _overall_without_cuts(self, uncut: Past, member: int) -> Overall:
        """A later `until` lets a piece that it has cut run on, so the figure is sought with that piece whole."""
        test = SolverTest(self._instance, uncut)
        with suppress(NoSchedule):
            found = test.near(test.limits.stated, member, self._budget).schedule
            others = test.limits.only(test.limits.stated & ~test.limits.mask([member]))
            if found and not faults_of_schedule(others, uncut, found):
                return Overall(self._figure(member, found))
        return Overall()

    def _can_shrink(self) -> bool:
        state = self._state
        if state.by_bounds and self._needed.sum() > FEW_LIMITS:
            return False
        return bool(self._untried.any()) and state.work < self._test.most_work

    def _shrink(self) -> None:
        state, test, untried = self._state, self._test, self._untried
        if state.by_bounds and state.kinds_tried < len(RULES):
            for rule, part in test.limits.by_rule(untried).items():
                part &= rule is RULES[state.kinds_tried]
            if untried.any():
                self._leave_out(np.flatnonzero(untried))
            state.kinds_tried, state.run = state.kinds_tried + 1, max(1, int(self._untried.sum()) // 2)
        else:
            run = test.to_try(untried, (state.repair or {}).get("jobs", ()))[: int(min(state.run, test.longest_run))]
            state.run = 2 * len(run) if self._leave_out(run) else max(1, len(run) // 2)
        if state.by_bounds and not self._untried.any() and self._members.sum() <= FEW_LIMITS:
            self._needed[:], state.by_bounds, state.in_doubt, state.run, state.work = False, False, False, 1, 0.0

    def _leave_out(self, run: Ints) -> bool:
        """Whether the other members are proved to clash. Only they remain then."""
        state = self._state
        test = self._bound_test if state.by_bounds else self._test
        try:
            clash = test.clash(self._members & ~test.limits.mask(run), self._budget)
        except LpFailed:
            clash, state.in_doubt = None, state.in_doubt or len(run) == 1
        if clash:
            self._members, self._needed = clash[0], clash[0] & (clash[1] | self._needed)
        elif len(run) == 1:
            self._needed[run] = True
        return clash is not None

    def _figure(self, member: int, schedule: Schedule) -> ConflictFigure | None:
        instance, (rule, at) = self._test.limits.only(self._members), self._test.limits.locate(member)
        for side in rule.sides:
            reached, misses = side.reached(instance, schedule)
            if misses[at]:
                attainable = side.rounded(instance, float(reached[at]), self._test.digits, 0)
                return ConflictFigure(rule.kind, rule.names(instance)[at], float(side.limits(instance)[at]), attainable)
        return None
