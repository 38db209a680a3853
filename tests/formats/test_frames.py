"""Instances from DataFrames, and the limits that `from_matrix` takes."""

import numpy as np
import pandas as pd
import pytest

import slc
from slc import Instance
from tests.formats.test_python_data import A, B

ORDERS = pd.DataFrame(
    {
        "name": [101, 102, 103],
        "min": [24, None, None],
        "max": pd.array([24, None, 60], "Int64"),
        "rate": [4, np.nan, {"L1": 4, "L2": np.nan}],
        "time": pd.to_timedelta([None, "90min", None]),
        "due": pd.to_datetime(["2027-01-05 12:00", None, None]),
        "family": pd.Categorical(["white", None, "black"]),
        "after": [None, 101.0, np.array([101, 102])],
        "pause": [None, False, None],
    }
)
LINES = pd.DataFrame({"speed": [np.nan, 2], "family": ["black", None]}, index=["L1", "L2"])
WEEK = {"begins": "2027-01-04T06:00", "time_unit": "h"}
AS_JSON = WEEK | {
    "machines": [{"name": "L1", "family": "black"}, {"name": "L2", "speed": 2}],
    "jobs": [
        {"name": "101", "min": 24, "max": 24, "rate": 4, "due": 30, "family": "white"},
        {"name": "102", "time": 1.5, "after": ["101"], "pause": False},
        {"name": "103", "max": 60, "rate": {"L1": 4}, "family": "black", "after": ["101", "102"]},
    ],
}


@pytest.mark.parametrize(
    ("frame", "entries"),
    [
        (
            pd.DataFrame({"from": ["black", None], "to": ["white", None], "time": [4, 0.5], "on": ["L1", None]}),
            [{"from": "black", "to": "white", "time": 4, "on": ["L1"]}, {"time": 0.5}],
        ),
        (
            pd.DataFrame({"white": [4, np.nan], "black": [0, 1]}, index=["black", "white"]),
            [{"families": ["black", "white"], "times": [[0, 4], [1, 0]]}],
        ),
    ],
)
def test_frames_give_the_instance_that_json_would(frame, entries):
    expected = Instance.from_dict(AS_JSON | {"changeovers": entries}).to_dict()
    assert Instance.from_frame(ORDERS, machines=LINES, changeovers=frame, **WEEK).to_dict() == expected
    data = WEEK | {"jobs": ORDERS.set_index("name"), "machines": LINES, "changeovers": frame}
    assert Instance.from_dict(data).to_dict() == expected


def test_a_frame_with_no_names_is_numbered_and_solved():
    frame = pd.DataFrame({"time": [4, 3, 2]})
    for instance in (Instance.from_frame(frame, machines=2), Instance.from_dict({"machines": 2, "times": frame})):
        assert (instance.job_names, slc.solve(instance).makespan) == (("j1", "j2", "j3"), 5)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Instance.from_dict(ORDERS), "Instance.from_frame takes"),
        (lambda: Instance.from_frame(pd.DataFrame({"tme": [1]}), machines=1), "did you mean 'time'"),
        (lambda: Instance.from_frame(pd.DataFrame({"time": [1, "x"]}), machines=1), "jobs[1].time: must be"),
        (lambda: Instance.from_frame(pd.DataFrame([[1, 2]], columns=["time"] * 2), machines=1), "'time' is repeated"),
        (lambda: Instance.from_frame(pd.DataFrame(), machines=1), "at least one job"),
        (lambda: Instance.from_frame(pd.DataFrame({"time": [1]}), machines=1, changeovers=A), "each family once"),
        (lambda: Instance.from_dict({"machines": 1, "times": A}), "times: must be one column"),
        (lambda: Instance.from_matrix(A, B, 2, max=[1]), "max: has length 1, but A has 2 columns"),
        (lambda: Instance.from_matrix(A, B, 2, max=pd.Series({"bras": 1})), "did you mean 'brass'"),
        (lambda: Instance.from_matrix(A, B, 2, min=[0, -1]), "min['bronze']: job 'bronze' cannot have the negative"),
        (lambda: Instance.from_matrix(A, B, 2, b_max=40), "'iron' has min 56 above its max 40"),
        (lambda: Instance.from_matrix(A, None, 2), "b: is missing"),
    ],
)
def test_what_is_wrong_is_refused_by_its_place(build, message):
    with pytest.raises(slc.InputError) as caught:
        build()
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("b", "limits"),
    [
        ([56, None], {"b_max": [None, 40], "min": 1, "max": [np.inf, 7]}),
        (np.array([56, -np.inf]), {"b_max": np.array([np.inf, 40]), "min": np.ones(2), "max": (None, 7)}),
        (B[:1], {"b_max": pd.Series({"copper": 40, "iron": np.nan}), "min": 1, "max": pd.Series({"bronze": 7})}),
    ],
)
def test_a_matrix_takes_the_limits_of_its_rows_and_its_jobs(b, limits):
    data = Instance.from_matrix(A, b, machines=2, **limits).to_dict()
    assert data["jobs"] == [{"name": "brass", "min": 1}, {"name": "bronze", "min": 1, "max": 7}]
    assert [(row.get("min"), row.get("max")) for row in data["constraints"]] == [(56, None), (None, 40)]


