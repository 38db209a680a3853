"""The page's own arithmetic, run in the browser on values that a real solve seldom gives."""

CALL = """async ([module, name, calls]) => {
    const found = await import(module);
    return calls.map((call) => found[name](...call));
}"""


def results(page, service, module, name, calls):
    if page.url == "about:blank":
        service.open(page)
    return page.evaluate(CALL, [f"/static/js/{module}.js", name, calls])


def test_figures_are_readable_in_any_units_and_a_gap_is_never_rounded_down(page, service):
    tables = {
        "number": {
            None: "–",
            0: "0",
            1 / 3: "0.333333",
            -2500.5: "-2,500.5",
            40999001: "40,999,001",
            7.5e-9: "7.5e-9",
            1e20: "1e20",
        },
        "gap": {None: "–", 1e-9: "0%", 1.01e-6: "0.00011%", 0.1 + 0.2: "30%", 0.01201: "1.3%"},
        "duration": {0.0234: "0.023 s", 59.7: "1 min", 90: "1 min 30 s", 3599.9: "1 h", 604800: "168 h"},
    }
    assert results(page, service, "ui/format", "quantity", [[1, "pallets"], [2, "pallets"]]) == [
        "1 pallet",
        "2 pallets",
    ]
    for name, table in tables.items():
        assert results(page, service, "ui/format", name, [[value] for value in table]) == list(table.values())


def test_an_axis_has_a_few_distinct_ticks_however_narrow_its_range(page, service):
    ranges = [[0, 7.5e-9, 5], [0, 3e15, 5], [1000.00001, 1000.00002, 5], [506.669, 506.69, 4]]
    for (low, high, _), ticks in zip(ranges, results(page, service, "ui/ticks", "roundTicks", ranges), strict=True):
        assert 2 <= len({tick["label"] for tick in ticks}) == len(ticks) <= 8
        assert all(low * (1 - 1e-12) <= tick["value"] <= high * (1 + 1e-12) for tick in ticks)


def test_no_verdict_claims_more_than_was_proved(page, service):
    run = {"state": "succeeded", "status": "optimal", "makespan": 10, "value": 10, "gap": 0.15, "options": {"gap": 0.2}}
    nothing = run | {"status": "unknown", "makespan": None, "gap": None, "stopped_by": "time_limit"}
    unbounded = run | {"status": "feasible", "gap": None}
    assert results(page, service, "ui/words", "verdict", [[each, False] for each in (run, nothing, unbounded)]) == [
        [
            "This schedule is within 15% of the best possible",
            "It meets every requirement and finishes at 10. It counts as optimal, since the accepted gap is 20%.",
        ],
        ["Time ran out before a first schedule", "One may still exist."],
        ["A valid schedule, not proved the best", "The best schedule found finishes at 10."],
    ]


def test_a_price_is_a_sentence_in_the_users_units(page, service):
    hours = {"objective": "makespan", "time_unit": "h", "amount_unit": "t"}
    plain = {"objective": "makespan", "time_unit": None, "amount_unit": None}
    nickel = {"name": "nickel", "binding": True, "slack": 0}
    table = {
        "1 t less nickel saves 0.35 h": [nickel | {"price": 0.35}, hours],
        "1 t more nickel saves 12 in cost": [nickel | {"price": -12}, hours | {"objective": "cost"}],
        "1 kWh less power saves 2 h": [nickel | {"name": "power (kWh)", "price": 2}, hours],
        "1 unit less gas (m3) saves 2 h": [nickel | {"name": "gas (m3)", "price": 2}, hours],
        "1 unit less nickel saves 2 in makespan": [nickel | {"price": 2}, plain],
        "At its limit, but moving that alone saves nothing": [nickel | {"price": 0}, hours],
        "At its limit; the saving is not known": [nickel | {"price": None}, hours],
        "3 t to spare": [nickel | {"binding": False, "slack": 3, "price": 0}, hours],
    }
    assert results(page, service, "run/constraints-panel", "meaning", list(table.values())) == list(table)


def test_a_wide_range_of_machines_is_sampled_from_end_to_end(page, service):
    narrow, wide = results(page, service, "compare/machine-range", "machineCounts", [[2, 5], [10, 120]])
    assert (narrow, wide) == ([2, 3, 4, 5], list(range(10, 121, 10)))
