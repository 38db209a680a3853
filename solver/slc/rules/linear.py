"""The linear limits: the constraints, and each job's least and greatest amount."""

import math

from slc.model.arrays import Mask
from slc.model.instance import Instance
from slc.model.result import ConflictFigure
from slc.model.wording import quoted
from slc.rules.quantities import constraint_sums, job_amounts
from slc.rules.rule import Rule

_MOST_TERMS = 6


class _Linear(Rule):
    def cause(self, instance: Instance, name: str, figure: ConflictFigure | None) -> str:
        subject = f"Job {quoted(name)}" if self.key.owner == "job" else quoted(name)
        if figure is None:
            return f"{subject} cannot be kept within its limits"
        asked, attainable = self.shown(instance, name, figure)
        side, best = ("least", "most") if figure.attainable < figure.asked else ("most", "least")
        return f"{subject} must be at {side} {asked}, but the {best} that can be had is {attainable}"


class _JobAmount(_Linear):
    """A fixed job's amount is 1. A conflict may blame that it must run, but nothing makes more or less of it."""

    def stated(self, instance: Instance) -> Mask:
        return super().stated(instance) & (~instance.fixed | (self.sides[0].direction < 0))

    def movable(self, instance: Instance) -> Mask:
        return self.stated(instance) & ~instance.fixed

    def spelled(self, instance: Instance, index: int) -> str:
        verb, side = "makes" if instance.is_plant else "takes", "most" if self.sides[0].direction > 0 else "least"
        return f"job {instance.job_names[index]} {verb} at {side} {_exact(self.sides[0].limits(instance)[index])}"


class _Constraint(_Linear):
    def unit(self, instance: Instance) -> None:
        """None, since its terms may convert amounts into anything."""

    def spelled(self, instance: Instance, index: int) -> str:
        low, high = instance.constraint_min[index], instance.constraint_max[index]
        if math.isfinite(low) and math.isfinite(high):
            sides = f"exactly {_exact(low)}" if low == high else f"between {_exact(low)} and {_exact(high)}"
        else:
            sides = f"at least {_exact(low)}" if math.isfinite(low) else f"at most {_exact(high)}"
        return f"constraint {instance.constraint_names[index]}: {_terms(instance, index)} must be {sides}"


def _terms(instance: Instance, row: int) -> str:
    text, cells = "", range(*instance.matrix.rows.searchsorted([row, row + 1]))
    for cell in cells[:_MOST_TERMS]:
        value, job = instance.matrix.values[cell], instance.job_names[instance.matrix.columns[cell]]
        sign = (" - " if text else "-") if value < 0 else (" + " if text else "")
        text += sign + (job if abs(value) == 1 else f"{_exact(abs(value))} {job}")
    if (rest := len(cells) - _MOST_TERMS) > 0:
        text += f" + {rest:,} more term{'s' if rest > 1 else ''}"
    return text or "0"


def _exact(value: float) -> str:
    """Unrounded, since a conflict may turn on the last digit."""
    return f"{value:,.15g}"


JOB_MIN = _JobAmount("job_min", "job_min", quantity=job_amounts, title="The job’s minimum")
JOB_MAX = _JobAmount("job_max", "job_max", quantity=job_amounts, title="The job’s maximum")
CONSTRAINT = _Constraint(
    "constraint",
    "constraint_min",
    "constraint_max",
    quantity=constraint_sums,
    phrase="the limits of {}",
    title="Constraint",
)
