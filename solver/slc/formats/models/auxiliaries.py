"""Take out the variables that modelling tools add in order to write a constant or a ranged row. They are not jobs."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from slc.model.arrays import Floats, Ints, Mask
from slc.model.wording import listed

# The value of each: Pyomo's, PuLP's, and that of OR-Tools and Gurobi.
CONSTANTS = {"ONE": 1, "ONE_VAR_CONSTANT": 1, "__dummy": 0, "Constant": 1}
_DOCUMENTED = ("ONE", "ONE_VAR_CONSTANT")  # part of the format, and so no guess
# CPLEX and Gurobi name it after its row, and GLPK after the row's number.
_RANGE = re.compile(r"(?:MPS_)?Rg(.+)|~r_\d+")


class Side(NamedTuple):
    """The variables or the rows of a model. The arrays are changed in place."""

    names: Sequence[str]
    low: Floats
    high: Floats
    kept: Mask


def remove_auxiliaries(variables: Side, constraints: Side, cells: tuple[Ints, Ints, Floats]) -> list[str]:
    """Move each such variable into the limits of its rows. Gives warnings."""
    rows, columns, values = (part[cells[2] != 0] for part in cells)
    alone = np.bincount(rows, minlength=len(constraints.names)) == 1
    appearances = np.bincount(columns, minlength=len(variables.names))
    some_cell = np.zeros(len(variables.names), np.int64)
    some_cell[columns] = np.arange(len(columns))
    constants, ranges = [], []
    for column, name in enumerate(variables.names):
        low, high = variables.low[column], variables.high[column]
        if (constant := CONSTANTS.get(name)) is not None:
            own, shift = rows[columns == column], values[columns == column] * constant
            fixing = alone[own] & (constraints.low[own] == shift) & (constraints.high[own] == shift)
            fixed = low <= constant <= high and (low == high or fixing.any())
            if fixed and not (name == "Constant" and len(own)):  # that one belongs to the objective alone
                constraints.low[own] -= shift
                constraints.high[own] -= shift
                variables.kept[column] = constraints.kept[own[fixing]] = False
                constants += [] if name in _DOCUMENTED else [name]
        elif (found := _RANGE.fullmatch(name)) and appearances[column] == 1 and low <= high:
            row, coefficient = rows[some_cell[column]], values[some_cell[column]]
            if found[1] in (None, constraints.names[row]) and constraints.low[row] == constraints.high[row]:
                ends = constraints.low[row] - coefficient * np.array([low, high])
                constraints.low[row], constraints.high[row], variables.kept[column] = ends.min(), ends.max(), False
                ranges.append(name)
    unsure = (variables.low == 1) & (variables.high == 1) & (appearances == 0) & variables.kept
    notes = {
        "These were taken for a modelling tool's constants, and are not jobs": constants,
        "These were taken for the ranges of their rows, and are not jobs": ranges,
        "These are fixed at 1 and in no row, as an objective's constant is, but are jobs": [
            variables.names[column] for column in np.flatnonzero(unsure).tolist()
        ],
    }
    return [f"{note}: {listed(names)}." for note, names in notes.items() if names]
