"""The service needs processes that fork, Unix sockets and file locks, which Windows lacks."""

import os

from slc.errors import InputError


def require_posix(what: str) -> None:
    if not hasattr(os, "fork"):
        raise InputError(
            f"{what} needs Linux or macOS; on Windows, run it in WSL or Docker."
            " `slc solve` and the client commands work here."
        )
