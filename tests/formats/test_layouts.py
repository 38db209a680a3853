"""A table gives the same instance wherever its names stand, and whether or not it repeats them."""

from itertools import permutations

import pytest

from slc.formats import inspect
from tests.formats.samples import read, refusal
from tests.formats.test_order_sheets import cells_of, check, layouts, named, plain, text_of

JOBS = "Job,Time|a,3|b,4|c,5"


def check_same(sheets, simple):
    instance, expected = (read(next(layouts(one)), machines=2) for one in (sheets, simple))
    assert (plain(instance.to_dict()), instance.left_out) == (plain(expected.to_dict()), ())


@pytest.mark.parametrize(
    "table",
    [
        "Order,Qty,Minutes each,Setup (min)|A1,40,2,10|A2,25,5,20|A3,10,2,10",
        "Bakery order,No. ordered,Decorating min/item|Tiers,4,35|Eclairs,90,0.8|Tarts,36,2.5",
        "Task,Customer,Duration,Predecessor|Dig,Acme,4,|Pour,Acme,6,Dig|Fence,Bolt,3,",
        "Dough,Not before (min),Bake time (min)|Baps,90,20|Rye,0,50|Brioche,85,35",
        "Product,at least,output per hour,In multiples of|rye,50,3,12|spelt,20,2,12",
        "Dog,Grooming time (min)|Bella,45|Max,70|Luna,30",
    ],
    ids=range(6),
)
def test_the_columns_may_stand_in_any_order_and_the_table_either_way_round(table):
    rows = cells_of(table)
    expected = plain(read(text_of(rows), machines=2).to_dict())
    assert {job["name"] for job in expected["jobs"]} == {row[0] for row in rows[1:]}
    for columns in permutations(zip(*rows, strict=True)):
        for text in (text_of(columns), text_of(zip(*columns, strict=True))):
            instance = read(text, machines=2)
            assert (plain(instance.to_dict()), instance.left_out) == (expected, ()), text


def test_a_turned_table_may_head_its_names_job():
    instance = read("job,white,red\nmin,50,20\nrate,3,2", machines=2)
    assert instance.to_dict()["jobs"] == named(white={"min": 50, "rate": 3}, red={"min": 20, "rate": 2})
    assert "one job a column" in instance.warnings[0]


@pytest.mark.parametrize("name", ["Rates", "Maximum", "Duration"])
def test_a_job_named_like_a_heading_does_not_head_a_table_of_pairs(name):
    sheets = {"Run": f"Step,Minutes|a,1|b,2|{name} sheet,3", "Rules": f"Step,Must wait for|b,a|b,{name} sheet"}
    for content in layouts(sheets):
        assert read(content, machines=2).to_dict()["jobs"][1]["after"] == ["a", f"{name} sheet"]


def test_all_rows_of_an_order_of_jobs_may_have_one_first_job():
    instance = read(f"{JOBS}||Predecessor,Successor|a,b|a,c".replace("|", "\n"), machines=2)
    assert [job.get("after") for job in instance.to_dict()["jobs"]] == [None, ["a"], ["a"]]
    assert "each job under 'Successor' waits for the one under 'Predecessor'" in instance.warnings[0]


