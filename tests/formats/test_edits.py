import io

import openpyxl
import pytest

from slc import InputError
from slc.formats import parse


def times(text, cells=None, new_rows=()):
    instance = parse(text.encode(), machines=1, edits={"": cells or {}}, new_rows={"": list(new_rows)})
    return dict(zip(instance.job_names, instance.job_min.tolist(), strict=True))


@pytest.mark.parametrize(
    ("first", "second", "typed", "expected"),
    [
        ("1.125", "3", "2,5", [1.125, 2.5]),
        ("1.125", "3.5", "2,5", [1.125, 2.5]),
        ("1.125", "3,5", "2.5", [1125, 2.5]),
        ("1.125", "3,5", "4", [1125, 4]),
        ("1,125", "3,5", "3,125", [1.125, 3.125]),
        ("1.125 h", "3 h", "2,5 h", [1.125, 2.5]),
    ],
)
def test_a_typed_number_leaves_the_others_their_meaning(first, second, typed, expected):
    text = f"job\ttime\nsaw\t{first}\ndrill\t{second}\n"
    assert times(text)["saw"] == expected[0]
    assert list(times(text, {"B3": typed}).values()) == expected


def test_rows_are_inserted_filled_and_emptied():
    cells = {"A2": "cut", "B2": "7", "A4": "weld", "B4": "11", "A5": "", "B5": " ", "A9": "pack", "B9": "2"}
    found = times("job,time\nsaw,1\ndrill,2\nfile,3\n", cells, new_rows=[4, 2])
    assert list(found.items()) == [("cut", 7), ("saw", 1), ("weld", 11), ("file", 3), ("pack", 2)]


def test_an_edit_reaches_only_its_own_sheet():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for sheet, rows in (
        (book.active, [["job", "time"], ["saw", 8]]),
        (book.create_sheet("Lines"), [["machine", "speed"], ["old", 1], ["fast", 2]]),
    ):
        for row in rows:
            sheet.append(row)
    book.save(content)
    data = parse(content.getvalue(), edits={"Lines": {"B2": "1,5"}}).to_dict()
    assert (data["machines"][0], data["jobs"][0]) == (
        {"name": "old", "speed": 1.5},
        parse(content.getvalue()).to_dict()["jobs"][0],
    )


@pytest.mark.parametrize("name", ["B0", "7", "b2", "ABCD1"])
def test_a_bad_name_of_a_cell_is_refused(name):
    with pytest.raises(InputError, match=f"edits: '{name}' is not the name of a cell"):
        times("job,time\nsaw,1\n", {name: "2"})


def test_an_edited_header_keeps_its_width():
    assert not any(
        "more cells" in one for one in parse(b"Job,time\nsaw,1", machines=1, edits={"": {"A1": "Task"}}).warnings
    )
