import math

import pulp
import pytest

import slc
from tests.formats.samples import ALLOYS, LP, read, refusal, without_costs

IRON = "24 a1 + 8.5 a2 + 3 a3 >= 56"
SPELLINGS = {
    "plain": LP,
    "short keywords": LP.replace("Minimize", "MAX").replace("Subject To", "st").replace("Bounds", "bound"),
    "other keywords": LP.replace("Minimize", "maximise").replace("Subject To", "Such  That").replace("End", "END"),
    "keywords share lines": LP.replace("Minimize\n", "min")
    .replace("Subject To\n", "s.t.")
    .replace("Bounds\n", "bounds"),
    "one line": " ".join(LP.splitlines()[1:]).replace("a1 <= 10  1", "a1 <= 10\n1"),
    "glued": LP.replace(IRON, "24a1+85e-1a2+3.a3>=+56").replace("iron: ", "iron:"),
    "a word a line": LP.replace(IRON, IRON.replace(" ", "\n")),
    "comments": LP.replace("+ 8.5", "\\ end >= 4\n + 8.5") + "\\* done *\\",
    "strict and reversed signs": LP.replace(">=", ">").replace("<=", "=<"),
    "constant on the left": LP.replace(IRON, "24 a1 + 4 + 8.5 a2 + 3 a3 - 1 >= 59"),
    "number first": LP.replace(IRON, "56 <= 24 a1 + 8.5 a2 + 3 a3"),
    "infinite range": LP.replace(IRON, "+inf >= 24 a1 + 8.5 a2 + 3 a3 >= 56"),
    "repeated variable": LP.replace(IRON, "20 a1 + 8.5 a2 - -3 a3 + 4 * a1 >= 56"),
    "constant in the objective": LP.replace("+ a3\n", "+ a3 + 7\n"),
    "no objective": LP.replace(" cost: a1 + 2 a2 + a3", " cost:"),
    "several objectives": LP.replace("\n cost:", " multi-objectives\n a: Priority=2 Weight=1\n a1\n cost:"),
    "bounds apart": LP.replace("1 <= a2 <= 7", "a2 >= 1\n 7 >= a2\n a3 <= Infinity\n a3 <= 1e30"),
    "empty sections": LP.replace("End", "bin\ngen\nsemi-continuous\nsos\nend"),
    "lazy constraints": LP.replace(" copper", "Lazy Constraints\n copper"),
    "ONE by its bound": LP.replace(">= 56", "- 56 ONE >= 0").replace("End", " ONE = 1\nEnd"),
    "ONE by a row": LP.replace(">= 56", "- 6 ONE_VAR_CONSTANT >= 50\n c_e_:\n ONE_VAR_CONSTANT = 1.0"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_instance(spelling):
    instance = read(SPELLINGS[spelling], machines=2)
    assert without_costs(instance) == ALLOYS
    assert instance.warnings[0] == "The file's objective is ignored: slc minimises the makespan."
    assert len(instance.warnings) == 1 + (spelling in ("constant in the objective", "several objectives"))


@pytest.mark.parametrize(
    "name",
    [
        *("Buy[ice cream]", "x(a,-1)", "x[a-b,08:00]", "a.b/c~d!#$%&;?@'{}|", "e1", "..1A", "été", "ONE", "inflow"),
        *("slot_07:30", "x(07:30)#0", "x(2024-01-0100:00:00,a-b)#12", "line:A"),
        *("free", "end", "bin", "st", "max", "bounds", "gen"),
    ],
)
def test_a_variable_may_have_an_odd_name(name):
    instance = read(LP.replace("a1", name).replace("a2", "a1"), machines=2)
    assert (instance.job_names[0], instance.job_max[0], instance.matrix.values[0]) == (name, 10, 24)


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("r: -2 <= x + 1 <= 5", {"name": "r", "terms": {"x": 1}, "min": -3, "max": 4}),
        ("1st-row: - x = -2", {"name": "1st-row", "terms": {"x": -1}, "min": -2, "max": -2}),
        ("x >= 1\n c1: x <= 2", {"name": "c1_", "terms": {"x": 1}, "min": 1}),
        ("x >= 1\n - x <= 2", {"name": "c1", "terms": {"x": 1}, "min": 1}),
        ("r: >= 3", {"name": "r", "terms": {}, "min": 3}),
        ("r: 0 >= 3", {"name": "r", "terms": {}, "min": 3}),
        ("r: 0 x >= -inf", {"name": "r", "terms": {}}),
        ("by_07:30: x >= 3", {"name": "by_07:30", "terms": {"x": 1}, "min": 3}),
        ("cap(07:30)#1:\n+1.0 x\n>= 3", {"name": "cap(07:30)#1", "terms": {"x": 1}, "min": 3}),
        ("at_07:30 + x >= 3", {"name": "c1", "terms": {"x": 1, "at_07:30": 1}, "min": 3}),
        ("r1:30 x >= 3", {"name": "r1", "terms": {"x": 30}, "min": 3}),
        ("r1:30x >= 3", {"name": "r1", "terms": {"x": 30}, "min": 3}),
        ("r:x >= 3", {"name": "r", "terms": {"x": 1}, "min": 3}),
        ("r:x >= 3\n s: 2 r:x <= 9", {"name": "c1", "terms": {"r:x": 1}, "min": 3}),
        ("r:at_07:30>=3", {"name": "r", "terms": {"at_07:30": 1}, "min": 3}),
        ("r: x - Rgr = 2\nbounds\n Rgr <= 7", {"name": "r", "terms": {"x": 1}, "min": 2, "max": 9}),
        ("r: x + MPS_Rgr = 9\nbounds\n MPS_Rgr <= 7", {"name": "r", "terms": {"x": 1}, "min": 2, "max": 9}),
        ("r: x - ~r_1 = 0\nbounds\n -2 <= ~r_1 <= 9", {"name": "r", "terms": {"x": 1}, "min": -2, "max": 9}),
        ("r: x - Rgb = 2", {"name": "r", "terms": {"x": 1, "Rgb": -1}, "min": 2, "max": 2}),
        ("r: x + Constant >= 2\nbounds\n Constant = 1", {"name": "r", "terms": {"x": 1, "Constant": 1}, "min": 2}),
        ("end: x >= 3", {"name": "end", "terms": {"x": 1}, "min": 3}),
    ],
)
def test_rows_are_read_with_their_sides(row, expected):
    assert read(f"min\n x\nst\n {row}\nend", machines=2).to_dict()["constraints"][0] == expected


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("End", " a3 free\nEnd", "became zero for 'a3'"),
        ("End", " -inf <= a3\nEnd", "became zero for 'a3'"),
        ("End", " a4 <= 3\nEnd", "only among the bounds: 'a4'"),
        ("End", "End\n a3 <= 3", "follows 'End', from line 11"),
        ("End", " offset = 1\nEnd", "but are jobs: 'offset'"),
        ("End", " Constant = 1\nEnd", "are not jobs: 'Constant'"),
        (">= 56", "- Rgiron = 56", "are not jobs: 'Rgiron'"),
    ],
)
def test_what_was_changed_or_may_be_a_slip_gets_a_warning(old, new, words):
    assert words in read(LP.replace(old, new), machines=2).warnings[1]


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("Minimize", "Minimze", 2, "expected 'Minimize' or 'Maximize', not 'Minimze'"),
        ("Subject To", "Subjet To", 4, "'Subject To', not 'Subjet'"),
        ("Subject To\n", "", 4, "'Subject To'"),
        ("Bounds", "Bonds", 7, "did you mean 'bounds'"),
        ("+ 8.5", "8.5", 5, "not '8.5'"),
        ("8.5", "8,5", 5, "not 'a2'"),
        ("8.5", "8.5.1", 5, "not '.1'"),
        ("8.5", "1e999", 5, "too large"),
        ("3 a3 >=", ">=", 5, "after the sign"),
        (">= 56", "", 6, "not 'copper:'"),
        (">= 56", ">= a2", 5, "variables belong on the left"),
        (">= 56", ">= 5O", 5, "not 'O'"),
        (">= 56", ">= 56 - a2", 5, "one number"),
        (">= 56", ">= inf", 5, "infinite limit"),
        ("copper", "iron", 6, "'iron' is repeated"),
        ("a2 <= 7", "a2 >= 7", 9, "same way"),
        ("a2 <= 7", "a2 <= .5", 9, "lower bound 1 above"),
        (" a1 <= 10", " 2 a1 <= 10", 8, "a bound such as"),
        ("End", "", 9, "cut short"),
        ("End", "Generals\n a2 >= 1\nEnd", 11, "the name of a variable"),
        ("End", "Semi-Continuous\n a2\nEnd", 11, "'a2' is semi-continuous"),
        ("End", "SOS\n s: S1:: a1:1 a2:2\nEnd", 11, "SOS"),
        ("End", "General Constraints\n g: a1 = MAX ( a2 , a3 )\nEnd", 11, "not linear"),
        ("+ a3\n", "+ [ a3 ^ 2 ] / 2\n", 3, "quadratic"),
        ("3 a3 >=", "a3 * a1 >=", 5, "quadratic"),
        (">= 56", "= 1 -> a1 >= 2", 5, "indicator"),
    ],
)
def test_a_mistake_is_refused_with_its_line(old, new, line, words):
    error = refusal(LP.replace(old, new), machines=2)
    assert error.place == f"line {line}"
    assert words in error.cause


