"""Instances whose answers are known."""

from benchmarks.families import generate

# The least makespan is 6, as 3 + 3 against 2 + 2 + 2; longest first gives 7.
SMALL = {"name": "small", "machines": 2, "times": [3, 3, 2, 2, 2]}

INFEASIBLE = {
    "name": "foundry",
    "machines": 2,
    "jobs": [{"name": "pour", "max": 2}, {"name": "grind", "max": 3}, "spare"],
    "constraints": [
        {"name": "iron", "terms": {"pour": 24, "grind": 1}, "min": 56},
        {"name": "harmless", "terms": {"spare": 1}, "min": 1},
    ],
}

# The reader warns that it ignores the objective.
WITH_OBJECTIVE = "Minimize\n cost: x + y\nSubject To\n demand: x + y >= 4\nEnd\n"

# With these options it has a schedule at once, and never ends.
ENDLESS = generate("cover", 60, 12, 6, 1)
ENDLESS_OPTIONS = {"algorithm": "enumeration", "exhaustive": True}
