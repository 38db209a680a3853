"""Test timings as fixed times: pytest-split's .test_durations, and JUnit XML."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NoReturn
from xml.parsers import expat
from zlib import crc32

import numpy as np

from slc.errors import InputError
from slc.formats.json_text import load_json_text
from slc.formats.tables.cells.content import COMMA, MAYBE_COMMA, MAYBE_POINT, NO_MARK, NUMBER, POINT, content_of
from slc.model.draft import Draft
from slc.model.items import Items
from slc.model.json_values import numbers
from slc.model.limits import Limits
from slc.model.wording import listed, member, quoted

_DEEPEST = 64
_LONGEST_PARENT = 500
_BEFORE_A_SUBTEST = re.compile("/| > ")
_GO_TEST = re.compile(r"(Test|Fuzz|Example|Benchmark)\S*")


@dataclass(eq=False, slots=True)
class _Suite:
    written: str  # its time
    outer: "_Suite | None"
    seconds: float = 0


@dataclass(eq=False, slots=True)
class _Case:
    classname: str
    name: str
    written: str  # its time
    line: int
    suite: _Suite
    within: "_Case | None"
    seconds: float = 0

    @property
    def job(self) -> str:
        return "::".join(filter(None, (self.classname, self.name))) or f"line {self.line}"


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
    cases = _testcases(text, limits)
    if not cases:
        raise InputError("is XML with no testcase in it; of XML files, only JUnit reports are read", "file")
    if not any(case.written for case in cases):
        raise InputError("no testcase has a time", f"line {cases[0].line}")
    warnings = _read_times(cases)
    if untimed := [case.job for case in cases if not case.written]:
        warnings.append(f"These tests have no time, so they take none: {listed(untimed)}.")
    if nameless := [case.job for case in cases if not (case.classname or case.name)]:
        warnings.append(f"A test with no name is named after its line: {listed(nameless)}.")
    cases = _without_subtests(cases, warnings)
    names, times = _numbered([case.job for case in cases], warnings), [case.seconds for case in cases]
    return _draft(names, times, lambda index: f"line {cases[index].line}", limits, warnings)


def _testcases(text: str, limits: Limits) -> list[_Case]:
    cases: list[_Case] = []
    open_elements: list[tuple[_Suite, _Case | None]] = [(_Suite("", None), None)]  # the suite and the case of each
    parser = expat.ParserCreate("utf-8")

    def refuse(cause: str) -> NoReturn:
        raise InputError(cause, f"line {parser.CurrentLineNumber}")

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(open_elements) > _DEEPEST:
            refuse("is nested too deeply")
        suite, case = open_elements[-1]
        tag, time = tag.rpartition(":")[2], "".join(attributes.get("time", "").split())
        if tag in ("testsuite", "testsuites"):
            suite = _Suite(time, suite)
        elif tag == "testcase":
            limits.check("jobs", len(cases) + 1, f"line {parser.CurrentLineNumber}")
            classname, name = (
                text if (text := attributes.get(key, "")).strip() else "" for key in ("classname", "name")
            )
            cases.append(case := _Case(classname, name, time, parser.CurrentLineNumber, suite, case))
        open_elements.append((suite, case))

    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: open_elements.pop()
    # Entities can be declared only there, and can expand to gigabytes or name other files.
    parser.StartDoctypeDeclHandler = lambda *_: refuse("declares a document type, which JUnit XML has no need of")
    try:
        parser.Parse(text.lstrip(" \t").encode(errors="replace"), True)
    except expat.ExpatError as error:
        raise InputError(f"not valid XML: {expat.ErrorString(error.code)}", f"line {error.lineno}") from None
    return cases


def _read_times(cases: list[_Case]) -> list[str]:
    """Whether "3,125" is about 3 seconds or 3125 is settled by the other times, its suite's first. Gives warnings."""
    marks: dict[_Suite, set[int]] = defaultdict(set)
    for case in cases:
        marks[case.suite].add(_time(case.written)[0])
    for suite, own in marks.items():
        mark, suite.seconds = _time(suite.written)
        own.add(mark)
        own &= {COMMA, POINT}
    everywhere, assumed = set().union(*marks.values()), []
    for case in cases:
        mark, case.seconds = _time(case.written)
        settling = marks[case.suite] or everywhere
        if mark == MAYBE_COMMA and not settling:
            assumed.append(case.written)
        elif mark == MAYBE_COMMA and POINT in settling:
            too_long_for_its_suite = "," not in case.suite.written and 0 < case.suite.seconds < 500 * case.seconds
            case.seconds *= 1 if too_long_for_its_suite else math.nan if COMMA in settling else 1000
        if not 0 <= case.seconds < math.inf:
            cause = f"the time {quoted(case.written)} of {quoted(case.job)} is not a plain number of seconds"
            raise InputError(f"{cause}, such as 1.5", f"line {case.line}")
    return [f"The comma in times such as {quoted(assumed[0])} was read as a decimal comma."] if assumed else []


