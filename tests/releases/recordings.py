"""The files in `stored/`, which `record.py` writes for a release and which never change afterwards.

NAME.sql       its SQLite database
NAME.json      what its service answered about that database
NAME.txt       its public surface, one fact a line
"""

import json
import sqlite3
import zlib
from contextlib import closing
from pathlib import Path

STORED = Path(__file__).with_name("stored")

# 0.1.0 is older than the recorder: it has a database and its results, and nothing else.
RELEASES = sorted(path.stem for path in STORED.glob("*.txt"))


def answers(release):
    return json.loads((STORED / f"{release}.json").read_text())


def restore(release, file):
    with closing(sqlite3.connect(file)) as database:
        database.executescript(f"PRAGMA synchronous = OFF; {(STORED / f'{release}.sql').read_text()}")
    return f"sqlite:///{file}"


def stored_keys(file, run_id):
    """Each strategy of a run's open subproblems, with the keys that their states have."""
    found = {}
    with closing(sqlite3.connect(f"file:{file}?mode=ro", uri=True)) as database:
        database.row_factory = sqlite3.Row
        for row in map(dict, database.execute("SELECT * FROM subproblems WHERE run_id = ?", [run_id])):
            strategy = row.get("strategy") or row["lane"]
            found.setdefault(strategy, set()).update(json.loads(zlib.decompress(row["state"])))
    return found