@pytest.mark.parametrize(
    ("jobs", "table"),
    [
        (None, "Job,Machine,Time|a,M1,8|a,M2,11|b,M1,6|b,M2,5|c,M2,9"),
        (None, "Machine,Job,Time|M1,a,3|M1,b,4|M2,a,5|M2,c,1"),
        (JOBS, "Job,Machine|a,M1|a,M2|b,M1|c,M2"),
        (JOBS, "Machine,Can do|M1,a|M1,b|M2,c|M2,a"),
        (JOBS, "Job,Waits for|c,a|c,b"),
        (JOBS, "From,To,Changeover (h)|a,b,1|a,c,2|b,a,3|b,c,1"),
        (JOBS, "Machine,Down from,Down until|M1,1,2|M1,4,5|M2,3,4"),
        ("Order,Product,Qty|A1,Stool,4|A2,Bench,2", "Product,Line,Rate (pcs/h)|Stool,L1,2|Stool,L2,3|Bench,L1,5"),
        (None, "Order,Work center,Duration|700101,WC-10,40|700101,WC-20,55|700102,WC-20,35"),
        (JOBS, "Successor,Predecessor|c,a|c,b"),
        ("From / to,red,blue|red,0,1|blue,2,0", "Colour,Order,Hours|red,a,3|red,b,4|blue,c,5|blue,d,1|Total,,13"),
        ("Product,Minutes each|Stool,2|Bench,5", "Product,Order,Qty|Stool,A1,4|Stool,A2,2|Bench,A3,3"),
    ],
    ids=range(12),
)
def test_a_name_may_stand_in_only_the_first_of_its_rows(jobs, table):
    rows = cells_of(table)
    once = text_of(
        ["" if row[0] == above[0] else row[0], *row[1:]] for above, row in zip([[""], *rows], rows, strict=False)
    )
    repeated, pivoted = ({"Jobs": jobs, "Other": text} if jobs else text for text in (table, once))
    check(pivoted, read(next(layouts(repeated)), machines=2).to_dict())
    assert "belongs to the name above" in read(next(layouts(pivoted)), machines=2).warnings[0]


def test_a_last_break_with_no_machine_holds_for_all():
    text = f"{JOBS}||Machine,Down from,Down until|M1,1,2|M2,3,4|,6,7".replace("|", "\n")
    instance = read(text, machines=2)
    assert [machine["breaks"] for machine in instance.to_dict()["machines"]] == [[[1, 2], [6, 7]], [[3, 4], [6, 7]]]
    assert "holds for all" in instance.warnings[0]


def test_any_plural_above_the_table_counts_the_machines_unless_it_counts_the_jobs():
    table = "Test,Run time (min)\na,25\nb,90\nc,20"
    assert read(f"analysers,2\n{table}").machines == 2
    assert refusal(f"assays,3\n{table}").place == "machines"


RATES = "Job,Qty (t),rate L1 (t/h),rate L2 (t/h),setup L1 (min),setup L2 (min)|a,5,2,3,10,20|b,6,4,,15,"
COLOURS = "Job,Colour,Hours|a,red,3|b,blue,4"
MATRIX = {"Jobs": COLOURS, "Other": "From / to (min),red,blue|red,0,30|blue,60,0"}


@pytest.mark.parametrize(
    ("sheets", "simple"),
    [
        ("Job,Qty (t),Rate (t/h),,Setup (min),|,,L1,L2,L1,L2|a,5,2,3,10,20|b,6,4,,15,", RATES),
        (",,Rate (t/h),,Setup (min),|Job,Qty (t),L1,L2,L1,L2|a,5,2,3,10,20|b,6,4,,15,", RATES),
        ("Job,Qty,Rate (t/h),,Setup (min),|,t,L1,L2,L1,L2|a,5,2,3,10,20|b,6,4,,15,", RATES),
        ("Job,Qty,Times (min),|,,Setup,Run per unit|a,5,10,2", "Job,Qty,Setup (min),Minutes each|a,5,10,2"),
        ("Job,Composition (%),|,Iron,Tin|a,60,40|Demand (t),5,4", "job,Iron,Tin|a,0.6,0.4|min,5,4"),
        ("Job,Time,Can run on,|,,Machine,Alternative|a,3,M1,M2|b,4,M2,", "Job,Time,on|a,3,M1 M2|b,4,M2"),
        ("Job,Time,Waits for,|,,Task 1,Task 2|a,3,,|b,4,,|c,5,a,b", "Job,Time,after|a,3,|b,4,|c,5,a; b"),
        ("Machine,Jobs,,|,a,b,c|Saw 1,3,4,5|Saw 2,4,2,6", "Job,Saw 1,Saw 2|a,3,4|b,4,2|c,5,6"),
        (
            {"Jobs": JOBS, "Other": "Job,Approved welding cells,|,Cell A,Cell B|a,x,|b,,x|c,x,x"},
            "Job,Time,on|a,3,Cell A|b,4,Cell B|c,5,Cell A/Cell B",
        ),
        (
            {"Jobs": JOBS, "Other": "Machine,Downtime,|,From,To|M1,1,2|M2,3,4"},
            {"Jobs": JOBS, "Downtime": "Machine,From,To|M1,1,2|M2,3,4"},
        ),
        ({"Jobs": COLOURS, "Other": "From,To (min),|,red,blue|red,0,30|blue,60,0"}, MATRIX),
        ({"Jobs": COLOURS, "Other": "To,From (min),|,red,blue|red,0,60|blue,30,0"}, MATRIX),
        ({"Jobs": COLOURS, "Other": "Changeovers (min)|,,To|,,red,blue|From,red,0,30|,blue,60,0"}, MATRIX),
    ],
    ids=range(13),
)
def test_a_header_may_have_two_rows(sheets, simple):
    check_same(sheets, simple)


