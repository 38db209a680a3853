import gzip
import json
from fractions import Fraction

import numpy as np
import pytest

import slc
from slc.formats.json_text import load_json
from tests.formats.samples import ALLOYS, read, refusal


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_full_form_is_read_in_any_unicode_encoding(encoding, pack):
    assert read(pack(json.dumps(ALLOYS).encode(encoding))).to_dict() == ALLOYS


def test_the_matrix_form_means_ax_at_least_b():
    assert read('{"machines": 3, "A": [[1, 0], [2, -3]], "b": [4, 5]}').to_dict() == {
        "machines": 3,
        "jobs": [{"name": "j1"}, {"name": "j2"}],
        "constraints": [
            {"name": "c1", "terms": {"j1": 1}, "min": 4},
            {"name": "c2", "terms": {"j1": 2, "j2": -3}, "min": 5},
        ],
    }


def test_the_times_form_fixes_each_job():
    jobs = read('{"machines": 3, "times": [4, 0]}').to_dict()["jobs"]
    assert jobs == [{"name": "j1", "min": 4, "max": 4}, {"name": "j2", "max": 0}]


@pytest.mark.parametrize("make", [np.array, lambda rows: tuple(map(np.float32, rows)), lambda rows: rows])
def test_a_matrix_may_be_an_array_or_nested_sequences(make):
    instance = slc.Instance.from_matrix(make([[1, 2]]), [Fraction(1, 2)], np.int64(3))
    assert instance.to_dict()["constraints"] == [{"name": "c1", "terms": {"j1": 1, "j2": 2}, "min": 0.5}]


@pytest.mark.parametrize(
    ("matrix", "place"),
    [
        (np.array([[1, np.nan]]), "A[0][1]"),
        (np.array([[True]]), "A[0][0]"),
        (np.ones(1), "A[0]"),
        (np.ones((1, 0)), "A"),
    ],
)
def test_a_bad_array_is_refused_by_place(matrix, place):
    with pytest.raises(slc.InputError) as caught:
        slc.Instance.from_matrix(matrix, [1], 2)
    assert caught.value.place == place


def test_the_machines_option_overrides_the_file():
    assert read(json.dumps(ALLOYS), machines=7).machines == 7
    assert read('{"times": [1]}', machines=7).machines == 7


@pytest.mark.parametrize(
    ("members", "place", "words"),
    [
        ('"jobs": ["a"], "constrants": []', "constrants", "did you mean 'constraints'"),
        ('"jobs": [{"name": "a", "maxx": 1}]', "jobs[0].maxx", "did you mean 'max'"),
        ('"jobs": ["a", "b", "a"]', "jobs[2].name", "'a' is repeated"),
        ('"jobs": [{"name": "a", "min": 1, "min": 2}]', "jobs[0]", "'min' is repeated"),
        ('"jobs": ["iron"], "constraints": [{"terms": {"irn": 1}}]', "constraints[0].terms.irn", "mean 'iron'"),
        ('"jobs": ["a b"], "constraints": [{"terms": {"a b": "1"}}]', "constraints[0].terms['a b']", "a number"),
        ('"jobs": ["a"], "constraints": [{"terms": {}, "min": 2, "max": 1}]', "constraints[0].min", "above its max"),
        ('"jobs": ["a"], "constraints": [{"name": "c2", "terms": {}}, {"terms": {}}]', "constraints[1].name", "repeat"),
        ('"jobs": ["a"], "constraints": [{"min": 1}]', "constraints[0]", "no 'terms'"),
        ('"jobs": [{"name": "a", "min": 2, "max": 1}]', "jobs[0].min", "above its max"),
        ('"jobs": [{"name": "a", "max": -1}]', "jobs[0].max", "negative time"),
        ('"jobs": [{"max": 1}]', "jobs[0]", "no 'name'"),
        ('"jobs": [7]', "jobs[0]", "a name or an object"),
        ('"jobs": [""]', "jobs[0].name", "empty"),
        ('"jobs": ["\\ud800"]', "jobs[0].name", "surrogate"),
        ('"jobs": ["a"], "name": "a\\u0000"', "name", "NUL"),
        ('"jobs": []', "jobs", "at least one job"),
        ('"times": [1, NaN]', "times[1]", "NaN"),
        ('"times": [1, -Infinity]', "times[1]", "Infinity"),
        ('"times": [1e999]', "times[0]", "too large"),
        pytest.param(f'"times": [{"9" * 400}]', "times[0]", "too large", id="long"),
        pytest.param(f'"times": [{"9" * 5000}]', "file", "too many digits", id="longer"),
        ('"times": [1, true]', "times[1]", "not true"),
        ('"times": [1, -2]', "times[1]", "negative time"),
        ('"times": [1], "jobs": ["a"]', "times", "another form"),
        ('"A": [[1, 2], [3]], "b": [1, 1]', "A[1]", "length 1"),
        ('"A": [[1]], "b": [1, 1]', "b", "length 2"),
        ('"A": [[1]]', "b", "missing"),
        ('"times": [1,\n 2 3]', "line 2, column 4", "not valid JSON"),
    ],
)
def test_a_fault_is_named_with_its_place(members, place, words):
    error = refusal(f'{{"machines": 2, {members}}}')
    assert error.place == place
    assert words in error.cause


@pytest.mark.parametrize("machines", ["0", "-1", "1.5", "true", '"2"', "[]", "{}", "1e999"])
def test_machines_must_be_a_whole_number(machines):
    assert refusal(f'{{"machines": {machines}, "times": [1]}}').place == "machines"


def test_a_listed_machine_must_be_a_name_or_an_object():
    assert refusal('{"machines": [2], "times": [1]}').place == "machines[0]"


def test_missing_machines_says_how_to_give_them():
    assert 'add "machines": 3, or give the machines option' in refusal('{"times": [1]}').cause


def test_brackets_inside_strings_are_not_nesting():
    value = ['\\"' + "[" * 50, "\\", "{" * 50]
    assert load_json(json.dumps(value).encode()) == value


def test_a_file_that_cannot_be_opened_is_an_input_error(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(slc.InputError, match="cannot be read"):
            slc.read(path)
