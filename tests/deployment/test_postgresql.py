"""PostgreSQL as operators set it up: behind PgBouncer, with few rights, in an old encoding, on several hosts."""

import secrets
import sys
from urllib.parse import quote

import psycopg
import pytest
import sqlalchemy as sa

from slc import InputError
from slc_migrations import check_schema, upgrade
from slc_models.errors import SchemaError, UnavailableError
from slc_models.resources import keys
from slc_models.settings import Settings
from slc_models.storage.urls import database_url
from slc_models.store import Store
from tests.api import calls
from tests.support.serve import SLC, running
from tests.support.servers import broker_server, free_port, pgbouncer_server, postgres_server


def store_at(url):
    return Store(Settings(database_url=url))


def administer(url, *statements):
    with psycopg.connect(url, autocommit=True) as connection:
        for statement in statements:
            connection.execute(statement)


@pytest.mark.system
def test_the_whole_service_works_through_pgbouncer_in_transaction_mode(postgres):
    with pgbouncer_server(postgres) as pooler, broker_server() as broker:
        url = pooler.url(postgres.new_database())
        with store_at(url) as store:
            upgrade(store)
            _, key = keys.create(store, "team")
        env = {"SLC_DATABASE_URL": url, "SLC_BROKER_URL": broker.url, "SLC_SLICE_SECONDS": "0.02"}
        with (
            running([*SLC, "api", "--port", "0"], env) as server,
            running(
                [sys.executable, "-m", "celery", "-A", "slc_worker", "worker", "--concurrency", "2"], env
            ) as workers,
            calls.connect(server.wait_for_url().url, key) as api,
        ):
            for _ in range(12):  # psycopg would prepare a statement at its sixth use
                assert calls.solve(api, calls.SMALL)["makespan"] == calls.SMALL_MAKESPAN
            run = calls.submit(api, calls.ENDLESS)
            calls.poll_until(api, run, lambda run: run["stats"]["subproblems"] > 30, "many slices")
            assert api.post(f"/v1/runs/{run['id']}/cancel").json()["status"] == "feasible"
            assert "database" not in (server.log + workers.log).lower()


def test_a_direct_connection_keeps_its_prepared_statements(postgres):
    with store_at(postgres.url()) as store, store.database.read() as sql:
        counts = [sql.scalar(sa.text("SELECT count(*) FROM pg_prepared_statements")) for _ in range(8)]
    assert counts[-1] > 0


@pytest.fixture
def with_a_role(postgres):
    """A new database's URL for its owner, its URL for a new role, and that role."""
    url, role = postgres.new_database(), f"role_{secrets.token_hex(4)}"
    administer(url, f"CREATE ROLE {role} LOGIN", "REVOKE ALL ON SCHEMA public FROM PUBLIC")
    return url, url.replace("slc@", f"{role}@"), role


def test_each_missing_right_to_migrate_is_named_with_its_remedy(with_a_role):
    owners, roles, role = with_a_role
    for right, cause in [("USAGE", "may use no schema"), ("CREATE", "permission denied for schema public")]:
        with store_at(roles) as store, pytest.raises(SchemaError, match=f"{cause}.*GRANT USAGE, CREATE ON SCHEMA"):
            upgrade(store)
        administer(owners, f"GRANT {right} ON SCHEMA public TO {role}")
    with store_at(roles) as store:
        upgrade(store)
        check_schema(store)


def test_tables_that_a_role_may_not_see_are_not_taken_for_missing(with_a_role):
    owners, roles, role = with_a_role
    with store_at(owners) as store:
        upgrade(store)
    for right, cause in [
        ("USAGE ON", "may use no schema"),
        ("SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN", "permission denied for table"),
    ]:
        with store_at(roles) as store, pytest.raises(SchemaError, match=cause):
            check_schema(store)
        administer(owners, f"GRANT {right} SCHEMA public TO {role}")
    with store_at(roles) as store:
        check_schema(store)
        assert keys.create(store, "team")[0].name == "team"


def test_an_sql_ascii_database_is_refused_by_name_unless_the_url_gives_an_encoding(postgres):
    url = postgres.new_database("ENCODING 'SQL_ASCII' TEMPLATE template0")
    for use in (upgrade, check_schema):
        with store_at(url) as store, pytest.raises(SchemaError, match=r"encoding is SQL_ASCII.*ENCODING 'UTF8'"):
            use(store)
    with store_at(f"{url}?client_encoding=utf8") as store:
        upgrade(store)
        assert keys.create(store, "Gießerei")[0].name == "Gießerei"


