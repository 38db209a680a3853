"""One table of times and one blend, as many people would write them. Each must give the known instance."""

from zlib import crc32

import pytest

from tests.formats.samples import grid, read, refusal, without_notes, xlsx

TIMES = {"cut": 12, "weld": 9, "paint": 8, "drill": 7, "pack": 5}
ROWS = "cut,12\nweld,9\npaint,8\ndrill,7\npack,5\n"
ORES = {"ore A": (4, 1, 0), "ore B": (1, 3, 2), "ore C": (2, 0, 5), "ore D": (0, 2, 1)}
METALS = {"iron": 30, "tin": 22, "zinc": 27}
STOCK = (6, 5, 9, 9)


def flipped(text):
    rows = [line.split(",") for line in text.splitlines()]
    width = max(map(len, rows))
    return "".join(
        ",".join(cells) + "\n" for cells in zip(*(row + [""] * (width - len(row)) for row in rows), strict=True)
    )


def with_column(text, at, *cells):
    rows = [line.split(",") for line in text.splitlines()]
    width = max(map(len, rows))
    rows = [row + [""] * (width - len(row)) for row in rows]
    padded = [*cells, *[""] * (len(rows) - len(cells))]
    return "".join(",".join([*row[:at], str(cell), *row[at:]]) + "\n" for row, cell in zip(rows, padded, strict=True))


def blend(corner="job", least="min", stock=None):
    ores = "".join(f"{name},{iron},{tin},{zinc}\n" for name, (iron, tin, zinc) in ORES.items())
    text = f"{corner},iron,tin,zinc\n{ores}{least},30,22,27\n"
    return with_column(text, 4, stock, *STOCK) if stock else text


def saved(text):
    """A workbook takes long to write, so a tenth of the texts, always the same, are also tried as one."""
    yield text
    if crc32(text.encode()) % 10 == 0:
        yield text.replace(",", ";").replace("\n", "\r\n").encode("utf-8-sig")
        yield xlsx(grid(text))


def assert_times(text, times=TIMES, unit=None, named=None, machines=2):
    for content in saved(text):
        instance = read(content, machines=machines)
        assert dict(zip(instance.job_names, instance.job_max.tolist(), strict=True)) == pytest.approx(times)
        assert (instance.job_min == instance.job_max).all()
        assert (instance.time_unit, instance.constraint_names, instance.is_plant) == (unit, (), False)
        assert named is None or named in " ".join(instance.warnings)
    return instance


def assert_blend(text, stock=False, named=None, most=None):
    for content in saved(text):
        instance = read(content, machines=2)
        data = instance.to_dict()
        limits = [{"max": amount} if stock else {} for amount in STOCK]
        assert without_notes(data["jobs"]) == [{"name": name} | limit for name, limit in zip(ORES, limits, strict=True)]
        assert [row for row in data["constraints"] if row.keys() & {"min", "max"}] == [
            {"name": metal, "terms": {ore: parts[at] for ore, parts in ORES.items() if parts[at]}, "min": least}
            | ({"max": most} if most else {})
            for at, (metal, least) in enumerate(METALS.items())
        ]
        assert named is None or named in " ".join(instance.warnings)


def each(text):
    return pytest.mark.parametrize(
        "label", [label.strip() for label in text.replace("\n", "|").split("|") if label.strip()]
    )


@each("""
    Total | TOTAL: | Totals | Total hours | Total time (h) | Grand Total | Sum | Sum of time | SUM: | Subtotal
    All | All jobs | Overall | Altogether | Combined | Gesamt | Summe | Insgesamt | Totaal | Totale | Yhteensä
    Итого | 合計 | Σ | Week total | Total for week 12 | Workload | Hours in all | Total (5 jobs) | Tot. | TTL
    ** Total ** | Sum total
""")
def test_a_total_is_not_a_job(label):
    assert_times(f"job,time\n{ROWS}{label},41\n", named=label)
    assert_times(flipped(f"Task,time\n{ROWS}{label},41\n"), named=label)


