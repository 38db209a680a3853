import math
import re

import pytest

from tests.formats.samples import ALLOYS, MPS, read, refusal, without_costs

FREE = re.sub(" +", " ", MPS)
SPELLINGS = {
    "fixed": MPS,
    "free": FREE,
    "tabs": FREE.replace(" ", "\t"),
    "no indent": re.sub("^ ", "", FREE, flags=re.M),
    "lower case": MPS.lower(),
    "no NAME": MPS.removeprefix("NAME\n"),
    "comments and blank lines": "* about\n\n" + MPS.replace("RHS\n", "RHS\n*ENDATA\n \n"),
    "dollar comments": MPS.replace(" G  iron", " G  iron      $ tonnes").replace("8.5", "8.5   $ a guess"),
    "card numbers": "".join(f"{line:72}{number:08}\n" for number, line in enumerate(MPS.splitlines())),
    "blank names repeat": MPS.replace("    a1        copper", "              copper").replace("LO bnd", "LO    "),
    "no set names, fixed": MPS.replace("rhs", "   ").replace("bnd", "   "),
    "no set names, free": FREE.replace(" rhs", "").replace(" bnd", ""),
    "OBJSENSE below": MPS.replace("ROWS", "OBJSENSE\n    MAX\nOBJNAME\n    cost\nROWS"),
    "OBJSENSE beside": "OBJSENSE MAXIMIZE\n" + FREE,
    "RHS on the objective": MPS.replace("BOUNDS", "    rhs       cost                -7\nBOUNDS"),
    "1e30 is infinity": MPS.replace("ENDATA", " UP bnd       a3               1e+30\nENDATA"),
    "Fortran exponents": FREE.replace("56", "5.6D+1"),
    "lazy rows": FREE.replace(" L copper", "LAZYCONS\n L copper"),
    "empty sections": FREE.replace("BOUNDS", "RANGES\nBOUNDS").replace("ENDATA", "SOS\nENDATA"),
    "a split column": FREE.replace(" a1 copper 3\n", "").replace("RHS", " a1 copper 3\nRHS"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_instance(spelling):
    instance = read(SPELLINGS[spelling], machines=2)
    assert without_costs(instance) == ALLOYS
    assert instance.warnings[0] == "The file's objective is ignored: slc minimises the makespan."
    assert len(instance.warnings) == 1 + (spelling == "RHS on the objective")


def test_fixed_names_may_hold_spaces():
    instance = read(MPS.replace("a1  ", "a  1").replace("iron", "Fe 2").replace("bnd", "b d"), machines=2)
    assert (instance.job_names, instance.constraint_names) == (("a  1", "a2", "a3"), ("Fe 2", "copper"))
    assert (instance.job_max[0], instance.constraint_min[0]) == (10, 56)


@pytest.mark.parametrize(
    ("kind", "spread", "sides"),
    [("G", 3, (5, 8)), ("G", -3, (5, 8)), ("L", 3, (2, 5)), ("L", -3, (2, 5)), ("E", 3, (5, 8)), ("E", -3, (2, 5))],
)
def test_a_range_follows_the_type_of_its_row(kind, spread, sides):
    instance = read(f"ROWS\n {kind} r\nCOLUMNS\n x r 1\nRHS\n b r 5\nRANGES\n g r {spread}\nENDATA", machines=2)
    assert (instance.constraint_min[0], instance.constraint_max[0]) == sides


def bounded(lines):
    return f"ROWS\n G r\nCOLUMNS\n x r 1\nBOUNDS\n {lines}\nENDATA"


@pytest.mark.parametrize(
    ("lines", "low", "high", "warns"),
    [
        ("UP b x 4", 0, 4, False),
        ("LO b x 4", 4, math.inf, False),
        ("FX b x 4", 4, 4, False),
        ("UP b x 4\n PL b x", 0, math.inf, False),
        ("UP b x Infinity", 0, math.inf, False),
        ("LO b x -4", 0, math.inf, True),
        ("UP b x 4\n MI b x", 0, 4, True),
        ("FR b x", 0, math.inf, True),
        ("FR x", 0, math.inf, True),
        ("FR b x 0", 0, math.inf, True),
    ],
)
def test_every_type_of_bound_is_read(lines, low, high, warns):
    instance = read(bounded(lines), machines=2)
    assert (instance.job_min[0], instance.job_max[0]) == (low, high)
    assert any("became zero for 'x'" in warning for warning in instance.warnings) == warns


@pytest.mark.parametrize("lines", ["UP b x -2", "FX b x -2", "LO b x -5\n UP b x -2"])
def test_a_negative_upper_bound_becomes_a_constraint_that_cannot_hold(lines):
    instance = read(bounded(lines), machines=2)
    assert instance.to_dict()["constraints"][-1] == {"name": "upper bound of x", "terms": {"x": 1}, "max": -2}
    assert "negative upper bound of 'x'" in instance.warnings[-1]


def test_further_free_rows_and_sets_are_ignored_with_warnings():
    text = FREE.replace(" G iron", " N spare\n G iron").replace("a2 iron 8.5", "a2 iron 8.5 spare 4")
    instance = read(text.replace("BOUNDS", " two iron 9\nBOUNDS").replace("ENDATA", " UP new a1 1\nENDATA"), machines=2)
    assert without_costs(instance) == ALLOYS
    assert [re.search("'(.*)'", warning)[1] for warning in instance.warnings[1:]] == ["spare", "two", "new"]


def test_a_column_only_among_the_bounds_is_a_job_with_a_warning():
    instance = read(FREE.replace("UP bnd a2", "UP bnd a22"), machines=2)
    assert instance.to_dict()["jobs"][-1] == {"name": "a22", "max": 7}
    assert instance.warnings[1] == "These jobs appear only among the bounds: 'a22'; did you mean 'a2'?"


def test_a_constant_named_one_moves_to_the_side():
    text = FREE.replace("RHS", " ONE iron 6\nRHS").replace("56", "62").replace("ENDATA", " FX bnd ONE 1\nENDATA")
    assert without_costs(read(text, machines=2)) == ALLOYS


@pytest.mark.parametrize("text", [MPS, FREE], ids=["fixed", "free"])
@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        (" G ", " X ", 4, "'X' is not a type of row"),
        ("copper\nCOL", "iron\nCOL", 5, "'iron' is repeated"),
        ("COLUMNS", "COLUMS", 6, "did you mean 'COLUMNS'"),
        ("ROWS", "ROW", 2, "did you mean 'ROWS'"),
        ("8.5", "8,5", 9, "'8,5' is not a number"),
        ("8.5", "NaN", 9, "'NaN' is not a number"),
        ("8.5", "inf", 9, "not a finite number"),
        ("8.5", "", 9, "each with a number"),
        ("3   copper", "3   coper ", 10, "did you mean 'copper'"),
        ("3   copper", "3   iron  ", 10, "given twice"),
        ("56   copper", "56   iron  ", 12, "given twice"),
        (" LO", " LB", 15, "'LB' is not a type of bound"),
        ("  7", " .5", 16, "lower bound 1 above"),
        ("ENDATA\n", "", 16, "without ENDATA"),
        (" LO", " SC", 15, "'a2' is semi-continuous"),
        ("ENDATA", "SOS\n S1 set\nENDATA", 18, "SOS"),
        ("ENDATA", "QUADOBJ\n a1 a1 2\nENDATA", 18, "quadratic"),
        ("ENDATA", "QCMATRIX iron\n a1 a1 2\nENDATA", 18, "quadratic"),
        ("ENDATA", "ENDATA\nNAME\nQMATRIX\n a1 a1 2\nENDATA", 19, "quadratic"),
    ],
)
def test_a_mistake_is_refused_with_its_line(text, old, new, line, words):
    changed = MPS.replace(old, new)
    error = refusal(changed if text is MPS else re.sub(" +", " ", changed), machines=2)
    assert error.place == f"line {line}"
    assert words in error.cause


def test_a_file_cut_anywhere_is_refused_with_a_line():
    for length in range(len("NAME"), len(MPS) - 1):
        assert refusal(MPS[:length], machines=2).place.startswith("line "), length
