"""Read a table from its rows, whatever file they came from."""

from collections.abc import Iterable

from slc.formats.reading import Request
from slc.formats.tables.assembly import assemble
from slc.formats.tables.grid import Grid, Row, Sheet
from slc.formats.tables.orientation import choose_layout
from slc.formats.tables.table import Table
from slc.formats.tables.view import show_cells, show_roles
from slc.model.draft import Draft


def read_table(rows: Iterable[Row], sheet: Sheet, request: Request) -> Draft:
    grid = Grid(rows, sheet)
    if request.view:
        show_cells(request.view, grid)
    table = Table(grid, request)
    table.check_keys_of_roles()
    layout, why = choose_layout(table)
    if request.view:
        show_roles(request.view, layout, why)
    return assemble(layout)
