import re
from pathlib import Path

from tests.formats.samples import read

PAGE = Path(__file__).parents[2] / "docs" / "formats.md"


def test_every_layout_in_the_manual_gives_the_same_instance():
    page = PAGE.read_text(encoding="utf-8")
    tables = re.findall(r"```csv\n(.*?)```", page, re.S)
    (full_form,) = re.findall(r"```json\n(.*?)```", page, re.S)
    assert [read(table).to_dict() for table in tables] == [read(full_form).to_dict()] * 4
