"""The guide's worked examples: an option is one edit, and an algorithm one file and one line."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.serve import clean_env

ROOT = Path(__file__).parents[2]


def insert_before(path, marker, text):
    before, found, after = path.read_text(encoding="utf-8").partition(marker)
    assert found
    path.write_text(before + text + found + after, encoding="utf-8")


@pytest.fixture(scope="module")
def edited_python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("edited")
    package = shutil.copytree(ROOT / "solver" / "slc", folder / "slc")
    guide = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
    option, algorithm, registration = re.findall(r"^```(?:py|text)\n(.*?)^```", guide, re.S | re.M)
    insert_before(package / "model" / "options.py", "    machines: Annotated[", option)
    (package / "solvers" / "paper" / "random_orders.py").write_text(algorithm, encoding="utf-8")
    insert_before(package / "solvers" / "registry.py", '    "paper.combined', registration)

    def run(*arguments):
        env = clean_env({}) | {"PYTHONPATH": str(folder)}
        return subprocess.run([sys.executable, *arguments], env=env, cwd=ROOT, capture_output=True, text=True)

    return run


def test_the_command_takes_the_new_option_and_algorithm(edited_python):
    solve = "-m", "slc_cli", "solve", "examples/alloys.csv", "--json", "--algorithm", "random-orders", "--tries"
    once, often = (json.loads(edited_python(*solve, tries).stdout) for tries in ("1", "500"))
    assert often["guarantee"] == 2
    assert often["makespan"] < once["makespan"]
    assert "--tries: must be a whole number of at least 1" in edited_python(*solve, "0").stderr


def test_the_api_describes_them(edited_python):
    code = "import json; from slc_api.routes.pages import _document; print(json.dumps(_document()))"
    spec = json.loads(edited_python("-c", code).stdout)
    parameters = {entry["name"]: entry for entry in spec["paths"]["/v1/runs"]["post"]["parameters"]}
    assert parameters["tries"]["schema"]["default"] == 100
    assert "random-orders" in parameters["algorithm"]["schema"]["enum"]
