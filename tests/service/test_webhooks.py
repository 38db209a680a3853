"""Webhooks, against a receiver that the test starts, and checked by the specification's own library."""

import pytest
import sqlalchemy as sa
from standardwebhooks import Webhook

from slc import InputError
from slc_models.queue import webhooks
from slc_models.resources import runs
from slc_models.resources.keys import LOCAL
from slc_models.settings import Settings
from slc_models.storage.tables import webhook_deliveries
from slc_worker.webhooks import deliver
from tests.service.steps import PATIENCE, change, look, one_database, submit
from tests.support.receiver import SECRET, receiving
from tests.support.waiting import wait_until


@pytest.fixture
def receiver():
    with receiving() as server:
        yield server


@pytest.fixture
def settings(receiver, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    return {"webhook_hosts": receiver.host, "webhook_secret": SECRET}


def deliveries(store):
    with store.database.read() as sql:
        return sql.execute(sa.select(webhook_deliveries).order_by("created_at")).all()


def test_the_end_is_told_signed_and_again_after_a_redirect_that_is_not_followed(store, fleet, receiver):
    receiver.answers = [307, 204]
    fleet.start()
    run_id = submit(store, webhook=receiver.url)
    [delivery] = wait_until(lambda: [row for row in deliveries(store) if row.delivered_at], "the delivery", PATIENCE)
    assert (delivery.attempts, delivery.last_answer, delivery.due_at) == (2, "204", None)
    assert [(path, headers["webhook-id"]) for path, headers, _ in receiver.calls] == [
        ("/hook", f"msg_{delivery.id}")
    ] * 2
    for _, headers, body in receiver.calls:
        told = Webhook(SECRET).verify(body, headers)
        assert (told["type"], told["data"]) == ("run.succeeded", look(store, run_id).to_dict())


@one_database
@pytest.mark.parametrize("answers", [[410], [500, None] * 4 + [503]], ids=["gone", "failing"])
def test_attempts_wait_longer_and_longer_and_then_end(store, receiver, answers, monkeypatch):
    monkeypatch.setattr(webhooks, "RETRY_SECONDS", [1000 * seconds for seconds in webhooks.RETRY_SECONDS])
    receiver.answers = list(answers)
    runs.cancel(store, LOCAL, submit(store, webhook=receiver.url))
    for wait in [*webhooks.RETRY_SECONDS[: len(answers) - 1], None]:
        change(store, webhook_deliveries.update().values(due_at=0))
        assert deliver(store, deliveries(store)[0].id)
        assert deliver(store, (row := deliveries(store)[0]).id) is None, "a repeated task came too early"
        assert (row.due_at and row.due_at - row.created_at) == pytest.approx(wait, abs=500)
    assert (row.attempts, row.delivered_at, len(receiver.calls)) == (len(answers), None, len(answers))


@one_database
def test_each_end_of_a_resumed_run_is_a_delivery_of_its_own(store, receiver):
    runs.cancel(store, LOCAL, run_id := submit(store, webhook=receiver.url))
    runs.cancel(store, LOCAL, run_id)
    assert len(deliveries(store)) == 1
    runs.resume(store, LOCAL, run_id)
    runs.cancel(store, LOCAL, run_id)
    assert len(deliveries(store)) == 2
    with pytest.raises(InputError, match="does not list"):
        submit(store, webhook=receiver.url.replace("127.0.0.1", "localhost"))


@pytest.mark.parametrize(
    ("url", "is_allowed"),
    [
        ("https://A.test:8443/x", True),
        ("https://b.test/", True),
        ("http://b.test/", False),
        ("https://a.test@c.test/", False),
        ("https://a.test.c.test/", False),
        ("https://sub.a.test/", False),
        ("https://a.test:99999/", False),
        ("https://[a.test/", False),
    ],
)
def test_only_listed_hosts_are_allowed(url, is_allowed):
    """Nothing is sent here."""
    with pytest.raises(InputError, match="is off"):
        webhooks.check_url(Settings(), url)
    listing = Settings(webhook_hosts="a.test, b.test:443", webhook_secret=SECRET)
    if is_allowed:
        webhooks.check_url(listing, url)
    else:
        with pytest.raises(InputError, match="webhook"):
            webhooks.check_url(listing, url)
