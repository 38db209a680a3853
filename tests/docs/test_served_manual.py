"""The manual as the service shows it."""

import re
from pathlib import Path

import httpx
import pytest

DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture
def http(served):
    with httpx.Client(base_url=served.url, trust_env=False, follow_redirects=True) as client:
        yield client


def test_every_page_is_served_with_its_title_and_its_anchors(http):
    pages = list(DOCS.glob("*.md"))
    assert pages
    for page in pages:
        html = http.get(f"/manual/{page.name}").raise_for_status().text
        headings = re.findall(
            r"^##? ([\w ]+)$", re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8")), re.M
        )
        assert [text for text in headings if f'id="{text.lower().replace(" ", "-")}"' not in html] == []


def test_the_contents_lead_to_a_reference_made_from_the_docstrings(http):
    assert 'href="reference.md"' in http.get("/manual").text
    html = http.get("/manual/reference.md").text
    assert "slc.Model.add_job" in html
    assert "Each piece is zero or at least this amount." in html
    assert ":::" not in html


def test_an_unknown_page_is_not_found(http):
    assert http.get("/manual/nonesuch.md").status_code == 404


def test_every_picture_and_link_within_the_manual_is_served(http):
    pages = ["examples.md", *(page.name for page in DOCS.glob("*.md"))]
    html = "".join(http.get(f"/manual/{name}").raise_for_status().text for name in pages)
    links = set(re.findall(r'<(?:a href|img src)="(?!https?:)([^"#]+)', html))
    assert links >= {"images/run.png", "examples.md", "examples/foundry.json"}
    assert [link for link in links if http.get(f"/manual/{link}").status_code != 200] == []
