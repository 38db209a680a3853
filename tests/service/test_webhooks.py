"""Webhooks, against a receiver that the test starts, and checked by the specification's own library."""

import base64
import time
from email.utils import formatdate

import pytest
import sqlalchemy as sa
from msgspec.structs import replace
from standardwebhooks import Webhook

from slc import InputError
from slc_models.queue import webhooks
from slc_models.resources import runs
from slc_models.resources.keys import LOCAL
from slc_models.settings import Settings
from slc_models.storage.tables import webhook_deliveries
from slc_worker.webhooks import MOST_AT_ONCE, deliver
from tests.service.steps import PATIENCE, assert_whole, change, look, one_database, submit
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
@pytest.mark.system
def test_a_receiver_that_never_answers_holds_up_neither_solving_nor_other_receivers(store, fleet, receiver):
    with receiving() as silent:
        silent.answers, receiver.answers = ["trickle"] * 99, [204]
        store.settings = replace(store.settings, webhook_hosts=f"{silent.host},{receiver.host}")
        fleet.start(celery=["--concurrency", "1", "--without-mingle"], **store.settings.environment())
        for _ in range(MOST_AT_ONCE + 4):
            runs.cancel(store, LOCAL, submit(store, webhook=silent.url))
        wait_until(lambda: len(silent.calls) >= MOST_AT_ONCE, "the attempts to begin")
        assert_whole(store, submit(store, webhook=receiver.url), 1)
        wait_until(lambda: deliveries(store)[-1].delivered_at, "the other receiver to be told")
        assert len(silent.calls) == MOST_AT_ONCE
        assert {row.last_answer for row in deliveries(store)[:-1]} == {None}, "an attempt had to end first"


@one_database
def test_an_answer_that_trickles_is_cut_off(store, receiver, monkeypatch):
    monkeypatch.setattr("slc_worker.webhooks._TIMEOUT_SECONDS", 0.2)
    receiver.answers = ["trickle"]
    runs.cancel(store, LOCAL, submit(store, webhook=receiver.url))
    assert deliver(store, deliveries(store)[0].id) == "TimeoutError"


@one_database
def test_retry_after_puts_the_next_attempt_off_by_at_most_a_day(store, receiver):
    in_two_hours = formatdate(time.time() + 7200, usegmt=True)
    waits = {"900": 900, in_two_hours: 7200, "9" * 400: 86400, "soon": 1, "-5": 1, "Fri, 01 Jan 99999 00:00:00 GMT": 1}
    runs.cancel(store, LOCAL, submit(store, webhook=receiver.url))
    for receiver.retry_after, wait in waits.items():
        receiver.answers = [429]
        change(store, webhook_deliveries.update().values(due_at=0, attempts=0))
        assert deliver(store, deliveries(store)[0].id) == 429
        assert deliveries(store)[0].due_at - time.time() == pytest.approx(wait, abs=PATIENCE)


def test_a_secret_needs_24_bytes():
    Settings(webhook_secret=base64.b64encode(bytes(24)).decode())
    with pytest.raises(InputError, match="SLC_WEBHOOK_SECRET: must be at least 24 random bytes"):
        Settings(webhook_secret="whsec_" + base64.b64encode(bytes(23)).decode())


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
        ("https://BÜCHER.test/", True),
        ("https://xn--bcher-kva.test/", True),
        ("https://bucher.test/", False),
        ("https://münchen.test/", True),
        ("https://erp.xn--mnchen-3ya.test:8443/", True),
        ("https://erp.münchen.test/", False),
        ("http://[2001:DB8::1]:81/", True),
        ("http://[2001:db8::2]/", True),
        ("https://d.test/", False),
        ("https:///", False),
    ],
)
def test_only_listed_hosts_are_allowed(url, is_allowed):
    """Nothing is sent here."""
    with pytest.raises(InputError, match="is off"):
        webhooks.check_url(Settings(), url)
    hosts = "a.test, b.test:443, Bücher.test, xn--mnchen-3ya.test, erp.münchen.test:8443"
    listing = Settings(webhook_hosts=f"{hosts} 2001:db8::1 [2001:db8::2]:80 d.test/path", webhook_secret=SECRET)
    if is_allowed:
        webhooks.check_url(listing, url)
    else:
        with pytest.raises(InputError, match="webhook"):
            webhooks.check_url(listing, url)