def jobs_of(frame, **keys):
    return Instance.from_frame(frame, **{"machines": 2} | keys).to_dict()["jobs"]


@pytest.mark.parametrize("ids", [[0, 1], [1.0, 2.0]])
@pytest.mark.parametrize("title", ["name", "id"])
def test_an_index_of_numbers_names_the_jobs_as_a_column_would(ids, title):
    frame = pd.DataFrame({"name": ids, "time": 1, "after": [None, ids[0]]})
    assert jobs_of(frame.set_index("name").rename_axis(title)) == jobs_of(frame)


def test_keys_in_the_index_are_not_lost():
    frame = pd.DataFrame({"name": ["x", "y"], "family": ["a", "b"], "time": [1, 2]})
    for keys in ("family", ["name", "family"]):
        assert jobs_of(frame.set_index(keys)) == jobs_of(frame)


def test_changeovers_are_the_same_in_every_shape():
    pairs = pd.DataFrame({"from": ["a", "b"], "to": ["b", "a"], "time": [1, 2]})
    square = pairs.pivot_table(index="from", columns="to", values="time")

    def read(given):
        return Instance.from_frame(pd.DataFrame({"time": [1]}), 1, changeovers=given).to_dict().get("changeovers")

    for shape in (pairs.set_index(["from", "to"]), pairs.groupby(["from", "to"])["time"].max()):
        assert read(shape) == pairs.to_dict("records")
    for shape in (square, square.T, [{"families": ["b", "a"], "times": square}], [{"times": square}]):
        assert read(shape) == [{"families": ["a", "b"], "times": [[0, 1], [2, 0]]}]
    assert read(square.loc[["a"], ["b"]]) == [{"families": ["a", "b"], "times": [[0, 1], [0, 0]]}]
    assert read(pd.DataFrame()) is None


def test_series_and_arrays_stand_for_lists_and_objects():
    frame = pd.DataFrame({"time": [1, 2], "on": [{"L2", "L1"}, pd.Index(["L2"])]}, index=[11, 12])
    for machines in (pd.Series(["L1", "L2", "L1"]).unique(), np.array(["L1", "L2"]), LINES["speed"]):
        assert [job["on"] for job in jobs_of(frame, machines=machines)] == [["L1", "L2"], ["L2"]]
    row = {"terms": pd.Series({12: 3, 11: np.nan}), "min": 1}
    data = Instance.from_frame(frame["time"], LINES["speed"], constraints=[row]).to_dict()
    assert (data["machines"][1], data["constraints"][0]["terms"]) == ({"name": "L2", "speed": 2}, {"12": 3})


@pytest.mark.parametrize(
    ("jobs", "keys", "message"),
    [
        (pd.DataFrame({"time": [1, 2]}, index=["a", None]), {}, r"jobs\[1\]: has no 'name'"),
        (pd.Series({"a": 1}), {}, "must be a name or an object"),
        (np.ones((2, 2)), {}, "must be a name or an object"),
        (["a"], {"machines": pd.Series({"L1": 1, "L2": 2})}, "Series of numbers"),
        (["a"], {"constraints": [{"terms": pd.Series([1, 2], ["a", "a"]), "min": 1}]}, "repeated"),
    ],
)
def test_what_could_be_misread_is_refused(jobs, keys, message):
    with pytest.raises(slc.InputError, match=message):
        jobs_of(jobs, **keys)


def test_limits_may_have_only_some_of_the_default_labels():
    instance = Instance.from_matrix(pd.DataFrame([[1, 2, 3]]), [1], 2, max=pd.Series({2: 5}))
    assert instance.job_max.tolist() == [np.inf, np.inf, 5]
