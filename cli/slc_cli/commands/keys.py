"""slc keys"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import click

from slc.errors import InputError
from slc_cli import flags
from slc_cli.display.streams import emit, note, printable
from slc_cli.embedded import folder
from slc_cli.posix import require_posix

if TYPE_CHECKING:
    from slc_models.store import Store

_data = click.option(
    "--data",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help=f"The data folder of `slc serve` [the database at SLC_DATABASE_URL, else {folder.DEFAULT}].",
)


@click.group()
def keys() -> None:
    """Make, list and revoke API keys.

    A key sees only its own runs and instances. Once a service has had a key, every caller needs one.

    \b
    Example:
      slc keys create planning --data slc-data
    """
    require_posix("`slc keys`")


@keys.command()
@click.argument("name")
@_data
def create(name: str, data: Path | None) -> None:
    """Make a key and print it, this once.

    \b
    Example:
      export SLC_API_KEY=$(slc keys create planning)
    """
    from slc_models.resources import keys as api_keys

    data = _folder(data)
    with _store(data, may_create=True) as store:
        key, secret = api_keys.create(store, name)
    note(f"Made the key {key.name} ({key.id}) in {data or 'SLC_DATABASE_URL'}. Keep it now: only its hash is stored.")
    emit(f"{secret}\n")


@keys.command("list")
@_data
@flags.as_json
def list_keys(data: Path | None, as_json: bool) -> None:
    """List the keys, without their secrets.

    \b
    Example:
      slc keys list
    """
    from slc_cli.display.text import ABSENT, show, show_json, table
    from slc_models.resources import keys as api_keys

    with _store(_folder(data)) as store:
        rows = [(key.id, key.name, _iso(key.created_at), _iso(key.revoked_at)) for key in api_keys.list_all(store)]
    if as_json:
        show_json([dict(zip(("id", "name", "created_at", "revoked_at"), row, strict=True)) for row in rows])
    elif rows:
        cells = [[printable(cell or ABSENT) for cell in row] for row in rows]
        show(table(("Id", "Name", "Created", "Revoked"), cells, "<<<<", names=1))
    else:
        note("There are no keys.")


@keys.command()
@click.argument("key")
@_data
def revoke(key: str, data: Path | None) -> None:
    """Refuse a key from now on. KEY is its id or its name.

    \b
    Example:
      slc keys revoke planning
    """
    from slc_models.resources import keys as api_keys

    with _store(_folder(data)) as store:
        revoked = api_keys.revoke(store, key)
        emit(f"Revoked the key {printable(revoked.name)} ({revoked.id}).\n")
        if not api_keys.any_active(store):
            note("No key is left, so the service refuses every caller until you make one.")


def _folder(given: Path | None) -> Path | None:
    """The data folder to act on, or None for the database at SLC_DATABASE_URL."""
    if given is not None or os.environ.get("SLC_DATABASE_URL"):
        return given
    if not folder.database_file(folder.DEFAULT).exists():
        raise InputError("set SLC_DATABASE_URL, or give the folder of `slc serve` with --data")
    return folder.DEFAULT


@contextmanager
def _store(data: Path | None, *, may_create: bool = False) -> Iterator["Store"]:
    from slc_migrations import check_schema, upgrade
    from slc_models.settings import load_settings
    from slc_models.store import Store

    if data is not None and not folder.database_file(data).exists():
        if not may_create:
            raise InputError(f"{data} holds no data of `slc serve`", "--data")
        folder.create(data)
    with Store(load_settings() if data is None else folder.settings_for(data)) as store:
        (check_schema if data is None else upgrade)(store)
        yield store


def _iso(moment: datetime | None) -> str | None:
    return None if moment is None else f"{moment:%Y-%m-%dT%H:%M:%SZ}"
