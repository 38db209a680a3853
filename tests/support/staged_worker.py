"""A worker that knows the staged algorithm. Run it with a concurrency, or give it to `celery -A`."""

import sys

from slc.solvers.registry import ALGORITHMS
from slc_models.settings import load_settings
from slc_worker import app, run_workers
from tests.support.staged import STAGED

__all__ = ["app"]

ALGORITHMS[STAGED.name] = STAGED

if __name__ == "__main__":
    run_workers(load_settings(), int(sys.argv[1]))
