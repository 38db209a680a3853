"""The Celery application: `celery -A slc_worker worker`. Internal."""

from slc_worker import tasks
from slc_worker.application import app, run_workers

__all__ = ["app", "run_workers", "tasks"]
