from dataclasses import replace

import pytest

import slc
from slc.model.result import ConflictFigure, ConstraintValue
from slc.model.sentences import attainable, change_phrases, price_sentence, repair_title
from tests.support.dated_plan import WEEK


@pytest.mark.parametrize(
    ("unit", "one"),
    [
        ("pallets", "pallet"),
        ("boxes", "box"),
        ("batches", "batch"),
        ("lorries", "lorry"),
        ("tonnes", "tonne"),
        ("lbs", "lbs"),
        ("glass", "glass"),
    ],
)
def test_a_price_is_for_one_of_a_unit(unit, one):
    sentence = price_sentence(replace(WEEK, amount_unit=unit), ConstraintValue("stock", 4, True, price=2.0))
    assert sentence == f"1 {one} less stock saves 2 h in tardiness"


@pytest.mark.parametrize(
    ("changes", "phrase"),
    [
        ({"constraints": {"tin": {"min": 1234567.891}}}, "constraint tin: minimum 1234567.891 pallets"),
        ({"jobs": {"a": {"rate": {"time": 2, "L2": None}}}}, "job a: rate time 2 pallets/h, L2 none"),
        ({"jobs": {"a": {"pause": False, "after": ["b", "c"]}}}, "job a: may pause: no; after b, c"),
        ({"machines": {"L3": {}}}, "machine L3: added"),
        ({"changeovers": [{"from": "black", "time": 4, "on": ["L1"]}]}, "changeovers black to any 4 h on L1"),
        ({"deadline": "2027-01-08T14:00"}, "deadline Fri 8 Jan 14:00"),
        # Each is rounded to the side on which it still holds.
        ({"deadline": 2.001}, "deadline Mon 4 Jan 08:01"),
        ({"jobs": {"a": {"release": 1.999}}}, "job a: release Mon 4 Jan 07:59"),
    ],
)
def test_a_change_is_worded_with_its_unit_or_its_date(changes, phrase):
    assert change_phrases(changes, WEEK) == [phrase]


@pytest.mark.parametrize(
    ("asked", "reached", "shown"),
    [(33, 100 / 3, 33.3334), (1, 2 / 3, 0.666666), (45, 39 - 1e-13, 39), (0, 1.7e9 + 0.5, 1.7e9 + 1)],
)
def test_what_can_be_had_is_rounded_so_that_it_holds(asked, reached, shown):
    assert attainable(ConflictFigure("deadline", "deadline", asked, reached)) == shown


def test_only_a_proved_repair_is_called_the_smallest():
    titles = [repair_title(replace(WEEK, repair_is_smallest=proved)) for proved in (True, False)]
    assert titles == ["The smallest repair", "A repair, not proved to be the smallest"]


def test_a_result_carries_its_changes_and_its_repair_in_words():
    data = {"machines": 1, "jobs": ["a"], "constraints": [{"name": "tin", "terms": {"a": 1}, "min": 9}]}
    result = slc.solve(slc.Instance.from_dict(data | {"amount_unit": "t"}), changes={"jobs": {"a": {"max": 4}}})
    assert (result.change_phrases, result.repair_phrases) == (["job a: maximum 4 t"], ["constraint tin: minimum 4 t"])
