"""The sheets of an xlsx workbook."""

from collections.abc import Iterator

from slc.formats.tables.archive import Archive, damaged
from slc.formats.tables.grid import Row, Sheet, most_lines, too_many_lines, within_limits
from slc.formats.tables.saved_cells import BUILT_IN_STYLES, DAY_0, DAY_0_OF_1904, Marks, cell_text, style_of
from slc.formats.tables.worksheet import CellReader
from slc.model.limits import Limits

_TRUE = ("1", "true")
_LIBRARIES = "124519"  # the version of the calculation that XlsxWriter and openpyxl state
_MOST_SHEETS = 1000


def sheets_of(archive: Archive, limits: Limits) -> Iterator[tuple[Sheet, list[Row]]]:
    path = dict(archive.related("").values()).get("officeDocument") or damaged("it has no workbook part")
    related = archive.related(path)
    parts = dict(related.values())
    names: dict[str, str] = {}  # by path, so that no part is read twice
    day_0, stale, by_a_library = DAY_0, False, False
    for tag, attributes, _, _ in archive.elements(path):
        if tag == "sheet" and attributes.get("state", "visible") == "visible":
            key = next((value for name, value in attributes.items() if name.endswith(":id")), "")
            kind, sheet_path = related.get(key, ("", ""))
            if kind == "worksheet":
                names.setdefault(sheet_path, attributes.get("name", ""))
        elif tag == "calcPr":
            stale, by_a_library = attributes.get("fullCalcOnLoad") in _TRUE, attributes.get("calcId") == _LIBRARIES
        elif tag == "workbookPr" and attributes.get("date1904") in _TRUE:
            day_0 = DAY_0_OF_1904
    if len(names) > _MOST_SHEETS:
        damaged(f"it has more than {_MOST_SHEETS} sheets")
    reader = CellReader(
        strings=_shared_strings(archive, parts["sharedStrings"], limits) if "sharedStrings" in parts else [],
        styles=_styles(archive, parts["styles"]) if "styles" in parts else {},
        day_0=day_0,
        limits=limits,
    )
    for sheet_path, name in names.items():
        sheet, marks = Sheet(name), Marks()
        rows = list(within_limits(reader.rows(archive.elements(sheet_path), marks), sheet, limits))
        marks.apply(rows, sheet, stale=stale, by_a_library=by_a_library)
        yield sheet, rows


def _shared_strings(archive: Archive, path: str, limits: Limits) -> list[str]:
    strings: list[str] = []
    pieces: list[str] = []
    most = 4 * most_lines(limits)
    for tag, _, text, parent in archive.elements(path):
        if tag == "t" and parent != "rPh":  # rPh holds a pronunciation
            pieces.append(text)
        elif tag == "si":
            strings.append(cell_text("".join(pieces), limits))
            pieces.clear()
            if len(strings) > most:
                raise too_many_lines(limits, "workbook")
    return strings


def _styles(archive: Archive, path: str) -> dict[str, str]:
    """The styles that show a number as a date, a duration or a percentage."""
    formats, styles, count = {str(number): style for number, style in BUILT_IN_STYLES.items()}, {}, 0
    for tag, attributes, _, parent in archive.elements(path):
        number_format = attributes.get("numFmtId", "0")
        if tag == "numFmt" and parent == "numFmts":
            formats[number_format] = style_of(attributes.get("formatCode", ""))
        elif tag == "xf" and parent == "cellXfs":
            if formats.get(number_format):
                styles[str(count)] = formats[number_format]
            count += 1
    return styles
