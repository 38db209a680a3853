"""How the cells of a result's workbook look."""

import math
import re
from collections.abc import Iterable

from slc.formats.output.sheets import HEADING, MOST_DECIMALS, Style
from slc.model.dates import Dates

TITLE: Style = {"bold": True, "font_size": 16}
SECTION: Style = {"bold": True, "font_size": 12}
NUMBER_HEADING = HEADING | {"align": "right"}
RULED: Style = {"bottom": 1, "bottom_color": "#DDE3EA"}
DAY: Style = {"num_format": "ddd d mmm"}
DATE_WIDTH = 18

_SAFE_UNIT = re.compile(r"[\w /.]{1,12}")  # within a number format


def date_style(dates: Dates, day: str = "ddd d mmm ") -> Style:
    return {"num_format": f"{day}hh:mm{':ss' if dates.shows_seconds else ''}"}


def name_width(names: Iterable[str]) -> int:
    return min(max(max(map(len, names), default=0) + 3, 14), 60)


def figures_like(figures: Iterable[float | None], unit: str | None = None, digits: int = 4) -> Style:
    """A number format that shows so many digits of a typical one of these, and no decimals if none has any."""
    given = sorted(abs(figure) for figure in figures if figure)
    shown = "#,##0"
    if any(figure % 1 for figure in given):
        decimals = digits - 1 - math.floor(math.log10(given[len(given) // 2]))
        shown = f"#,##0.{'0' * max(decimals, 1)}" if decimals <= MOST_DECIMALS else "0.000E+00"
    return {"num_format": f'{shown}" {unit}"' if unit and _SAFE_UNIT.fullmatch(unit) else shown}
