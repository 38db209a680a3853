"""An optimal vertex whose duals are right too, however small they are beside the other numbers of the program.

GLOP's tolerances are absolute, so in a badly scaled program its answer may miss a row or leave out a dual. Here each
row and each reduced cost is held against the sum of its own terms.
"""

from collections.abc import Iterator

import numpy as np

from slc.budget import Budget
from slc.lp.checked import LpFailed, with_iteration_limit
from slc.lp.glop import WARM_DUAL, WARM_PRIMAL, Glop, Verdict
from slc.lp.program import Program
from slc.lp.refinement import refined_answers
from slc.lp.scaling import balanced_units, given_units
from slc.model.arrays import Floats

_TOLERANCE = 1e-10
_NOISE_LEVELS = (1e-11, 1e-14, 1e-18, 0)  # an entry this small beside the largest may be noise or may matter
_WIDEST_TRUSTED = 1e6  # the ratio of the largest number to the smallest, up to which GLOP's "infeasible" is believed
_RETRIES = (balanced_units, WARM_DUAL), (given_units, WARM_DUAL), (balanced_units, WARM_PRIMAL)


def checked_optimum(program: Program, glop: Glop, budget: Budget) -> tuple[Floats, Floats]:
    """The values and the duals. `glop` holds the program. Raises LpFailed, also if there is no point, or OutOfTime."""
    with np.errstate(all="ignore"):
        for values, duals in _answers(program, glop, budget):
            if optimum := as_optimum(program, values, duals):
                return optimum
    raise LpFailed


def _answers(program: Program, glop: Glop, budget: Budget) -> Iterator[tuple[Floats, Floats]]:
    verdict = glop.solve(budget)
    if verdict is Verdict.OPTIMAL:
        yield glop.values, glop.duals
    sizes = np.abs(np.concatenate([program.matrix.values, program.row_lower, program.row_upper, [1]]))
    sizes = sizes[(sizes > 0) & (sizes < np.inf)]
    if verdict is Verdict.INFEASIBLE and sizes.max() <= _WIDEST_TRUSTED * sizes.min():
        return
    for choose_units, settings in _RETRIES:
        units, limited = choose_units(program), with_iteration_limit(f"{settings} use_scaling:false", program)
        for values, duals in refined_answers(units.applied(program), limited, budget, headroom=False):
            yield values * units.columns, duals / units.rows


def as_optimum(program: Program, values: Floats, duals: Floats) -> tuple[Floats, Floats] | None:
    """The answer without its noise, if it meets every row and only limits that it meets have a price."""
    for point in _without_noise(values):
        point = np.clip(point, program.lower, program.upper)
        totals, room = program.matrix.times(point), 10 * _TOLERANCE * program.matrix.magnitudes(point)
        above, below = totals - program.row_lower, program.row_upper - totals
        if (np.minimum(above, below) >= -room).all():
            break
    else:
        return None
    may_rise, may_fall = (gap > _TOLERANCE * np.abs(point) for gap in (program.upper - point, point - program.lower))
    for prices in _without_noise(np.where(np.where(duals > 0, above, below) <= room, duals, 0)):
        priced, sizes = program.weighted_columns(prices)
        reduced, errors = program.cost - priced, _TOLERANCE * (sizes + np.abs(program.cost))
        if (((reduced >= -errors) | ~may_rise) & ((reduced <= errors) | ~may_fall)).all():
            return point, prices
    return None


def _without_noise(entries: Floats) -> Iterator[Floats]:
    sizes = np.abs(entries)
    return (np.where(sizes < level * sizes.max(initial=0), 0, entries) for level in _NOISE_LEVELS)
