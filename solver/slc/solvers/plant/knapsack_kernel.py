"""The dynamic program of knapsack.py, over whole cells of time.

An item that takes c cells earns `top` if c is its `last`, and `line + rise·c` if it is from its `first` to below that.
"""

import cython

if cython.compiled:
    from cython.cimports.slc.kernels.types import (
        INFINITY,
        ConstFloatTable,
        ConstIntTable,
        Floats,
        FloatTable,
        Int,
        Ints,
    )
else:
    from slc.kernels.types import INFINITY, ConstFloatTable, ConstIntTable, Floats, FloatTable, Int, Ints


def fill_table(cells: ConstIntTable, gains: ConstFloatTable, table: FloatTable, endings: Floats, queue: Ints) -> None:
    """Row i + 1 of `table` gets the most that the items up to i earn in each number of cells. Row 0 must be zero.

    `cells` has the rows first and last, and `gains` the rows top, line and rise. `endings` gets what the whole time
    earns if each item is the last one taken. `queue` is room for a row of indices.
    """
    width = len(queue)
    with cython.nogil:
        for item in range(len(endings)):
            first, last = cells[0, item], cells[1, item]
            top, line, rise = gains[0, item], gains[1, item], gains[2, item]
            head: Int = 0  # the queue holds where the item may begin, the best first
            tail: Int = 0
            taken: float = -INFINITY
            for end in range(first):
                table[item + 1, end] = table[item, end]
            for end in range(first, width):
                taken = table[item, end - last] + top if end >= last else -INFINITY
                if last > first:
                    begin = end - first
                    while tail > head and (
                        table[item, queue[tail - 1]] + rise * (begin - queue[tail - 1]) <= table[item, begin]
                    ):
                        tail -= 1
                    queue[tail] = begin
                    tail += 1
                    if queue[head] <= end - last:
                        head += 1
                    taken = max(taken, table[item, queue[head]] + line + rise * (end - queue[head]))
                table[item + 1, end] = max(table[item, end], taken)
            endings[item] = taken


def trace(cells: ConstIntTable, gains: ConstFloatTable, table: ConstFloatTable, ending: Int) -> list[int]:
    """The items of the best set whose last item is `ending`."""
    chosen = []
    left: Int = table.shape[1] - 1
    for item in range(ending, -1, -1):
        if item == ending or table[item + 1, left] > table[item, left]:
            most: float = -INFINITY
            size: Int = 0
            for count in range(cells[0, item], min(cells[1, item], left) + 1):
                earned = gains[0, item] if count == cells[1, item] else gains[1, item] + gains[2, item] * count
                if table[item, left - count] + earned > most:
                    most, size = table[item, left - count] + earned, count
            left -= size
            chosen.append(item)
    return chosen
