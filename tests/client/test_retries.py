import json
import time
import uuid
from email.utils import formatdate

import pytest

import slc
from tests.client.proxy import answer, lose_reply, lose_request, problem
from tests.client.samples import SMALL


@pytest.mark.parametrize("fault", [lose_reply, lose_request, answer(502, b"Bad gateway"), problem(503, "away")])
def test_a_submission_that_meets_a_fault_starts_exactly_one_run(client, proxy, tmp_path, fault):
    name = uuid.uuid4().hex
    (path := tmp_path / "small.json").write_text(json.dumps(SMALL | {"name": name}))
    proxy.inject(fault, "POST", times=2)
    run = client.submit(path)
    assert len(proxy.requests("POST")) == 3
    assert [listed.id for listed in client.runs() if listed.name == name] == [run.id]
    assert run.wait().makespan == pytest.approx(6)


def test_two_submissions_are_two_runs_unless_they_share_a_key(client, small):
    key = uuid.uuid4().hex
    assert client.submit(small).id != client.submit(small).id
    assert client.submit(small, idempotency_key=key).id == client.submit(small, idempotency_key=key).id
    with pytest.raises(slc.InputError, match="Idempotency-Key"):
        client.submit(small, seed=1, idempotency_key=key)


@pytest.mark.parametrize("header", [lambda: "1", lambda: formatdate(time.time() + 3, usegmt=True)])
def test_retry_after_is_honoured_in_seconds_or_as_a_date(client, proxy, small, header):
    proxy.inject(lambda forward: problem(503, "away", retry_after=header())(forward), "POST")
    client.submit(small)
    first, second = proxy.requests("POST")
    assert second.at - first.at >= 1


def test_a_retry_after_beyond_our_patience_fails_at_once(client, proxy, small):
    proxy.inject(problem(503, "closed for the night", retry_after="36000"), "POST")
    with pytest.raises(slc.ServiceError, match="closed for the night") as caught:
        client.submit(small)
    assert (caught.value.status, len(proxy.seen)) == (503, 1)


def test_retrying_ends(proxy):
    proxy.inject(lose_request, times=1000)
    with slc.Client(proxy.url, retry_for=0.3) as client, pytest.raises(slc.ServiceError, match="lost contact"):
        next(client.runs())
    assert 2 <= len(proxy.seen) <= 4


def test_a_wait_rides_out_lost_polls_and_a_lost_result(client, proxy, small):
    run = client.submit(small)
    proxy.inject(lose_reply, ending=run.id, times=2)
    proxy.inject(lose_reply, ending="/result")
    assert run.wait().makespan == pytest.approx(6)


def test_a_service_that_answers_long_polls_at_once_is_not_flooded(client, proxy, small):
    run = client.submit(small)
    queued = run.status().to_dict() | {"state": "queued"}
    proxy.inject(answer(200, json.dumps(queued).encode()), times=1000)
    with pytest.raises(TimeoutError, match="still queued"):
        run.wait(timeout=0.6)
    assert len(proxy.requests("GET")) <= 4


def test_a_waits_timeout_holds_while_the_service_is_away(client, proxy, small):
    run = client.submit(small)
    proxy.inject(problem(503, "away", retry_after="20"), times=5)
    with pytest.raises(TimeoutError, match="away"):
        run.wait(timeout=0.2)
    assert len(proxy.requests("GET")) == 1


@pytest.mark.parametrize(("fault", "attempts"), [(lose_reply, 1), (lose_request, 2)])
def test_a_resume_that_meets_a_fault_gives_its_time_exactly_once(endless, proxy, fault, attempts):
    used = endless.cancel().stats.seconds
    proxy.inject(fault, "POST", "/resume")
    endless.resume(time_limit=0.01)
    endless.wait()
    assert sum("/resume" in request.path for request in proxy.seen) == attempts
    assert endless.status().options["time_limit"] == pytest.approx(used + 0.01)


@pytest.mark.parametrize("fault", [lose_reply, lose_request])
def test_a_delete_that_meets_a_fault_succeeds(client, proxy, small, fault):
    run = client.submit(small)
    proxy.inject(fault, "DELETE")
    run.delete()
    with pytest.raises(slc.InputError):
        run.status()
