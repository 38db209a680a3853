"""The manual's examples, run as a reader would run them, and its links."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.serve import clean_env
from tests.support.servers import missing

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
RUNNERS = {"sh": ["bash", "-euo", "pipefail", "-c"], "python": [sys.executable, "-c"]}
VERDICT = re.compile(r"^optimal: makespan ([\d.]+)", re.M)


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


def examples():
    """Each block that can be run, with the block after it, which may show what it prints."""
    for page in PAGES:
        found = blocks(page)
        for number, ((language, code), (_, following)) in enumerate(zip(found, [*found[1:], ("", "")], strict=False)):
            if language in RUNNERS:
                yield pytest.param(language, code, following, id=f"{page.stem}-{number}")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(("language", "code", "following"), list(examples()))
def test_an_example_runs_and_reaches_the_makespan_shown(served, tmp_path, language, code, following):
    if "curl" in code and not shutil.which("curl"):
        missing("curl")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    env = clean_env({"SLC_URL": served.url})
    env["PATH"] = f"{Path(sys.executable).parent}:{env['PATH']}"
    command = [*RUNNERS[language], code.replace("http://127.0.0.1:8000", served.url)]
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
