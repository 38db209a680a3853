"""Plants in tables and workbooks, their units, and tables that slc writes itself."""

import random

import pytest

import slc
from slc.formats.output import render_instance
from tests.formats.samples import grid, read, refusal, xlsx

JOBS = """job,copper,max,Rate (t/h),rate F2 (t/h),time,Setup (h),min batch,split,cost,on
brass,0.65,30,2.5,,,0.5,5,,90,
monel,0.3,12,,1.2,,,,yes,,
relining,,,,,3,,,,,F1
min,20
objective,cost
deadline,20
"""
MACHINES = "machine,speed,ready,until\nF1\nF2,1.5,2,16\n"
FOUNDRY = {
    "machines": [{"name": "F1"}, {"name": "F2", "speed": 1.5, "ready": 2, "until": 16}],
    "jobs": [
        {"name": "brass", "max": 30, "rate": 2.5, "setup": 0.5, "min_batch": 5, "cost": 90},
        {"name": "monel", "max": 12, "rate": {"F2": 1.2}, "split": True},
        {"name": "relining", "time": 3, "on": ["F1"]},
    ],
    "constraints": [{"name": "copper", "terms": {"brass": 0.65, "monel": 0.3}, "min": 20}],
    "objective": "cost",
    "deadline": 20,
    "time_unit": "h",
    "amount_unit": "t",
}
WAYS = {
    "a block below": lambda: f"{JOBS}\n{MACHINES}",
    "no empty row": lambda: JOBS + MACHINES,
    "a block above": lambda: f"{MACHINES}\n{JOBS}",
    "settings last": lambda: JOBS.replace("objective", f"\n{MACHINES}\nobjective"),
    "notes": lambda: JOBS.replace("objective,cost", "objective,cost,as agreed") + MACHINES + "Total,2.5\n",
    "full-width brackets": lambda: JOBS.replace("(", "（").replace(")", "）") + MACHINES,
    "capitals": lambda: JOBS.replace("min batch,split,cost,on", "MIN_BATCH,Split,COST (€/t),On") + MACHINES,
    "furnaces": lambda: JOBS + MACHINES.replace("machine,speed,ready,until", "\nFurnace,Speed,Ready (h),Until (h)"),
    "a second sheet": lambda: xlsx(grid(JOBS), grid(MACHINES)),
    "a first sheet": lambda: xlsx(grid("Our furnaces\n\n" + MACHINES), grid(JOBS)),
    "a sheet of settings": lambda: xlsx(
        grid(JOBS.split("objective")[0]), grid(MACHINES), grid("objective,cost\ndeadline,20")
    ),
    "other units": lambda: (
        JOBS.replace("Setup (h)", "Setup (min)")
        .replace(",0.5,5,", ",30,5000 kg,")
        .replace("F2 (t/h)", "F2 (kg/min)")
        .replace("1.2", "20")
        .replace("deadline,20", "deadline,1200 min")
        + MACHINES.replace("2,16", "2:00,16:00")
    ),
}


@pytest.mark.parametrize("way", WAYS)
def test_every_key_of_a_plant_can_be_said(way):
    assert read(WAYS[way]()).to_dict() == slc.Instance.from_dict(FOUNDRY).to_dict()


