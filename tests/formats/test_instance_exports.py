"""An instance that is written reads back the same."""

import codecs
import io
import random
from datetime import datetime

import openpyxl
import pytest

import slc
from benchmarks.fuzz import PLANT
from slc.formats.output import INSTANCE_FORMATS, render_instance
from tests.formats.samples import ALLOYS, read

ODD = ["Total", "min", "=1+1", " é 🔥", "a\nb", '"q"', "007", "rate (t/h)", "F1, F2", "_x0041_", "machines", "1e3"]
WEEK = {
    "name": "week",
    "begins": "2027-01-04T06:00",
    "time_unit": "h",
    "shifts": "Mon-Fri 06:00-14:00, 14:30-22:00; Sat 06:00-12:00",
    "deadline": "2027-01-16",
    "machines": [
        {"name": "L1", "family": "black", "breaks": [["2027-01-05T08:00", "2027-01-05T14:00"], ["2027-01-07"] * 2]},
        {"name": "L2", "ready": "2027-01-05", "until": "2027-01-15T12:00", "shifts": "Mon-Fri 22:00-06:00"},
    ],
    "jobs": [
        {"name": "SO1", "min": 24, "max": 24, "rate": 4, "family": "white", "due": "2027-01-05", "weight": 3},
        {"name": "stock", "max": 60, "step": 12, "rate": 4, "family": "black", "release": 30, "deadline": 200},
        {"name": "test", "time": 2, "after": {"SO1": 8, "stock": 0}, "pause": False, "notes": {"Customer": "Shop A"}},
        {"name": "trial", "time": 1, "after": ["SO1"], "at": "2027-01-08T09:20", "due": -6, "notes": {"PO": "0042"}},
    ],
    "constraints": [{"name": "output", "terms": {"SO1": 1, "stock": 1}, "min": 50}],
    "changeovers": [
        {"from": "black", "to": "white", "time": 4, "on": ["L1"]},
        {"families": ["white", "black"], "times": [[0, 1], [3, 0]], "on": ["L2"]},
        {"families": ["test", "white"], "times": [[0, 2], [2, 0]]},
        {"to": "white", "time": 1.5},
        {"time": 0.5},
    ],
}
INSTANCES = {
    "week": WEEK,
    "a change of the clocks": {
        "name": "night",
        "begins": "2027-10-30T22:00",
        "timezone": "Europe/Berlin",
        "time_unit": "h",
        "objective": "makespan",
        "machines": 2,
        "jobs": [{"name": f"j{due}", "time": 1, "due": due} for due in (3, 4.5, 5.5, 8, 2**0.5)],
    },
    "order without dates": {
        "name": "shop",
        "machines": [{"name": "saw", "breaks": [[4, 6]]}],
        "jobs": [{"name": "cut", "time": 3, "release": 2}, {"name": "sand", "time": 2, "due": 9, "after": ["cut"]}],
        "changeovers": [{"from": "cut", "to": "sand", "time": 1}],
    },
    "odd names and dates": {
        "name": "Total",
        "machines": [{"name": name, "family": name, "breaks": [[1, 2]]} for name in ODD],
        "jobs": [
            {"name": name, "time": 1, "family": name, "notes": {name: name}, "after": dict.fromkeys(ODD[:at], 0.5)}
            for at, name in enumerate(ODD)
        ],
        "changeovers": [{"families": ODD, "times": [[1] * len(ODD)] * len(ODD), "on": ODD}, {"to": "min", "time": 2}],
    },
    "identical": ALLOYS | {"name": "alloys"},
    "plant": PLANT | {"name": "foundry", "amount_unit": "t"},
    "times": {"name": "tests", "machines": 2, "times": [0.1 + 0.2, 1e-7, 1234.567], "time_unit": "min"},
    "no limits": {"name": "n", "machines": 1, "jobs": ["a"], "constraints": [{"terms": {"a": 1}}, {"terms": {}}]},
    "odd names": {
        "name": "Total",
        "machines": ODD,
        "jobs": [
            {"name": name, "rate": {name: 2}, "setup": {name: 1}, "on": [name, "min"][: 2 - (name == "min")]}
            for name in ODD
        ],
        "constraints": [{"name": name, "terms": {name: 1.5}, "min": 1} for name in ODD],
    },
}


