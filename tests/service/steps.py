"""Steps that the service tests share, some of which play a worker by hand."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import sqlalchemy as sa
from celery import Celery

from slc.model.schedule import Schedule
from slc.search.subproblem import Outcome, Subproblem
from slc_api.app import create_app
from slc_api.service import Service
from slc_models.queue import leases, slices
from slc_models.queue.broker import QUEUE, SOLVE_TASK, celery_settings
from slc_models.resources import runs
from slc_models.resources.keys import LOCAL
from slc_models.storage import tables
from tests.support.staged import OPTIMUM, staged
from tests.support.waiting import wait_until

PATIENCE = 60

one_database = pytest.mark.parametrize("database", ["sqlite"])
postgres_only = pytest.mark.parametrize("database", ["postgresql"])


def with_settings(**settings):
    return pytest.mark.parametrize("settings", [settings], ids=[""])


def submit(store, *arguments, owner=LOCAL, **script):
    return runs.submit(store, owner, *staged(*arguments, **script)).id


def look(store, run_id):
    return runs.get(store, LOCAL, run_id)


def ended(store, run_id, owner=LOCAL):
    run = runs.wait(store, owner, run_id, PATIENCE)
    assert run.ended, run
    return run


def assert_whole(store, run_id, cases):
    """The staged run ends on its optimum, having counted every case exactly once."""
    run = ended(store, run_id)
    assert (run.state, run.status, run.makespan, run.stats.lps) == ("succeeded", "optimal", OPTIMUM, cases)


def worker_at(gate, but_not=()):
    """The process that waits at a staged run's gate."""

    def arrivals():
        return {int(path.suffix[1:]) for path in gate.parent.glob(f"{gate.name}.*")} - set(but_not)

    return wait_until(arrivals, "a worker to reach the gate", PATIENCE).pop()


def claim(store, worker="w"):
    """Lease the waiting subproblem that is due first, as its task would."""
    parts = tables.subproblems
    waiting = sa.select(parts.c.run_id, parts.c.number).where(tables.is_waiting(parts))
    with store.database.read() as sql:
        rows = sql.execute(waiting.order_by(parts.c.due_at, parts.c.waiting_since)).all()
    return next(filter(None, (leases.claim(store, *row, worker, tables.new_id()) for row in rows)), None)


def take_task(store):
    """Lease what the broker's next task names, passing over tasks that find nothing to claim."""
    app = Celery(set_as_current=False)
    app.conf.update(celery_settings(store.broker_url))
    with app.connection_for_read() as connection:
        queue = app.amqp.queues[QUEUE](connection.default_channel)
        while message := queue.get(no_ack=True, accept=["application/json"]):
            assert message.headers["task"] == SOLVE_TASK
            if lease := leases.claim(store, *message.payload[0], "w", tables.new_id()):
                return lease
    return None


def deliver(store, lease, *, makespan=None, bounds=(), seconds=0.0, state=None):
    """Finish a slice of a staged run. It leaves a subproblem for each of `bounds`, and one LP to its name."""
    machine = {None: None, 2: [0, 1, 1], 3: [0, 0, 1], 4: [0, 0, 0]}[makespan]
    outcome = Outcome(
        closed_bound=makespan or math.inf,
        remaining=[Subproblem(state or {}, bound, 1 / len(bounds)) for bound in bounds],
        schedule=machine
        and Schedule.of(staged()[0], np.arange(3), np.array(machine), np.array([2.0, 1.0, 1.0]), least_total=True),
        lps=1,
    )
    slices.finish(store, lease, slices.PackedOutcome.of(outcome, seconds))


def work_once(store, worker="w", **outcome):
    lease = claim(store, worker)
    deliver(store, lease, **outcome)
    return lease.run_id


def change(store, statement):
    with store.database.write() as sql:
        sql.execute(statement)


def expire_leases(store):
    change(store, tables.subproblems.update().where(tables.subproblems.c.token.is_not(None)).values(expires_at=1.0))


def readiness(store):
    """What /readyz says: "ok", or the fault."""
    reply = create_app(Service(store, local=True)).test_client().get("/readyz")
    return "ok" if reply.status_code == 200 else reply.json["detail"]


def row_counts(store):
    with store.database.read() as sql:
        return {
            name: sql.scalar(sa.select(sa.func.count()).select_from(t)) for name, t in tables.metadata.tables.items()
        }


def together(*calls):
    """Start the calls at one moment, and give their futures once all are done."""
    barrier = threading.Barrier(len(calls))
    with ThreadPoolExecutor(len(calls)) as pool:
        return [pool.submit(lambda call=call: (barrier.wait(), call())[1]) for call in calls]
