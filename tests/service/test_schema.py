"""Migrations, and the refusal of what a newer release stored."""

import re
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

import slc_migrations
from slc_migrations import check_schema, upgrade
from slc_models.errors import SchemaError, UnavailableError
from slc_models.resources import runs
from slc_models.resources.keys import LOCAL
from slc_models.settings import Settings
from slc_models.storage import tables
from slc_models.store import Store
from tests.service.steps import change, claim, one_database, submit, together, work_once


def test_the_migrations_equal_the_models(store):
    def conditions(indexes):
        return {name: re.sub(r"[()]|\w+\.", "", str(where)) for name, where in indexes if where is not None}

    with store.database.read() as sql:
        context = MigrationContext.configure(sql, opts={"compare_type": True, "compare_server_default": True})
        assert compare_metadata(context, tables.metadata) == []
        # Alembic compares neither primary keys nor the conditions of partial indexes.
        inspector, where = sa.inspect(sql), f"{sql.dialect.name}_where"
        for name, table in tables.metadata.tables.items():
            assert inspector.get_pk_constraint(name)["constrained_columns"] == table.primary_key.columns.keys()
            found = [
                (index["name"], index.get("dialect_options", {}).get(where)) for index in inspector.get_indexes(name)
            ]
            assert conditions(found) == conditions((index.name, index.dialect_kwargs[where]) for index in table.indexes)


def test_the_schema_version_is_the_newest_migration():
    assert ScriptDirectory(Path(slc_migrations.__file__).parent).get_heads() == [tables.SCHEMA_VERSION]


@pytest.mark.parametrize("migrated", [False], ids=["empty"])
def test_an_empty_database_asks_for_migration_which_is_safe_to_race(database_url):
    with Store(Settings(database_url=database_url)) as store:
        for use in (check_schema, lambda store: runs.page(store, LOCAL)):
            with pytest.raises(SchemaError, match="Run `slc migrate`"):
                use(store)
        for racer in together(*[lambda: upgrade(store)] * 3):
            racer.result()
        check_schema(store)


def test_an_older_schema_asks_for_migration(store, monkeypatch):
    monkeypatch.setattr(slc_migrations, "SCHEMA_VERSION", "9999")
    with pytest.raises(SchemaError, match=r"needs 9999\. Run `slc migrate`"):
        check_schema(store)


def test_a_newer_schema_asks_for_a_newer_release(store):
    change(store, sa.text("UPDATE alembic_version SET version_num = '9999'"))
    for use in (check_schema, upgrade):
        with pytest.raises(SchemaError, match=r"schema 9999.*Upgrade slc"):
            use(store)


@pytest.mark.parametrize("name", ["no-such-folder/slc.db", "not-a-database"])
def test_a_file_that_cannot_be_used_is_a_plain_error(tmp_path, name):
    (tmp_path / "not-a-database").write_text("job,time\n" * 100)
    with Store(Settings(database_url=f"sqlite:///{tmp_path}/{name}")) as store:
        for use in (check_schema, upgrade):
            with pytest.raises(UnavailableError):
                use(store)


@one_database
@pytest.mark.parametrize("table", ["instance_data", "schedules", "runs", "subproblems"])
def test_what_a_newer_release_stored_is_refused_not_misread(store, table):
    run_id = submit(store)
    work_once(store, makespan=3, bounds=[1])
    change(store, tables.metadata.tables[table].update().values(format=99))
    with pytest.raises(SchemaError, match="format 99"):
        claim(store) and runs.result(store, LOCAL, run_id)
