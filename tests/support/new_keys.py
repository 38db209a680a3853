"""A copy of the library whose table of keys has more rows, and no other edit."""

import shutil
from pathlib import Path

import slc

_LAST_ROW_ENDS = "# fmt: on"
_ROWS = {
    "max_batch": '"job", "max_batch", Number(), default=inf, unit="amount", title="largest batch"',
    "cooling": '"job", "cooling", NumberByMachine(), default=0, unit="time", title="cooling time"',
    "priority": '"job", "priority", Choice(("low", "high")), default="low", title="priority"',
    "colour": '"job", "colour", Text(), default=None, title="colour"',
    "warm_up": '"machine", "warm_up", Number(), default=0, unit="time", title="warm-up"',
    "manned": '"machine", "manned", Flag(), default=True, title="manned"',
    "silo": '"instance", "silo", Number(), default=inf, unit="amount", title="silo"',
}


def with_new_keys(folder):
    """Make the copy in `folder`, and give the environment in which it is imported."""
    table = shutil.copytree(Path(slc.__file__).parent, folder / "slc") / "model" / "keys.py"
    rows = "".join(
        f'    {name}: Annotated[Any, Key({row}, description="About {name}.", stored_since=4)]\n'
        for name, row in _ROWS.items()
    )
    before, after = table.read_text(encoding="utf-8").split(_LAST_ROW_ENDS)
    table.write_text(before + rows + _LAST_ROW_ENDS + after, encoding="utf-8")
    return {"PYTHONPATH": str(folder)}