@pytest.mark.parametrize(
    "text",
    [
        f"job,time\nTotal,41\n{ROWS}",
        f"job,time\nAll jobs,41\n{ROWS}",
        f"job,time\nWorkload,41\n{ROWS}",
        f"job,time\n{ROWS},41\n",
        f"job,time\n{ROWS}\n\nTotal,41\n",
        f"job,time\n{ROWS}Total,38\n",
        f"job,time\n{ROWS}Total,41\nAverage,8.2\nCount,5\n",
        f"job,time\n{ROWS}Average,8.2\n",
        f"job,time\n{ROWS}Total,41\nPer machine,20.5\n",
        f"job,time\n{ROWS}Total,41\nLongest,12\n",
        f"job,time\n{ROWS}Total,41\nMin,5\nMax,12\n",
        f"job,time\n{ROWS}Total,41\nPrepared by the planning office\n",
        f"job,time\n{ROWS}machines,2\nTotal,41\n",
        f"job,time\n{ROWS}Total,=SUM(B2:B6)\n",
        "job,time\ncut,12\nweld,9\nSubtotal,21\npaint,8\ndrill,7\npack,5\nSubtotal,20\nTotal,41\n",
        "job,time\ncut,12\nweld,9\nShop 1 total,21\npaint,8\ndrill,7\npack,5\nShop 2 total,20\nGrand total,41\n",
        "job,time\ncut,12\nweld,9\nTotal Monday,21\npaint,8\ndrill,7\npack,5\nTotal Tuesday,20\n",
        "No,job,time\n1,cut,12\n2,weld,9\n3,paint,8\n4,drill,7\n5,pack,5\nTotal,,41\n",
        "job,Customer,time\ncut,A,12\nweld,B,9\npaint,B,8\ndrill,C,7\npack,A,5\n,Total,41\n",
        "Row Labels,Sum of Hours\n" + ROWS + "Grand Total,41\n",
    ],
    ids=lambda text: ascii(text.replace(ROWS, "…")[-40:]),
)
def test_totals_may_stand_anywhere(text):
    assert assert_times(text, unit="h" if "Hours" in text else None).warnings


@each("Total | Sum | All ores | Together")
def test_a_total_of_coefficients_is_not_a_job(label):
    before = blend().replace("min,", f"{label},7,6,8\nmin,")
    for text in (before, blend() + f"{label},7,6,8\n", flipped(before.replace("job", "metal"))):
        assert_blend(text, named=label)


@each("""
    Unit tests | unit | average | output
    Total recall | Sum check | stock | inventory | order | Supply run | all hands | count | Order 66
    Demand letter | limit switch | upper | used | posters | Max Planck | Min Jung | check | name plate | set-up
    rate cards | cost review
""")
def test_a_job_may_have_any_name(label):
    for rows in (f"{label},3\n{ROWS}", ROWS.replace("paint", f"{label},3\npaint"), f"{ROWS}{label},3\n"):
        assert_times(f"job,time\n{rows}", TIMES | {label: 3})


@pytest.mark.parametrize("rows", ["a,1\nb,2\nc,3", "j1,5\nj2,7\nj3,9\nj4,11\nj5,32", "cut,2\nweld,3\npaint,4\nfit,9"])
def test_a_job_may_equal_the_sum_by_chance(rows):
    assert_times(f"job,time\n{rows}", dict(grid(rows)))


@each("""
    Furnaces | furnaces: | Ovens | Presses | Lines | Workers | CPUs | Runners | Printers | Crews
    Number of machines | No. of furnaces | # machines | Machine count | num_machines | n_machines
    Machines available | Available ovens | Machine | Parallel machines | Maschinen | Anzahl Maschinen
    CNC machines | Production lines | People | Number of autoclaves | m | Furnace | Máquinas
    Identical machines (m) | How many machines | Induction furnaces
""")
def test_the_machines_may_have_another_name(label):
    for text in (f"job,time\n{ROWS}\n{label},3\n", f"{label},3\njob,time\n{ROWS}"):
        assert assert_times(text, machines=None, named=label).machines == 3
    assert read(blend() + f"{label},3").machines == 3
    assert read(flipped(blend("metal")) + f"{label},3").machines == 3


