"""The data folder of an embedded stack."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from slc.errors import InputError, ServiceError

if TYPE_CHECKING:
    from slc_models.settings import Settings

DEFAULT = Path("slc-data")


def database_file(data: Path) -> Path:
    return data.absolute() / "slc.sqlite"


def create(data: Path) -> None:
    try:
        data.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot keep data in {data}: {cause}", "--data") from None
    if not os.access(data, os.W_OK | os.X_OK):
        raise InputError(f"cannot keep data in {data}: it is not writable", "--data")


@contextmanager
def locked(data: Path) -> Iterator[None]:
    """Hold the folder for this process. The system lets go when the process ends, so no lock is ever stale."""
    import fcntl  # not on Windows, where `slc serve --help` imports this module

    create(data)
    with (data / "serve.lock").open("a+") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            lock.seek(0)
            holder = f"another `slc serve` (process {lock.read(20) or 'unknown'})"
            raise ServiceError(f"{data} is already in use by {holder}; stop it, or give another --data") from None
        lock.truncate(0)
        lock.write(str(os.getpid()))
        lock.flush()
        yield


def settings_for(data: Path, broker_url: str | None = None) -> "Settings":
    """The environment's settings, with this folder's database in place of any that it names."""
    from sqlalchemy import URL

    from slc_models.settings import load_settings

    database_url = URL.create("sqlite", database=str(database_file(data))).render_as_string()
    return load_settings(database_url=database_url, broker_url=broker_url)
