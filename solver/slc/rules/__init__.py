"""One rule for each kind of limit that a user can state. A key that no rule names is a fact, and is never blamed."""

from slc.rules.batches import SMALLEST_BATCH, STEP
from slc.rules.breaks import MACHINE_BREAKS, MACHINE_SHIFTS, NO_PAUSE, SHIFTS
from slc.rules.dates import JOB_DEADLINE, PIN, PREDECESSORS, RELEASE
from slc.rules.eligibility import ABLE_MACHINES
from slc.rules.hours import DEADLINE, LAST_HOUR
from slc.rules.linear import CONSTRAINT, JOB_MAX, JOB_MIN

# Stored conflict searches number the limits in this order, so a new rule goes last. Later rules are blamed sooner.
RULES = (
    ABLE_MACHINES,
    SMALLEST_BATCH,
    JOB_MAX,
    JOB_MIN,
    CONSTRAINT,
    LAST_HOUR,
    DEADLINE,
    SHIFTS,
    MACHINE_SHIFTS,
    MACHINE_BREAKS,
    PREDECESSORS,
    RELEASE,
    STEP,
    NO_PAUSE,
    JOB_DEADLINE,
    PIN,
)
RULE_OF = {rule.kind: rule for rule in RULES}