def test_a_header_of_two_rows_is_shown_and_edited_as_it_is_written():
    text = "Job,Minutes,\n,Saw 1,Saw 2\na,3,4\nb,5,soon"
    reading = inspect(text.encode())
    assert (reading.table.cells[:2], reading.error.place) == (
        [["Job", "Minutes", ""], ["", "Saw 1", "Saw 2"]],
        "cell C4",
    )
    instance = read(text, edits={"": {"C4": "6", "C2": "Saw 3"}})
    assert instance.to_dict()["jobs"][1]["time"] == {"Saw 1": 5, "Saw 3": 6}
    assert instance.warnings[0] == "Rows 1 and 2 were read as one header."


@pytest.mark.parametrize(
    "text",
    [
        "Bake,Oven time,Customer|BREADS|a,3,Acme|b,4,Acme|PASTRY|c,5,Bolt|d,6,Acme",
        "Bake,Customer,Oven time|Breads|a,Acme,3|b,Acme,4||Pastry|c,Bolt,5|d,Acme,6",
        "Kind,Bake,Oven time|Bread,a,3|,b,4|Bread total,,7|Pastry,c,5|,d,6|Pastry total,,11|Grand total,,18",
    ],
    ids=range(3),
)
def test_the_jobs_may_stand_in_sections(text):
    instance = read(text.replace("|", "\n"), machines=2)
    assert (instance.job_names, instance.job_max.tolist(), instance.left_out) == (tuple("abcd"), [3, 4, 5, 6], ())


def test_a_job_with_no_time_is_no_section():
    assert refusal("Bake,Oven time,Customer\na,3,Acme\nb\nc,5,Bolt\nd,6,Acme", machines=2).place == "cell B3"


def test_a_unit_in_a_row_of_units_may_have_a_remark():
    instance = read("Trailer,Arrives at,Unloading time\n,min after start,min\na,40,45\nb,0,90", machines=2)
    assert instance.to_dict()["jobs"][0]["release"] == 40


def test_the_amount_is_in_the_very_unit_of_the_rates():
    instance = read("Job,Width (mm),Rate (metres/min),Metres\na,600,60,4800\nb,330,100,5400", machines=2)
    assert (instance.job_min.tolist(), instance.left_out) == ([4800, 5400], ("the column Width (mm)",))


def test_a_machine_may_be_named_after_what_it_makes():
    instance = read("Order,Kegs,Keg line 1 (kegs/h),Keg line 2 (kegs/h)\na,360,80,40")
    assert instance.to_dict()["jobs"][0]["rate"] == {"Keg line 1": 80, "Keg line 2": 40}