@pytest.mark.parametrize("format", INSTANCE_FORMATS)
@pytest.mark.parametrize("kind", INSTANCES)
def test_an_instance_reads_back(kind, format):
    instance = slc.Instance.from_dict(INSTANCES[kind])
    assert read(render_instance(instance, format)).to_dict() == instance.to_dict()


def random_dated_instance(rng):
    odd = ["a", "B", "d", "1", "007", "1.5", "a, b", "x+1", "2027-01-05", "min", "any", "L1", "Mon", "yes", "from"]
    pool = rng.choice((odd, ["a", "b", "white", "black", "L1"]))
    machines, names, families = (rng.sample(pool, rng.randint(1, 3)) for _ in range(3))

    def some(**keys):
        return {key: value for key, value in keys.items() if rng.random() < 0.35}

    def job(at):
        work = rng.choice(({"time": 5}, {"min": 24, "max": 24, "rate": 4}, {"min": 12, "max": 60, "step": 12}))
        dates = some(release=3, due=20.5, weight=2, deadline=90, at=30, pause=False)
        order = some(after=rng.choice((names[:1], {names[at - 1]: 1.5}))) if at else {}
        return {"name": names[at]} | work | dates | order | some(family=rng.choice(families), on=machines[:1])

    def changeover():
        pair = {"time": 0.5} | some(**{"from": rng.choice(families), "to": rng.choice(families)})
        matrix = {"families": families, "times": [[rng.randint(0, 3) for _ in families] for _ in families]}
        return rng.choice((pair, matrix)) | some(on=machines[:1])

    keys = {"speed": 2, "until": 99, "family": families[0], "breaks": [[4, 6]], "shifts": "Mon-Fri 06:00-22:00"}
    data = {"begins": "2027-01-04T06:00", "time_unit": "h", "jobs": list(map(job, range(len(names))))}
    data |= {"machines": [{"name": name} | some(**keys) for name in machines]}
    return slc.Instance.from_dict(data | {"changeovers": [changeover() for _ in range(rng.randrange(3))]})


@pytest.mark.parametrize("count", [80, pytest.param(1000, marks=pytest.mark.slow)])
def test_any_dated_instance_reads_back_with_nothing_left_out(count):
    for seed in range(count):
        instance = random_dated_instance(random.Random(seed))
        found = read(render_instance(instance, "csv" if seed % 8 else "xlsx"))
        assert (found.to_dict(), found.left_out) == (instance.to_dict(), ()), seed


def test_a_table_has_one_job_a_row_and_marks_accents_for_excel():
    instance = slc.Instance.from_dict({"machines": 2, "jobs": [{"name": "café", "max": 3}]})
    assert render_instance(instance, "csv").startswith(codecs.BOM_UTF8 + "job,min,max\r\ncafé,,3\r\n".encode())


def test_a_dated_workbook_has_a_sheet_for_each_table_and_real_dates():
    book = openpyxl.load_workbook(io.BytesIO(render_instance(slc.Instance.from_dict(WEEK), "xlsx")))
    assert book.sheetnames == ["Jobs", "Machines", "Breaks", "Changeovers", "Settings"]
    assert [cell.value for cell in book["Breaks"][2]] == ["L1", datetime(2027, 1, 5, 8), datetime(2027, 1, 5, 14)]
    due = next(column for column in book["Jobs"].columns if column[0].value == "due")[1]
    assert (due.value, due.number_format) == (datetime(2027, 1, 5), "yyyy-mm-dd")


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_a_break_that_no_date_states_and_an_empty_note_can_be_written(format):
    data = {
        "name": "odd",
        "begins": "2027-01-04T06:00",
        "time_unit": "h",
        "machines": [{"name": "L1", "breaks": [[1, 2**0.5], [18, 42]]}],
        "jobs": [{"name": "a", "time": 1, "notes": {"PO": "7", "Remark": ""}}],
    }
    instance = slc.Instance.from_dict(data)
    expected = instance.to_dict() | {"jobs": [{"name": "a", "time": 1, "notes": {"PO": "7"}}]}
    assert read(render_instance(instance, format)).to_dict() == expected