@pytest.mark.parametrize(
    ("text", "job"),
    [
        ("job,time F1,time F2\na,3,4", {"time": {"F1": 3, "F2": 4}}),
        ("job,time F1,time F2\na,3,-", {"time": {"F1": 3}}),
        ("job,F1 time,F2 time\na,3,4", {"time": {"F1": 3, "F2": 4}}),
        ("job,time,setup F2\na,3,1", {"time": 3, "setup": {"F2": 1}}),
        ("job,time,time F2\na,3,1", {"time": {"F1": 3, "F2": 1}}),
        ("job,time,Changeover\na,3,1", {"time": 3, "setup": 1}),
        ("job,time,Setup time\na,3,1", {"time": 3, "setup": 1}),
        ("job,time,Machine\na,3,F2", {"time": 3, "on": ["F2"]}),
        *(
            (f"job,time,on\na,3,{cell}", {"time": 3, "on": ["F1", "F2"]})
            for cell in ('"F1, F2"', "F1 F2", "F1/F2", "F1;F2")
        ),
        ("Product,Quantity,Rate\na,100,4", {"min": 100, "max": 100, "rate": 4}),
        ("Product,Qty,Time per unit\na,100,0.25", {"min": 100, "max": 100, "rate": 4}),
        ("Product,Demand,Cycle time (s/pc)\na,100,0.25", {"min": 100, "rate": 4}),
        ("Product,Demand (t),Capacity (t/h)\na,100,4", {"min": 100, "rate": 4}),
        ("Product,Order (kg),Output (t/h)\na,100,4", {"min": 100, "rate": 4000}),
        ("Product,Quantity,Units per hour,Hours\na,100,4,25", {"min": 100, "max": 100, "rate": 4}),
    ],
    ids=lambda value: ascii(value)[:40],
)
def test_a_property_may_be_written_in_several_ways(text, job):
    expected = slc.Instance.from_dict({"machines": FOUNDRY["machines"], "jobs": [{"name": "a"} | job]})
    assert read(f"{text}\n\n{MACHINES}").to_dict()["jobs"] == expected.to_dict()["jobs"]


def test_machines_may_be_numbered_or_named_by_the_headings():
    assert read("job,time 1,time 2\na,3,4\nmachines,2").to_dict()["jobs"] == [{"name": "a", "time": {"1": 3, "2": 4}}]
    instance = read("job,time saw,time laser\na,3,4")
    assert instance.to_dict()["machines"] == [{"name": "saw"}, {"name": "laser"}]
    assert "taken from the headings" in instance.warnings[0]


@pytest.mark.parametrize(
    ("heading", "cell", "demand", "limit", "share", "least"),
    [
        ("Copper", "65%", "Demand (t)", "48", 0.65, 48),
        ("Copper (%)", "65", "Demand (t)", "48", 0.65, 48),
        ("Copper %", "65", "Demand (t)", "48", 0.65, 48),
        ("Copper (%)", "65%", "Demand (t)", "48", 0.65, 48),
        ("Copper (%)", "65", "Demand", "48 t", 0.65, 48),
        ("Copper (kg/t)", "650", "Demand (t)", "48", 0.65, 48),
        ("Copper", "0.65", "Demand (kg)", "48000", 650, 48000),
        ("Copper (%)", "65", "Demand (kg)", "48000", 650, 48000),
    ],
)
def test_a_share_of_an_amount_meets_its_demand(heading, cell, demand, limit, share, least):
    instance = read(
        f"Melt plan\nAlloy,Stock (t),Rate (t/h),{heading}\nBrass,90,2.5,{cell}\n{demand},,,{limit}\nFurnaces,3"
    )
    assert (instance.matrix.values[0], instance.constraint_min[0]) == pytest.approx((share, least))
    assert (instance.time_unit, instance.amount_unit, instance.job_max[0]) == ("h", "t", 90)


@pytest.mark.parametrize(
    ("old", "new", "place", "words"),
    [
        ("rate F2", "rate F3", "cell E1", "names no machine"),
        (",F1\n", ",F9\n", "cell K4", "unknown machine 'F9'"),
        ("yes", "perhaps", "cell I3", "neither yes nor no"),
        ("2.5", "0", "cell D2", "above zero"),
        ("1.2", "-1", "cell E3", "above zero"),
        ("Setup (h)", "Setup (kg)", "cell G2", "does not suit a time"),
        ("2,16", "9,4", "cell D10", "before it is ready"),
        ("F2,1.5", "F2,fast", "cell B10", "not a number"),
        ("deadline,20\n", "", "cell B6", "needs a deadline"),
        ("objective,cost", "objective,profit", "cell B6", "'makespan' or 'cost'"),
        ("deadline,20", "deadline,Friday", "cell B7", "not a number"),
        ("deadline,20", "deadline,20\nmachines,3", "cell B8", "not the number of machines that are listed"),
    ],
)
def test_a_fault_in_a_plant_is_named_by_cell(old, new, place, words):
    error = refusal((JOBS + MACHINES).replace(old, new))
    assert (error.place, words in error.cause) == (place, True), error


