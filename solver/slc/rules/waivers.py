"""Limits that have no nearby value, so that a repair can only remove them."""

from typing import Any

import numpy as np

from slc.model.arrays import Floats
from slc.model.instance import Instance
from slc.model.schedule import Schedule
from slc.rules.quantities import Quantity
from slc.rules.rule import Rule, Side

_TRACE = 1e-7


class Waivable(Rule):
    """Its `quantity` is zero in a schedule that keeps it."""

    has_figures = False

    def __init__(self, kind: str, attribute: str, quantity: Quantity, *, phrase: str = "", title: str = "") -> None:
        super().__init__(kind, attribute, phrase=phrase, title=title)
        self.sides = [_Waiver(self, self.key, quantity)]


class _Waiver(Side):
    """Removing the limit counts as a move by its whole size."""

    def reached(self, instance: Instance, schedule: Schedule) -> tuple[Floats, Floats]:
        _, most, size = self.quantity(instance, schedule, self.key.owner)
        return np.full(len(most), self.key.default), (instance.stating(self.key) & (most > _TRACE * size)).astype(float)

    def sizes(self, instance: Instance, usual: Schedule) -> Floats:
        return np.ones(len(self.limits(instance)))

    def change(self, instance: Instance, reached: float, digits: int, headroom: float) -> Any:
        return self.key.default if self.key.shows_default else None