def test_of_several_hosts_the_one_that_takes_writes_is_used(postgres):
    with postgres_server(default_transaction_read_only="on", unix_socket_directories=".") as standby:
        hosts = f"127.0.0.1:{free_port()},127.0.0.1:{standby.port},localhost:{postgres.port}"
        port = sa.text("SELECT current_setting('port')::int")
        with store_at(f"postgresql://slc:p%2Cw@{hosts}/postgres") as store, store.database.read() as sql:
            assert sql.scalar(port) == postgres.port
        with (
            store_at(f"postgres://slc@{hosts}/postgres?target_session_attrs=any") as store,
            store.database.read() as sql,
        ):
            assert sql.scalar(port) == standby.port
        with psycopg.connect(standby.url()) as connection:
            folder = quote(connection.execute("SHOW data_directory").fetchone()[0], safe="")
        with store_at(f"postgresql://slc@{folder}:{standby.port}/postgres") as store, store.database.read() as sql:
            assert sql.scalar(port) == standby.port


@pytest.mark.parametrize(
    ("hosts", "expected"),
    [
        ("a,b", {"host": "a,b", "port": ","}),
        ("a:1,[::1]", {"host": "a,::1", "port": "1,"}),
        ("%2Frun%2Fpg", {"host": "/run/pg"}),
    ],
)
def test_a_host_without_a_port_has_the_default_one(hosts, expected):
    engine = sa.create_engine(database_url(f"postgresql://slc@{hosts}/slc"))
    given = engine.dialect.create_connect_args(engine.url)[1]
    assert {name: given[name] for name in ("host", "port") if given.get(name)} == expected


@pytest.mark.parametrize("rest", ["slc:hunter2@a,,b/slc", "slc:hunter2@a:x,b/slc", "slc:1,hunter2/x@b/slc"])
def test_a_wrong_list_of_hosts_is_refused_without_its_password(rest):
    with pytest.raises(InputError, match=r"^SLC_DATABASE_URL: must look like") as refusal:
        Settings(database_url=f"postgresql://{rest}")
    assert "hunter2" not in str(refusal.value)


def test_when_no_host_will_do_the_fault_of_each_is_given(postgres):
    hosts = f"127.0.0.1:{postgres.port},127.0.0.1:{free_port()}"
    with store_at(f"postgresql://slc:hunter2@{hosts}/absent") as store, pytest.raises(UnavailableError) as refusal:
        check_schema(store)
    assert 'database "absent" does not exist' in str(refusal.value)
    assert "Connection refused" in str(refusal.value)
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize("query", ["", "?client_encoding=utf8"])
def test_a_latin1_database_works_and_is_named_when_it_cannot_hold_a_text(postgres, query):
    with store_at(postgres.new_database("ENCODING 'LATIN1' TEMPLATE template0") + query) as store:
        upgrade(store)
        with pytest.raises(InputError, match="encoding is not UTF8"):
            keys.create(store, "鋳造")
        assert keys.create(store, "Gießerei")[0].name == "Gießerei"


@pytest.mark.parametrize("option", ["pgbouncer=true", "currentSchema=slc", "ssl=false"])
def test_an_option_of_another_driver_is_named_at_once(option):
    with pytest.raises(InputError, match=f"^SLC_DATABASE_URL: has an option {option.partition('=')[0]} "):
        Settings(database_url=f"postgresql://slc@db/slc?sslmode=require&{option}")


def test_ssl_true_requires_tls_as_it_does_in_psql(postgres):
    with store_at(f"{postgres.url()}?ssl=true") as store, pytest.raises(UnavailableError, match="SSL was required"):
        check_schema(store)


def test_a_schema_of_its_own_keeps_slc_apart_from_another_programs_tables(postgres):
    url = postgres.new_database()
    administer(url, "CREATE TABLE runs (x int)", "CREATE TABLE alembic_version (x int)", "CREATE SCHEMA own")
    with store_at(f"{url}?options=-csearch_path%3Down") as store:
        upgrade(store)
        check_schema(store)


def test_a_migration_is_not_cut_short_by_the_servers_statement_timeout(postgres):
    url = f"{postgres.url()}?options=-cstatement_timeout%3D30s"
    with store_at(url) as store, store.database.migration() as sql:
        assert sql.scalar(sa.text("SHOW statement_timeout")) == "0"
