"""The manual's examples, run as a reader would run them, and its links."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.serve import clean_env
from tests.support.servers import missing
from tests.support.warm import warm_python, warm_slc

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
VERDICT = re.compile(r"^optimal: makespan ([\d.]+)", re.M)


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


def examples():
    """Each block that can be run, with the block after it, which may show what it prints."""
    for page in PAGES:
        found = blocks(page)
        for number, ((language, code), (_, following)) in enumerate(zip(found, [*found[1:], ("", "")], strict=False)):
            if language in ("sh", "python"):
                yield pytest.param(language, code, following, id=f"{page.stem}-{number}")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.fixture(scope="module")
def commands(tmp_path_factory):
    """A folder with an `slc` that starts quickly."""
    script = tmp_path_factory.mktemp("commands") / "slc"
    script.write_text(f'#!/bin/sh\nexec {shlex.join(warm_slc())} "$@"\n')
    script.chmod(0o755)
    return script.parent


def test_some_examples_show_a_makespan_to_reach():
    assert sum(bool(VERDICT.search(example.values[2])) for example in examples()) >= 2


def test_the_installed_command_runs():
    done = subprocess.run([Path(sys.executable).with_name("slc"), "--version"], capture_output=True, text=True)
    assert done.stdout.startswith("slc ")


@pytest.mark.parametrize(("language", "code", "following"), list(examples()))
def test_an_example_runs_and_reaches_the_makespan_shown(served, commands, tmp_path, language, code, following):
    if "curl" in code and not shutil.which("curl"):
        missing("curl")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    env = clean_env({"SLC_URL": served.url})
    env["PATH"] = f"{commands}:{Path(sys.executable).parent}:{env['PATH']}"
    runner = ["bash", "-euo", "pipefail"] if language == "sh" else warm_python()
    command = [*runner, "-c", code.replace("http://127.0.0.1:8000", served.url)]
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    if shown := VERDICT.search(following):
        # Another processor may round its way to another schedule within the gap.
        assert float(VERDICT.search(done.stdout)[1]) == pytest.approx(float(shown[1]), rel=1.1e-4)


@pytest.mark.parametrize(("page", "example"), [("README.md", "alloys.csv"), ("docs/tutorial.md", "sawmill.csv")])
def test_a_page_shows_its_example_file_as_it_is(page, example):
    assert ("csv", (ROOT / "examples" / example).read_text()) in blocks(ROOT / page)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)
