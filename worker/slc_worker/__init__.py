"""The Celery worker. Internal."""

from slc_worker.supervisor import run_workers

__all__ = ["run_workers"]
