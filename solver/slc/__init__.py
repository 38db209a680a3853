"""Scheduling under linear constraints.

The names in `__all__` are the public interface. Every submodule is internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from slc.kernels import importing as _importing

if TYPE_CHECKING:
    from slc.client import Client, Run, RunStatus
    from slc.driver import compare, solve
    from slc.errors import InputError, LimitError, ServiceError, SlcError
    from slc.formats import read
    from slc.model.builder import Model
    from slc.model.instance import Instance
    from slc.model.result import Progress
    from slc.result import Result
    from slc.verification.results import verify

__all__ = [
    "Client",
    "InputError",
    "Instance",
    "LimitError",
    "Model",
    "Progress",
    "Result",
    "Run",
    "RunStatus",
    "ServiceError",
    "SlcError",
    "compare",
    "read",
    "solve",
    "verify",
]

_importing.install()

# Loaded on first use, so that a client never pays for OR-Tools nor a solve for httpx.
_HOMES = {
    "Client": "client",
    "InputError": "errors",
    "Instance": "model.instance",
    "LimitError": "errors",
    "Model": "model.builder",
    "Progress": "model.result",
    "Result": "result",
    "Run": "client",
    "RunStatus": "client",
    "ServiceError": "errors",
    "SlcError": "errors",
    "compare": "driver",
    "read": "formats",
    "solve": "driver",
    "verify": "verification.results",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'slc' has no attribute {name!r}")
        return getattr(import_module(f"slc.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
