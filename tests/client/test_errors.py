import pytest

import slc
from tests.client.proxy import answer, problem


def test_a_bad_file_raises_what_reading_it_here_would(client, tmp_path):
    (path := tmp_path / "bad.csv").write_text("job,time\na,3\nb,NA\nmachines,2\n")
    with pytest.raises(slc.InputError) as local:
        slc.read(path)
    with pytest.raises(slc.InputError, match="NA") as remote:
        client.submit(path)
    assert (remote.value.place, remote.value.cause) == (local.value.place, local.value.cause)


@pytest.mark.parametrize(
    ("options", "place"),
    [
        ({"gap": float("nan")}, "gap"),
        ({"algorithm": "simplex"}, "algorithm"),
        ({"idempotency_key": "é"}, "idempotency_key"),
    ],
)
def test_a_bad_option_is_named(client, small, options, place):
    with pytest.raises(slc.InputError) as caught:
        client.submit(small, **options)
    assert caught.value.place == place


def test_the_services_limit_is_named(client, small):
    with pytest.raises(slc.LimitError) as caught:
        client.submit(small, time_limit=1e9)
    assert caught.value.limit == "time_limit"


def test_a_full_quota_is_not_retried(client, proxy, small):
    proxy.inject(problem(429, "too many unfinished runs", limit="unfinished_runs"), "POST")
    with pytest.raises(slc.LimitError, match="too many unfinished runs"):
        client.submit(small)
    assert len(proxy.seen) == 1


@pytest.mark.parametrize(("source", "message"), [("missing.csv", "missing.csv: cannot be read"), ({}, "not dict")])
def test_what_is_no_instance_is_refused_before_any_request(client, proxy, source, message):
    with pytest.raises(slc.InputError, match=message):
        client.submit(source)
    assert proxy.seen == []


def test_an_unknown_id_is_bad_input(client):
    with pytest.raises(slc.InputError, match="no such run"):
        client.run("0123456789abcdef").status()
    with pytest.raises(slc.InputError, match="no such instance"):
        client.submit("0123456789abcdef")


@pytest.mark.parametrize("run_id", ["", "..", "a/cancel", "a?wait=1", "a\n"])
def test_an_id_cannot_change_the_route(client, run_id):
    with pytest.raises(slc.InputError, match="not a run's id"):
        client.run(run_id)


def test_a_finished_run_cannot_be_resumed(client, small):
    run = client.submit(small)
    run.wait()
    with pytest.raises(slc.InputError, match="resume"):
        run.resume()


@pytest.mark.parametrize("url", ["", "localhost:1", "ftp://127.0.0.1", "http://", "http://me:secret@127.0.0.1:99999"])
def test_a_malformed_address_is_refused_without_repeating_it(url):
    with pytest.raises(slc.InputError, match="must look like") as caught:
        slc.Client(url)
    assert "secret" not in str(caught.value)


def test_a_key_cannot_add_a_header():
    with pytest.raises(slc.InputError, match="API key"):
        slc.Client(api_key="key\r\nX-Other: 1")


def test_an_unreachable_service_is_named_without_its_password(nowhere):
    url = nowhere.replace("//", "//me:secret@")
    with slc.Client(url, retry_for=0) as client, pytest.raises(slc.ServiceError, match="slc serve") as caught:
        next(client.runs())
    assert f"cannot reach {nowhere} " in str(caught.value)
    assert caught.value.status is None


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (answer(200, b"<html>Welcome</html>"), "address of an slc service"),
        (answer(200, b"[1]"), "address of an slc service"),
        (answer(404, b"Not here"), "404 Not Found; is that the address of an slc service"),
        (answer(301, location="/elsewhere"), "pointing to /elsewhere"),
        (problem(500, "it broke"), "500 Internal Server Error: it broke"),
    ],
)
def test_a_reply_that_retrying_cannot_mend_is_explained_at_once(client, proxy, fault, message):
    proxy.inject(fault)
    with pytest.raises(slc.ServiceError, match=message):
        next(client.runs())
    assert len(proxy.seen) == 1
