"""Workbooks whose headings no list foresees. Their cells, their units and the names that they share must decide."""

import pytest

from slc.formats import inspect
from tests.formats.samples import read, refusal
from tests.formats.test_order_sheets import (
    BARE_LINES,
    DATED,
    ORDERS,
    PRODUCTS,
    SAWS,
    SHIFTS,
    STEPS,
    TIMES,
    WEEK,
    as_files,
    cases,
    check,
    layouts,
    made,
    named,
    week,
)
from tests.formats.test_people import flipped


def turned(text):
    return flipped(text.replace("|", "\n"))


@cases(
    "Ticket,Logs,Saw time per log (min),Blade change (min),Price per log|A1,40,2,10,9|A2,25,5,20,7|A3,10,2,10,8",
    "No. of logs,Parcel,Saw time per log (min),Rigging (min)|40,A1,2,10|25,A2,5,20|10,A3,2,10",
    "Request,Samples,Min per sample,Calibration per request (min)|A1,40,2,10|A2,25,5,20|A3,10,2,10",
    "Job,Copies,Minutes per 100 copies,Setup|A1,40,200,10|A2,25,500,20|A3,10,200,10",
    "Job,Sheets,Time for every 50 sheets (min),Setup|A1,40,100,10|A2,25,250,20|A3,10,100,10",
    "title,copies,binding_mins_per_copy,setup|A1,40,2,10|A2,25,5,20|A3,10,2,10",
    "Run,Length (m),Output (m/min),Threading (min)|A1,40,0.5,10|A2,25,0.2,20|A3,10,0.5,10",
    {"Orders": turned(ORDERS), "Products": turned(PRODUCTS)},
    {"Orders": ORDERS, "Know-how": "Thing,Getting the tools ready (min),Minutes for one|Stool,10,2|Bench,20,5"},
    {
        "Open": "Pcs,PO,Art.|40,A1,40112|25,A2,40230|10,A3,40112",
        "Catalogue": "Catalogue no.,min/pc,Setup|40230,5,20|40112,2,10",
    },
)
def test_what_a_rate_counts_is_the_amount_and_a_shorter_time_is_the_setup(sheets):
    for content in layouts(sheets):
        instance = read(content, machines=2)
        jobs = [{key: job[key] for key in ("name", "min", "rate", "setup")} for job in instance.to_dict()["jobs"]]
        stool, bench = {"rate": 0.5, "setup": 10}, {"rate": 0.2, "setup": 20}
        assert jobs == named(A1={"min": 40} | stool, A2={"min": 25} | bench, A3={"min": 10} | stool)
        assert instance.left_out == ()


def test_an_amount_in_another_unit_than_the_rates_is_not_theirs():
    instance = read("Job,Order value (EUR),Rolls,Rolls an hour\nK7,1900,48,12\nK8,750,30,5", machines=2)
    assert (instance.job_min.tolist(), instance.left_out) == ([48, 30], ("the column Order value (EUR)",))


@cases(
    "Part,Hours if on Okuma,Hours if on Doosan|Axle,9,12|Bush,4,n/a|Cam,11,8",
    "PART,HOURS IF ON Okuma,HOURS IF ON Doosan|Axle,9,12|Bush,4,|Cam,11,8",
    "Model,If on Okuma (h),If on Doosan (h)|Axle,9,12|Bush,4,cannot|Cam,11,8",
    "Render hours,Shot no.,Candidate node|9,Axle,Okuma|12,Axle,Doosan|4,Bush,Okuma|11,Cam,Okuma|8,Cam,Doosan",
    "Cutter option,Nest,Minutes|Okuma,Axle,9|Okuma,Bush,4|Okuma,Cam,11|Doosan,Axle,12|Doosan,Cam,8",
    "Casting,Could go on,Would need (min)|Axle,Okuma,9|Axle,Doosan,12|Bush,Okuma,4|Cam,Okuma,11|Cam,Doosan,8",
    turned("Job,Machine,Time|Axle,Okuma,9|Axle,Doosan,12|Bush,Okuma,4|Cam,Okuma,11|Cam,Doosan,8"),
)
def test_machines_may_have_any_names(sheets):
    times = {"Axle": (9, 12), "Bush": (4,), "Cam": (11, 8)}
    jobs = [{"name": name, "time": dict(zip(("Okuma", "Doosan"), own, strict=False))} for name, own in times.items()]
    check(sheets, {"machines": ["Okuma", "Doosan"], "jobs": jobs})


