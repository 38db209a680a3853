"""A run's makespan and bound over time, in a bounded number of points."""

import math
from typing import Any

MOST_POINTS = 200

Point = list[Any]  # seconds, makespan, lower bound


def with_point(points: list[Point], point: Point) -> list[Point]:
    """Add a point, and when there are too many drop the one that is closest to its neighbours.

    Closeness is measured in the square root of time, which keeps more of the early part, where most happens.
    """
    points = [*points, point]
    if len(points) > MOST_POINTS:
        places = [math.sqrt(seconds) for seconds, *_ in points]
        del points[min(range(1, len(points) - 1), key=lambda index: places[index + 1] - places[index - 1])]
    return points
