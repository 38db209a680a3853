import gzip

import pytest

import slc
from slc.formats import inspect
from tests.formats.samples import read, refusal


def junit(*cases, time=""):
    return (
        f"<testsuites>\n<testsuite name='s' time='{time}'>\n"
        + "\n".join(f"<testcase {case}/>" for case in cases)
        + "</testsuite></testsuites>"
    )


def times(content, **options):
    instance = read(content, machines=2, **options)
    assert instance.time_unit == "s"
    assert (instance.job_min == instance.job_max).all()
    return dict(zip(instance.job_names, instance.job_max.tolist(), strict=True))


@pytest.mark.parametrize("text", ['{"t.py::a": 1.5, "t.py::b[x]": 0}', '[["t.py::a", 1.5], ["t.py::b[x]", 0]]'])
def test_durations_are_known_by_their_content(text):
    for content in (text, text.encode("utf-16"), gzip.compress(text.encode())):
        assert times(content) == {"t.py::a": 1.5, "t.py::b[x]": 0}


def test_durations_with_plain_names_are_known_by_the_file_name():
    assert times('{"a": 1, "b": 2}', filename=".test_durations") == {"a": 1, "b": 2}
    assert inspect(b'{"machines": 2, "times": [1]}', filename="durations.json").format == "json"


@pytest.mark.parametrize(("written", "seconds"), [("1.5", 1.5), ("1,5", 1.5), ("1,234.5", 1234.5), ("2e-3", 0.002)])
def test_each_testcase_is_a_job(written, seconds):
    text = junit(f"classname='c' name='a' time='{written}'", "name='é' time='2'")
    for content in (text, ('<?xml version="1.0" encoding="UTF-16"?>' + text).encode("utf-16")):
        assert times(content) == {"c::a": seconds, "é": 2}


@pytest.mark.parametrize(("other", "seconds"), [("0,420", 3.125), ("0.420", 3125), ("1.420", 3125)])
def test_the_other_times_settle_what_a_comma_means(other, seconds):
    assert times(junit("name='a' time='3,125'", f"name='b' time='{other}'"))["a"] == seconds


def test_a_test_with_no_name_is_named_after_its_line():
    assert times(junit("name='a' time='1'", "classname='' name='' time='2'")) == {"a": 1, "line 4": 2}


@pytest.mark.parametrize(
    ("cases", "jobs"),
    [
        ({"A": 9, "A/x": 5, "A/x/deep": 5, "A/y": 3, "AB": 1}, {"A": 9, "AB": 1}),
        ({"A/x": 5, "A/y": 3, "A": 8}, {"A": 8}),
        ({"A": 0, "A/x": 5, "A/y": 3}, {"A": 8}),
        ({"A/x": 5, "A/y": 3}, {"A/x": 5, "A/y": 3}),
    ],
)
def test_the_time_of_a_subtest_counts_once(cases, jobs):
    assert times(junit(*(f"name='{name}' time='{time}'" for name, time in cases.items()))) == jobs


def test_a_subtest_may_stand_within_its_parent():
    nested = "<testsuite><testcase name='a' time='3'><testcase name='b' time='2'/></testcase></testsuite>"
    assert times(nested) == {"a": 3}


def test_what_is_odd_in_a_report_gets_a_warning():
    text = junit(
        "name='a' time='1'", "name='a' time='2'", "name='b'", *(f"name='{'x' * 300}{n}' time='1'" for n in (1, 2))
    )
    assert list(times(text).items())[:3] == [("a", 1), ("a #2", 2), ("b", 0)]
    assert len(read(text, machines=2).warnings) == 3


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ('{"t.py::a": -1}', "['t.py::a']", "negative"),
        ('{"t.py::a": "slow"}', "['t.py::a']", "number"),
        (junit("name='a' time='1,234'", "name='b' time='0,5'", "name='c' time='0.5'"), "line 3", "not a plain number"),
        (junit("name='a' time='nan'"), "line 3", "not a plain number"),
        (junit("name='a'"), "line 3", "no testcase has a time"),
        (junit(), "file", "no testcase"),
        (junit("name='a' time='1'")[:-5], "line 3", "not valid XML"),
        (
            '<!DOCTYPE a [<!ENTITY b "c"><!ENTITY d "&b;&b;">]>' + junit("name='&d;' time='1'"),
            "line 1",
            "document type",
        ),
        ("<testsuite>" + "<a>" * 100, "line 1", "nested too deeply"),
    ],
    ids=range(9),
)
def test_a_fault_is_located(text, place, words):
    error = refusal(text, machines=2)
    assert (error.place, words in error.cause) == (place, True), error


def test_a_test_that_took_no_time_has_a_machine():
    instance = read('{"t.py::a": 3, "t.py::b": 0, "t.py::c": 2, "t.py::d": 0}', machines=2)
    result = slc.solve(instance)
    assert [entry.machine in (1, 2) for entry in result.schedule] == [True] * 4
    assert (result.status, result.makespan, slc.verify(instance, result)) == ("optimal", 3, [])


def timed(*cases, time=""):
    return junit(*(f"name='{name}' time='{seconds}'" for name, seconds in cases), time=time)


@pytest.mark.parametrize(
    ("text", "jobs"),
    [
        (timed(("GET /a", 3), ("GET /a/b", 2), time=5.4), {"GET /a": 3, "GET /a/b": 2}),
        (timed(("GET /a", 3), ("GET /a/b", 2)), {"GET /a": 3, "GET /a/b": 2}),
        (timed(("db", 3), ("db > open", 2)), {"db": 3}),
        (timed(("db", 3), ("db > open", 2), time=5), {"db": 3, "db > open": 2}),
        (timed(("db", 3), ("db > open", 2), time=3.1), {"db": 3}),
        (timed(("TestA", 3), ("TestA/x", 2), time=60), {"TestA": 3}),
        (timed(("", 3), ("/health", 2)), {"line 3": 3, "/health": 2}),
        (timed(("TestA", 0), ("TestA/x", 5), ("TestA", 0), ("TestA/x", 4)), {"TestA": 5, "TestA #2": 4}),
        (
            "<testsuite><testcase name='TestA' time='3'/><testsuite><testcase name='TestA/x' time='2'/></testsuite>"
            "</testsuite>",
            {"TestA": 3},
        ),
        (timed((" ", 1), ("a", 2), ("a", 3), ("a #2", 4)), {"line 3": 1, "a": 2, "a #3": 3, "a #2": 4}),
    ],
    ids=range(10),
)
def test_no_time_is_lost_or_counted_twice(text, jobs):
    assert times(text) == jobs


@pytest.mark.parametrize(
    ("text", "seconds", "warns"),
    [
        (timed(("a", "1,250"), ("b", "3,125"), time="4,375"), 1.25, True),
        (timed(("a", "1,250"), ("b", "3,125"), time="4.375"), 1.25, False),
        (timed(("a", "1,250"), ("b", "0.5"), time="1,251"), 1250, False),
        (timed(("a", "1\u00a0250,5")), 1250.5, False),
        (f"<testsuites>{timed(('a', '1,250'), ('b', '0,5'))}{timed(('c', '0.5'))}</testsuites>", 1.25, False),
    ],
    ids=range(5),
)
def test_a_comma_is_decimal_unless_the_report_shows_otherwise(text, seconds, warns):
    assert (times(text)["a"], bool(read(text, machines=2).warnings)) == (seconds, warns)