@pytest.mark.parametrize(
    "text",
    [
        f"job,time\n{ROWS}Furnaces,3\nTotal,41\n",
        f"job,time\nFurnaces,3\n{ROWS}",
        f"job,time\n{ROWS}Machines: 3\n",
        f"Plan\n3 furnaces\njob,time\n{ROWS}",
        f"job,time,,Furnaces,3\n{ROWS}",
        f"job,time\n{ROWS}\nAutoclaves,3\n",
        f"job,time\n{ROWS}Total,41\nAutoclaves,3\n",
        "time,job\n" + "".join(f"{time},{name}\n" for name, time in TIMES.items()) + "3,Furnaces\n",
        f"```csv\njob,time\n{ROWS}machines,３\n```\n",
        f"job,time\n{ROWS}Ovens,3,two are new\n",
        f"job,time\n{ROWS}CNC machines,3\n",
        "job,time\n" + ROWS.replace("paint", "Furnaces,3\npaint"),
    ],
    ids=lambda text: ascii(text.replace(ROWS, "…")[-40:]),
)
def test_the_machines_may_stand_anywhere(text):
    assert assert_times(text, machines=None).machines == 3


def test_what_may_count_the_machines_is_never_a_job_in_silence():
    text = f"job,time\n{ROWS}Autoclaves,3\n"
    assert "'Autoclaves' in cell A7" in refusal(text).cause
    assert "rename it 'machines'" in " ".join(read(text, machines=3).warnings)


SOLVER = ",ore A,ore B,ore C,ore D,{},,RHS\niron,4,1,2,0,31,>=,30\ntin,1,3,0,2,22,>=,22\nzinc,0,2,5,1,27,>=,27\n"


@each("""
    LHS | L.H.S. | Used | Amount used | Total | Totals | Actual | Achieved | Supplied | Left-hand side | SUMPRODUCT
    Resources Used | Provided | Result | In blend | Ist | Calculated | Value | Output | Current | Obtained (kg)
    Level
""")
def test_a_left_side_is_not_a_job(label):
    assert_blend(SOLVER.format(label), named=label)
    assert_blend(flipped(SOLVER.format(label)), named=label)


@pytest.mark.parametrize(
    "text",
    [
        SOLVER.format(""),
        SOLVER.format("LHS").replace("31,", "0,").replace("22,>", "0,>").replace("27,>", "0,>"),
        SOLVER.format("Used").replace(",>=,", ",").replace(",,RHS", ",Required"),
        SOLVER.format("Used").replace(",>=,", ",").replace(",,RHS", ",min"),
        with_column(SOLVER.format("LHS"), 8, "Slack", 1, 0, 0),
        with_column(flipped(blend("metal")), 6, "Used", 31, 22, 27),
        SOLVER.format("LHS").replace("iron", "Hours,5,3,3,4\nProfit,2,3,4,1,35\niron").replace("Hours", "Solution"),
        SOLVER.format("LHS").replace("iron", "Decision variables,5,3,3,4\n\nConstraints\niron"),
        SOLVER.format("LHS").replace("iron", "Hours,5,3,3,4\niron"),
        SOLVER.format("LHS").replace("iron", "Amount,5,3,3,4\niron"),
        SOLVER.format("LHS").replace(",LHS,,RHS", "\nChanging cells,5,3,3,4\n\nConstraints,,,,,LHS,Sign,RHS"),
        "Blend model\n\n" + SOLVER.format("LHS") + "\nObjective,15\n",
        SOLVER.format("LHS").replace("31,", "=SUMPRODUCT(B2:E2),"),
    ],
    ids=range(13),
)
def test_a_solver_sheet_may_hold_more(text):
    assert_blend(text)


