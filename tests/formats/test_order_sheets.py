"""Order sheets of the usual shapes, in many words and layouts. Each must give the known instance."""

import csv
import io
from itertools import zip_longest

import pytest

import slc
from slc.model.bundle import bundled
from tests.formats.samples import read, without_notes
from tests.formats.test_people import flipped

SAWS = ["Saw 1", "Saw 2"]


def cells_of(text):
    return list(csv.reader(io.StringIO(text.replace("|", "\n"))))


def text_of(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def as_files(sheets):
    return bundled([(f"{name}.csv", text.replace("|", "\n").encode()) for name, text in sheets.items()])


def layouts(sheets):
    """As files in both orders, under each other in both orders, and side by side. A "|" ends a row."""
    if isinstance(sheets, str):
        yield sheets.replace("|", "\n")
        return
    for items in (list(sheets.items()), list(sheets.items())[::-1]):
        yield as_files(dict(items))
        yield text_of(row for name, text in items for row in ([name], *cells_of(text), []))
    tables = [[[name], *cells_of(text)] for name, text in sheets.items()]
    widths = [max(map(len, table)) + 1 for table in tables]
    rows = (zip(parts, widths, strict=True) for parts in zip_longest(*tables, fillvalue=[]))
    yield text_of([cell for part, width in row for cell in part + [""] * (width - len(part))] for row in rows)


def plain(data):
    """What a plan depends on. A fixed time may also be an exact amount at the rate 1."""
    jobs = without_notes(data["jobs"])
    for job in jobs:
        if "rate" not in job and "min" in job and job["min"] == job.get("max") and "amount_unit" not in data:
            job["time"], _ = job.pop("min"), job.pop("max")
        job |= {key: sorted(job[key]) for key in ("on", "after") if isinstance(job.get(key), list)}
    machines = data["machines"]
    rest = {key: value for key, value in data.items() if key not in ("name", "time_unit", "amount_unit")}
    ordered = sorted(machines, key=lambda machine: machine["name"]) if isinstance(machines, list) else machines
    return rest | {"jobs": sorted(jobs, key=lambda job: job["name"]), "machines": ordered}


def check(sheets, expected, machines=2):
    for content in layouts(sheets):
        instance = read(content, machines=machines)
        assert (plain(instance.to_dict()), instance.left_out) == (plain(slc.Instance.from_dict(expected).to_dict()), ())


def cases(*files):
    return pytest.mark.parametrize("sheets", files, ids=range(len(files)))


def named(**jobs):
    return [{"name": name} | job for name, job in jobs.items()]


def made(amount, **keys):
    return {"min": amount, "max": amount} | keys


ORDERS = "Order,Product,Quantity|A1,Stool,40|A2,Bench,25|A3,Stool,10"
PRODUCTS = "Product,Time per unit (min),Setup (min)|Stool,2,10|Bench,5,20|Shelf,4,15"


@cases(
    *(
        f"{header}|A1,40,2,10|A2,25,5,20|A3,10,2,10"
        for header in (
            "Order,Qty,Unit time,Setup",
            "WO,Pieces,Minutes each,Set-up minutes",
            "order,quantity,run_minutes_per_unit,setup_minutes",
            "Job,Units,Cycle time (min),Changeover (min)",
            "Work order,Brackets,Time per bracket,Setup time",
            "Lot,Pcs,min/pc,Setup (min)",
            "Auftrag,Bestellmenge,Stückzeit,Rüstzeit",
            "Auftrag,Stück,Zeit pro Stück (min),Rüstzeit (min)",
            "Commande,Quantité,Temps unitaire,Temps de réglage",
            "Orden,Cantidad,Tiempo por unidad,Tiempo de preparación",
            "Ordem,Qtd,Tempo por peça,Preparação",
            "Ordine,Pezzi,Tempo unitario,Attrezzaggio",
            "OF,Qté,Temps par pièce,Temps de changement",
            "WO,Lot size,Run (min each),Setup per batch (min)",
            "Ticket,No. of cakes,Time (each),Tooling time",
        )
    ),
    "Setup,Time per piece,Customer,Order,Qty|10,2,Acme,A1,40|20,5,Acme,A2,25|10,2,Bolt,A3,10|,,,Total,75",
    {"Orders": ORDERS, "Products": PRODUCTS},
    {"Orders": ORDERS, "Products": "Code,Name,Time per unit (min),Setup (min)|P1,Stool,2,10|P2,Bench,5,20"},
    {"Orders": ORDERS.replace("Stool,10", "STOOL,10"), "Items": flipped(PRODUCTS.replace("|", "\n"))},
    {
        "Open": "Qty,SKU,SO no|40,1001,A1|25,1002,A2|10,1001,A3",
        "Master": "SKU,Description,Setup (min),Cycle time (min)|1001,Stool,10,2|1002,Bench,20,5",
    },
    {
        "Aufträge": ORDERS.replace("Order,Product,Quantity", "Auftrag,Artikel,Menge"),
        "Stamm": "Nr,Minuten,Rüstzeit|Stool,2,10|Bench,5,20",
    },
    {
        "Orders": ORDERS,
        "Products": "Item,Line group,Units per min|Stool,small,0.5|Bench,large,0.2",
        "Groups": "Group,Setup|small,10|large,20",
    },
    {
        "Backlog": "Ref,What,How many|A1,Stool,40|A2,Bench,25|A3,Stool,10",
        "Catalogue": "Category,Model,Min per piece,Tool change (min)|Seats,Stool,2,10|Seats,Bench,5,20",
    },
    {
        "Aufträge": "Auftragsnummer,Artikelnummer,Menge|A1,4711,40|A2,4712,25|A3,4711,10",
        "Artikel": "Artikelnummer,Rüstzeit,Stückzeit|4711,10,2|4712,20,5",
    },
    {
        "Demand": "Product,Quantity|A1,40|A2,25|A3,10",
        "Rates": "Product,Rate,Setup|A4,1,1|A3,0.5,10|A2,0.2,20|A1,0.5,10",
    },
)
def test_a_quantity_takes_its_time_for_each_unit(sheets):
    stool, bench = {"rate": 0.5, "setup": 10}, {"rate": 0.2, "setup": 20}
    check(sheets, {"machines": 2, "jobs": named(A1=made(40, **stool), A2=made(25, **bench), A3=made(10, **stool))})


def test_orders_may_share_a_name():
    sheets = {"Orders": "Product,Quantity|Stool,40|Bench,25|Stool,10", "Products": PRODUCTS}
    stool, bench = {"rate": 0.5, "setup": 10}, {"rate": 0.2, "setup": 20}
    jobs = named(Stool=made(40, **stool), Bench=made(25, **bench), **{"Stool #2": made(10, **stool)})
    check(sheets, {"machines": 2, "jobs": jobs})


def test_orders_that_share_a_name_keep_it_as_their_family():
    sheets = week(Orders="Colour,Quantity (pallets)|white,24|black,16|white,8")
    assert read(as_files(sheets)).family.tolist() == ["white", "black", "white"]


MATRIX = "Job,Saw 1,Saw 2|Axle,9,12|Bush,4,|Cam,11,8"
PAIRS = "Job,Machine,Time|Axle,Saw 1,9|Axle,Saw 2,12|Bush,Saw 1,4|Cam,Saw 2,8|Cam,Saw 1,11"


@cases(
    MATRIX,
    "Minutes on each saw||" + MATRIX.replace("Job", "").replace("4,", "4,-"),
    MATRIX.replace("4,", "4,x"),
    flipped(MATRIX.replace("Job", "Machine").replace("|", "\n")),
    flipped(MATRIX.replace("Job", "").replace("|", "\n")),
    MATRIX.replace("Job,Saw 1,Saw 2", "Part,Hours on Saw 1,Hours on Saw 2"),
    MATRIX.replace("Job,Saw 1,Saw 2", "Part,Saw 1 (min),Saw 2 (min)"),
    PAIRS,
    "Resource,Minutes,Part,Customer|Saw 1,9,Axle,A|Saw 1,4,Bush,B|Saw 1,11,Cam,A|Saw 2,12,Axle,A|Saw 2,8,Cam,A",
    PAIRS.replace("Job,Machine,Time", "JobID,MachineID,ProcTime"),
    PAIRS.replace("Job,Machine,Time", "Auftrag,Maschine,Bearbeitungszeit"),
    {"Jobs": "Job,Customer|Axle,Acme|Bush,Bolt|Cam,Acme", "Times": MATRIX},
    {"Jobs": "Job,Customer|Axle,Acme|Bush,Bolt|Cam,Acme", "Routing": PAIRS},
    {"Times": MATRIX, "Machines": "Machine,Hall|Saw 1,North|Saw 2,South"},
)
def test_a_job_has_a_time_on_each_machine(sheets):
    times = {"Axle": (9, 12), "Bush": (4,), "Cam": (11, 8)}
    jobs = [{"name": name, "time": dict(zip(SAWS, own, strict=False))} for name, own in times.items()]
    check(sheets, {"machines": SAWS, "jobs": jobs})


@pytest.mark.parametrize("names", [["Lathe", "Grinder"], ["Anna", "Ben"], ["A", "B"], ["M1", "M2"]])
def test_the_number_of_machines_shows_that_headings_name_them(names):
    times = {"a1": (9, 2), "b2": (4, 3), "c3": (1, 8)}
    jobs = [{"name": name, "time": dict(zip(names, own, strict=True))} for name, own in times.items()]
    text = f"Task,{names[0]},{names[1]}\na1,9,2\nb2,4,3\nc3,1,8"
    for sheets in (text, flipped(text.replace("Task", ""))):
        check(sheets, {"machines": names, "jobs": jobs})


RATES = "Jam,1200,200,150|Honey,900,,180"


@cases(
    "Product,Quantity,Saw 1 (jars/h),Saw 2 (jars/h)|" + RATES,
    "Product,Jars,Rate Saw 1 (jars/h),Rate Saw 2 (jars/h)|" + RATES,
    "Sorte,Gläser,Saw 1 (Gläser/h),Saw 2 (Gläser/h)|" + RATES,
    "Product,Qty,Saw 1 speed,Saw 2 speed|" + RATES,
    "Product,Qty,Saw 1 units per hour,Saw 2 units per hour|" + RATES,
    "Product,Jars wanted,Jars/h Saw 1,Jars/h Saw 2|" + RATES,
    "Product;Qty;Saw 1 (jars/h);Saw 2 (jars/h)|Jam;1.200;200;150|Honey;900;;180",
    "Product,Qty,Saw 1 per hour,Saw 2 per hour|" + RATES,
    "Product,Qty,Line,Rate|Jam,1200,Saw 1,200|Jam,1200,Saw 2,150|Honey,900,Saw 2,180",
    {"Demand": "Product,Quantity|Jam,1200|Honey,900", "Rates": "Product,Saw 1,Saw 2|Jam,200,150|Honey,0,180"},
    {"Demand": "Product,Quantity|Jam,1200|Honey,900", "Output (jars per h)": "Line,Jam,Honey|Saw 1,200,|Saw 2,150,180"},
    {
        "Demand": "Product,Quantity|Jam,1200|Honey,900",
        "Lines": "Line,Product,Jars/h|Saw 1,Jam,200|Saw 2,Jam,150|Saw 2,Honey,180",
    },
)
def test_a_product_has_a_rate_on_each_line(sheets):
    jobs = named(Jam=made(1200, rate={"Saw 1": 200, "Saw 2": 150}), Honey=made(900, rate={"Saw 2": 180}))
    check(sheets, {"machines": SAWS, "jobs": jobs})


def test_headings_of_plain_words_may_name_machines():
    text = "Product,Demand,Line A capacity per hour,Line B capacity per hour\nJam,1200,200,150\nHoney,900,,180"
    assert list(read(text, machines=2).to_dict()["jobs"][0]["rate"].values()) == [200, 150]


TIMES = "job,time|Gate,8|Rail,6|Post,7"


@cases(
    *(
        f"job,time,{heading}|Gate,8,Saw 1|Rail,6,{both}|Post,7,Saw 2"
        for heading, both in (
            ("Allowed machines", "Saw 1 Saw 2"),
            ("Runs on", '"Saw 1, Saw 2"'),
            ("Saws", "Saw 1/Saw 2"),
            ("Where", "Saw 1 or Saw 2"),
            ("Mögliche Maschinen", "Saw 1; Saw 2"),
            ("Qualified tools", "Saw 1 and Saw 2"),
            ("Recursos", "Saw 1 + Saw 2"),
            ("Machine(s)", "Saw 1 y Saw 2"),
            ("Machines allowed", "Saw 1 Saw 2"),
            ("eligible", "\"['Saw 1', 'Saw 2']\""),
        )
    ),
    "job,time,Option 1,Option 2|Gate,8,Saw 1,|Rail,6,Saw 1,Saw 2|Post,7,Saw 2,",
    {"Jobs": TIMES, "Fit": ",Saw 1,Saw 2|Gate,ok,|Rail,ok,ok|Post,,ok"},
    "job,time,Saw 1,Saw 2|Gate,8,x,|Rail,6,x,x|Post,7,,x",
    "job,Saw 1,Saw 2,Hours|Gate,1,0,8|Rail,1,1,6|Post,0,1,7",
    "job,machine,time|Gate,Saw 1,8|Rail,Saw 1,6|Rail,Saw 2,6|Post,Saw 2,7",
    {"Jobs": TIMES, "Can run on": "Job,Saw 1,Saw 2|Gate,yes,no|Rail,yes,yes|Post,no,yes"},
    {"Jobs": TIMES, "Matrix": ",Saw 1,Saw 2|Post,N,Y|Rail,Y,Y|Gate,Y,N"},
    {"Jobs": TIMES, "Skills": "Machine,Gate,Rail,Post|Saw 1,1,1,0|Saw 2,0,1,1"},
    {"Jobs": TIMES, "Eignung": ",Gate,Rail,Post|Saw 1,x,x,|Saw 2,,x,x"},
    {"Jobs": TIMES, "Pairs": "Job,Machine|Gate,Saw 1|Rail,Saw 1|Rail,Saw 2|Post,Saw 2"},
    {"Jobs": TIMES, "Pairs": "Machine,Part|Saw 1,Gate|Saw 1,Rail|Saw 2,Rail|Saw 2,Post"},
    {"Jobs": TIMES, "Lists": "Name,Machine|Gate,Saw 1|Rail,Saw 1/Saw 2|Post,Saw 2"},
    {"Jobs": TIMES, "Lists": 'Job,Machines|Gate,Saw 1|Rail,"Saw 1, Saw 2"|Post,Saw 2'},
    {"Jobs": TIMES, "Shop": 'Machine,Makes|Saw 1,"Gate, Rail"|Saw 2,"Rail, Post"'},
)
def test_a_job_runs_only_on_some_machines(sheets):
    jobs = named(Gate={"time": 8, "on": SAWS[:1]}, Rail={"time": 6, "on": SAWS}, Post={"time": 7, "on": SAWS[1:]})
    check(sheets, {"machines": SAWS, "jobs": jobs})


def test_a_job_may_need_a_type_of_machine():
    sheets = {"Jobs": "job,time,Machine type|a,1,lathe|b,2,mill", "Shop": "Machine,Type|T1,lathe|T2,lathe|F1,mill"}
    jobs = named(a={"time": 1, "on": ["T1", "T2"]}, b={"time": 2, "on": ["F1"]})
    check(sheets, {"machines": ["T1", "T2", "F1"], "jobs": jobs}, machines=None)


def test_columns_of_yes_and_no_are_machines_only_if_every_job_has_a_yes():
    jobs = named(a={"time": 1, "on": ["Ann"]}, b={"time": 2, "on": ["Ann", "Ben"]})
    check("job,time,Ann,Ben|a,1,yes,no|b,2,yes,yes", {"machines": ["Ann", "Ben"], "jobs": jobs})
    check("job,time,Urgent,Paid|a,1,no,no|b,2,yes,yes", {"machines": 2, "jobs": named(a={"time": 1}, b={"time": 2})})


def test_a_heading_may_exclude_machines():
    jobs = named(a={"time": 1, "on": ["M2"]}, b={"time": 2, "on": ["M1"]}, c={"time": 3})
    check("job,time,Not on|a,1,M1|b,2,M2|c,3,", {"machines": ["M1", "M2"], "jobs": jobs})


def test_machines_that_no_cell_names_are_counted_too():
    assert read("job,time,Machine\na,1,M1\nb,2,M3\nc,3,", machines=3).machine_names == ("M1", "M2", "M3")
    assert read('job,time,Machines\na,1,"1,3"\nb,2,2', machines=3).to_dict()["jobs"][0]["on"] == ["1", "3"]


STEPS = "Task,Duration|Dig,4|Pour,6|Wall,3|Roof,5"


@cases(
    *(
        f"Task,Duration,{heading}|Dig,4,{none}|Pour,6,Dig|Wall,3,{none}|Roof,5,{both}"
        for heading, none, both in (
            ("Predecessors", "", '"Pour, Wall"'),
            ("Depends on", "-", "Pour; Wall"),
            ("Needs", "none", "Pour and Wall"),
            ("Start after", "", "pour wall"),
            ("Poprzednik", "", "Pour/Wall"),
            ("Task before", "", "Pour & Wall"),
        )
    ),
    "Task,Duration,Successor|Dig,4,Pour|Pour,6,Roof|Wall,3,Roof|Roof,5,",
    "Task,Duration,Must finish before|Dig,4,Pour|Pour,6,Roof|Wall,3,Roof|Roof,5,",
    'ID,Task,Duration,Predecessors|1,Dig,4,|2,Pour,6,1|3,Wall,3,|4,Roof,5,"2,3"',
    "Nr,Task,Duration,erst nach|1,Dig,4,|2,Pour,6,1|3,Wall,3,|4,Roof,5,2 3",
    {"Jobs": "Op,Name,Hours|10,Dig,4|20,Pour,6|30,Wall,3|40,Roof,5", "Rules": "Op,Before|10,20|20,40|30,40"},
    {"Jobs": STEPS, "Rules": "Task,Unlocks|Dig,Pour|Pour,Roof|Wall,Roof"},
    {"Jobs": STEPS, "Rules": "Auftrag,Nach|Pour,Dig|Roof,Pour|Roof,Wall"},
    "Code,Task,Duration,Follows|A,Dig,4,|B,Pour,6,A|C,Wall,3,|D,Roof,5,B C",
    "Task,Pred 1,Pred 2,Duration|Dig,,,4|Pour,Dig,,6|Wall,,,3|Roof,Pour,Wall,5",
    *(
        {"Jobs": STEPS, "Rules": f"{header}|Dig,Pour|Pour,Roof|Wall,Roof"}
        for header in ("First,Then", "Before,After", "Predecessor,Successor", "From,To", "Job,Before", "Zuerst,Danach")
    ),
    *(
        {"Jobs": STEPS, "Rules": f"{header}|Pour,Dig|Roof,Pour|Roof,Wall"}
        for header in ("Task,Waits for", "Job,After", "Then,First", "Task,Needs", "After,Before")
    ),
    {"Jobs": STEPS, "Rules": 'Task,Predecessors|Pour,Dig|Roof,"Pour, Wall"'},
)
def test_a_job_waits_for_others(sheets):
    roof = {"time": 5, "after": ["Pour", "Wall"]}
    jobs = named(Dig={"time": 4}, Pour={"time": 6, "after": ["Dig"]}, Wall={"time": 3}, Roof=roof)
    check(sheets, {"machines": 2, "jobs": jobs})


@cases(
    "job,time (h),after|Dig,4,|Pour,6,Dig + 90 min",
    {"Jobs": "job,time (h)|Dig,4|Pour,6", "Order": "First,Then,Lag (min)|Dig,Pour,90"},
)
def test_a_job_may_wait_longer(sheets):
    check(sheets, {"machines": 2, "jobs": named(Dig={"time": 4}, Pour={"time": 6, "after": {"Dig": 1.5}})})


@pytest.mark.parametrize(
    ("key", "headings"),
    [
        (
            "release",
            "Release time|Ready at|Earliest start (h)|Available from|Arrival|Not before|Frühester Start|Available",
        ),
        ("release", "Disponible desde|Available after (h)|Start no earlier than"),
        ("deadline", "Must be finished within (h)|Must arrive by|Finish before (h)|Available until"),
        ("deadline", "Deadline|Must finish by|Latest finish (h)|Finish by|Hard deadline|Frist"),
        ("due", "Due|Due in (h)|Promised by|Liefertermin"),
    ],
)
def test_a_job_has_points_in_time(key, headings):
    for heading in headings.split("|"):
        expected = {"machines": 2, "jobs": named(A={"time": 6, key: 9}, B={"time": 4, key: 11}, C={"time": 1})}
        check(f"Task,{heading},Hours|A,9,6|B,11,4|C,,1", expected)
    check({"Jobs": "Job,Hours|A,6|B,4|C,1", "Limits": f"Job,{key}|B,11|A,9"}, expected)


def test_the_symbols_of_textbooks_are_headings():
    jobs = named(A={"time": 7, "due": 9}, B={"time": 4, "release": 4, "due": 8, "weight": 2})
    check("job,p_j,r_j,d_j,w_j|A,7,0,9,1|B,4,4,8,2", {"machines": 2, "jobs": jobs})


@cases(
    "job,min,rate,Batch size|white,50,3,12|red,20,2,12",
    "Product,Demand,Units per hour,Pack size|white,50,3,12|red,20,2,12",
    "Colour,At least,Rate,Made in multiples of|white,50,3,12|red,20,2,12",
    {"Paints": "Paint,Batch size,Rate|W,12,3|R,12,2", "Orders": "Order,Paint,Cans|white,W,50|red,R,20"},
    "Recipe,Needed (kg),kg per hour,Mixer load (kg)|white,50,3,12|red,20,2,12",
    "Producto,Mínimo,Velocidad,Tamaño del lote|white,50,3,12|red,20,2,12",
    "SKU,Demand,Per hour,Pallet quantity|white,50,3,12|red,20,2,12",
    "Colour,Required,Rate,Batch|white,50,3,12|red,20,2,12",
    "Product,Quantity,Multiple of,Rate|white,50,12,3|red,20,12,2",
    "Product,Quantity (t),Batch size (t),Hours per batch|white,50,12,4|red,20,12,6",
)
def test_amounts_are_whole_batches(sheets):
    jobs = named(white={"min": 50, "rate": 3, "step": 12}, red={"min": 20, "rate": 2, "step": 12})
    check(sheets, {"machines": 2, "jobs": jobs})


@cases(
    "Order,Quantity,Rate,Pigment|A,30,3,0.12|B,12,3,0.05|Available,,,4",
    "Auftrag,Menge,Leistung (t/h),Pigment|A,30,3,0.12|B,12,3,0.05|Lagerbestand,,,4",
    "Order,Pigment,Tonnes,Output (t/h)|A,0.12,30,3|B,0.05,12,3||In stock,4",
    {"Orders": "Order,Quantity,Rate,Pigment|A,30,3,0.12|B,12,3,0.05", "Stock": "Material,On hand|Pigment,4"},
    {
        "Orders": "Order,Paint,Quantity|A,red,30|B,blue,12",
        "Paints": "Paint,Rate,Pigment|red,3,0.12|blue,3,0.05|Available,,4",
    },
)
def test_orders_share_a_material(sheets):
    pigment = {"name": "Pigment", "terms": {"A": 0.12, "B": 0.05}, "max": 4}
    check(sheets, {"machines": 2, "jobs": named(A=made(30, rate=3), B=made(12, rate=3)), "constraints": [pigment]})


@cases(
    "j,1,2,3|p,14,9,22",
    "Job,1,2,3|Processing time,14,9,22",
    ",1,2,3|p_j,14,9,22",
    "14,9,22",
    "times,14,9,22",
    "Job j,1,2,3|Dauer,14,9,22",
    "Exercise 4||Task no,1,2,3|t,14,9,22",
)
def test_times_stand_in_one_row(sheets):
    check(sheets, {"machines": 2, "jobs": [{"name": str(at), "time": time} for at, time in enumerate((14, 9, 22), 1)]})


@pytest.mark.parametrize("name", ["Cap", "Stock", "Limit", "Floor", "Upper", "Need", "Top", "Budget", "Max"])
def test_a_job_may_be_named_like_a_limit(name):
    jobs = named(**{name: {"time": 35}, "Lid": {"time": 50}, "Clip": {"time": 25}})
    for rows in (f"{name},35|Lid,50|Clip,25", f"Lid,50|Clip,25|{name},35"):
        check(f"Part,How long it takes|{rows}", {"machines": 2, "jobs": jobs})


def test_a_job_named_like_a_limit_is_no_header():
    check("How long it takes,Part|35,Cap|50,Lid", {"machines": 2, "jobs": named(Cap={"time": 35}, Lid={"time": 50})})


WEEK = {
    "Orders": "Order,Customer,Colour,Quantity (pallets),Due date|"
    "SO1,A,white,24,2027-01-14 22:00|SO2,A,black,16,2027-01-05",
    "Lines": "Line,Speed (pallets/h),Current colour,Shifts|"
    "L1,4,black,Mon-Fri 06:00-22:00|L2,2,white,Mon-Fri 06:00-22:00",
    "Changeovers (h)": "From / to,white,black|white,0,1|black,4,0",
    "Downtime": "Line,From,Until|L1,2027-01-05 08:00,2027-01-05 14:00",
    "Settings": "Plan start,2027-01-04 06:00",
}
SHIFTS = "Mon-Fri 06:00-22:00"
DATED = {
    "begins": "2027-01-04T06:00",
    "time_unit": "h",
    "amount_unit": "pallets",
    "machines": [
        {"name": "L1", "speed": 4, "family": "black", "shifts": SHIFTS, "breaks": [[26, 32]]},
        {"name": "L2", "speed": 2, "family": "white", "shifts": SHIFTS},
    ],
    "jobs": named(SO1=made(24, family="white", due="2027-01-14T22:00"), SO2=made(16, family="black", due="2027-01-05")),
    "changeovers": [{"families": ["white", "black"], "times": [[0, 1], [4, 0]]}],
}
BARE_LINES = "Line,Pallets per hour,Set up for|L1,4,black|L2,2,white"


def week(without="", **sheets):
    return {name: text for name, text in (WEEK | sheets).items() if name != without}


@cases(
    WEEK,
    week("Changeovers (h)", Cleaning="To \\ From (min),white,black|black,60,-|white,-,240"),
    week(Downtime="Date,Start,End,Machine,Reason|5 Jan 2027,08:00,14:00,L1,service"),
    week("Downtime", Maintenance="Line,Start,Duration (min)|L1,2027-01-05T08:00,360"),
    week(Settings="Setting,Value|Start date,4 January 2027|Start time,06:00|Number of lines,2"),
    week(Settings="Planner,Horizon start|Office,2027-01-04 06:00"),
    week("Settings", Orders="Week starts: 2027-01-04 06:00|" + WEEK["Orders"]),
    week(Lines=BARE_LINES, Shifts="Line,Days,From,To|L1,Mon-Fri,06:00,22:00|L2,Mon-Fri,06:00,22:00"),
    week(
        Lines="Line,Speed (pallets/h),Now running,Days,Shift start,Shift end|"
        "L1,4,black,Mon-Fri,6:00,22:00|L2,2,white,Mon-Fri,6:00,22:00"
    ),
    week(
        Orders="Ship by,SO,SKU,Pallets|14/01/2027 22:00,SO1,P1,24|05/01/2027,SO2,P2,16",
        Products="sku,shade|P1,white|p2,black",
    ),
    week(Orders=WEEK["Orders"].replace("white", "WHITE ")),
    week(Orders=WEEK["Orders"].replace("white", "white.")),
    week(Orders="Order,Colour,Pallets,Due day,Due time|SO1,white,24,2027-01-14,10 PM|SO2,black,16,2027-01-05,"),
    week(Lines=",L1,L2|Speed (pallets/h),4,2|Colour now,black,white|Shifts,Mon-Fri 06h00-22h00,Mon-Fri 6am-10pm"),
    week(Downtime="Line,Date,Start,Hours|L1,2027-01-05,8:00 AM,6", Settings="Plan from,2027-01-04 06:00"),
    week("Changeovers (h)", **{"Cleaning hours": "after \\ before,white,black|white,0,4|black,1,0"}),
    week(Lines=f"Current colour,Shifts,Line,Speed (pallets/h)|black,{SHIFTS},L1,4|white,{SHIFTS},L2,2"),
    week(**{"Changeovers (h)": "From / to,white,black,Remark|white,0,1,rinse|black,4,0,wash"}),
    {name: text.replace("Line,", "Asset,") for name, text in WEEK.items()},
    {
        "Aufträge": "Auftrag,Farbe,Menge (Paletten),Wunsch|SO1,white,24,14.01.2027 22:00|SO2,black,16,05.01.2027",
        "Anlagen": "Linie,Leistung (Paletten/h),Aktuell,Arbeitszeit|"
        "L1,4,black,Mon-Fri 06:00-22:00|L2,2,white,Mon-Fri 06:00-22:00",
        "Umstellung": ",white,black|white,,1|black,4,",
        "Sperren": "Linie,Von,Bis|L1,05.01.2027 08:00,05.01.2027 14:00",
        "Plan": "Planungsbeginn,04.01.2027 06:00",
    },
)
def test_a_week_has_orders_lines_changeovers_and_downtime(sheets):
    check(sheets, DATED, machines=None)


@cases(
    "From,To,Hours|white,black,1|black,white,4",
    "Minutes,Next colour,Previous colour|60,black,white|240,white,black",
    "De,Para,Troca (h)|white,black,1|black,white,4",
)
def test_changeovers_may_be_rows(sheets):
    entries = [{"from": "white", "to": "black", "time": 1}, {"from": "black", "to": "white", "time": 4}]
    check(week("Changeovers (h)", Changes=sheets), DATED | {"changeovers": entries}, machines=None)


def test_changeovers_may_be_of_one_machine_or_from_any_family():
    sheets = week("Changeovers (h)", Other="From,To,Hours|any,any,0.5|any,white,2")
    sheets = {"Changeovers L1": WEEK["Changeovers (h)"]} | sheets
    entries = [DATED["changeovers"][0] | {"on": ["L1"]}, {"to": "white", "time": 2}, {"time": 0.5}]
    assert read(as_files(sheets)).to_dict()["changeovers"] == entries