def _time(written: str) -> tuple[int, float]:
    """Its decimal mark, and its seconds if a lone mark is a decimal one; NaN if it is no number."""
    form, mark, seconds = content_of(written or "0")
    if form != NUMBER:
        return NO_MARK, math.nan
    return POINT if mark == MAYBE_POINT else mark, seconds / (1000 if mark in (MAYBE_POINT, MAYBE_COMMA) else 1)


def _subtests(cases: list[_Case]) -> dict[_Case, list[_Case]]:
    """By parent. A subtest stands within it, or is named `parent/child` as in Go, or `parent > child` as in Deno."""
    by_name: dict[tuple[_Suite, str, str], list[_Case]] = defaultdict(list)
    totals: dict[_Suite, float] = defaultdict(float)
    run: dict[_Case, int] = {}  # of a test that is repeated
    for case in (case for case in cases if not case.within):
        runs = by_name[case.suite, case.classname, case.name]
        run[case] = len(runs)
        runs.append(case)
        totals[case.suite] += case.seconds

    def parent_of(case: _Case) -> _Case | None:
        # If a suite took as long as all its tests, none holds another, as with "GET /a" and "GET /a/b". Go's may.
        if case.suite.seconds >= 0.99 * totals[case.suite] > 0 and not _GO_TEST.fullmatch(case.name):
            return None
        ends = [found.start() for found in _BEFORE_A_SUBTEST.finditer(case.name, 1, _LONGEST_PARENT)]
        if not case.suite.seconds and " " in case.name:  # with no time to go by, a slash in a sentence is a path's
            ends = [end for end in ends if case.name[end] != "/"]
        for end in reversed(ends):
            suite: _Suite | None = case.suite
            while suite:
                if runs := by_name.get((suite, case.classname, case.name[:end])):
                    return runs[min(run[case], len(runs) - 1)]
                suite = suite.outer
        return None

    children: dict[_Case, list[_Case]] = defaultdict(list)
    for case in cases:
        if parent := case.within or parent_of(case):
            children[parent].append(case)
    return children


def _without_subtests(cases: list[_Case], warnings: list[str]) -> list[_Case]:
    """A test and its subtests are one job, since they run together."""
    children = _subtests(cases)
    if not children:
        return cases
    subtests = {case for own in children.values() for case in own}

    def seconds(case: _Case) -> float:
        """A parent that is shorter than a subtest does not include them, as in Go when they run in parallel."""
        own = [seconds(child) for child in children.get(case, ())]
        return case.seconds + (sum(own) if case.seconds < max(own, default=0) else 0)

    parents = [case.job for case in children if case not in subtests]
    warnings.append(f"These tests are each one job with their subtests: {listed(parents)}.")
    return [replace(case, seconds=seconds(case)) for case in cases if case not in subtests]


def _numbered(names: list[str], warnings: list[str]) -> list[str]:
    """Reports repeat a name for a rerun, or for a test with parameters."""
    seen: Counter[str] = Counter()
    unique, taken = [], set(names)
    for name in names:
        seen[name] += 1
        while seen[name] > 1 and f"{name} #{seen[name]}" in taken:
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
    return draft_of_times(names, times, place, "s", warnings)


def draft_of_times(
    names: list[str], times: list[float], place: Callable[[int], str], unit: str | None, warnings: list[str]
) -> Draft:
    """Jobs with fixed times, and nothing else."""
    nothing = np.zeros(0, np.int64)
    return Draft(
        jobs=Items(names, np.array(times), np.array(times), lambda index, _: place(index)),
        constraints=Items([], np.zeros(0), np.zeros(0), lambda *_: "file"),
        cells=(nothing, nothing, np.zeros(0)),
        settings={"time_unit": unit},
        warnings=warnings,
    )
