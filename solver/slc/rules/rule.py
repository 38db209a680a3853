"""What a rule says of its kind of limit: who states it, how it is dropped and moved, and how it is worded."""

from dataclasses import replace
from typing import Any

import numpy as np

from slc.model.arrays import Floats, Mask
from slc.model.instance import Instance
from slc.model.keys import KEYS, LINEAR_KEYS, Key
from slc.model.kinds import Moment
from slc.model.result import ConflictFigure
from slc.model.schedule import Schedule
from slc.model.wording import quoted
from slc.rules.figures import rounded, rounded_time, shown, shown_time
from slc.rules.quantities import NOISE, Quantity

_SHOWN_DIGITS = 6


class Rule:
    """One kind of limit. All that is not given here follows from the table of keys.

    Args:
        kind: The `kind` of a conflict's member.
        attributes: The keys that state the limit. Their defaults stand for no limit.
        quantity: What they bound. A rule with none has no figures or repairs, and its own `dropped`.
        phrase: Names the limit of whatever stands for `{}`.
        title: Heads it in a table.
    """

    has_figures = True
    steers_exactly = False  # the best schedule of `steered` is the nearest to a single limit

    def __init__(
        self, kind: str, *attributes: str, quantity: Quantity | None = None, phrase: str = "", title: str = ""
    ) -> None:
        self.kind, self.keys = kind, [KEYS[attribute] for attribute in attributes]
        self.key, self.is_linear = self.keys[0], LINEAR_KEYS.issuperset(attributes)
        self.sides = [Side(self, key, quantity) for key in self.keys] if quantity else []
        self.phrase = phrase or f"the {self.key.title} of {{}}"
        self.title = title or f"The {self.key.owner}’s {self.key.title}"

    @property
    def can_be_cause(self) -> bool:
        """Whether an explanation should be about such a limit, and not only name it."""
        return bool(self.sides)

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

    def steered(self, relaxed: Instance, instance: Instance, whose: Mask) -> Instance:
        """`relaxed`, which lacks these limits of `instance`, with an objective that keeps a schedule near to them."""
        return relaxed

    def unit(self, instance: Instance) -> str | None:
        return {"time": instance.time_unit, "amount": instance.amount_unit}.get(self.key.unit or "")

    def named(self, name: str) -> str:
        """Such as "the max of job brass"."""
        return self.phrase.format(f"{self.key.owner} {name}")

    def spelled(self, instance: Instance, index: int) -> str:
        """One owner's limit, with its figures where a reader needs them."""
        return self.named(self.names(instance)[index])

    def cause(self, instance: Instance, name: str, figure: ConflictFigure | None) -> str:
        """The sentence that blames one owner's limit, without its full stop."""
        if not self.sides:
            return f"No schedule keeps to {self.phrase.format(quoted(name))}"
        asked, attainable = self.shown(instance, name, figure)
        best, size = ("smallest", "small") if self.sides[0].direction > 0 else ("largest", "large")
        clause = f"but the {best} that would do is {attainable}" if figure else f"which is too {size}"
        return f"{self.key.owner.capitalize()} {quoted(name)} has a {self.key.title} of {asked}, {clause}"

    def shown(self, instance: Instance, name: str, figure: ConflictFigure | None) -> list[str]:
        """What is asked, and what is attainable. That is rounded away from what is asked, so it works as shown."""
        side, unit = self.sides[0], None if self.is_linear else self.unit(instance)
        asked = figure.asked if figure else float(side.limits(instance)[self.names(instance).index(name)])
        values = [side.rounded(instance, asked, 12, 0), np.nan]
        if figure:
            values[1] = side.rounded(instance, figure.attainable, _SHOWN_DIGITS, 1 if figure.attainable > asked else -1)
        return [shown_time(instance, value) if side.is_time else shown(value, unit) for value in values]


class Side:
    """One key of a rule, as a bound on a quantity. It loosens upwards (`direction` 1) or downwards (-1)."""

    def __init__(self, rule: Rule, key: Key, quantity: Quantity) -> None:
        self.rule, self.key, self.quantity = rule, key, quantity
        self.direction = 1 if key.default == np.inf else -1
        self.is_time = isinstance(key.kind, Moment)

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
        return values, np.where(misses > NOISE * size + 2 * np.spacing(np.abs(values)), misses, 0)

    def sizes(self, instance: Instance, usual: Schedule) -> Floats:
        """What a move of each limit is measured against. A point in time counts from the instance's origin.

        A job's amount of zero has the size 0, and never moves. Any other zero is measured by a usual schedule.
        """
        sizes = self.limits(instance) - instance.origin if self.is_time else np.abs(self.limits(instance))
        if self.key.owner == "job" and not self.is_time:
            return sizes
        return np.where(sizes > 0, sizes, self.quantity(instance, usual, self.key.owner).size)

    def rounded(self, instance: Instance, value: float, digits: int, direction: int) -> float:
        return rounded_time(instance, value, digits, direction) if self.is_time else rounded(value, digits, direction)

    def change(self, instance: Instance, reached: float, digits: int, headroom: float) -> Any:
        """The value in a repair that admits what was reached. `headroom` lengthens a time."""
        if self.is_time and headroom != 1:
            reached = instance.origin + (reached - instance.origin) * headroom**self.direction
        return self.rounded(instance, reached, digits, self.direction)