@cases(
    {"Jobs": TIMES, "Sheet2": 'Vessel,Is able to take|Index,"Gate, Rail"|Jigger,"Rail, Post"'},
    {"Jobs": TIMES, "Sheet2": "Vessel,Approved for|Index,Gate|Index,Rail|Jigger,Rail|Jigger,Post"},
    {"Fit": "Machine,Gate,Rail,Post|Index,x,x,|Jigger,,x,x", "Jobs": "Minutes,Part|8,Gate|6,Rail|7,Post"},
    {"Jobs": "Die,Run (h)|Gate,8|Rail,6|Post,7", "Time it takes": "Die,Index,Jigger|Gate,1,0|Rail,1,1|Post,0,1"},
)
def test_a_matrix_pairs_and_lists_say_the_same(sheets):
    both = ["Index", "Jigger"]
    jobs = named(Gate={"time": 8, "on": both[:1]}, Rail={"time": 6, "on": both}, Post={"time": 7, "on": both[1:]})
    check(sheets, {"machines": both, "jobs": jobs})


def test_lists_of_names_or_numbers_that_suit_the_number_of_machines_are_machines():
    jobs = named(a={"time": 1, "on": ["XRF-B"]}, b={"time": 2}, c={"time": 3, "on": ["XRF-A"]})
    check("job,time,Calibrated|a,1,XRF-B|b,2,either|c,3,XRF-A", {"machines": ["XRF-A", "XRF-B"], "jobs": jobs})
    instance = read("Pile,Minutes,Possible saws (nos.)\nOak,9,1; 3\nAsh,4,2", machines=3)
    assert [job["on"] for job in instance.to_dict()["jobs"]] == [["1", "3"], ["2"]]


@cases(
    {"Jobs": STEPS, "Comes before": ",Dig,Pour,Wall,Roof|Dig,,x,,|Pour,,,,x|Wall,,,,x|Roof"},
    {"Jobs": STEPS, "Depends on": ",Dig,Pour,Wall,Roof|Dig|Pour,x|Wall|Roof,,x,x,"},
    {
        "Rules": "Operation,Not until this is over|Pour,Dig|Roof,Pour|Roof,Wall",
        "Work": "Hours,Operation|4,Dig|6,Pour|3,Wall|5,Roof",
    },
    {"Jobs": STEPS, "Rules": "This must finish,before this,Why|Dig,Pour,needs a hole|Pour,Roof,dry|Wall,Roof,rests"},
    {"Jobs": STEPS, "Rules": "Dig,Pour|Pour,Roof|Wall,Roof"},
    "Task,Duration,,Predecessor,Successor|Dig,4,,Pour,Roof|Pour,6,,Dig,Pour|Wall,3,,Wall,Roof|Roof,5",
    'No.,What,Days,Waits on no.|10,Dig,4,|20,Pour,6,10|30,Wall,3,|40,Roof,5,"20,30"',
)
def test_names_of_jobs_beside_jobs_are_an_order(sheets):
    roof = {"time": 5, "after": ["Pour", "Wall"]}
    jobs = named(Dig={"time": 4}, Pour={"time": 6, "after": ["Dig"]}, Wall={"time": 3}, Roof=roof)
    check(sheets, {"machines": 2, "jobs": jobs})


