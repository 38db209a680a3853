"""What `inspect` shows of a table, and the roles that correct it."""

import csv
import io
import random

import pytest

import slc
from slc.formats import inspect
from tests.formats.samples import grid, read, refusal, xlsx
from tests.formats.test_order_sheets import MATRIX, ORDERS, PAIRS, PRODUCTS, WEEK, as_files, cells_of, layouts
from tests.formats.test_plant_tables import JOBS, MACHINES

SHEET = """Week 12
Alloy,Customer,Stock (t),Rate (t/h),Copper
Brass,Acme,30,2.5,0.65
Monel,Bolt,12,1.2,0.3
Total,,42
Demand (t),,,,9
Furnaces,3
"""


def test_each_line_shows_its_role_and_its_unit():
    view = inspect(SHEET.encode()).table
    assert [(line.key, line.role, line.unit) for line in view.columns] == [
        ("column A", "name", None),
        ("column B", "notes", None),
        ("column C", "max", "t"),
        ("column D", "rate", "t/h"),
        ("column E", "constraint", None),
    ]
    assert [line.role for line in view.rows] == ["ignore", "header", "job", "job", "ignore", "min", "machines"]
    assert [line.name for line in view.left_out] == ["Week 12", "Total"]
    assert (view.jobs_in, view.cut, view.cells[4]) == ("rows", False, ["Total", "", "42", "", ""])


def test_every_guess_is_a_warning():
    warnings = " ".join(read(SHEET).warnings)
    assert [
        word for word in ("jobs_in", "Customer", "Stock", "Total", "Demand", "Furnaces") if word not in warnings
    ] == []


def test_a_refused_table_still_shows_its_cells_and_roles():
    reading = inspect(SHEET.replace("0.65", "much").encode())
    assert (reading.error.place, reading.table.cells[2][4], reading.table.columns[4].role) == (
        "cell E3",
        "much",
        "constraint",
    )


def test_a_long_table_is_cut_but_shows_its_limits():
    view = inspect(("job,iron\n" + "".join(f"j{n},1\n" for n in range(900)) + "min,5").encode()).table
    assert (view.cut, len(view.cells), view.rows[-1].key, view.rows[-1].role) == (True, 500, "row 902", "min")


def test_the_cells_shown_of_a_workbook_read_as_the_same_instance():
    reading, text = inspect(xlsx(grid(JOBS), grid(MACHINES))), io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(row for sheet in reading.sheets for row in sheet.cells)
    assert read(text.getvalue()).to_dict() == reading.instance.to_dict()


def test_roles_overrule_guesses_by_heading_or_by_place():
    instance = read(SHEET, roles={"Stock (t)": "min", "row 4": "ignore", "Total": "ignore"})
    assert instance.to_dict()["jobs"] == [{"name": "Brass", "min": 30, "rate": 2.5, "notes": {"Customer": "Acme"}}]
    assert read(
        "job,time\na,1\nb,2\nTotal,3\nOvens,4", machines=2, roles={"Total": "job", "Ovens": "job"}
    ).job_max.tolist() == [1, 2, 3, 4]
    assert read("job,Code,time\na,x,1", machines=2, roles={"column B": "name"}).job_names == ("x",)
    assert read("job,time\na,1\nvats,4", roles={"vats": "machines"}).machines == 4


@pytest.mark.parametrize(
    ("options", "place", "words"),
    [
        ({"roles": {"Coper": "ignore"}}, "roles", "did you mean 'Copper'"),
        ({"roles": {"Copper": "ignor"}}, "roles", "did you mean 'ignore'"),
        ({"roles": {"row 99": "ignore"}}, "roles", "no row or column 'row 99'"),
        ({"roles": {"Copper": 1}}, "roles", "must give a role"),
        ({"jobs_in": "lines"}, "jobs_in", "rows or columns"),
    ],
)
def test_a_wrong_option_is_named(options, place, words):
    error = refusal(SHEET, **options)
    assert (error.place, words in error.cause) == (place, True), error


