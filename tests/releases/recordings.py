"""The files in `stored/`, which `record.py` writes for a release and which never change afterwards.

NAME.sql       its SQLite database
NAME.json      what its service answered about that database
NAME.txt       its public surface, one fact a line
"""

import json
import sqlite3
import zlib
from contextlib import closing
from functools import cache
from pathlib import Path

STORED = Path(__file__).with_name("stored")

# 0.1.0 is older than the recorder: it has a database and its results, and nothing else.
RELEASES = sorted(path.stem for path in STORED.glob("*.txt"))


@cache
def answers(release):
    return json.loads((STORED / f"{release}.json").read_text())


def restore(release, file):
    with closing(sqlite3.connect(file)) as database:
        database.executescript(f"PRAGMA synchronous = OFF; {(STORED / f'{release}.sql').read_text()}")
    return f"sqlite:///{file}"


def stored_states(file, run_id):
    """The states of a run's open subproblems, by strategy."""
    found = {}
    with closing(sqlite3.connect(f"file:{file}?mode=ro", uri=True)) as database:
        for strategy, state in database.execute("SELECT strategy, state FROM subproblems WHERE run_id = ?", [run_id]):
            found.setdefault(strategy, []).append(json.loads(zlib.decompress(state)))
    return found
