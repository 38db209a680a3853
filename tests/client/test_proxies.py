"""The proxy variables. Every connection here is to a proxy on loopback, which leads only to the test's service."""

import os
import select
import socket
import socketserver
import threading
from contextlib import suppress

import httpx
import pytest

import slc
from slc.client.addresses import proxy_for

PROXY = "http://127.0.0.1:3128"


@pytest.fixture(autouse=True)
def environment(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    return monkeypatch


class _Socks5(socketserver.BaseRequestHandler):
    def handle(self):
        client = self.request
        client.recv(257)
        client.sendall(b"\x05\x00")
        request = client.recv(262)
        self.server.asked.append((request[5:-2].decode(), int.from_bytes(request[-2:])))
        client.sendall(b"\x05\x00\x00\x01" + bytes(6))
        with socket.create_connection(self.server.service) as service, suppress(ConnectionError):
            while data := (ready := select.select([client, service], [], [])[0][0]).recv(2**16):
                (service if ready is client else client).sendall(data.replace(b"Host: slc.test", b"Host: localhost"))


@pytest.fixture
def socks(served):
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Socks5) as server:
        server.daemon_threads, server.asked, server.service = True, [], ("127.0.0.1", httpx.URL(served.url).port)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.mark.parametrize("scheme", ["socks5", "socks5h", "socks"])
def test_a_run_is_solved_through_a_socks_proxy(environment, socks, small, scheme):
    environment.setenv("ALL_PROXY", f"{scheme}://127.0.0.1:{socks.server_address[1]}")
    environment.setenv("NO_PROXY", "10.0.0.0/8, fd00::/8")
    with slc.Client("http://slc.test:8000") as client:
        assert client.submit(small).wait().makespan == pytest.approx(6)
    assert set(socks.asked) == {("slc.test", 8000)}


def test_a_proxy_that_is_down_is_named_without_its_password(environment, nowhere):
    environment.setenv("ALL_PROXY", nowhere.replace("http://", "socks5://me:secret@"))
    with slc.Client("http://slc.test", retry_for=0) as client, pytest.raises(slc.ServiceError) as caught:
        next(client.runs())
    assert f"through the proxy at {nowhere.replace('http', 'socks5')} " in str(caught.value)


def test_a_proxy_of_an_unknown_kind_is_an_error_only_where_it_would_be_used(environment):
    environment.setenv("ALL_PROXY", "socks4://me:secret@127.0.0.1:1080")
    environment.setenv("HTTPS_PROXY", "127.0.0.1:3128")
    assert proxy_for(httpx.URL("https://slc.test")) == PROXY
    assert proxy_for(httpx.URL("http://localhost")) is None
    with pytest.raises(slc.InputError, match=r"^ALL_PROXY: must look like") as caught:
        slc.Client("http://slc.test")
    assert "secret" not in str(caught.value)


@pytest.mark.parametrize(
    ("no_proxy", "exempt", "proxied"),
    [
        ("192.0.2.0/25", "192.0.2.77:8000", "192.0.2.200"),
        ("192.0.2.9/24", "192.0.2.77", "slc.test"),
        ("a.test, 2001:db8::/48", "[2001:db8::5]:8000", "[2001:db8:1::5]"),
        ("2001:db8::/32 192.0.2.1", "192.0.2.1", "192.0.2.11"),
        ("[2001:db8::5]", "[2001:db8::5]", "[2001:db8::6]"),
        ("SLC.test", "api.slc.test", "myslc.test"),
        (".slc.test", "api.slc.test", "slc.test.example"),
        ("*.slc.test", "api.slc.test", "other.test"),
        ("slc.test:80", "slc.test", "slc.test:8000"),
        ("https://a.test,http://b.test", "b.test", "a.test"),
    ],
)
def test_no_proxy_takes_names_addresses_and_ranges(environment, no_proxy, exempt, proxied):
    environment.setenv("HTTP_PROXY", PROXY)
    environment.setenv("NO_PROXY", no_proxy)
    assert [proxy_for(httpx.URL(f"http://{host}")) for host in (exempt, proxied)] == [None, PROXY]
    environment.setenv("NO_PROXY", "*")
    assert proxy_for(httpx.URL(f"http://{proxied}")) is None


def test_a_password_in_the_address_does_not_displace_the_key(proxy):
    url = proxy.url.replace("//", "//me:secret@")
    with slc.Client(url, "slc_key") as client, pytest.raises(slc.ServiceError, match="has no keys"):
        next(client.runs())
    with slc.Client(url) as client:
        next(client.runs(), None)
    assert [request.headers["authorization"] for request in proxy.seen] == ["Bearer slc_key", "Basic bWU6c2VjcmV0"]