HEADINGS = [
    *("job", "Task", "constraint", "", "a", "b", "c", "F1", "min", "max", "Min (kg)", "Stock (t)", "Demand", "Total"),
    *("Average", "LHS", "RHS", "relation", "time", "Hours", "ID", "fixed time", "time F1", "rate", "rate F1 (t/h)"),
    *("Time (min/t)", "setup", "min batch", "split", "on", "cost", "unit", "Notes", "Qty", "Cu (%)", "Fe (kg/h)"),
    *("machines", "Furnaces", "machine", "speed", "ready", "until", "deadline", "objective", "name", "time unit"),
    *("amount unit", ">=", "exactly"),
]
CELLS = [
    *"112233450",
    "",
    "",
    *[
        "-1",
        "2.5",
        "1e308",
        "1e-320",
        "inf",
        "-inf",
        "-",
        "5%",
        "9kg",
        "2h",
        "1:30",
        "1:30:00",
        ">=",
        "<=4",
        "=",
        "yes",
        "F1",
        "h",
        "cost",
        "2031-05-08",
    ],
]
ROLES = [
    "job",
    "constraint",
    "min",
    "max",
    "equal",
    "relation",
    "value",
    "unit",
    "ignore",
    "time",
    "rate",
    "on",
    "split",
    "name",
    "header",
    "machines",
    "deadline",
]


def random_table(rng):
    width = rng.randint(1, 5)
    rows = [[rng.choice(["job", *HEADINGS[:4]]), *rng.choices(HEADINGS, k=width)]]
    for _ in range(rng.randint(1, 6)):
        cells = rng.choice((CELLS[:11], CELLS[:11], CELLS, HEADINGS))
        name = rng.choice((rng.choice(HEADINGS), f"j{len(rows)}", rng.choice(("min", "max", f"j{len(rows)}"))))
        rows.append([name, *rng.choices(cells, k=rng.choice((width, width, 1, rng.randint(0, width))))])
    return "\n".join(map(",".join, rows))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rounds", [300, pytest.param(10_000, marks=pytest.mark.slow)])
def test_any_table_gives_an_instance_or_a_located_error(rounds):
    outcomes = set()
    for seed in range(rounds):
        rng = random.Random(seed)
        text, key = random_table(rng), rng.choice(("row 1", "row 2", "row 3", "column A", "column B", "column C"))
        options = rng.choice(
            ({}, {}, {"jobs_in": rng.choice(("rows", "columns"))}, {"roles": {key: rng.choice(ROLES)}})
        )
        reading = inspect(text.encode(), machines=rng.choice((2, 2, None)), **options)
        assert reading.to_dict()["format"]
        assert reading.instance or reading.error.place, text
        if reading.instance:
            data = reading.instance.to_dict()
            assert type(reading.instance).from_dict(data).to_dict() == data, text
        outcomes.add(bool(reading.instance))
    assert outcomes == {True, False}


def test_every_sheet_shows_its_kind_its_roles_and_its_joins():
    data = inspect(
        as_files(WEEK | {"Paints": "Shade,Setup (h)|white,1|black,2", "Read me": "Ask the office"})
    ).to_dict()
    parts = {sheet["sheet"]: sheet["tables"][0] for sheet in data["sheets"]}
    kinds = ["jobs", "machines", "changeovers", "breaks", "settings", "details", "ignore"]
    assert [part["kind"] for part in parts.values()] == kinds
    assert [column["role"] for column in parts["Lines"]["columns"]] == ["name", "speed", "family", "shifts"]
    assert [(one["key"], one["role"]) for one in parts["Paints"]["columns"]] == [
        ("Paints!column A", "key"),
        ("Paints!column B", "setup"),
    ]
    assert parts["Paints"]["joins"] == [{"column": "Shade", "to": "the sheet Orders", "to_column": "Colour"}]
    assert (data["table"]["sheet"], data["left_out"]) == ("Orders", [])


@pytest.mark.parametrize(
    "sheets",
    [
        WEEK,
        {"Orders": ORDERS, "Products": PRODUCTS},
        MATRIX.replace("4,", "4,0"),
        PAIRS,
        "Sample,Assay,Leach|Hours,6,15|Latest finish,7,40",
        "Hours,6,15|Customer,Acme,Acme|Sample,Assay,Leach",
        "Job,Machine,Time|a,M1,8|,M2,11|b,M1,6",
        {"Jobs": "job,time|a,3|b,4", "Fit": "Machine,Can do|M1,a|,b|M2,a"},
        "Order,Hours,Due day,Due time|A,3,2027-01-05,10:00|begins,2027-01-04",
        WEEK | {"Orders": "Order,Quantity,Due,Penalty points per hour|A,8,2027-01-05,2"},
    ],
    ids=range(10),
)
def test_giving_the_roles_that_are_shown_changes_nothing(sheets):
    for content in layouts(sheets):
        reading = inspect(content if isinstance(content, bytes) else content.encode(), machines=2)
        parts = [part for sheet in reading.sheets for part in sheet.tables]
        lines = [*reading.table.rows, *(line for part in parts for line in part.columns)]
        roles = {part.key: part.kind for part in parts} | {line.key: line.role for line in lines}
        assert (
            read(content, machines=2, jobs_in=reading.table.jobs_in, roles=roles).to_dict()
            == reading.instance.to_dict()
        )


