"""An instance that is written reads back the same."""

import codecs

import pytest

import slc
from benchmarks.fuzz import PLANT
from slc.formats.output import INSTANCE_FORMATS, render_instance
from tests.formats.samples import ALLOYS, read

ODD = ["Total", "min", "=1+1", " é 🔥", "a\nb", '"q"', "007", "rate (t/h)", "F1, F2", "_x0041_", "machines", "1e3"]
INSTANCES = {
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


def test_a_table_has_one_job_a_row_and_marks_accents_for_excel():
    instance = slc.Instance.from_dict({"machines": 2, "jobs": [{"name": "café", "max": 3}]})
    assert render_instance(instance, "csv").startswith(codecs.BOM_UTF8 + "job,min,max\r\ncafé,,3\r\n".encode())
