"""Numbers, names and columns as the reports spell them.

Reports are lists of lines, styled by `click.style`. Every name goes through `printable` first, so the only escape
sequences in them are our own, and `show` can strip those for a pipe.
"""

import json
import math
import os
import shutil
import sys
from collections.abc import Iterable, Sequence

import click
from rich.cells import cell_len, set_cell_size

from slc.model.records import to_data
from slc.model.units import in_unit
from slc_cli.display.streams import emit, printable

ABSENT = "-"

_SHORTEST_NAME = 12
_GUTTER = "  "


def in_terminal() -> bool:
    return sys.stdout is not None and sys.stdout.isatty() and os.environ.get("TERM") != "dumb"


def show(lines: Iterable[str]) -> None:
    text = "".join(f"{line}\n" for line in lines)
    emit(text if in_terminal() and not os.environ.get("NO_COLOR") else click.unstyle(text))


def show_json(data: object) -> None:
    """Print data or records. Every character is ASCII, so that any console and any reader can take it."""
    emit(json.dumps(to_data(data), indent=2 if in_terminal() else None) + "\n")


def dim(text: str) -> str:
    return click.style(text, dim=True)


def number(value: float | None) -> str:
    """Six significant digits, but every digit of a whole part that is not huge."""
    if value is None:
        return ABSENT
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value + 0.0:,.6g}"


def percent(gap: float | None) -> str:
    if gap is None:
        return ABSENT
    # Below this, a gap is the rounding of floating point.
    return "0%" if gap < 1e-9 else f"{100 * gap:.{max(1, 1 - math.floor(math.log10(100 * gap)))}f}%"


def duration(seconds: float) -> str:
    if seconds < 60:
        return f"{round(seconds, 3 if seconds < 1 else 1):g} s"
    minutes, rest = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    parts = [(days, "d"), (hours, "h"), (minutes, "min"), (rest, "s")][0 if days else 1 if hours else 2 :]
    return " ".join(f"{amount} {unit}" for amount, unit in parts[:2] if amount)


def measure(value: float | None, unit: str | None) -> str:
    return in_unit(number(value), printable(unit)) if unit and value is not None else number(value)


def table(header: Sequence[str], rows: Sequence[Sequence[str]], align: str, *, names: int = 0) -> list[str]:
    """Columns aligned left, right or on the decimal point, as `align` says with a <, > or . for each.

    The column `names` is cut to fit a terminal, never a pipe. Rich's own table would take too long over 100,000 rows.
    """
    columns = [
        [title, *(_on_the_point(cells) if how == "." else cells)]
        for how, (title, *cells) in zip(align, zip(map(printable, header), *rows, strict=True), strict=True)
    ]
    widths = [max(map(cell_len, column)) for column in columns]
    if in_terminal():
        excess = sum(widths) + len(_GUTTER) * (len(widths) - 1) - shutil.get_terminal_size().columns
        widths[names] = min(widths[names], max(_SHORTEST_NAME, widths[names] - excess))
    first, *rest = (_GUTTER.join(map(_fit, cells, widths, align)).rstrip() for cells in zip(*columns, strict=True))
    return [click.style(first, bold=True), *rest]


def _on_the_point(numbers: list[str]) -> list[str]:
    tails = [len(text.lstrip("-,0123456789")) for text in numbers]
    longest = max(tails)
    return [text + " " * (longest - tail) for text, tail in zip(numbers, tails, strict=True)]


def _fit(cell: str, width: int, align: str) -> str:
    room = width - cell_len(cell)
    if room < 0:
        return set_cell_size(cell, width - 1) + "…"
    return cell + " " * room if align == "<" else " " * room + cell
