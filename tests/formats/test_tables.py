import gzip
import re
import unicodedata

import pytest

from tests.formats.samples import ALLOYS, BY_COLUMN, BY_ROW, WITH_ONE_COLUMN, WITH_RELATIONS, grid, read, refusal, xlsx

LAYOUTS = {"by column": BY_COLUMN, "by row": BY_ROW, "relations": WITH_RELATIONS, "one column": WITH_ONE_COLUMN}


def each_cell(change):
    return lambda text: "\n".join(",".join(map(change, line.split(","))) for line in text.splitlines())


def keywords(change):
    return lambda text: re.sub(r"job|constraint|min|max|machines|relation|value", lambda word: change(word[0]), text)


REARRANGEMENTS = {
    "clean": str,
    "capitals": keywords(str.upper),
    "title case": keywords(str.title),
    "long keywords": lambda text: (
        text.replace("min", "Minimum").replace("max", "Max.").replace("machines", "Machines:")
    ),
    "stray spaces": each_cell(" {} ".format),
    "no-break spaces": each_cell("{}\xa0".format),
    "empty rows": lambda text: "\n,,\n" + text.replace("\n", "\n\n,,,\n"),
    "empty columns": lambda text: re.sub("^|$", ",", text.replace(",", ",,"), flags=re.M),
    "title": "Plan for March\n\n{}".format,
    "title in two cells": "Alloys,second draft\n{}".format,
    "title like a model": "Minimize the makespan subject to demand\n{}".format,
    "title like JSON": "[draft] alloys\n{}".format,
    "details above": "Exported,2031\nJob,spring order\n\n{}".format,
    "machines first": lambda text: "machines,2\n" + text.replace("machines,2\n", ""),
    "signs": lambda text: text.replace(">=", "≥").replace("<=", "≤").replace("-", "−"),
    "signs reversed": lambda text: text.replace(">=", "=>").replace("<=", "=<"),
    "exponents": lambda text: text.replace("56", "5.6E+01").replace("-0.25", "-25e-2").replace("s,2", "s,2E+00"),
    "percentages": lambda text: text.replace("-0.25", "-25%"),
    "whole numbers with a point": lambda text: re.sub(r",(\d+)(?=[,\n])", r",\1.0", text),
}
SAVINGS = {
    "UTF-8": str.encode,
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "old line ends": lambda text: text.replace("\n", "\r").encode(),
    "semicolons": lambda text: text.replace(",", ";").encode(),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ",").replace("Max,", "Max.").encode(),
    "quoted decimal commas": lambda text: each_cell(lambda cell: '"' + re.sub(r"(?<=\d)\.", ",", cell) + '"')(
        text
    ).encode(),
    "declared delimiter": lambda text: ("sep=;\n" + text.replace(",", ";")).encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("rearrangement", REARRANGEMENTS)
def test_every_spelling_gives_the_clean_instance(layout, rearrangement):
    text = REARRANGEMENTS[rearrangement](LAYOUTS[layout])
    files = {name: save(text) for name, save in SAVINGS.items()} | {"xlsx": xlsx(grid(text))}
    for name, content in files.items():
        instance = read(content)
        assert (instance.to_dict(), instance.warnings) == (ALLOYS, ()), name


@pytest.mark.parametrize("layout", [BY_COLUMN, WITH_RELATIONS, WITH_ONE_COLUMN])
@pytest.mark.parametrize(
    "corner", ["", "Metal", "name", "NAME", "rows", "time", "min", "machines", "2031", "metal \\ alloy"]
)
@pytest.mark.parametrize("delimiter", [",", "\t"])
def test_the_corner_may_hold_any_word(layout, corner, delimiter):
    assert read(layout.replace("constraint", corner).replace(",", delimiter)).to_dict() == ALLOYS


@pytest.mark.parametrize("heads", ["", "sense,rhs", "sign,needed", ","])
def test_relation_columns_are_known_by_their_cells(heads):
    assert read(WITH_RELATIONS.replace("relation,value", heads)).to_dict() == ALLOYS


@pytest.mark.parametrize("row", ["relation,value\nc,1,2,=,5", "\nc,1,2,= 5", "min,max\nc,1,2,5,5"])
def test_an_equality_has_equal_sides(row):
    constraints = read(f"Plan, March\n,1,2,{row}", machines=2).to_dict()["constraints"]
    assert constraints == [{"name": "c", "terms": {"1": 1, "2": 2}, "min": 5, "max": 5}]