def test_roles_correct_other_sheets():
    content = as_files(WEEK)
    instance = read(content, roles={"sheet Downtime": "ignore", "Lines!Current colour": "ignore"})
    assert set(instance.left_out) == {"the sheet Downtime", "the column Current colour of the sheet Lines"}
    assert instance.to_dict()["machines"][0] == {"name": "L1", "speed": 4, "shifts": "Mon-Fri 06:00-22:00"}
    order = as_files({"Jobs": "job,time|a,1|b,2", "Rules": "This,That|a,b"})
    assert read(order, machines=1).to_dict()["jobs"][1]["after"] == ["a"]
    turned = {"Rules!column A": "then", "Rules!column B": "first"}
    assert read(order, machines=1, roles=turned).to_dict()["jobs"][0]["after"] == ["b"]
    assert "did you mean 'sheet Downtime'" in refusal(content, roles={"sheet Downtme": "ignore"}).cause
    assert "does not have the columns of breaks" in refusal(order, machines=1, roles={"sheet Rules": "breaks"}).cause


@pytest.mark.parametrize(
    ("sheet", "old", "new", "cell"),
    [
        ("Downtime", "L1", "L9", "A2"),
        ("Changeovers (h)", "4,0", "long,0", "B3"),
        ("Lines", "L2,2", "L2,0", "B3"),
        ("Lines", "white,Mon-Fri", "white,Mon-Fry", "D3"),
        ("Orders", "2027-01-05", "2027-01-35", "E3"),
    ],
)
def test_a_fault_names_its_sheet_and_its_cell(sheet, old, new, cell):
    error = inspect(as_files(WEEK | {sheet: WEEK[sheet].replace(old, new)})).to_dict()["error"]
    assert (error["sheet"], error["cell"]) == (sheet, cell), error


def test_several_files_are_read_together(tmp_path):
    files = [tmp_path / "orders.csv", tmp_path / "products.xlsx", tmp_path / "other.json"]
    for file, content in zip(files, (ORDERS.replace("|", "\n").encode(), xlsx(cells_of(PRODUCTS)), b"{}"), strict=True):
        file.write_bytes(content)
    assert slc.solve(slc.read(files[:2], 2)).makespan == pytest.approx(145)
    with pytest.raises(slc.InputError, match=r"'other\.json': is not a table"):
        slc.read(files, 2)


def test_every_table_of_a_week_shows_how_it_is_joined():
    parts = [part for sheet in inspect(as_files(WEEK)).sheets for part in sheet.tables]
    assert [[tuple(join.values()) for join in part.joins] for part in parts[1:4]] == [
        [("Current colour", "the sheet Orders", "Colour")],
        [("From / to", "the sheet Orders", "Colour")],
        [("Line", "the sheet Lines", "Line")],
    ]


def test_what_the_caller_leaves_out_is_not_used_and_is_named():
    assert "the sheet Settings" in read(as_files(WEEK), roles={"sheet Settings": "ignore"}).left_out
    assert "how long the work takes" in refusal(as_files(WEEK), machines=2, roles={"sheet Lines": "ignore"}).cause
    content = as_files({"Orders": ORDERS, "Products": PRODUCTS})
    assert "how long the work takes" in refusal(content, machines=2, roles={"Products!column A": "ignore"}).cause
    assert "no table is left" in refusal(content, roles={"sheet Orders": "ignore", "sheet Products": "details"}).cause


def test_two_columns_cannot_be_given_one_role():
    error = refusal("job,a,b\nx,1,4", machines=3, roles={"a": "time", "b": "time"})
    assert (error.place, "could each be" in error.cause) == ("cell C1", True)


def test_a_heading_that_wraps_is_quoted_on_one_line():
    assert "'Duration (min)'" in read('job,"Duration\n(min)"\na,1', machines=2).warnings[0]