@pytest.mark.parametrize(
    ("sheets", "key", "values"),
    [
        ("Piece,Artwork lands (h),Printing (h)|A,0,6|B,11,4", "release", (0, 11)),
        ("Piece,Steel turns up at hour,Welding (h)|A,0,6|B,11,4", "release", (0, 11)),
        ("Catch,Filleting (h),Spoils unless done within (h)|A,6,9|B,4,11", "deadline", (9, 11)),
        ({"Before": "Warp,Tying on (h)|A,1|B,2", "During": "Warp,Shuttle flying (h)|B,4|A,6"}, "setup", (1, 2)),
        ("Order,Processing,,Order,Setup|A,6,,B,2|B,4,,A,1", "setup", (1, 2)),
    ],
    ids=range(5),
)
def test_a_second_time_is_told_by_how_it_compares_with_the_work(sheets, key, values):
    jobs = named(A={"time": 6, key: values[0]}, B={"time": 4, key: values[1]})
    check(sheets, {"machines": 2, "jobs": jobs})


@cases(
    "Beer,Brewed in multiples of (hl),At least (hl),Rate (hl/h)|white,12,50,3|red,12,20,2",
    "Product,Minimum (pieces),Pieces per hour,Pieces per tray (full trays only)|white,50,3,12|red,20,2,12",
    "Alloy,Required (t),Rate (t/h),Charge size (t; full charges only)|white,50,3,12|red,20,2,12",
    "Tablet,Demand (packs),Rate (packs/h),Lot size (whole lots only)|white,50,3,12|red,20,2,12",
)
def test_a_remark_in_a_heading_is_no_unit(sheets):
    jobs = named(white={"min": 50, "rate": 3, "step": 12}, red={"min": 20, "rate": 2, "step": 12})
    check(sheets, {"machines": 2, "jobs": jobs})


@pytest.mark.parametrize("text", ["Job,Qty,Rate,Batch|a,50,3,12|b,20,2,7", "Lot,Job,Demand,Rate|12,a,50,3|7,b,20,2"])
def test_the_number_of_a_batch_is_not_its_size(text):
    assert not read(text.replace("|", "\n"), machines=2).step.any()


ASSETS = {name: text.replace("Line,", "Jet,") for name, text in WEEK.items()}


@cases(
    {name: turned(text) if name in ("Orders", "Lines") else text for name, text in ASSETS.items()},
    week(Settings="We kick off,4 Jan 2027 6:00 AM"),
    week(Lines="Line,Pallets an hour,Colour at start,Manned|" + WEEK["Lines"].partition("|")[2]),
    week(**{"Changeovers (h)": ",from white,from black|to white,0,4|to black,1,0"}),
    week("Downtime", Engineer="Line,Engineer arrives,Line restarts|L1,2027-01-05 08:00,2027-01-05 14:00"),
    week(Orders="Order,Colour,Pallets,Pick-up day,Pick-up time|SO1,white,24,2027-01-14,22:00|SO2,black,16,2027-01-05"),
    week(Orders=WEEK["Orders"].replace("Due date", "Complete by")),
    week(Orders=WEEK["Orders"].replace("Due date", "To be ready")),
    week(Lines=BARE_LINES, Manning=f"Line,Open|L1,{SHIFTS}|L2,{SHIFTS}"),
)
def test_a_week_may_be_in_any_words_and_either_way_round(sheets):
    check(sheets, DATED, machines=None)


def test_tables_may_stand_side_by_side_in_only_some_rows():
    top = zip(WEEK["Orders"].split("|"), WEEK["Lines"].split("|"), strict=True)
    changeovers, downtime = WEEK["Changeovers (h)"].split("|"), [*WEEK["Downtime"].split("|"), ""]
    rows = [*map(",,".join, top), "", *map(",,".join, zip(changeovers, downtime, strict=True)), "", WEEK["Settings"]]
    check("|".join(rows), DATED, machines=None)


@cases(
    week(Lines=BARE_LINES, Settings=f"{WEEK['Settings']}|Factory is open,{SHIFTS}"),
    week(Lines=BARE_LINES, Shifts="Shift,Days,From,To|Day,Mon-Fri,06:00,22:00"),
)
def test_shifts_that_name_no_machine_hold_for_all(sheets):
    machines = [{key: value for key, value in one.items() if key != "shifts"} for one in DATED["machines"]]
    check(sheets, DATED | {"shifts": SHIFTS, "machines": machines}, machines=None)