def test_a_fault_on_the_machines_sheet_names_that_sheet():
    assert refusal(xlsx(grid(JOBS), grid(MACHINES.replace("1.5", "0")))).place == "sheet 'S2', cell B3"


AWKWARD = [
    *[
        "min",
        "Max",
        "Total",
        "machines",
        "machine",
        "deadline",
        "objective",
        "name",
        "job",
        "time",
        "rate",
        "Stock",
        "Demand",
        "LHS",
        "unit",
        "ID",
        "Furnaces",
    ],
    *[
        "007",
        "1",
        "1.0",
        "2,500",
        "1e5",
        "12:30",
        ">=",
        "=A1",
        "-x",
        "@x",
        "-",
        "none",
        "all",
        "TRUE",
        "é",
        "😀",
        "_x0041_",
        "[a]",
        '"a"',
        '"',
        ";",
        "sep=;",
        "kg/h",
    ],
    *[
        "a, b",
        " padded ",
        "two\nlines",
        "tab\t",
        "e\u0301",
        "a\xa0b",
        "rate F1",
        "Copper (%)",
        "40 min",
        "\x01",
        "x" * 256,
    ],
]


def random_instance(rng):
    def names(most):
        return rng.sample(rng.choice((AWKWARD, ["a", "b", "c", "d"])), rng.randint(1, most))

    def number():
        return rng.choice((1, 2, 3, 1.125, 2500, 1e-7, 1e21, rng.random()))

    def some(**keys):
        return {key: value for key, value in keys.items() if rng.random() < 0.4}

    def by_machine():
        return rng.choice((number(), {name: number() for name in machines[rng.randrange(len(machines)) :]}))

    listed, is_plant = rng.random() < 0.5, rng.random() < 0.7
    machines = names(3) if listed else ["1", "2"]
    jobs = [{"name": name} for name in names(4)]
    for job in jobs:
        if is_plant and rng.random() < 0.3:
            job["time"] = by_machine()
        else:
            job |= some(min=1e-8, max=number()) | (some(rate=by_machine(), min_batch=1e-9) if is_plant else {})
        job |= some(setup=by_machine(), on=machines[-2:], split=True, cost=-number()) if is_plant else {}
    constraints = [
        {"name": name, "terms": {job["name"]: number() for job in jobs if rng.random() < 0.7}}
        | some(min=-1, max=number())
        for name in names(3)[rng.randrange(2) :]
    ]
    described = [{"name": name} | some(speed=number(), ready=1, until=9.5) for name in machines]
    labels = some(
        name=rng.choice(AWKWARD), time_unit=rng.choice(["h", *AWKWARD]), amount_unit=rng.choice(["t", "h", "1"])
    )
    goal = rng.choice(({}, {"deadline": 8}, {"deadline": 8, "objective": "cost"})) if is_plant else {}
    data = {"machines": described if listed else 2, "jobs": jobs, "constraints": constraints}
    return slc.Instance.from_dict(data | labels | goal)


@pytest.mark.parametrize(
    ("format", "count"), [("csv", 60), ("xlsx", 15), pytest.param("csv", 1500, marks=pytest.mark.slow)]
)
def test_any_instance_reads_back_from_its_table(format, count):
    for seed in range(count):
        instance = random_instance(random.Random(f"{format} {seed}"))
        assert read(render_instance(instance, format)).to_dict() == instance.to_dict(), seed


@pytest.mark.parametrize("seed", [217, 487, 778])
def test_a_table_reads_back_whose_jobs_are_named_like_its_machines_or_have_no_numbers(seed):
    instance = random_instance(random.Random(f"csv {seed}"))
    assert read(render_instance(instance, "csv")).to_dict() == instance.to_dict()
