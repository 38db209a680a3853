from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import slc


@pytest.fixture
def model():
    return slc.Model(machines=2)


def row_of(model, *arguments, **limits):
    model.add_constraint(*arguments, **limits)
    row = model.instance().to_dict()["constraints"][-1]
    return row["terms"], row.get("min"), row.get("max")


def test_a_model_gives_the_instance_of_its_json_form():
    model = slc.Model(name="foundry", objective="cost", deadline=16, time_unit="h", amount_unit="t")
    first, second = model.add_machine("F1"), model.add_machine("F2", speed=1.5, ready=2, until=16)
    brass = model.add_job("brass", min=1, max=30, rate=2.5, setup=0.5, min_batch=5, cost=90)
    rates = {second: 1.2}
    monel = model.add_job("monel", max=12, rate=rates, split=True)
    rates.clear()
    model.add_job("relining", time=3, on=first)
    assert model.add_constraint(0.65 * brass + monel * 0.3 >= 20, name="copper") == "copper"
    assert model.instance().to_dict() == {
        "name": "foundry",
        "machines": [{"name": "F1"}, {"name": "F2", "speed": 1.5, "ready": 2, "until": 16}],
        "jobs": [
            {"name": "brass", "min": 1, "max": 30, "rate": 2.5, "setup": 0.5, "min_batch": 5, "cost": 90},
            {"name": "monel", "max": 12, "rate": {"F2": 1.2}, "split": True},
            {"name": "relining", "time": 3, "on": ["F1"]},
        ],
        "constraints": [{"name": "copper", "terms": {"brass": 0.65, "monel": 0.3}, "min": 20}],
        "objective": "cost",
        "deadline": 16,
        "time_unit": "h",
        "amount_unit": "t",
    }


@pytest.mark.parametrize(
    ("write", "row"),
    [
        (lambda a, b: 2 * a + 1 >= b - 4, ({"a": 2, "b": -1}, -5, None)),
        (lambda a, b: 10 - a <= (b + a) / 4, ({"a": -1.25, "b": -0.25}, None, -10)),
        (lambda a, b: 5 <= a + a, ({"a": 2}, 5, None)),  # noqa: SIM300
        (lambda a, b: a == b, ({"a": 1, "b": -1}, 0, 0)),
        (lambda a, b: -a + b - b == -3, ({"a": -1}, -3, -3)),
        (lambda a, b: np.float32(2) * a + np.int64(3) * b >= np.uint8(4), ({"a": 2, "b": 3}, 4, None)),
        (lambda a, b: np.float64(7) >= a - np.uint8(1), ({"a": 1}, None, 8)),
        (lambda a, b: np.array([2, 3]) @ [a, b] >= 1, ({"a": 2, "b": 3}, 1, None)),
        (lambda a, b: Fraction(1, 2) * a + Decimal(2) * b <= Fraction(3), ({"a": 0.5, "b": 2}, None, 3)),
    ],
)
def test_a_comparison_becomes_a_row(model, write, row):
    assert row_of(model, write(model.add_job("a"), model.add_job("b"))) == row


def test_an_expression_takes_two_limits(model):
    assert row_of(model, model.add_job("a") + 1, min=2, max=5) == ({"a": 1}, 1, 4)


def test_using_an_expression_leaves_it_as_it_was(model):
    a, b, c, d = map(model.add_job, "abcd")
    both = a + b
    with_c, with_d = both + c, both + d
    twice = with_c + with_c
    assert [row_of(model, expression >= 1)[0] for expression in (a, both, with_c, with_d, twice)] == [
        {"a": 1},
        dict.fromkeys("ab", 1),
        dict.fromkeys("abc", 1),
        dict.fromkeys("abd", 1),
        dict.fromkeys("abc", 2),
    ]


def test_a_long_sum_never_copies_its_terms(model):
    jobs = [model.add_job(f"j{number}") for number in range(5000)]
    start = jobs[0] + jobs[1]
    total = sum(jobs[2:], start)
    assert total._terms is start._terms
    assert row_of(model, total <= 1)[0] == {job.name: 1 for job in jobs}


def test_jobs_can_be_looked_up(model):
    a, b = model.add_job("a"), model.add_job("b")
    assert ([None, b, a].index(a), a in [b], {a: 1, b: 2}[b]) == (2, False, 2)


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda model, a: 1 <= a <= 5, "cannot be chained"),
        (lambda model, a: a < 5, "strict"),
        (lambda model, a: a * a, "linear"),
        (lambda model, a: a / a, "linear"),
        (lambda model, a: model.add_constraint(a), "constraints.c1: give a comparison"),
        (lambda model, a: model.add_constraint(sum([]) >= 5), "at least one job"),
        (lambda model, a: model.add_constraint(a >= 1, max=2), "give a comparison"),
        (lambda model, a: model.add_constraint(a >= "1"), "constraints.c1.min: must be a number"),
        (lambda model, a: model.add_constraint(a >= None), "constraints.c1.min: must be a number"),
        (lambda model, a: model.add_constraint(a * np.nan >= 1, "tin"), "constraints.tin.terms.a: .*NaN"),
        (lambda model, a: model.add_constraint(a >= slc.Model().add_job("a")), "'a' belongs to another model"),
        (lambda model, a: model.add_job("a"), "'a' is repeated"),
        (lambda model, a: model.add_job(7), "a name as text"),
        (lambda model, a: model.add_job("b", rate=0), "jobs.b.rate: the rate must be above zero"),
        (lambda model, a: model.add_machine("F1"), "not both"),
        (lambda model, a: slc.Model().instance(), "no machines"),
    ],
)
def test_a_mistake_is_explained(model, mistake, words):
    def build():
        mistake(model, model.add_job("a"))
        model.instance()

    with pytest.raises(slc.InputError, match=words):
        build()
