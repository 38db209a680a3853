"""Real workers on each kind of broker, and behind PgBouncer."""

from contextlib import contextmanager

import kombu
import pytest

from slc_migrations import upgrade
from slc_models.queue import endings
from slc_models.settings import Settings
from slc_models.store import Store
from tests.service.steps import PATIENCE, assert_whole, one_database, readiness, submit, take_task
from tests.support import brokers
from tests.support.fleet import Fleet
from tests.support.servers import broker_server, pgbouncer_server
from tests.support.waiting import wait_until

pytestmark = pytest.mark.system


@pytest.fixture
def deployed(tmp_path, monkeypatch):
    monkeypatch.setattr(endings, "_QUERY_GAP", 3600)  # so that only the broker can tell of an end

    @contextmanager
    def on(broker_url, database_url=f"sqlite:///{tmp_path}/slc.db"):
        settings = Settings(database_url=database_url, broker_url=broker_url, slice_seconds=0.02)
        with Store(settings, one_connection=True) as store, Fleet(store, tmp_path / "workers.log") as fleet:
            upgrade(store)
            yield store, fleet

    yield on
    print(*(log.read_text() for log in tmp_path.glob("workers.log")))


def assert_solves_and_tells(store):
    wait_until(lambda: store.endings.listening, "the subscription")
    with store.endings.watch(run_id := submit(store, 50, 0.01)) as told:
        assert told.wait(PATIENCE)
    assert_whole(store, run_id, 50)
    assert store.broker.fault() is None


@pytest.fixture(scope="module")
def rabbitmq():
    with brokers.rabbitmq() as server:
        yield server


def test_rabbitmq_serves_the_highest_priority_first_though_its_default_queue_type_is_quorum(deployed, rabbitmq):
    with deployed(rabbitmq.quorum_url) as (store, fleet):
        run_ids = {priority: submit(store, priority=priority) for priority in (3, 0, 9)}
        wait_until(lambda: store.broker.queue_length() == 3, "the tasks to arrive")
        assert [take_task(store).run_id for _ in run_ids] == [run_ids[9], run_ids[3], run_ids[0]]
        fleet.start(2)
        assert_solves_and_tells(store)


def test_rabbitmq_is_not_ready_during_a_disk_alarm_and_runs_go_on_after_it(deployed, rabbitmq):
    with kombu.Connection(rabbitmq.url) as connection:  # as earlier releases declared it
        kombu.Queue("slc", max_priority=9)(connection.default_channel).declare()
    with deployed(rabbitmq.url) as (store, fleet):
        fleet.start()
        assert readiness(store) == "ok"
        rabbitmq.control("set_disk_free_limit", str(10**18))
        wait_until(lambda: "disk or memory alarm" in readiness(store), "the alarm to be named")
        run_id = submit(store, 50, 0.01)
        rabbitmq.control("set_disk_free_limit", "1")
        assert_whole(store, run_id, 50)
        assert readiness(store) == "ok"


def test_tls_redis_is_used_only_with_a_trusted_certificate_of_its_name(deployed):
    with brokers.tls_redis() as server:
        trusting = f"{server.url}?ssl_ca_certs={server.certificate}&socket_timeout=5"
        for url in (server.url, trusting.replace("localhost", "127.0.0.1")):
            with deployed(url) as (store, _):
                assert store.broker.fault()
        with deployed(trusting) as (store, fleet):
            fleet.start()
            assert_solves_and_tells(store)


def test_workers_follow_a_sentinel_to_the_new_master(deployed):
    with brokers.sentinel() as servers, deployed(servers.url) as (store, fleet):
        fleet.start()
        assert_solves_and_tells(store)
        run_id = submit(store, 100, 0.01)
        servers.master.kill()
        assert_whole(store, run_id, 100)


def test_workers_share_a_run_through_pgbouncer(deployed, postgres):
    with (
        pgbouncer_server(postgres) as bouncer,
        broker_server() as broker,
        deployed(broker.url, bouncer.url(postgres.new_database())) as (store, fleet),
    ):
        fleet.start(2)
        assert_solves_and_tells(store)


@one_database
def test_a_redis_that_refuses_writes_is_not_ready(store, broker):
    assert store.broker.fault() is None
    with broker.client() as redis:
        redis.config_set("maxmemory", 1)
    assert store.broker.fault()
