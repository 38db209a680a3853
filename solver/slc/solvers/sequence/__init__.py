"""The solver for plants with dates and order. docs/performance-sequences.md has the method.

Each machine has a sequence of pieces, and each piece starts as early as it can. Simulated annealing changes the
sequences and the amounts, and an LP chooses the best amounts for given sequences.

A machine's *working time* is the time since 0 that is not in its breaks, and a *stretch* is the time between two
breaks. An *overrun* is how far a piece ends after a deadline or its machine's last hour, or starts after its pin.
"""

from slc.model.keys import LINEAR_KEYS

HONOURED = LINEAR_KEYS.union(
    {"objective", "overall_deadline", "overall_shifts", "changeovers"},
    {"speed", "ready", "until", "machine_family", "breaks", "shifts"},
    {"rate", "time", "setup", "on", "min_batch", "split", "cost"},
    {"release", "due", "weight", "job_deadline", "after", "family", "step", "pause", "at"},
)
