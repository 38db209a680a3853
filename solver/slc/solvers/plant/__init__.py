"""The solver for plants: unlike machines, set-ups, hours, batches, splitting and cost."""

from slc.model.keys import LINEAR_KEYS

HONOURED = LINEAR_KEYS.union(
    {"objective", "overall_deadline"},
    {"speed", "ready", "until"},
    {"rate", "time", "setup", "on", "min_batch", "split", "cost"},
)
