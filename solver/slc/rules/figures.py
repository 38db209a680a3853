"""Round figures for a planner, who may type them in again."""

import math
from datetime import datetime, timedelta

from slc.model.dates import day_text
from slc.model.instance import Instance
from slc.rules.quantities import NOISE


def rounded(value: float, digits: int, direction: int, origin: float = 0.0) -> float:
    """The value to so many digits of its distance from `origin`: the next above (1), below (-1) or the nearest (0)."""
    if not 0 < (size := abs(value - origin)) < math.inf:
        return value + 0.0
    places = digits - 1 - math.floor(math.log10(size))
    nearest = round(value, places)
    if (nearest - value) * direction >= -NOISE * size - 2 * math.ulp(value):
        return nearest + 0.0
    return round(nearest + direction * 10.0**-places, places) + 0.0


def rounded_time(instance: Instance, time: float, digits: int, direction: int) -> float:
    """A point in time. One that is shown as a date goes to a whole minute, or second if the plan counts in those."""
    if not (instance.clock and direction):
        return rounded(time, digits, direction, instance.origin)
    minute = timedelta(minutes=1)
    ticks = instance.clock.unit / (minute if instance.clock.unit >= minute else timedelta(seconds=1))
    return direction * math.ceil(direction * time * ticks - NOISE * abs(time - instance.origin) * ticks) / ticks


def shown(value: float, unit: str | None) -> str:
    return f"{value:.15g} {unit}" if unit else f"{value:.15g}"


def shown_time(instance: Instance, time: float) -> str:
    if instance.clock and math.isfinite(time) and (text := instance.clock.text(time)):
        return f"{day_text(datetime.fromisoformat(text))} {text[11:19].removesuffix(':00')}"
    return shown(rounded(time, 9, 0, instance.origin), instance.time_unit)
