"""Alembic migrations. Internal."""

from pathlib import Path

import sqlalchemy as sa

from slc_models.errors import SchemaError
from slc_models.resources.results import price_earlier_runs
from slc_models.storage.faults import NOT_MIGRATED
from slc_models.storage.tables import SCHEMA_VERSION
from slc_models.store import Store

_HERE = Path(__file__).parent
_PRICING_SECONDS = 60.0  # a worker prices each further run when its result is first fetched


def upgrade(store: Store) -> None:
    """Bring the database to this release's schema, all or nothing. It is safe to repeat, even at the same time."""
    with store.database.migration() as sql:
        version = _version(sql) if sa.inspect(sql).has_table("alembic_version") else None
        if version == SCHEMA_VERSION:
            return
        _refuse_unknown(version)
        from alembic import command, config  # slow to import, and seldom needed

        configuration = config.Config(attributes={"connection": sql})
        configuration.set_main_option("script_location", str(_HERE).replace("%", "%%"))
        command.upgrade(configuration, "head")
    price_earlier_runs(store, _PRICING_SECONDS)


def check_schema(store: Store) -> None:
    """Raise SchemaError, saying what to run, unless the database has this release's schema."""
    with store.database.read() as sql:
        version = _version(sql)
    _refuse_unknown(version)
    if version is None:
        raise SchemaError(NOT_MIGRATED)
    if version != SCHEMA_VERSION:
        raise SchemaError(
            f"The database has schema {version}, and this release needs {SCHEMA_VERSION}. Run `slc migrate`."
        )


def _version(sql: sa.Connection) -> str | None:
    version: str | None = sql.scalar(sa.text("SELECT version_num FROM alembic_version"))
    return version


def _refuse_unknown(version: str | None) -> None:
    known = {script.name.partition("_")[0] for script in (_HERE / "versions").glob("*.py")}
    if version is not None and version not in known:
        raise SchemaError(
            f"The database has schema {version}, which this release (schema {SCHEMA_VERSION}) does not know."
            " Upgrade slc to the release that migrated it; `slc migrate` cannot go back."
        )
