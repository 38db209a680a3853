"""Clients that stop halfway, speak badly, or come in crowds."""

import http.client
import json
import resource
import select
import socket
import time
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest

from slc_api.server import PROCESSES
from slc_api.service import MOST_LONG_POLLS, THREADS
from tests.api.calls import SMALL, submit
from tests.support.waiting import wait_until

POST = b"POST /v1/runs HTTP/1.1\r\nHost: localhost\r\n"
TABLE = b"job,time\nmachines,2\na,3\nb,4"


def send(server, data):
    address = urlsplit(server.url)
    connection = socket.create_connection((address.hostname, address.port), timeout=120)
    connection.sendall(data)
    return connection


def reply(connection):
    with http.client.HTTPResponse(connection) as response:
        response.begin()
        return response.status, response.headers["Content-Type"], json.load(response)


@pytest.mark.parametrize(
    ("data", "status"),
    [
        (POST + b"Content-Length: 99\r\n\r\n" + TABLE, 400),
        (POST + b"Transfer-Encoding: chunked\r\n\r\n%x\r\n%s\r\n" % (len(TABLE), TABLE), 400),
        (POST + b"Transfer-Encoding: chunked\r\n\r\nxyz\r\n", 400),
        (POST + b"Content-Length: many\r\n\r\n", 400),
        (b"hello\r\n\r\n", 400),
        (b"GET /v1/runs?" + b"a" * 5000 + b" HTTP/1.1\r\n\r\n", 414),
        (POST + b"Cookie: " + b"a" * 9000 + b"\r\n\r\n", 431),
    ],
    ids=["short body", "no last chunk", "bad chunk", "bad length", "not HTTP", "long query", "long header"],
)
def test_a_broken_request_gets_a_problem_and_starts_no_run(unstaffed, idle_api, data, status):
    newest = idle_api.get("/v1/runs?limit=1").json()
    with send(unstaffed, data) as connection:
        connection.shutdown(socket.SHUT_WR)
        assert reply(connection)[:2] == (status, "application/problem+json")
    assert idle_api.get("/v1/runs?limit=1").json() == newest


def test_more_long_polls_than_threads_do_not_shut_others_out(unstaffed, idle_api):
    run, crowd = submit(idle_api, SMALL), PROCESSES * THREADS + 20
    if resource.getrlimit(resource.RLIMIT_NOFILE)[0] < 1024:
        pytest.skip("this account may not open enough files")
    with ExitStack() as stack:
        request = f"GET /v1/runs/{run['id']}?wait=30 HTTP/1.1\r\nHost: localhost\r\n\r\n".encode()
        connections = [stack.enter_context(send(unstaffed, request)) for _ in range(crowd)]
        answered = select.poll()
        for connection in connections:
            answered.register(connection, select.POLLIN)
        wait_until(lambda: len(answered.poll(0)) >= crowd - PROCESSES * MOST_LONG_POLLS, "the surplus to be answered")
        idle_api.post(f"/v1/runs/{run['id']}/cancel").raise_for_status()
        # Those that hear of the cancel were still held when it got through.
        assert {reply(connection)[2]["state"] for connection in connections} == {"queued", "cancelled"}


def test_clients_that_neither_read_their_replies_nor_hang_up_hold_up_nobody(unstaffed):
    # Were each to stop a process's loop for gunicorn's two seconds, this many would take over three minutes.
    deadline = time.monotonic() + 60
    with ExitStack() as stack:
        for _ in range(200):
            connection = stack.enter_context(send(unstaffed, b"GET /healthz HTTP/1.0\r\n\r\n"))
            assert connection.recv(12, socket.MSG_PEEK | socket.MSG_WAITALL).endswith(b" 200")
            assert time.monotonic() < deadline
