"""Readers of the public sets of plants with dates and order, whose files are not part of this repository."""

import csv
import gzip
from itertools import islice


def changeovers(text, _):
    """Vallada and Ruiz: unrelated machines, each with a matrix of changeovers between jobs."""
    head, tail = text.split("SSD")
    (n, m, *_), _, *rows = (list(map(int, line.split())) for line in head.strip().splitlines())
    names, words = [f"j{j}" for j in range(n)], (int(word) for word in tail.split() if word.isdigit())
    jobs = [
        {"name": name, "time": {str(i + 1): row[2 * i + 1] for i in range(m)}}
        for name, row in zip(names, rows, strict=True)
    ]
    tables = [
        {"on": [str(i + 1)], "families": names, "times": [list(islice(words, n)) for _ in names]} for i in range(m)
    ]
    return {"machines": m, "jobs": jobs, "changeovers": tables}


def tardiness(text, m):
    """OR-Library's weighted tardiness, on m identical machines with the due dates divided by m."""
    rows = [list(map(int, line.split())) for line in text.strip().splitlines()[1:]]
    return {
        "machines": m,
        "jobs": [{"name": f"j{j}", "time": p, "due": d // m, "weight": w} for j, (p, d, w) in enumerate(rows)],
    }


def single(text, _):
    """Cicirello: weighted tardiness on one machine, with changeovers."""
    words = (int(word) for word in text.split("Process Times:")[1].split() if word.lstrip("-").isdigit())
    n = 60
    times, weights, dues = (list(islice(words, n)) for _ in range(3))
    names, table = [*(f"j{j}" for j in range(n)), "idle"], [[0] * (n + 1) for _ in range(n + 1)]
    for a, b, time in zip(words, words, words, strict=False):
        table[a][b] = time
    jobs = [
        {"name": name, "time": p, "due": d, "weight": w}
        for name, p, d, w in zip(names, times, dues, weights, strict=False)
    ]
    return {
        "machines": [{"name": "M", "family": "idle"}],
        "jobs": jobs,
        "changeovers": [{"families": names, "times": table}],
    }


def precedences(text, m):
    """The Standard Task Graph set, less its two empty tasks."""
    rows = [
        list(map(int, line.split()))
        for line in text.strip().splitlines()[2:]
        if line.strip() and not line.startswith("#")
    ][:-1]
    return {
        "machines": m,
        "jobs": [{"name": f"j{j}", "time": p, "after": [f"j{a}" for a in before if a]} for j, p, _, *before in rows],
    }


def shops(text, _):
    """A flexible job shop: each operation is a job, after the one before it."""
    head, *lines = text.strip().splitlines()
    jobs = []
    for j, line in enumerate(lines):
        words = map(int, line.split())
        for o in range(next(words)):
            times = {str(next(words)): next(words) for _ in range(next(words))}
            jobs.append({"name": f"j{j}.{o}", "time": times} | ({"after": [f"j{j}.{o - 1}"]} if o else {}))
    return {"machines": int(head.split()[1]), "jobs": jobs}


READERS = {f.__name__: f for f in (changeovers, tardiness, single, precedences, shops)}


def instances(kind, folder):
    """Yield each instance of a set, and its best known value."""
    for row in csv.DictReader((folder / "best.csv").read_text().splitlines()):
        if row["set"] == kind:
            text = gzip.decompress((folder / row["file"]).read_bytes()).decode()
            yield (
                READERS[kind](text, int(row["machines"] or 0)) | {"name": f"{row['file']} {row['machines']}"},
                float(row["best"]),
            )
