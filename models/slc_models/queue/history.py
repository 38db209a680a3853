"""A run's value and bound over time, in a bounded number of points."""

import math
from typing import Any

from slc.search.record import SearchRecord

MOST_POINTS = 200

Point = list[Any]  # seconds, makespan, lower bound, and then the value unless it is the makespan


def point(seconds: float, record: SearchRecord) -> Point:
    return [seconds, record.makespan, record.lower_bound] + [record.value] * (record.value != record.makespan)


def figures(stored: Point) -> dict[str, Any]:
    seconds, makespan, lower_bound, value = [*stored, stored[1]][:4]
    return {"seconds": seconds, "value": value, "makespan": makespan, "lower_bound": lower_bound}


def with_point(points: list[Point], added: Point) -> list[Point]:
    """Add a point, and when there are too many drop the one that is closest to its neighbours.

    Closeness is measured in the square root of time, which keeps more of the early part, where most happens.
    """
    points = [*points, added]
    if len(points) > MOST_POINTS:
        places = [math.sqrt(seconds) for seconds, *_ in points]
        del points[min(range(1, len(points) - 1), key=lambda index: places[index + 1] - places[index - 1])]
    return points
