import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support.serve import clean_env

pytestmark = pytest.mark.system

ROOT = Path(__file__).parents[2]
FOLDERS = {
    "solver/slc": "slc",
    "models/slc_models": "slc_models",
    "migrations/slc_migrations": "slc_migrations",
    "worker/slc_worker": "slc_worker",
    "api/slc_api": "slc_api",
    "cli/slc_cli": "slc_cli",
    "examples": "slc_examples",
    "docs": "slc_manual",
}


SOLVE = """
import sys, slc
result = slc.solve(slc.read(sys.argv[1]))
print(result.status, *(module.__file__ for name, module in sys.modules.items() if name.endswith("_kernel")), sep="\\n")
"""


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    subprocess.run([sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT], check=True)
    (wheel,) = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "installed")
    return wheel


def test_a_wheel_built_from_the_source_archive_has_the_code_the_page_the_examples_and_the_migrations(wheel):
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    binaries = {name for name in packed if name.startswith("slc/kernels/compiled/")}
    assert packed - binaries == {
        f"{package}/{file.relative_to(ROOT / folder)}"
        for folder, package in FOLDERS.items()
        for file in (ROOT / folder).rglob("*")
        if file.is_file() and not {"__pycache__", "compiled"} & set(file.parts)
    }
    assert len(binaries) == 1 + sum(name.endswith("_kernel.py") for name in packed)
    assert not wheel.name.endswith("-any.whl")


def test_the_wheel_runs_compiled_outside_the_checkout(wheel):
    installed = wheel.with_name("installed")
    command = [sys.executable, "-c", SOLVE, installed / "slc_examples" / "alloys.csv"]
    done = subprocess.run(command, cwd=installed, env=clean_env(), capture_output=True, text=True, check=True)
    status, *kernels = done.stdout.splitlines()
    assert (status, done.stderr) == ("optimal", "")
    assert {Path(kernel).parent for kernel in kernels} == {installed / "slc" / "kernels" / "compiled"}