def test_a_file_cut_anywhere_is_refused_with_a_line():
    for length in range(1, len(LP) - 1):
        assert refusal(LP[:length], machines=2).place.startswith("line "), length


def test_a_model_without_machines_says_how_to_give_them():
    assert "--machines" in refusal(LP).cause


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("writer", ["writeLP", "writeMPS"])
def test_a_model_that_pulp_writes_is_read(writer, tmp_path):
    model = pulp.LpProblem("blend", pulp.LpMaximize)
    ship = pulp.LpVariable.dicts("ship", [("mill", number) for number in range(12)], 0.5, 40)
    spare = pulp.LpVariable("spare")
    model += pulp.lpSum(ship.values()) + 3
    model += pulp.lpSum(1.5 * amount for amount in ship.values()) - spare + 2 >= 30, "1st demand"
    model += spare == 1e-7
    getattr(model, writer)(str(tmp_path / "model"))
    instance = slc.read(tmp_path / "model", 2).to_dict()
    names = [amount.name for amount in ship.values()]
    limits = {job["name"]: (job.get("min", 0), job.get("max", math.inf)) for job in instance["jobs"]}
    assert limits == dict.fromkeys(names, (0.5, 40)) | {"spare": (0, math.inf)}
    assert instance["constraints"] == [
        {"name": "1st_demand", "terms": dict.fromkeys(names, 1.5) | {"spare": -1}, "min": 28},
        {"name": "_C1", "terms": {"spare": 1}, "min": 1e-7, "max": 1e-7},
    ]
