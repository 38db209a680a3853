"""A scheduling problem, in the user's own names and units."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from slc.arrays import Floats, Matrix


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Instance:
    """Jobs, linear constraints on their times, and a number of machines.

    Make one with `slc.read`, `from_dict` or `from_matrix`, which validate it. `name`, `machines`, `job_names`,
    `constraint_names` and `warnings` are public; the constructor and the arrays are not.
    """

    name: str | None
    machines: int
    job_names: tuple[str, ...]
    job_min: Floats
    job_max: Floats  # inf where there is none
    constraint_names: tuple[str, ...]
    constraint_min: Floats  # -inf where there is none
    constraint_max: Floats
    matrix: Matrix
    warnings: tuple[str, ...] = ()  # what the reader ignored or changed; every result repeats them

    @staticmethod
    def from_dict(data: Mapping[str, Any], *, machines: int | None = None) -> "Instance":
        """Build from any of the three JSON forms. `machines` overrides the data's own."""
        from slc.formats.json_forms import instance_from_data  # the readers import this module

        return instance_from_data(data, machines=machines)

    @staticmethod
    def from_matrix(A: ArrayLike, b: Sequence[float] | ArrayLike, machines: int) -> "Instance":  # noqa: N803
        """Build from Ax ≥ b, x ≥ 0."""
        return Instance.from_dict({"machines": machines, "A": A, "b": b})

    def to_dict(self) -> dict[str, Any]:
        """The full JSON form."""
        jobs = [
            {"name": name} | _sides(low if low else -math.inf, high)
            for name, low, high in zip(self.job_names, self.job_min.tolist(), self.job_max.tolist(), strict=True)
        ]
        starts = self.matrix.row_starts().tolist()
        names = [self.job_names[column] for column in self.matrix.columns.tolist()]
        values = self.matrix.values.tolist()
        lows, highs = self.constraint_min.tolist(), self.constraint_max.tolist()
        constraints = [
            {"name": name, "terms": dict(zip(names[first:last], values[first:last], strict=True))} | _sides(low, high)
            for name, low, high, first, last in zip(
                self.constraint_names, lows, highs, starts, starts[1:], strict=False
            )
        ]
        named = {} if self.name is None else {"name": self.name}
        return named | {"machines": self.machines, "jobs": jobs, "constraints": constraints}

    def __repr__(self) -> str:
        sizes = f"{len(self.job_names)} jobs, {len(self.constraint_names)} constraints, {self.machines} machines"
        return f"<Instance {self.name or 'unnamed'}: {sizes}>"


def _sides(low: float, high: float) -> dict[str, Any]:
    return {key: side for key, side in (("min", low), ("max", high)) if math.isfinite(side)}
