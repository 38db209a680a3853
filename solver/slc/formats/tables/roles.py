"""The roles that a row or a column can have. Those of a job's keys are grouped by the keys' kinds and units."""

from slc.model.keys import TABLE_KEYS_OF as KEYS_OF
from slc.model.keys import Unit
from slc.model.kinds import MachineList, NumberByMachine

SIDES = ("min", "max", "equal")
LIMITS = (*SIDES, "relation", "value")
# The roles that say how long a job takes. "unit_time" is the inverse of a rate.
RATES = ("rate", "unit_time")
PACES = (*RATES, "time")
# By role, the key that a line states of each job. Every key of a job is a role under its own name.
PROPERTIES = {"time": KEYS_OF["job"]["time"], "unit_time": KEYS_OF["job"]["rate"]}
PROPERTIES |= {name: key for name, key in KEYS_OF["job"].items() if name not in SIDES}


def _measuring(unit: Unit | None) -> tuple[str, ...]:
    """The properties in this unit, other than the paces."""
    return tuple(role for role, key in PROPERTIES.items() if key.unit == unit and role not in PACES)


AMOUNTS, OTHER_TIMES, COSTS = _measuring("amount"), _measuring("time"), _measuring("cost per amount")
IN_WORDS = tuple(role for role, key in PROPERTIES.items() if not key.kind.is_number)
BY_MACHINE = tuple(name for name, key in KEYS_OF["job"].items() if type(key.kind) is NumberByMachine)
WHICH_MACHINES = next(role for role, key in PROPERTIES.items() if type(key.kind) is MachineList)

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
    "unit": "the unit of each job's time",
    "ignore": "left out",
}