@each("""
    Min required | Minimum required | Required | Requirement | Requirements | Demand | Demand (t) | Lower limit
    Lower bound | At least | Needed | Need | Min. | min_qty | MinDemand | Daily minimum | Orders | LB
    Weekly demand | RDA | Mindestmenge | Bedarf | Minimum level | Amount needed | Must have | Customer demand
    Req'd | Min (kg) | Low | >=
""")
def test_a_min_may_have_another_label(label):
    for text in (blend(least=label), flipped(blend("metal", label)), flipped(blend("", label))):
        assert_blend(text)
    assert_blend(blend(least=label) + "max,90,90,90\n", most=90)
    assert_blend(flipped(blend("metal", label) + "max,90,90,90\n"), most=90)
    header, *ores, least = blend(least=label).splitlines(keepends=True)
    assert_blend("".join([header, least, *ores]))


@each("""
    Upper limit | Upper bound | Max allowed | Maximum available | Available | Availability | Stock | Stock (t)
    Supply | In stock | On hand | Inventory | Capacity | Limit | At most | UB | Cap | max_qty | Bestand | Avail.
    High | <=
""")
def test_a_max_may_have_another_label(label):
    for text in (blend(stock=label), flipped(blend("metal", stock=label)), blend("Ore", "Demand", label)):
        assert_blend(text, stock=True)
    assert_blend(blend() + f"{label},90,90,90\n", most=90, named=label)
    assert_blend(flipped(blend("metal") + f"{label},90,90,90\n"), most=90, named=label)
    assert_blend(with_column(blend(), 1, label, *STOCK), stock=True, named=label)


@each("Target | RHS | Goal | Amount | Spec")
def test_a_limit_that_names_no_side_is_refused(label):
    for text in (blend(least=label), flipped(blend("metal", label))):
        assert "'min'" in refusal(text, machines=2).cause


def test_a_line_that_has_a_limit_is_a_constraint_whatever_its_name():
    instance = read("job,demand,stock,rate,cost,total,id\na,1,2,3,4,5,6\nmin,1,1,1,1,1,1", machines=2)
    assert (instance.constraint_names, instance.warnings) == (("demand", "stock", "rate", "cost", "total", "id"), ())


@each(
    "Ingredient | Alloy | Food | Material | Raw material | Product | Name | Source | Rohstoff | Jobs | Feed | x | metal"
)
def test_the_evidence_tells_the_orientation(label):
    for stock in (None, "max", "Stock"):
        assert_blend(blend(label, stock=stock), stock, named="jobs_in")
        assert_blend(flipped(blend(label, stock=stock)), stock)


def test_a_sheet_whose_demand_cannot_be_met_keeps_its_orientation():
    text = "Alloy,Stock (t),Rate (t/h),Copper\nBrass,30,2.5,0.65\nMonel,12,1.2,0.3\nDemand (t),,,29"
    assert read(text, machines=2).job_names == ("Brass", "Monel")
    assert read(blend("Ingredient", stock="max").replace("30,", "3000,"), machines=2).job_names == tuple(ORES)


@each("used | output | check | result | average | all | speed | Oven time | hours | on")
def test_the_last_job_of_a_blend_may_have_any_name(label):
    rows = blend().replace("ore D", label)
    columns = flipped(rows.replace("job", "Product"))
    with_relations = with_column(columns.replace("min", "value"), 5, "relation", ">=", ">=", ">=")
    for text in (rows, columns, with_relations):
        assert read(text, machines=2).job_names == ("ore A", "ore B", "ore C", label)


