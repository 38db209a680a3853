"""Alembic's entry point: on the connection that `upgrade` passes, or from the command line on SLC_DATABASE_URL."""

from typing import Any, Literal

import sqlalchemy as sa
from alembic import context

from slc_models.settings import load_settings
from slc_models.storage.tables import JsonText, metadata
from slc_models.store import Store


def _render(kind: str, item: Any, _: object) -> str | Literal[False]:
    """Migrations must not import the models, which go on changing."""
    return "sa.Text()" if kind == "type" and isinstance(item, JsonText) else False


def _migrate(connection: sa.Connection) -> None:
    context.configure(connection, target_metadata=metadata, render_as_batch=True, render_item=_render)
    context.run_migrations()


if given := context.config.attributes.get("connection"):
    _migrate(given)
else:
    with Store(load_settings()) as store, store.database.migration() as connection:
        _migrate(connection)
