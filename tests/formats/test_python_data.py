"""Instances from pandas, SciPy and timedeltas."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import slc

A = pd.DataFrame([[24, 8], [3, 0]], index=["iron", "copper"], columns=["brass", "bronze"])
B = pd.Series({"iron": 56, "copper": 30})
ROWS = [("iron", {"brass": 24, "bronze": 8}, 56), ("copper", {"brass": 3}, 30)]
NUMBERED = [("c1", {"j1": 24, "j2": 8}, 56), ("c2", {"j1": 3}, 30)]
HOUR = timedelta(hours=1)


def rows_of(instance):
    return [(row["name"], row["terms"], row["min"]) for row in instance.to_dict()["constraints"]]


@pytest.mark.parametrize(
    ("matrix", "sides", "rows"),
    [
        (A, B, ROWS),
        (A, B[::-1], ROWS),
        (A.astype("Int64"), B[::-1].astype("Float64"), ROWS),
        (A, [56, 30], ROWS),
        (A, B[::-1].to_frame(), ROWS),
        (pd.DataFrame(A.to_numpy()), pd.Series([30, 56], index=[1, 0]), NUMBERED),
        (pd.DataFrame(A.to_numpy()), pd.Series([56, 30]), NUMBERED),
        (A.set_axis([1, 0]), pd.Series([30, 56]), [("1", *ROWS[0][1:]), ("0", *ROWS[1][1:])]),
        ([A.iloc[0], A.iloc[1][::-1]], [56, 30], [("c1", *ROWS[0][1:]), ("c2", *ROWS[1][1:])]),
        *((kind(A.to_numpy()), [56, 30], NUMBERED) for kind in (sparse.csr_array, sparse.csc_matrix, sparse.dok_array)),
        (sparse.coo_array(([20, 3, 8, 4], ([0, 1, 0, 0], [0, 0, 1, 0]))), np.array([56, 30]), NUMBERED),
    ],
)
def test_labels_name_and_align(matrix, sides, rows):
    instance = slc.Instance.from_matrix(matrix, sides, 2)
    assert (rows_of(instance), instance.warnings) == (rows, ())


@pytest.mark.parametrize(
    ("matrix", "sides", "words"),
    [
        (A.to_numpy(), B, "by position"),
        (sparse.csr_array(A.to_numpy()), B, "by position"),
        (A, B.reset_index(drop=True), "by position"),
        (A.reset_index(drop=True), B, "by position"),
        ([A.iloc[0], [3, 0]], [56, 30], "by position"),
        (A.set_axis(["x", "x"]), B.set_axis(["x", "x"]), "repeated"),
    ],
)
def test_pairing_by_position_is_said(matrix, sides, words):
    instance = slc.Instance.from_matrix(matrix, sides, 2)
    assert (instance.constraint_min.tolist(), instance.matrix.values.tolist()) == ([56, 30], [24, 8, 3])
    assert words in instance.warnings[0]


@pytest.mark.parametrize(
    ("matrix", "sides", "message"),
    [
        (A, B.rename({"copper": "coper"}), "b['coper']: A has no constraint 'coper'; did you mean 'copper'?"),
        (A, B[:1], "b: has no value for the constraint 'copper'"),
        (A, B.set_axis(["iron", "iron"]), "b: cannot be matched"),
        (A.T, B, "give A.T"),
        (A.replace(0, np.nan), B, "A['copper']['bronze']: must be a finite number, not NaN"),
        (A.assign(note="x"), B, "A['iron']['note']: must be a number"),
        (sparse.csr_array([[0, np.inf]]), [1], "A[0][1]: must be a finite number"),
        (sparse.csr_array((1, 2_000_000)), [1], "jobs limit"),
        (sparse.csr_array([[1]]), [1, 2], "b: has length 2"),
    ],
)
def test_what_does_not_match_is_refused(matrix, sides, message):
    with pytest.raises(slc.InputError) as caught:
        slc.Instance.from_matrix(matrix, sides, 2)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    "times",
    [
        [HOUR, timedelta(seconds=90)],
        np.array([3600, 90], "m8[s]"),
        [np.timedelta64(60, "m"), pd.Timedelta("90s")],
        pd.to_timedelta(["1h", "90s"]),
        pd.Series(pd.to_timedelta(["1h", "90s"])),
    ],
)
@pytest.mark.parametrize(("unit", "expected"), [(None, [3600, 90]), ("min", [60, 1.5]), ("Hours", [1, 0.025])])
def test_timedeltas_are_converted_to_the_time_unit(times, unit, expected):
    instance = slc.Instance.from_dict({"machines": 2, "times": times, "time_unit": unit})
    assert (instance.job_max.tolist(), instance.time_unit, instance.warnings) == (expected, unit or "s", ())


def test_a_series_of_times_names_its_jobs():
    instance = slc.Instance.from_dict({"machines": 2, "times": pd.Series({"cast": HOUR, "trim": 2 * HOUR})})
    assert (instance.job_names, instance.job_min.tolist()) == (("cast", "trim"), [3600, 7200])


def test_every_time_of_a_model_may_be_a_timedelta():
    model = slc.Model(deadline=9 * HOUR, time_unit="h")
    model.add_machine("F1", ready=HOUR, until=8)
    model.add_job("reline", time={"F1": HOUR / 2}, setup=HOUR / 4)
    model.add_constraint(model.add_job("melt", max=2 * HOUR) >= HOUR)
    assert model.instance().to_dict() == {
        "machines": [{"name": "F1", "ready": 1, "until": 8}],
        "jobs": [{"name": "reline", "time": {"F1": 0.5}, "setup": 0.25}, {"name": "melt", "max": 2}],
        "constraints": [{"name": "c1", "terms": {"melt": 1}, "min": 1}],
        "deadline": 9,
        "time_unit": "h",
    }


@pytest.mark.parametrize(
    "data",
    [
        {"jobs": [{"name": "a", "rate": 2, "max": 5, "setup": HOUR}]},
        {"jobs": [{"name": "a", "max": HOUR}], "constraints": [{"terms": {"a": 2}, "min": 1}]},
    ],
)
def test_a_plain_figure_that_rests_on_the_unit_gets_a_warning(data):
    assert "in seconds too" in slc.Instance.from_dict({"machines": 2} | data).warnings[0]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"times": [HOUR, 5]}, "times[1]: is a plain number among timedeltas"),
        ({"times": [HOUR], "time_unit": "shifts"}, "time_unit: must be one of"),
        ({"times": [-HOUR]}, "times[0]: job 'j1' cannot have the negative time"),
        ({"times": pd.to_timedelta(["1h", None])}, "times[1]: must be a finite number"),
        ({"times": np.array([1], "m8[M]")}, "times[0]: months"),
        ({"times": np.array(["2024-01-01"], "M8[D]")}, "times[0]: must be a number"),
        ({"jobs": [{"name": "a", "rate": 2, "max": HOUR}]}, "jobs[0].max: must be a plain number"),
        ({"A": [[HOUR]], "b": [1]}, "A[0][0]: must be a plain number"),
    ],
)
def test_a_wrong_timedelta_is_refused_by_place(data, message):
    with pytest.raises(slc.InputError) as caught:
        slc.Instance.from_dict({"machines": 2} | data)
    assert str(caught.value).startswith(message)
