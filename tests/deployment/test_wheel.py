import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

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


def test_a_wheel_built_from_the_source_archive_has_the_code_the_page_the_examples_and_the_migrations(tmp_path):
    subprocess.run([sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT], check=True)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert packed == {
        f"{package}/{file.relative_to(ROOT / folder)}"
        for folder, package in FOLDERS.items()
        for file in (ROOT / folder).rglob("*")
        if file.is_file() and "__pycache__" not in file.parts
    }
