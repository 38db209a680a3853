"""Test timings as fixed times: pytest-split's .test_durations, and JUnit XML."""

import math
import re
from collections import Counter
from collections.abc import Callable
from typing import NoReturn
from xml.parsers import expat
from zlib import crc32

import numpy as np

from slc.errors import InputError
from slc.formats.json_text import load_json_text
from slc.model.draft import Draft
from slc.model.items import Items
from slc.model.json_values import numbers
from slc.model.limits import Limits
from slc.model.wording import listed, member, quoted

_DEEPEST = 64
_SECONDS = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_GROUPED = re.compile(r"\d{1,3}(?:,\d{3})+\.\d+")  # as Maven Surefire writes 1,234.5


def read_durations(text: str, limits: Limits) -> Draft:
    """An object of seconds by test or, from pytest-split's early releases, a list of pairs."""
    data = load_json_text(text, limits)
    pairs = list(data.items()) if isinstance(data, dict) else data
    if not isinstance(pairs, list):
        raise InputError("must be an object that gives the seconds of each test", "top level")
    for index, pair in enumerate(pairs):
        if not (isinstance(pair, tuple | list) and len(pair) == 2 and isinstance(pair[0], str)):
            raise InputError("must be a test's name and its seconds", f"[{index}]")
    names = [name for name, _ in pairs]
    times = numbers([seconds for _, seconds in pairs], lambda index: member("", names[index]))
    return _draft(names, times.tolist(), lambda index: member("", names[index]), limits, [])


def read_junit(text: str, limits: Limits) -> Draft:
    """Each `testcase` is a job, named `classname::name`."""
    names: list[str] = []
    times: list[float] = []
    lines: list[int] = []
    untimed: list[str] = []
    depth = 0
    parser = expat.ParserCreate("utf-8")

    def refuse(cause: str) -> NoReturn:
        raise InputError(cause, f"line {parser.CurrentLineNumber}")

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > _DEEPEST:
            refuse("is nested too deeply")
        if tag.rpartition(":")[2] != "testcase":
            return
        limits.check("jobs", len(names) + 1, f"line {parser.CurrentLineNumber}")
        name = "::".join(filter(None, map(attributes.get, ("classname", "name")))) or refuse("the testcase has no name")
        written = attributes.get("time", "").strip()
        seconds = _seconds(written or "0")
        if seconds is None:
            refuse(f"the time {quoted(written)} of {quoted(name)} is not a plain number of seconds, such as 1.5")
        untimed.extend([] if written else [name])
        names.append(name)
        times.append(seconds)
        lines.append(parser.CurrentLineNumber)

    def end(_: str) -> None:
        nonlocal depth
        depth -= 1

    parser.StartElementHandler, parser.EndElementHandler = start, end
    # Entities can be declared only there, and can expand to gigabytes or name other files.
    parser.StartDoctypeDeclHandler = lambda *_: refuse("declares a document type, which JUnit XML has no need of")
    try:
        parser.Parse(text.lstrip(" \t").encode(errors="replace"), True)
    except expat.ExpatError as error:
        raise InputError(f"not valid XML: {expat.ErrorString(error.code)}", f"line {error.lineno}") from None
    if not names:
        raise InputError("is XML with no testcase in it; of XML files, only JUnit reports are read", "file")
    if len(untimed) == len(names):
        raise InputError("no testcase has a time", f"line {lines[0]}")
    warnings = [f"These tests have no time, so they take none: {listed(untimed)}."] if untimed else []
    return _draft(_numbered(names, warnings), times, lambda index: f"line {lines[index]}", limits, warnings)


def _seconds(written: str) -> float | None:
    if _GROUPED.fullmatch(written):
        written = written.replace(",", "")
    elif not re.fullmatch(r"[1-9]\d{0,2},\d{3}", written):  # that could be one second or a thousand
        written = written.replace(",", ".")
    return float(written) if _SECONDS.fullmatch(written) and math.isfinite(float(written)) else None


def _numbered(names: list[str], warnings: list[str]) -> list[str]:
    """Reports repeat a name for a rerun, or for a test with parameters."""
    seen: Counter[str] = Counter()
    unique = []
    for name in names:
        seen[name] += 1
        unique.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
    if repeated := [name for name, count in seen.items() if count > 1]:
        warnings.append(
            f"These tests are repeated, and each repeat is a job with a number after it: {listed(repeated)}."
        )
    return unique


def _draft(
    names: list[str], times: list[float], place: Callable[[int], str], limits: Limits, warnings: list[str]
) -> Draft:
    longest = limits.name_length
    if long := [name for name in names if len(name) > longest > 20]:
        warnings.append(
            f"Names of more than {longest} characters were cut short, and end in a checksum: {listed(long)}."
        )
        names = [
            f"{name[: longest - 9]}…{crc32(name.encode(errors='replace')):08x}" if len(name) > longest else name
            for name in names
        ]
    nothing = np.zeros(0, np.int64)
    return Draft(
        jobs=Items(names, np.array(times), np.array(times), lambda index, _: place(index)),
        constraints=Items([], np.zeros(0), np.zeros(0), lambda *_: "file"),
        cells=(nothing, nothing, np.zeros(0)),
        settings={"time_unit": "s"},
        warnings=warnings,
    )