def test_holidays_stop_every_machine():
    instance = read(as_files(week("Downtime", Holidays="Date,Name|2027-01-06,Epiphany")))
    assert [machine["breaks"] for machine in instance.to_dict()["machines"]] == [[[42, 66]]] * 2


@pytest.mark.parametrize("row", ["Exported,2027-01-03 14:22", "Printed,2027-01-03 14:00", "Meeting,2027-01-03"])
def test_other_moments_are_not_the_beginning(row):
    reading = inspect(as_files(week(Settings=row)))
    assert (reading.instance.begins, [one.option for one in reading.questions]) == (None, ["begins"])


def test_a_labelled_beginning_comes_before_another_moment():
    assert read(as_files({"Cover": "Meeting,2027-01-03 09:00"} | WEEK)).begins == read(as_files(WEEK)).begins


def test_dates_under_from_are_releases_and_a_weight_needs_no_due_heading():
    text = "Order,Hours,Yarn in from,Ex-factory,Lateness weight\nK1,2,2027-01-04 08:00,2027-01-04 12:00,5"
    [job] = read(text, machines=1, begins="2027-01-04T06:00").to_dict()["jobs"]
    assert job == {"name": "K1", "time": 2, "release": 2, "due": 6, "weight": 5}


@pytest.mark.parametrize(
    ("sheets", "phrase"),
    [
        ("job,time,Rig|a,1,XRF-A|b,2,XRF-B|c,3,XRF-A", "the column Rig"),
        (
            "Dough,Demand (kg),kg/min,No part mixes: a mix is (kg)|a,130,2,160|b,50,1,70",
            "the column No part mixes: a mix is (kg)",
        ),
        ({"Jobs": TIMES, "Other": 'Keep apart|"Gate, Rail"|"Gate, Post"'}, "the sheet Other"),
        ("Order,Qty,Rate|A1,40,2|A2,,5", "'A2'"),
    ],
    ids=range(4),
)
def test_what_the_cells_leave_open_is_named_in_the_verdict(sheets, phrase):
    assert read(next(layouts(sheets)), machines=2).left_out == (phrase,)


@pytest.mark.parametrize("headings", ["Ordered,Promised to customer within (hours)", "Cartons,Transit time (h)"])
def test_a_promise_in_hours_is_no_work(headings):
    text = f"Sales order,Part,{headings}\nE1,Hose,60,48\nE2,Clamp,300,24"
    assert "how long the work takes" in refusal(text, machines=2).cause


def test_an_order_for_a_product_with_no_rate_is_refused():
    sheets = {"Orders": ORDERS.replace("Bench", "Bnech"), "Products": "Product,rate|Stool,2|Bench,5"}
    assert "no time or rate" in refusal(as_files(sheets), machines=2).cause


def test_words_that_two_columns_share_are_no_order_of_jobs():
    instance = read("job,time,Pick-up,Drop-off\na,1,York,Hull\nb,2,York,Leeds\nc,3,Hull,York", machines=2)
    assert not instance.is_plant


def test_a_machine_may_make_all_jobs():
    sheets = {"Jobs": TIMES, "Shop": 'Machine,Speed,Makes|Saw 1,1,"Gate, Rail"|Saw 2,2,all'}
    jobs = named(Gate={"time": 8, "on": SAWS}, Rail={"time": 6, "on": SAWS}, Post={"time": 7, "on": SAWS[1:]})
    check(sheets, {"machines": [{"name": "Saw 1"}, {"name": "Saw 2", "speed": 2}], "jobs": jobs})


def test_a_list_of_orders_with_a_material_keeps_its_orientation():
    text = "Lot,Customer,Metres per hour,Metres,Indigo|L1,Weft,300,1500,0.03|L2,Looms,250,900,0.02|On hand,,,,70"
    indigo = {"name": "Indigo", "terms": {"L1": 0.03, "L2": 0.02}, "max": 70}
    jobs = named(L1=made(1500, rate=300), L2=made(900, rate=250))
    check(text, {"machines": 2, "jobs": jobs, "constraints": [indigo]})
