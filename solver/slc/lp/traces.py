"""Mend a point that misses some rows by a trace: an amount too small for an LP's absolute tolerances to notice."""

import numpy as np

from slc.lp.evidence import missed_rows
from slc.lp.program import Program
from slc.model.arrays import Floats

_TRACE = 1e-7  # relative to the largest value
_MOST_ROWS = 1000


def with_traces(program: Program, values: Floats) -> Floats:
    """For each missed row, move by a trace the one column that meets it soonest. The result is still unchecked."""
    matrix, values = program.matrix, values.copy()
    starts, largest_move = matrix.row_starts(), _TRACE * values.max(initial=0)
    for row in np.flatnonzero(missed_rows(program, values))[:_MOST_ROWS].tolist():
        cells = slice(starts[row], starts[row + 1])
        columns, rates = matrix.columns[cells], matrix.values[cells]
        total = rates @ values[columns]
        moves = (min(max(total, program.row_lower[row]), program.row_upper[row]) - total) / rates
        moved = values[columns] + moves
        sizes = np.where((moved >= program.lower[columns]) & (moved <= program.upper[columns]), np.abs(moves), np.inf)
        if not sizes.min(initial=np.inf) <= largest_move:
            break
        values[columns[sizes.argmin()]] = moved[sizes.argmin()]
    return values
