import re
from pathlib import Path

from tests.formats.samples import read

PAGE = Path(__file__).parents[2] / "docs" / "tables.md"


def test_the_tables_in_the_manual_say_what_it_claims():
    times, *layouts, plant = map(read, re.findall(r"```csv\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.S))
    assert times.job_max.tolist() == [12, 9, 8]
    assert [layout.to_dict() for layout in layouts] == [layouts[0].to_dict()] * 4
    assert layouts[0].to_dict()["constraints"][0] == {"name": "iron", "terms": {"a1": 24, "a2": 8, "a3": 3}, "min": 56}
    assert plant.to_dict()["jobs"][0] == {"name": "brass", "max": 30, "rate": 2.5, "setup": 0.5}
    assert not any(instance.warnings for instance in (times, *layouts))


def test_the_workbook_in_the_manual_is_read_whole():
    [week] = map(
        read, re.findall(r"```csv\n(.*?)```", PAGE.with_name("workbooks.md").read_text(encoding="utf-8"), re.S)
    )
    order = {"name": "SO2", "min": 16, "max": 16, "setup": 0.5, "due": 42, "family": "black"}
    assert week.to_dict()["jobs"][1] == order | {"notes": {"Customer": "Shop B"}}
    assert (week.to_dict()["machines"][0]["breaks"], week.left_out) == ([[26, 32]], ())
