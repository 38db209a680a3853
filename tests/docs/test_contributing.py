"""The guide's worked examples: a key, an option and an algorithm, each added to a copy of the source."""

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


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), encoding="utf-8")


def blocks():
    return re.findall(
        r"^```(?:py|text)\n(.*?)^```", (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8"), re.S | re.M
    )


def python_in(folder):
    def run(*arguments):
        env = clean_env({}) | {"PYTHONPATH": str(folder)}
        return subprocess.run([sys.executable, *arguments], env=env, cwd=ROOT, capture_output=True, text=True)

    return run


def test_a_new_key_is_refused_until_it_is_honoured_and_then_solved_blamed_and_repaired(tmp_path):
    package, python = shutil.copytree(ROOT / "solver" / "slc", tmp_path / "slc"), python_in(tmp_path)
    row, check, its_line, limits, rule = blocks()[:5]
    job = {"name": "brass", "min": 12, "split": True, "max_batch": 5}
    file, result = tmp_path / "plant.json", tmp_path / "result.json"
    file.write_text(
        json.dumps({"machines": [{"name": "F1"}, {"name": "F2"}, {"name": "F3", "speed": 9}], "jobs": [job]})
    )
    solve = "-m", "slc_cli", "solve", file, "--json", "-o", result

    insert_before(package / "model" / "keys.py", "    split: Annotated[", row)
    assert "job 'brass' has a largest batch, which no solver honours" in python(*solve).stderr

    insert_before(package / "verification" / "schedules.py", "def _past_hours", check)
    insert_before(package / "verification" / "schedules.py", '    "until": ', its_line)
    edit(package / "solvers" / "common" / "pieces.py", "    return instance.min_batch, instance.job_max\n", limits)
    insert_before(package / "solvers" / "common" / "pieces.py", "from slc", "import numpy as np\n")
    edit(package / "solvers" / "plant" / "__init__.py", '"min_batch"', '"min_batch", "max_batch"')
    insert_before(package / "rules" / "batches.py", "SMALLEST_BATCH =", rule)
    edit(package / "rules" / "__init__.py", "import SMALLEST_BATCH", "import LARGEST_BATCH, SMALLEST_BATCH")
    edit(package / "rules" / "__init__.py", "    DEADLINE,\n", "    DEADLINE,\n    LARGEST_BATCH,\n")
    solved = json.loads(python(*solve).stdout)
    assert (solved["status"], solved["makespan"]) == ("optimal", pytest.approx(3.5))

    fewer = "--changes", '{"machines": {"F2": null}}'
    refused = json.loads(python(*solve, *fewer).stdout)
    assert refused["explanation"].startswith(
        "Job 'brass' has a largest batch of 5, but the smallest that would do is 6"
    )
    assert refused["repair"] == {"jobs": {"brass": {"min": pytest.approx(10)}}}
    assert python("-m", "slc_cli", "check", file, result, *fewer).returncode == 0


@pytest.fixture(scope="module")
def edited_python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("edited")
    package = shutil.copytree(ROOT / "solver" / "slc", folder / "slc")
    option, algorithm, registration = blocks()[5:]
    insert_before(package / "model" / "options.py", "    machines: Annotated[", option)
    (package / "solvers" / "paper" / "random_orders.py").write_text(algorithm, encoding="utf-8")
    insert_before(package / "solvers" / "registry.py", '    "paper.combined', registration)
    return python_in(folder)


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