@pytest.mark.parametrize(
    "text", ["job,time\na1,12\na2,7.5", "Task;Time\na1;12\na2;7,5", "constraint,a1,a2\ntime,12,7.5"]
)
def test_a_time_line_fixes_the_times(text):
    jobs = [{"name": "a1", "min": 12, "max": 12}, {"name": "a2", "min": 7.5, "max": 7.5}]
    assert read(text, machines=2).to_dict() == {"machines": 2, "jobs": jobs, "constraints": []}


def test_a_time_line_with_a_limit_is_a_constraint():
    instance = read("job,time\na1,12\nmin,24", machines=2).to_dict()
    assert instance["constraints"] == [{"name": "time", "terms": {"a1": 12}, "min": 24}]


def test_fixed_times_and_constraints_may_share_a_table():
    instance = read("job,time,iron\na1,2,3\na2,,4\nmin,,10", machines=2).to_dict()
    assert instance["jobs"] == [{"name": "a1", "min": 2, "max": 2}, {"name": "a2"}]
    assert instance["constraints"] == [{"name": "iron", "terms": {"a1": 3, "a2": 4}, "min": 10}]


@pytest.mark.parametrize(
    ("first", "second", "times"),
    [
        ("2,500", "1,5", [2.5, 1.5]),
        ("2,500", "0,125", [2.5, 0.125]),
        ("2,500", "1.5", [2500, 1.5]),
        ("2,500", "1,000,000", [2500, 1e6]),
        ("2.500", "1,5", [2500, 1.5]),
        ("2.500", "1.234,5", [2500, 1234.5]),
        ("2.500", "1", [2.5, 1]),
        ("1\xa0234,5", "1'000", [1234.5, 1000]),
    ],
)
def test_other_numbers_settle_a_doubtful_one(first, second, times):
    instance = read(f"job\ttime\na\t{first}\nb\t{second}", machines=2)
    assert instance.job_max.tolist() == times
    assert not instance.warnings


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_column_of_notes_is_kept_for_jobs_and_otherwise_left_out(layout):
    header, *rows = LAYOUTS[layout].splitlines()
    noted = [f"{row}{',' * (header.count(',') - row.count(','))},from the lab" for row in rows]
    instance = read("\n".join([f"{header},Notes", *noted]))
    if layout == "by row":
        jobs = [job | {"notes": {"Notes": "from the lab"}} for job in ALLOYS["jobs"]]
        assert instance.to_dict() == ALLOYS | {"jobs": jobs}
    else:
        assert instance.to_dict() == ALLOYS
        assert re.fullmatch("The notes under cell [FG]1 were not read.", " ".join(instance.warnings))


def test_a_column_of_numbers_is_never_notes():
    assert read("job,time,units\na,1,2\nmin,,1", machines=2).constraint_names == ("units",)


def test_infinity_is_no_limit():
    assert read(BY_COLUMN.replace("56,\n", "56,inf\n").replace(",,30", ",-Inf,30")).to_dict() == ALLOYS


