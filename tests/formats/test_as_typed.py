"""Small inputs as people type them, each with the optimal makespan of what its writer meant."""

import csv
from pathlib import Path

import pytest

import slc

FOLDER = Path(__file__).with_name("as_typed")
CASES = list(csv.DictReader((FOLDER / "expected.csv").read_text().splitlines()))
SECONDS = {"s": 1, "min": 60, "h": 3600}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_the_makespan_is_that_of_what_was_meant(case):
    instance = slc.read(FOLDER / case["file"], machines=int(case["machines_option"] or 0) or None)
    result = slc.solve(instance, gap=1e-7)
    scale = SECONDS[result.time_unit] if case["unit"] else 1
    assert len(instance.job_names) == int(case["jobs"])
    assert result.makespan * scale == pytest.approx(float(case["makespan"]), rel=1e-5)
