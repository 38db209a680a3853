"""Any bytes give a sound instance or our own input error. benchmarks/fuzz.py does the same for longer."""

import contextlib
import gzip
import random

import pytest

import slc
from benchmarks.fuzz import TEXTS, flipped, is_accepted, mutated, mutated_workbook
from slc.formats import parse
from tests.formats import samples

ROUNDS = pytest.mark.parametrize("rounds", [200, pytest.param(1000, marks=pytest.mark.slow)])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", TEXTS)
@ROUNDS
def test_mistyped_text(name, rounds):
    rng = random.Random(name)
    outcomes = {is_accepted(mutated(TEXTS[name], rng), rng.choice((name, None))) for _ in range(rounds)}
    assert outcomes == {True, False}


@ROUNDS
def test_a_workbook_with_mistyped_parts(rounds):
    rng, workbook = random.Random(1), samples.xlsx(samples.grid(samples.BY_ROW))
    assert {is_accepted(mutated_workbook(workbook, rng)) for _ in range(rounds // 2)} == {True, False}


@pytest.mark.parametrize("word", [b"nan", b"inf", b"1e999"])
@pytest.mark.parametrize("number", [b"24", b"56"])
def test_a_workbook_cell_that_is_no_finite_number_is_refused(word, number):
    workbook = samples.xlsx(samples.grid(samples.BY_ROW))
    assert not is_accepted(samples.edited(workbook, b"<v>%s</v>" % number, b"<v>%s</v>" % word))


@ROUNDS
def test_damaged_and_random_bytes(rounds):
    rng = random.Random(2)
    text = samples.BY_ROW.encode()
    files = [
        text,
        gzip.compress(text, mtime=0),
        samples.BY_ROW.encode("utf-16"),
        samples.xlsx([["job", "time"], ["a", 1]]),
    ]
    outcomes = {is_accepted(flipped(data, rng)) for data in files for _ in range(rounds // 2)}
    outcomes |= {is_accepted(rng.randbytes(rng.randrange(60))) for _ in range(rounds // 2)}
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