def test_where_both_readings_hold_the_choice_is_said_and_can_be_changed():
    text = ",p,q,r,min\nx,1,2,1,4\ny,2,1,1,4\nmin,1,1,1,\nmachines,2"
    (warning,) = read(text).warnings
    assert "one job a column" in warning
    assert "jobs_in" in warning
    assert (read(text).job_names, read(text, jobs_in="rows").job_names) == (("p", "q", "r"), ("x", "y"))
    assert not read(text, jobs_in="rows").warnings


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        *((f"Task,{word}", None) for word in ("Duration", "Length", "Run time", "processing_time", "Effort", "p")),
        *(
            (f"Name,{word}", "min")
            for word in ("Processing time (min)", "Minutes", "Duration [min]", "time_min", "mins")
        ),
        *((f"Order,{word}", "h") for word in ("Hours", "Est. hours", "Time (hrs)", "Duration in hours", "Dauer (Std)")),
        *((f"test,{word}", "s") for word in ("seconds", "duration_s", "Elapsed (sec)", "Time/s", "runtimeSeconds")),
        ("Job name,Time required (days)", "d"),
        ("Job ID,Time needed", None),
        ("Activity,Hours required", "h"),
        ("Task,Total time", None),
        ("Task,Duration min", "min"),
        ("Task,Minutes per job", "min"),
        ("Auftrag,Bearbeitungszeit", None),
        (",latency_ms", "ms"),
    ],
)
def test_times_may_have_any_heading(header, unit):
    assert_times(f"{header}\n{ROWS}", unit=unit)


@pytest.mark.parametrize(
    ("heading", "first", "second", "unit", "times"),
    [
        ("time", "40 min", "2 h", "min", (40, 120)),
        ("time", "40min", "1.5hrs", "min", (40, 90)),
        ("time", "90 s", "2 minutes", "s", (90, 120)),
        ("time", "45m", "1h", "min", (45, 60)),
        ("time", "1h30", "1 h 15 min", "s", (5400, 4500)),
        ("time", "2m30s", "45s", "s", (150, 45)),
        ("time", "1 hour and 5 minutes", "1 Hour", "s", (3900, 3600)),
        ("time", "1:30:00", "0:00:45.5", "s", (5400, 45.5)),
        ("time", "36:00:00", "0 days 01:30:00", "s", (129600, 5400)),
        ("time", "PT1H30M", "PT45S", "s", (5400, 45)),
        ("time", "1:30", "0:45", "s", (5400, 2700)),
        ("time", "12:30", "1:05:00", "s", (750, 3900)),
        ("time", "250 ms", "1.5 s", "ms", (250, 1500)),
        ("time", "1 day", "4 h", "h", (24, 4)),
        ("Duration (mm:ss)", "1:30", "0:45", "min", (1.5, 0.75)),
        ("Duration (h:mm)", "1:30", "0:45", "h", (1.5, 0.75)),
        ("Duration (min)", "40", "2 h", "min", (40, 120)),
        ("Hours", "1:30:00", "2", "h", (1.5, 2)),
    ],
)
def test_durations_are_converted(heading, first, second, unit, times):
    assert_times(f"job,{heading}\na,{first}\nb,{second}\n", dict(zip("ab", times, strict=True)), unit)


def test_a_row_with_no_name_and_no_data_after_a_total_is_left_out():
    instance = read("job,Customer,time\na,Acme,30\nb,Bolt,12\nTotal,,42\n,3\n", machines=2)
    assert instance.job_names == ("a", "b")
    assert "Row 5 was left out: it has no name." in instance.warnings


@pytest.mark.parametrize("layout", ["Task,Duration,Unit\na,40,min\nb,2,h\n", "job,time\n,min\na,40\nb,120\n"])
def test_the_unit_may_have_a_cell_of_its_own(layout):
    assert_times(layout, {"a": 40, "b": 120}, "min")


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("job,time\na,40 min\nb,2 h\nc,3", "cell B4", "add its unit"),
        ("job,time\na,40 min\nb,2 kg", "cell B3", "does not suit a time"),
        ("job,time\na,40\nb,2-3 h", "cell B3", "not a number"),
        ("job,time\na,40\nb,long", "cell B3", "not a number"),
        ("job,time\na,2031-05-08\nb,2031-05-09", "cell B2", "not a number"),
        ("Task,Planned hours,Machine hours\na,1,2", "cell C1", "head the right one 'time'"),
        ("cut,12\nweld,9\npaint,8", "cell B1", "add a first row"),
        (f"job,time\n{ROWS}Hours available,40", "cell A7", "looks like a limit"),
        ("job,rate,setup,max\na,2,0:30:00,4", "cell C2", "add one to that heading"),
    ],
    ids=lambda value: ascii(value[-30:]),
)
def test_what_the_evidence_does_not_decide_is_refused(text, place, words):
    error = refusal(text, machines=2)
    assert (error.place, words in error.cause) == (place, True), error


