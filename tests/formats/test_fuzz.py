"""Any bytes give a sound instance or our own input error. SLC_FUZZ_ROUNDS asks for a longer run."""

import contextlib
import gzip
import json
import os
import random
import re

import pytest

import slc
from slc.formats import parse
from tests.formats import samples

ROUNDS = int(os.environ.get("SLC_FUZZ_ROUNDS", "1000"))
TEXTS = {
    "named.json": json.dumps(samples.ALLOYS),
    "matrix.json": '{"machines": 2, "A": [[1, 2.5], [0, -1]], "b": [3, -4]}',
    "columns.csv": samples.BY_COLUMN,
    "rows.csv": samples.BY_ROW,
    "times.csv": "Plan\njob;time\na;2,500\nb;1,5\n",
    "relations.csv": samples.WITH_RELATIONS,
    "needs.csv": samples.WITH_ONE_COLUMN,
    "fixed.mps": samples.MPS.replace("BOUNDS", "RANGES\n    rng       iron                 4\nBOUNDS"),
    "model.lp": samples.LP.replace(">= 56", "+ ONE >= 56\n ONE = 1"),
}
WORDS = """
0 -1 1e308 -1e308 1e999 1e30 1e-320 2,500 inf -inf nan null true [] {} \\ud800 _xD800_ 99999999999999999999
job min max time relation value machines name terms ONE free end st bounds gen
NAME ROWS COLUMNS RHS RANGES BOUNDS ENDATA OBJSENSE 'MARKER' N E FR FX MI UP
"""
PIECES = [*"\n\t ,;:\"'\\*$[]{}()<>=+-.%^≥∞é²٣\0\x1c", *WORDS.split()]


def mutated(text, rng):
    words = re.findall(r"[\w.]+|.", text, re.S)
    for _ in range(rng.choice((1, 1, 2, 3, 8))):
        at, other = rng.randrange(len(words) + 1), rng.randrange(len(words) + 1)
        put = rng.choice(([], [rng.choice(PIECES)], [rng.choice(PIECES)], words[other : other + rng.randint(1, 12)]))
        words[at : at + rng.choice((0, 1, 1, 1, 6))] = put
    return "".join(words).encode()


def flipped(data, rng):
    changed = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        changed[rng.randrange(len(changed))] = rng.randrange(256)
    return bytes(changed)


def is_accepted(data, filename=None):
    try:
        instance = parse(data, filename=filename, machines=2)
    except slc.InputError as error:
        if not (error.place and str(error).isprintable()):
            raise
        return False
    stored = json.dumps(instance.to_dict(), allow_nan=False, ensure_ascii=False).encode()
    assert parse(stored).to_dict() == instance.to_dict(), data
    return True


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", TEXTS)
def test_mistyped_text(name):
    rng = random.Random(name)
    outcomes = {is_accepted(mutated(TEXTS[name], rng), rng.choice((name, None))) for _ in range(ROUNDS)}
    assert outcomes == {True, False}


def test_a_workbook_with_mistyped_parts():
    rng, parts = random.Random(1), samples.parts_of(samples.xlsx(samples.grid(samples.BY_ROW)))
    parts = {name: part for name, part in parts.items() if "theme" not in name and "docProps" not in name}
    outcomes = set()
    for _ in range(ROUNDS // 2):
        name = rng.choice([*parts, *["xl/worksheets/sheet1.xml"] * 8])
        values = re.split(r'((?<==")[^"]*|(?<=>)[^<]+)', parts[name].decode())
        values[rng.randrange(1, len(values), 2)] = rng.choice([*PIECES, "s", "b", "e", "d", "str", "A0", "ZZZ9"])
        part = rng.choice(("".join(values), "".join(values), mutated(parts[name].decode(), rng)))
        outcomes.add(is_accepted(samples.zipped(parts | {name: part})))
    assert outcomes == {True, False}


def test_damaged_and_random_bytes():
    rng = random.Random(2)
    text = samples.BY_ROW.encode()
    files = [
        text,
        gzip.compress(text, mtime=0),
        samples.BY_ROW.encode("utf-16"),
        samples.xlsx([["job", "time"], ["a", 1]]),
    ]
    outcomes = {is_accepted(flipped(data, rng)) for data in files for _ in range(ROUNDS // 2)}
    outcomes |= {is_accepted(rng.randbytes(rng.randrange(60))) for _ in range(ROUNDS // 2)}
    assert outcomes == {True, False}


@pytest.mark.parametrize("name", ["named.json", "rows.csv", "fixed.mps", "model.lp"])
def test_a_long_run_of_one_thing_is_read_or_refused(name):
    """A pattern that backtracks would take many minutes over each of these."""
    text, rng = TEXTS[name], random.Random(name)
    for piece in (" ", "\n", "1", "[", "(", "a", "+", '"', "\\", "1,", "rows\n"):
        at = rng.randrange(len(text))
        with contextlib.suppress(slc.InputError):
            instance = parse((text[:at] + piece * (200_000 // len(piece)) + text[at:]).encode(), machines=2)
            assert len(instance.job_names) == 3