@pytest.mark.parametrize(
    "save",
    [lambda text: text.encode("cp1252"), lambda text: unicodedata.normalize("NFD", text).encode()],
)
def test_accents_survive(save):
    instance = read(save('job,time\nCafé “Zoë”,1\n"Größe, 2;\n€",2'), machines=2)
    assert (instance.job_names, instance.warnings) == (("Café “Zoë”", "Größe, 2;\n€"), ())


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        *((BY_COLUMN.replace("8.5", cell), "cell C2", repr(cell)) for cell in ("NA", "nan", "inf", "-", "1_0", "=4*2")),
        *((BY_COLUMN.replace("8.5", cell), "cell C2", repr(cell)) for cell in ("8 kg", "1.2.3", "1e999", "(8)", "1 2")),
        (BY_COLUMN.replace("a3", "a1"), "cell D1", "'a1' is repeated; it is also at cell B1"),
        (BY_ROW.replace("a3", "a1"), "cell A4", "'a1' is repeated"),
        (BY_COLUMN.replace("copper", "iron"), "cell A3", "'iron' is repeated"),
        (BY_COLUMN.replace("max\n", "MIN\n"), "cell F1", "'MIN' is repeated"),
        (BY_COLUMN.replace("copper", ""), "cell B3", "no name"),
        (BY_COLUMN.replace("a2", ""), "cell C2", "no header"),
        (BY_COLUMN.replace(",,30", ",40,30"), "cell E3", "min 40 above its max 30"),
        (BY_COLUMN.replace("max,10", "max,-10"), "cell B5", "negative time"),
        (BY_COLUMN.replace("min,,1,,,", "min,,1,,4,"), "cell E4", "row of limits meets"),
        (BY_COLUMN.replace("machines,2", "machines,2.5"), "cell B6", "'2.5' is not a number of machines"),
        (BY_COLUMN.replace("machines,2", "machines,0"), "cell B6", "'0' is not a number of machines"),
        (BY_COLUMN.replace("machines,2", "machines"), "cell A6", "one number"),
        (BY_COLUMN.replace("machines,2", "machines,2,3"), "cell A6", "one number"),
        (WITH_ONE_COLUMN.replace("machines,2", "machines,2,,,<= 9"), "cell A6", "one number"),
        (BY_COLUMN + "machines,3", "cell A7", "repeated"),
        (BY_COLUMN.replace("machines,2", ""), "machines", "add the row 'machines,3'"),
        (BY_COLUMN.replace("copper", '"copper'), "row 3", "never closed"),
        (WITH_RELATIONS.replace(">=", ">"), "cell E2", "'>' is not a relation"),
        (WITH_RELATIONS.replace(">=", "about"), "cell E2", "'about' is not a relation"),
        (WITH_RELATIONS.replace(">=", ""), "cell F2", "no relation"),
        (WITH_RELATIONS.replace(",56", ","), "cell E2", "one number"),
        (WITH_ONE_COLUMN.replace(">= 56", "56"), "cell E2", "'56' is not a relation"),
        (WITH_ONE_COLUMN.replace("<=30", "? 30"), "cell E3", "'? 30' is not a relation"),
        ('job,time\na,"2,500"\nb,3', "cell B2", "'2,500' could be 2.5 or 2500"),
        ("job;time\na;2,500\nb;3", "cell B2", "'2,500' could be 2.5 or 2500"),
        ("job;time\na;1,5\nb;1.5\nc;2.500", "cell B4", "'2.500' could be"),
        ("job,time\na,2,500", "cell C2", "no header"),
        ("job,time\na,1\nb,", "cell B3", "no time"),
        ("job,time\na,-1", "cell B2", "negative"),
        ("job,time,max\na,3,2", "cell B2", "outside"),
        ("job,time", "cell A1", "no jobs"),
        ("job,iron,zinc\nrice,1,2", "cell A1", "'time' column"),
        ("metal,a1,a2,a3\niron,1,2,56", "cell A1", "'min' or 'max' columns"),
        ("Some words", "file", "holds no table"),
        (" \n", "file", "empty"),
        (b"job,time\nZo\xc3\xab,1\nZo\xeb,2", "line 3", "save the file as UTF-8"),
        (b"job,time\na\0,1", "line 2", "NUL"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "file", "not a readable workbook"),
        (gzip.compress(BY_ROW.encode(), mtime=0)[:-9], "file", "cut short"),
    ],
    ids=lambda value: ascii(value[-30:]),
)
def test_what_is_wrong_or_ambiguous_is_named_by_cell(text, place, words):
    error = refusal(text)
    assert error.place == place
    assert words in error.cause


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (BY_COLUMN.replace("56,", ","), "limit nothing: 'iron'"),
        (BY_COLUMN.replace("max\n", "mx\n"), "read as jobs: 'mx'"),
        (BY_ROW.replace("job", "jobs"), "one job a column"),
        ("zinc,1,2,3\n" + BY_COLUMN, "Row 1 holds numbers"),
        (BY_COLUMN.replace("8.5", "8,5"), "Row 2 has more cells than the header"),
        ("job;time\na;2.500", "'2.500' in cell B2 was read as a decimal point"),
        ("job;time\na;2.5\nb;3,5", "both decimal points"),
        ("job,time\nアルミ,1".encode("cp932"), "read as Windows-1252"),
        ("job,time\nЛатунь,1".encode("cp1251"), "read as Windows-1252"),
    ],
    ids=lambda value: ascii(value[-30:]),
)
def test_what_may_be_a_slip_gets_a_warning(text, words):
    assert words in " ".join(read(text, machines=2).warnings)


def test_a_long_table_has_its_limits_after_the_rows_that_are_searched():
    text = "Foods\njob,iron\n" + "".join(f"food {number},{number}\n" for number in range(1, 501)) + "min,9"
    instance = read(text, machines=2)
    assert instance.matrix.values.tolist() == list(range(1, 501))
    assert instance.constraint_min.tolist() == [9]


def test_a_wide_table_is_split_at_the_right_delimiter():
    names = [f"job, number {number}" for number in range(2000)]
    instance = read(f";{';'.join(names)};min\niron;{'1,5;' * 2000}9", machines=2)
    assert instance.job_names == tuple(names)
    assert set(instance.matrix.values.tolist()) == {1.5}