@pytest.mark.parametrize(
    ("sheets", "simple"),
    [
        (
            "Sum of Minutes,Column Labels|Row Labels,Cell A,Cell B,Grand Total|a,3,5,8|b,6,7,13|Grand Total,9,12,21",
            "Job,Cell A,Cell B|a,3,5|b,6,7",
        ),
        ("Job,Wire EDM 1,,Wire EDM 2|a,2 h,,3 h|b,4 h,,5 h", "job,time Wire EDM 1,time Wire EDM 2|a,2,3|b,4,5"),
        (
            "Pedido,Tiempo por unidad,Cantidad,Preparación|,min/ud,uds,min|a,2,70,12",
            "Job,Qty,Minutes each,Setup|a,70,2,12",
        ),
        ("Part,Lot size,Minutes each|a,400,0.25|b,150,0.5", "Part,Qty,Minutes each|a,400,0.25|b,150,0.5"),
        ("Part,Rounding value (pcs),Required (pcs),Rate (pcs/h)|a,400,950,100", "job,step,min,rate|a,400,950,100"),
        (
            "Dog,Breed,Takes (minutes)|Bella,Pug,45|Max,Collie,70|Min,Pug,25",
            'job,time|Bella,45|"""Max""",70|"""Min""",25',
        ),
        ("Job,Time,,Resources|a,3,,Machine|b,4,,S1|c,5,,S2|d,6", f"{JOBS}|d,6||machine|S1|S2"),
        ("Job,Time,,Machines|a,3,,S1|b,4,,S2|c,5", f"{JOBS}||machine|S1|S2"),
        (
            {
                "Orders": "Reference,Product,Quantity,Unit of Measure|WH/MO/31,Desk,14,Units|WH/MO/32,Lamp,3,Units",
                "Times": "Product,Minutes each|Desk,4|Lamp,2",
            },
            "Job,Qty,Minutes each|Desk,14,4|Lamp,3,2",
        ),
        ("Job,Qty,Fill rate F1 (t/h),Fill rate F2 (t/h)|a,80,20,10", "Job,Qty,rate F1,rate F2 (t/h)|a,80,20,10"),
    ],
    ids=range(10),
)
def test_the_layouts_of_other_programs_are_read(sheets, simple):
    check_same(sheets, simple)


def test_the_advice_on_a_table_for_each_machine_leads_to_the_right_reading():
    sheets = {"Demand": "Product,Demand (kg)|a,4|b,5", "North": "Product,Output (kg/h)|a,1|b,2"}
    sheets["South"] = "Product,Output (kg/h)|a,3"
    assert "as in 'Output (kg/h) M1'" in refusal(next(layouts(sheets)), machines=2).cause
    sheets |= {name: sheets[name].replace("h)", f"h) M{at}") for at, name in enumerate(("North", "South"), 1)}
    assert [job["rate"] for job in read(next(layouts(sheets))).to_dict()["jobs"]] == [{"M1": 1, "M2": 3}, {"M1": 2}]


@pytest.mark.parametrize("title", ["Week,12", "Plant,Leeds", "Week,12,Year,2027", "Prepared by,Ann,Checked by,Bob"])
@pytest.mark.parametrize(
    "table",
    [
        "job,time|a,45m|b,1h",
        "Task,cut,weld,paint|time,12,9,8",
        "Product,Qty,Saw 1 per hour,Saw 2 per hour|Jam,1200,200,150|Honey,900,,180",
        ",ore A,ore B,ore C,ore D,min|iron,4,1,2,0,30|tin,1,3,0,2,22",
        f"Step,Must wait for|b,a|c,b||{JOBS}",
        f"Limits|Job,due|b,11|a,9||{JOBS}",
    ],
    ids=range(6),
)
def test_labels_right_above_a_table_and_a_note_under_it_change_nothing(title, table):
    check_same(f"{title}|{table}||,see above", table)


def test_a_total_with_no_label_does_not_belong_to_the_last_job():
    table = "Job,Saw 1,Saw 2|a,9,12|b,4,3|c,11,8"
    check_same(f"{table}|,24,23", table)


def test_the_machines_of_a_job_may_be_numbered_as_options():
    instance = read("Order,Option,Work centre,Hours\na,1,CNC1,5\na,2,CNC2,6\nb,1,CNC2,4", machines=2)
    assert [job["time"] for job in instance.to_dict()["jobs"]] == [{"CNC1": 5, "CNC2": 6}, {"CNC2": 4}]
