import gzip
import json
import math
from fractions import Fraction
from pathlib import Path
from types import MappingProxyType

import numpy as np
import pytest

import slc
from slc.formats.json_text import load_instance_text, load_json
from slc.model.limits import DEFAULT_LIMITS
from slc.model.options import Options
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


@pytest.mark.parametrize(
    ("members", "place"),
    [
        ('"machines": 2, "jobs": ["a"]', "top level"),
        ('"jobs": [{"name": "a:b", "name": "c"}]', "jobs[0]"),
        ('"jobs": [{"name": "\\u003a", "max": 1, "max": 2}]', "jobs[0]"),
        ('"jobs": [{"name": "a", "rate": {"1": 1, "1": 2}}]', "jobs[0].rate"),
        ('"jobs": ["a"], "constraints": [{"terms": {"a": 1}, "terms": {"a": 2}}]', "constraints[0]"),
        ('"jobs": ["a"], "constraints": [{"terms": {"a": 1, "\\u0061": 2}}]', "constraints[0].terms"),
        ('"jobs": ["a", ":"], "constraints": [{"terms": {"\\u003A": 1, "a": 1, "a": 2}}]', "constraints[0].terms"),
        ('"jobs": [{"name": ":", "min": 1, "min": 1}], "constraints": [{"terms": {"\\u003a": 1}}]', "jobs[0]"),
        ('"name": "\\\\u003a", "jobs": [{"name": "a", "min": 1, "min": 1}]', "jobs[0]"),
    ],
)
def test_a_repeated_key_is_found_wherever_it_stands(members, place):
    error = refusal(f'{{"machines": 2, {members}}}')
    assert (error.place, "is repeated" in error.cause) == (place, True)


def test_an_option_given_as_json_text_may_not_repeat_a_key():
    text = '{"jobs": {"a": {"max": 1, "max": 2}}}'
    with pytest.raises(slc.InputError, match=r"changes\.jobs\.a: the key 'max' is repeated"):
        Options.parse({"changes": text})
    with pytest.raises(slc.InputError, match="changes: must be a JSON object"):
        Options.parse({"changes": "{"})
    assert Options.parse({"label": text}).label == text


def test_an_infinite_limit_is_no_limit():
    data = {
        "machines": [{"name": "F1", "until": math.inf}],
        "jobs": [{"name": "a", "max": math.inf}],
        "constraints": [{"name": "c", "terms": {"a": 1}, "min": -math.inf, "max": math.inf}],
        "deadline": math.inf,
    }
    expected = {
        "machines": [{"name": "F1"}],
        "jobs": [{"name": "a"}],
        "constraints": [{"name": "c", "terms": {"a": 1}}],
    }
    assert read(json.dumps(data)).to_dict() == slc.Instance.from_dict(data).to_dict() == expected
    assert refusal('{"machines": 1, "jobs": [{"name": "a", "min": Infinity}]}').place == "jobs[0].min"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"times": [1,]}', "remove the comma before ']'"),
        ('{"times": [1] // hours\n}', "comments"),
        ('{"times": [1], “machines”: 2}', "straight double quotes"),
        ('{"times": [1', "cut short"),
        ('```json\n{"times": [1]}\n```', "lines of ```"),
    ],
)
def test_a_slip_of_typing_is_named(text, words):
    assert words in refusal(text, filename="plan.json").cause


def test_terms_find_their_jobs_among_many():
    rng, count = np.random.default_rng(1), 30_000
    picks = [rng.permutation(count)[:size] for size in (count, 3, 0, 5)]
    rows = [{"terms": {f"j{job}": int(job) + 1 for job in pick}} for pick in picks]
    data = {"machines": 2, "jobs": [f"j{job}" for job in range(count)], "constraints": rows}
    matrix = read(json.dumps(data)).matrix
    assert np.array_equal(matrix.columns, np.concatenate(picks))
    assert np.array_equal(matrix.values, matrix.columns + 1)
    assert np.bincount(matrix.rows).tolist() == [count, 3, 0, 5]
    rows[3]["terms"]["k7"] = 1
    assert refusal(json.dumps(data)).place == "constraints[3].terms.k7"


@pytest.mark.parametrize("shift", range(4))
def test_an_escaped_quote_may_stand_where_the_text_is_cut_for_measuring(shift):
    value = ["a" * (2**18 - 6 + shift) + '\\"' + "[" * 50]
    assert load_json(json.dumps(value).encode()) == value


@pytest.mark.parametrize("beside", [{"options": {"gap": 0}}, {"unheard of": 1}])
def test_an_instance_in_an_envelope_is_read_with_what_stands_beside_it(beside):
    document = load_instance_text(json.dumps({"instance": ALLOYS, **beside}), DEFAULT_LIMITS, ("options",))
    assert slc.Instance.from_data(document.pop("instance"), None, DEFAULT_LIMITS).to_dict() == ALLOYS
    assert document == beside


def test_python_data_may_hold_numpy_values_and_any_mapping():
    job = MappingProxyType({"name": np.str_("a"), "max": np.float32(2), "on": np.array(["1", "2"])})
    instance = slc.Instance.from_dict({"machines": 3, "jobs": (job, *np.array(["b"]))})
    assert instance.to_dict()["jobs"] == [{"name": "a", "max": 2, "on": ["1", "2"]}, {"name": "b"}]
    assert set(map(type, instance.job_names)) == {str}


def test_the_manuals_example_is_read():
    page = (Path(__file__).parents[2] / "docs" / "formats.md").read_text(encoding="utf-8")
    instance = read(page.split("```json")[1].split("```")[0])
    assert (instance.job_names, instance.constraint_min.tolist()) == (("a1", "a2", "a3"), [56, 30])
