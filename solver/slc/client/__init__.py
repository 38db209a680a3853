"""The Python client of an slc service."""

from slc.client.run import Run
from slc.client.service import Client
from slc.model.run_status import RunStatus

__all__ = ["Client", "Run", "RunStatus"]
