"""Number the limits of an instance, so that a set of them is one mask."""

from dataclasses import replace
from itertools import accumulate, pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from slc.model.arrays import Ints, Mask
from slc.model.instance import Instance
from slc.model.keys import KEYS
from slc.model.result import ConflictMember
from slc.rules import RULE_OF, RULES
from slc.rules.rule import Rule, Side

Scalar = TypeVar("Scalar", bound=np.generic)


class NumberedLimits:
    """Rule by rule, there is a number for each job, constraint or machine, whether it states that limit or not."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.stated: Mask = np.concatenate([rule.stated(instance) for rule in RULES])
        starts = accumulate((len(rule.names(instance)) for rule in RULES), initial=0)
        self._spans = {rule: slice(*ends) for rule, ends in zip(RULES, pairwise(starts), strict=True)}

    def mask(self, numbers: Ints | list[int]) -> Mask:
        mask = np.zeros(len(self.stated), bool)
        mask[numbers] = True
        return mask

    def by_rule(self, limits: NDArray[Scalar]) -> dict[Rule, NDArray[Scalar]]:
        """Each rule's part of a mask or the like, as a view."""
        return {rule: limits[span] for rule, span in self._spans.items()}

    def locate(self, number: int) -> tuple[Rule, int]:
        """A limit's rule, and the index of its owner."""
        return next((rule, number - span.start) for rule, span in self._spans.items() if number < span.stop)

    def listed(self, limits: Mask) -> Ints:
        """Their numbers in the order of a result, which begins with the last rule."""
        return np.concatenate([limits[span].nonzero()[0] + span.start for span in reversed(self._spans.values())])

    def members(self, limits: Mask) -> list[ConflictMember]:
        parts = [(rule.kind, rule.names(self.instance), part) for rule, part in reversed(self.by_rule(limits).items())]
        return [ConflictMember(kind, names[at]) for kind, names, part in parts for at in np.flatnonzero(part).tolist()]

    def only(self, limits: Mask) -> Instance:
        """The instance with no other limits, and with the makespan as its objective."""
        instance = replace(self.instance, objective="makespan")
        for rule, whose in self.by_rule(self.stated & ~limits).items():
            instance = rule.dropped(instance, whose) if whose.any() else instance
        return instance

    def steered(self, limits: Mask, dropped: Mask) -> Instance:
        """The same without the dropped ones too, and with an objective that keeps a schedule near to those."""
        instance = self.only(limits & ~dropped)
        for rule, whose in self.by_rule(dropped).items():
            instance = rule.steered(instance, self.instance, whose) if whose.any() else instance
        return instance

    def movable(self, rule: Rule) -> Mask:
        """The rule's limits that a repair may move."""
        self.by_rule(mask := np.zeros_like(self.stated))[rule][:] = rule.movable(self.instance)
        return mask

    def number(self, member: ConflictMember) -> int:
        rule = RULE_OF[member.kind]
        return int(self._spans[rule].start + rule.names(self.instance).index(member.name))


def sides_in_use(instance: Instance) -> list[Side]:
    """In the order of a repair's changes: constraints, jobs, machines and the instance's own."""
    owners, keys = ("constraint", "job", "machine", "instance"), list(KEYS.values())
    sides = [side for rule in RULES for side in rule.sides if instance.uses(side.key.attribute)]
    return sorted(sides, key=lambda side: (owners.index(side.key.owner), keys.index(side.key)))
