"""The limit on the amount of each piece of a job."""

from slc.rules.quantities import piece_amounts
from slc.rules.rule import Rule

SMALLEST_BATCH = Rule("job_min_batch", "min_batch", quantity=piece_amounts)
