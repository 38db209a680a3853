"""The roles that a row or a column can have. Those of a job's keys are grouped by the keys' kinds and units."""

from slc.model.keys import KEYS_OF, Unit
from slc.model.kinds import MachineList, Moment, NumberByMachine

SIDES = ("min", "max", "equal")
LIMITS = (*SIDES, "relation", "value")
DEMANDS = ("min", "equal", "relation")  # the limits that may ask for work
# The roles that say how long a job takes. "unit_time" is the inverse of a rate.
RATES = ("rate", "unit_time")
PACES = (*RATES, "time")
# By role, the key that a line states of each job. Every key of a job is a role under its own name.
PROPERTIES = {"time": KEYS_OF["job"]["time"], "unit_time": KEYS_OF["job"]["rate"]}
PROPERTIES |= {name: key for name, key in KEYS_OF["job"].items() if name not in SIDES}
# The jobs that a job waits for, and those that wait for it.
ORDER = ("after", "before")
PROPERTIES |= dict.fromkeys(ORDER, PROPERTIES[ORDER[0]])


def _measuring(unit: Unit | None) -> tuple[str, ...]:
    """The properties in this unit, other than the paces."""
    return tuple(role for role, key in PROPERTIES.items() if key.unit == unit and role not in (*PACES, *ORDER))


AMOUNTS, OTHER_TIMES, COSTS = _measuring("amount"), _measuring("time"), _measuring("cost per amount")
IN_WORDS = tuple(role for role, key in PROPERTIES.items() if not key.kind.is_number)
MOMENTS = tuple(role for role, key in PROPERTIES.items() if isinstance(key.kind, Moment))
BY_MACHINE = tuple(name for name, key in KEYS_OF["job"].items() if type(key.kind) is NumberByMachine)
WHICH_MACHINES = next(role for role, key in PROPERTIES.items() if type(key.kind) is MachineList)
# The words that may stand beside a machine's name, and the role of each.
BESIDE_A_MACHINE = {
    words.casefold(): key.name
    for key in map(PROPERTIES.__getitem__, BY_MACHINE)
    for words in (key.name, key.keyword, key.caption or key.title)
}

# What each role means on the side that holds the jobs, and on the side that holds the constraints.
ALONG = {
    "job": "a job",
    "min": "the min of each constraint",
    "max": "the max of each constraint",
    "equal": "the exact total of each constraint",
    "relation": "the relation of each constraint, such as >= or >= 56",
    "value": "the number after each relation",
    "unit": "units",
    "ignore": "left out",
}
ACROSS = {
    "constraint": "a constraint",
    "min": "the min of each job",
    "max": "the max of each job",
    "equal": "the exact amount of each job",
    **{role: key.column_holds or f"the {key.title} of each job" for role, key in PROPERTIES.items()},
    "unit_time": "the time for one unit of each job",
    "before": "the jobs that wait for each job",
    "notes": "a note on each job",
    "unit": "the unit of each job's time",
    "ignore": "left out",
}
# The same for the columns of the other kinds of table.
_OF_ANY_TABLE = {"ignore": "left out"}
_HOURS = {"days": "the days of the shifts", "from": "when the shifts start", "until": "when they end"}
OF_KIND = {
    "details": {"key": "the names that join it to the jobs"} | ACROSS,
    "machines": {"name": "the machines' names"}
    | _HOURS
    | {name: f"the {key.title} of each machine" for name, key in KEYS_OF["machine"].items() if name != "breaks"}
    | _OF_ANY_TABLE,
    "precedence": {"first": "the job that comes first", "then": "the job that waits", "lag": "the time between them"}
    | _OF_ANY_TABLE,
    "changeovers": {"from": "the family before", "to": "the family after", "time": "the time of the changeover"}
    | {"family to": "the times to the family that heads it", WHICH_MACHINES: "the machines that it holds on"}
    | _OF_ANY_TABLE,
    "breaks": {"name": "the machines that stand still", "from": "when a break begins", "until": "when it ends"}
    | {"from time": "the time of day of its beginning", "until time": "that of its end", "length": "how long it is"}
    | _OF_ANY_TABLE,
    "shifts": {"name": "the machines that work", "shifts": "the hours of work"} | _HOURS | _OF_ANY_TABLE,
}
