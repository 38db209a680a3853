"""One new row in the table of keys is enough for tables, `slc check`, `slc convert` and the OpenAPI spec."""

import json
import re
import subprocess
import sys

import pytest

from tests.support.new_keys import with_new_keys
from tests.support.serve import clean_env

TABLE = """job,max (t),rate (t/h),Max batch (kg),cooling (min),cooling F2 (h),Priority,colour
brass,30,2.5,5000,30,2,High,yellow
monel,12,1.2,,,,,
silo,40000 kg

machine,speed,Warm-up (min),manned
F1,1,90,
F2,1.5,,no
"""
INSTANCE = {
    "name": "plant",
    "machines": [{"name": "F1", "warm_up": 1.5}, {"name": "F2", "speed": 1.5, "manned": False}],
    "jobs": [
        {"name": "brass", "max": 30, "rate": 2.5, "max_batch": 5, "cooling": {"F1": 0.5, "F2": 2}}
        | {"priority": "high", "colour": "yellow"},
        {"name": "monel", "max": 12, "rate": 1.2},
    ],
    "constraints": [],
    "silo": 40,
    "time_unit": "h",
    "amount_unit": "t",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    (folder / "plant.csv").write_text(TABLE)
    return folder


@pytest.fixture(scope="module")
def python(folder):
    env = clean_env(with_new_keys(folder))

    def run(*arguments):
        done = subprocess.run([sys.executable, *arguments], env=env, cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


def test_they_are_read_in_the_tables_units_and_written_back(python, folder):
    python("-m", "slc_cli", "convert", "plant.csv", "-o", "out.json", "-o", "out.csv", "-o", "out.xlsx")
    assert json.loads((folder / "out.json").read_text()) == INSTANCE
    code = "import json, slc; print(json.dumps([slc.read(file).to_dict() for file in ('out.csv', 'out.xlsx')]))"
    assert json.loads(python("-c", code)) == [INSTANCE, INSTANCE]


def test_check_shows_them(python):
    shown = python("-m", "slc_cli", "check", "plant.csv")
    assert re.search(r"column D +Max batch \(kg\) +max batch +kg", shown)
    for words in ("largest batch 5 t;", "cooling time F1 0.5 h", "F1: warm-up 1.5 h", "manned: no", "silo 40 t"):
        assert words in shown


def test_the_spec_describes_them(python):
    code = "import json; from slc_api.openapi.bodies import COMPONENTS; print(json.dumps(COMPONENTS))"
    schemas = json.loads(python("-c", code))
    changes = schemas["Changes"]["properties"]
    for job in (schemas["Job"], changes["jobs"]["anyOf"][0]["additionalProperties"]):
        described = job["properties"]["max_batch"]
        assert described["description"] == "About max_batch."
        assert described["anyOf"][0].items() >= {"type": "number", "minimum": 0}.items()
    assert schemas["Machine"]["properties"]["manned"]["description"] == "About manned. Default `true`."
    assert changes["silo"] == schemas["Instance"]["oneOf"][0]["properties"]["silo"]


def test_they_are_stored_in_a_new_format(python):
    code = (
        "import json, slc; from slc_models.storage import codec; stored, _ = codec.pack_instance(slc.read('plant.csv'))"
        "; print(json.dumps([stored.format, codec.unpack_instance(stored).to_dict()]))"
    )
    assert json.loads(python("-c", code)) == [4, INSTANCE]
