"""What a rule says of its kind of limit: who states it, how it is dropped and moved, and how it is worded."""

from dataclasses import replace
from typing import Any

import numpy as np

from slc.model.arrays import Floats, Mask
from slc.model.instance import Instance
from slc.model.keys import KEYS, LINEAR_KEYS, Key
from slc.model.result import ConflictFigure
from slc.model.schedule import Schedule
from slc.model.wording import quoted
from slc.rules.quantities import NOISE, Quantity


class Rule:
    """One kind of limit. All that is not given here follows from the table of keys.

    Args:
        kind: The `kind` of a conflict's member.
        attributes: The keys that state the limit. Their defaults stand for no limit.
        quantity: What they bound. A rule with none has no figures or repairs, and its own `dropped` and `cause`.
        phrase: Names the limit of whatever stands for `{}`.
        title: Heads it in a table.
    """

    def __init__(
        self, kind: str, *attributes: str, quantity: Quantity | None = None, phrase: str = "", title: str = ""
    ) -> None:
        self.kind, self.keys = kind, [KEYS[attribute] for attribute in attributes]
        self.key, self.is_linear = self.keys[0], LINEAR_KEYS.issuperset(attributes)
        self.sides = [Side(self, key, quantity) for key in self.keys] if quantity else []
        self.phrase = phrase or f"the {self.key.title} of {{}}"
        self.title = title or f"The {self.key.owner}’s {self.key.title}"

    def names(self, instance: Instance) -> tuple[str, ...]:
        """Those of all who could state the limit."""
        return (self.key.name,) if self.key.owner == "instance" else instance.names_of(self.key.owner)

    def stated(self, instance: Instance) -> Mask:
        return np.asarray(np.any([instance.stating(key) for key in self.keys], axis=0))

    def movable(self, instance: Instance) -> Mask:
        """Whose limit a repair may move."""
        return self.stated(instance)

    def dropped(self, instance: Instance, whose: Mask) -> Instance:
        """The instance without these owners' limits."""
        for side in self.sides:
            instance = side.moved(instance, np.where(whose, side.key.default, side.limits(instance)))
        return instance

    def unit(self, instance: Instance) -> str | None:
        return {"time": instance.time_unit, "amount": instance.amount_unit}.get(self.key.unit or "")

    def named(self, name: str) -> str:
        """Such as "the max of job brass"."""
        return self.phrase.format(f"{self.key.owner} {name}")

    def spelled(self, instance: Instance, index: int) -> str:
        """One owner's limit, with its figures where a reader needs them."""
        return self.named(self.names(instance)[index])

    def cause(self, instance: Instance, name: str, figure: ConflictFigure | None) -> str | None:
        """The sentence that blames one owner's limit, without its full stop."""
        asked, attainable = self.shown(instance, name, figure)
        best, size = ("smallest", "small") if self.sides[0].direction > 0 else ("largest", "large")
        clause = f"but the {best} that would do is {attainable}" if figure else f"which is too {size}"
        return f"{self.key.owner.capitalize()} {quoted(name)} has a {self.key.title} of {asked}, {clause}"

    def shown(self, instance: Instance, name: str, figure: ConflictFigure | None) -> list[str]:
        """What is asked and what is attainable, with enough digits to tell them apart."""
        limit = self.sides[0].limits(instance)[self.names(instance).index(name)]
        values = (figure.asked, figure.attainable) if figure else (limit, np.nan)
        digits = 12 if f"{values[0]:.6g}" == f"{values[1]:.6g}" else 6
        unit = None if self.is_linear else self.unit(instance)
        return [f"{value:.{digits}g} {unit}" if unit else f"{value:.{digits}g}" for value in values]


class Side:
    """One key of a rule, as a bound on a quantity. It loosens upwards (`direction` 1) or downwards (-1)."""

    def __init__(self, rule: Rule, key: Key, quantity: Quantity) -> None:
        self.rule, self.key, self.quantity = rule, key, quantity
        self.direction = 1 if key.default == np.inf else -1

    def limits(self, instance: Instance) -> Floats:
        return np.atleast_1d(getattr(instance, self.key.attribute))

    def moved(self, instance: Instance, limits: Floats) -> Instance:
        column: Any = float(limits[0]) if self.key.owner == "instance" else limits
        return replace(instance, **{self.key.attribute: column})

    def reached(self, instance: Instance, schedule: Schedule) -> tuple[Floats, Floats]:
        """For each owner, the tightest limit that admits the schedule, and by how much the stated one is missed."""
        least, most, size = self.quantity(instance, schedule, self.key.owner)
        values = most if self.direction > 0 else least
        misses = (values - self.limits(instance)) * self.direction
        return values, np.where(misses > NOISE * size, misses, 0)
