import gzip
import json
import tracemalloc

import pytest

from slc import LimitError
from slc.model.limits import Limits
from tests.formats.samples import ALLOYS, BY_COLUMN, BY_ROW, LP, MPS, edited, grid, read, refusal, xlsx

FILES = {
    "json": json.dumps(ALLOYS).encode(),
    "by column": BY_COLUMN.encode(),
    "by row": BY_ROW.encode(),
    "xlsx": xlsx(grid(BY_ROW)),
    "mps": MPS.encode(),
    "lp": LP.encode(),
}
SMALL = Limits(body_bytes=2**23, jobs=100, constraints=100, coefficients=1000)


@pytest.mark.parametrize("kind", FILES)
@pytest.mark.parametrize(
    ("limit", "size"), [("jobs", 3), ("constraints", 2), ("coefficients", 5), ("machines", 2), ("name_length", 6)]
)
def test_each_limit_holds_exactly_in_each_format(kind, limit, size):
    data = read(FILES[kind], machines=2, limits=Limits(**{limit: size})).to_dict()
    for job in data["jobs"]:
        job.pop("cost", None)  # a model file's objective
    assert data == ALLOYS
    error = refusal(FILES[kind], machines=2, limits=Limits(**{limit: size - 1}))
    assert isinstance(error, LimitError)
    assert error.limit == limit
    assert limit in str(error)


@pytest.mark.parametrize(("depth", "refused"), [(32, False), (33, True), (200_000, True)])
def test_json_may_be_nested_32_deep(depth, refused):
    error = refusal('{"times": ' + "[" * (depth - 1) + "]" * (depth - 1) + "}")
    assert (getattr(error, "limit", None) == "json_depth") == refused


FLOODS = {
    "gzip": (lambda: gzip.compress(b" " * 2**20) * 1000, "body_bytes"),
    "gzip in gzip": (lambda: gzip.compress(gzip.compress(b" " * 2**20) * 1000), "body_bytes"),
    "xlsx": (lambda: edited(FILES["xlsx"], b"<sheetData>", b"<sheetData>" + b" " * 2**23), "body_bytes"),
    "JSON lists": (lambda: b'{"A": [' + b"[]," * 2**21 + b"[]]}", "jobs"),
    "JSON times": (lambda: b'{"times": [' + b"1.5," * 2**20 + b"1]}", "jobs"),
    "JSON numbers": (lambda: b'{"A": [[' + b"1.5," * 2**20 + b"1]]}", "coefficients"),
    "rows": (lambda: b"job,time\n" + b"ab,1\n" * 2**20, "jobs"),
    "columns": (lambda: b"ab," * 2**21, "jobs"),
    "blank rows": (lambda: b"job,time" + b"\n" * 2**22, "jobs"),
    "cells": (lambda: b"job" + b",ab" * 1000 + (b"\nab" + b",12" * 1000) * 2000, "coefficients"),
    "terms": (lambda: b"min\nst\n" + b"+x" * 2**21 + b">=1\nend", "coefficients"),
    "comments": (lambda: b"ROWS\n N r\n" + b"*\n" * 2**21, "coefficients"),
}


@pytest.mark.parametrize("flood", FLOODS)
def test_a_flood_is_refused_before_it_is_held_in_memory(flood):
    make, limit = FLOODS[flood]
    content = make()
    tracemalloc.start()
    try:
        error = refusal(content, machines=2, limits=SMALL)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert error.limit == limit
    assert peak < 8 * SMALL.body_bytes


def test_a_cell_in_the_far_corner_of_a_sheet_costs_nothing():
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    assert refusal(edited(FILES["xlsx"], b"</sheetData>", far)).place == "sheet 'S1', cell XFD1048576"