@pytest.mark.parametrize(
    "column",
    [
        "ID,1,2,3,4,5",
        "#,1,2,3,4,5",
        "Order no,1041,1057,1043,1090,1045",
        "Job ID,J-1,J-2,J-3,J-4,J-5",
        "Job #,7,8,9,10,11",
        "PO,88123,88124,88190,88191,88200",
        "Customer,North Ltd,3M,North Ltd,-,Library",
        "Customer,Acme,Bolt,Cask,Dune,Elm",
        "Customer no,17,17,23,4,9",
        "Due date,2031-05-08,2031-05-09,2031-05-10,2031-05-11,2031-05-12",
        "Date,8/5/2031,9/5/2031,9/5/2031,,1/6/2031",
        "Due,8 May,9 May,10 May,11 May,12 May",
        "Start time,08:00,09:30,10:00,11:15,13:00",
        "Priority,1,3,2,1,2",
        "Week,12,12,12,13,13",
        "Status,open,open,done,open,n/a",
        "Urgent,TRUE,FALSE,FALSE,TRUE,FALSE",
        "Notes,,call first,,2 coats,",
    ],
    ids=lambda column: column[:14],
)
def test_a_column_that_is_not_data_does_not_change_the_plan(column):
    heading, *cells = column.split(",")
    for at in range(3):
        assert_times(with_column(f"job,time\n{ROWS}", at, heading, *cells))
        assert assert_times(with_column(f"Task,Duration\n{ROWS}", at, heading, *cells)).warnings
    for at in (0, 1, 4):
        assert_blend(with_column(blend(), at, heading, *cells[:4]))
    assert_blend(with_column(flipped(blend("metal")), 0, heading, *cells[:3]))


@pytest.mark.parametrize("header", ["time,job", "Duration,Task", "Duration,Description", "Duration,"])
def test_the_names_may_stand_in_any_column(header):
    assert_times(header + "".join(f"\n{time},{name}" for name, time in TIMES.items()))


def test_the_index_of_a_data_frame_is_left_out():
    assert_times(with_column(f"job,time\n{ROWS}", 0, "", *range(5)))


@pytest.mark.parametrize(
    "units",
    [
        ",kg/h,kg/h,kg/h",
        "unit,kg/h,kg/h,kg/h",
        "Units,kg,kg,kg",
        ",(kg/h),(kg/h),(kg/h)",
        "-,[g],[g],[mg]",
        ",bags,bags,drums",
    ],
)
def test_a_row_of_units_is_not_a_job(units):
    for corner in ("job", "Ingredient"):
        assert_blend(blend(corner).replace("\n", f"\n{units}\n", 1))
    assert_blend(flipped(blend("metal").replace("\n", f"\n{units}\n", 1)))


@pytest.mark.parametrize("indent", ["", ","])
def test_a_column_of_data_is_never_taken_for_names_in_silence(indent):
    lines = ["ore A,ore B,ore C,,RHS", "4,1,2,>=,30", "1,3,0,>=,22", "0,2,5,>=,27"]
    warnings = read("".join(f"{indent}{line}\n" for line in lines), machines=2).warnings
    assert any("'ore A'" in warning and "add a column of names" in warning for warning in warnings)


@pytest.mark.parametrize("corner", ["job", "Task", "Order no", "ID", ""])
def test_numbers_that_are_headed_as_names_are_names(corner):
    instance = read(f"{corner},time\n1001,5\n1002,7\nmachines,2\n")
    assert instance.job_names == ("1001", "1002")
    assert not any("column of names" in warning for warning in instance.warnings)
