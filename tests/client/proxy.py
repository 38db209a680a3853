"""A proxy on loopback that stands before a real service and makes chosen requests go wrong."""

import json
import socket
import threading
import time
from contextlib import contextmanager
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx


@dataclass
class Seen:
    method: str
    path: str
    headers: dict
    at: float


def lose_reply(forward):
    """The service acts on the request, but the client never hears of it."""
    forward()


def lose_request(forward):
    """The connection drops before the service sees the request."""


def answer(status, body=b"", **headers):
    return lambda forward: httpx.Response(status, content=body, headers=_dashed(headers))


def problem(status, detail, retry_after="0", **members):
    body = json.dumps({"status": status, "detail": detail, **members}).encode()
    return answer(status, body, content_type="application/problem+json", retry_after=retry_after)


def amend(**changes):
    """The service's own JSON, with some keys changed."""
    return lambda forward: httpx.Response(200, json=forward().json() | changes)


def _dashed(headers):
    return {name.replace("_", "-"): value for name, value in headers.items()}


class Proxy(ThreadingHTTPServer):
    def __init__(self, upstream):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.upstream = httpx.Client(base_url=upstream, timeout=60, trust_env=False)
        self.seen = []
        self.extra_query = {}
        self._faults = []

    def inject(self, fault, method="GET", ending="", times=1):
        """Apply `fault` to the next requests of that method whose path has that ending."""
        self._faults += [(fault, method, ending)] * times

    def fault_for(self, method, path):
        for entry in self._faults:
            if entry[1] == method and path.partition("?")[0].endswith(entry[2]):
                self._faults.remove(entry)
                return entry[0]
        return lambda forward: forward()

    def requests(self, method):
        return [request for request in self.seen if request.method == method]

    def handle_error(self, request, client_address):
        """A client that hangs up in mid-poll is no fault."""


class _Handler(BaseHTTPRequestHandler):
    def _relay(self):
        proxy = self.server
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        headers = {name.lower(): value for name, value in self.headers.items() if name.lower() != "host"}
        proxy.seen.append(Seen(self.command, self.path, headers, time.monotonic()))
        url = httpx.URL(self.path).copy_merge_params(proxy.extra_query)
        fault = proxy.fault_for(self.command, self.path)
        reply = fault(lambda: proxy.upstream.request(self.command, url, headers=headers, content=body))
        if reply is None:
            return
        self.send_response(reply.status_code)
        for name in ("content-type", "retry-after", "location"):
            if name in reply.headers:
                self.send_header(name, reply.headers[name])
        self.send_header("Content-Length", str(len(reply.content)))
        self.end_headers()
        self.wfile.write(reply.content)

    do_GET = do_POST = do_DELETE = do_PATCH = _relay  # noqa: N815

    def log_message(self, *_):
        pass


@contextmanager
def proxying(upstream):
    with Proxy(upstream) as proxy, proxy.upstream:
        threading.Thread(target=proxy.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield proxy
        finally:
            proxy.shutdown()


@contextmanager
def closed_port():
    """The URL of a port that we hold, and on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"
