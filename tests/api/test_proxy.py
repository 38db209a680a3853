"""The service behind a real nginx, set up as the manual says and in other usual ways."""

import base64
import re
import shutil
import subprocess
import tempfile
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urljoin

import httpx
import pytest

import slc
from slc.client.connection import TIMEOUT
from tests.api.calls import SMALL, connect, refusal
from tests.support.serve import SLC, running
from tests.support.servers import free_port, missing
from tests.support.waiting import wait_until

MANUAL = Path(__file__).parents[2] / "docs" / "operations.md"
PASSWORD = "p@ss/wörd"
LOCATIONS = """
location /kept/ {{ proxy_pass {keyed}; proxy_set_header X-Forwarded-Prefix /kept/; }}
location /script/ {{ proxy_pass {keyed}; proxy_set_header SCRIPT_NAME /script; }}
location /a/b/ {{ proxy_pass {keyed}/; proxy_set_header SCRIPT_NAME /a/b; }}
location /v1/ {{ proxy_pass {keyed}/; proxy_set_header X-Forwarded-Prefix /v1; }}
location /guarded/ {{ proxy_pass {keyed}/; auth_basic slc; auth_basic_user_file passwords; }}
location /bare/ {{ proxy_pass {keyless}/; }}
location /marked/ {{ proxy_pass {keyless}/; proxy_http_version 1.1; proxy_set_header X-Forwarded-For $remote_addr; }}
"""


def documented(upstream):
    return re.search(r"```nginx\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1].replace("http://127.0.0.1:8000", upstream)


@contextmanager
def nginx(locations):
    program = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin") or missing("nginx")
    port = free_port()
    spools = "".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    server = f"server {{ listen 127.0.0.1:{port}; {locations} }}"
    with tempfile.TemporaryDirectory(prefix="slc-") as name:
        folder = Path(name)
        (folder / "passwords").write_text(f"ann:{{PLAIN}}{PASSWORD}\n", encoding="utf-8")
        (folder / "nginx.conf").write_text(
            f"daemon off; master_process off; pid pid; events {{}} http {{ access_log off; {spools} {server} }}"
        )
        with subprocess.Popen([program, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as process:
            try:
                wait_until(lambda: process.poll() is not None or (folder / "pid").exists(), "nginx to start")
                assert process.poll() is None
                yield f"http://127.0.0.1:{port}"
            finally:
                process.terminate()


@pytest.fixture(scope="module")
def front(team, unstaffed):
    with nginx(documented(team.url) + LOCATIONS.format(keyed=team.url, keyless=unstaffed.url)) as url:
        yield url


@pytest.mark.parametrize("prefix", ["/slc", "/kept", "/script", "/a/b", "/v1"])
def test_every_link_keeps_the_prefix(front, team, prefix):
    with connect(front, team.secrets[0]) as api:
        for kind in ("runs", "instances"):
            made = api.post(f"{prefix}/v1/{kind}", json=SMALL)
            assert made.headers["Location"] == f"{prefix}/v1/{kind}/{made.json()['id']}"
            assert api.get(made.headers["Location"]).json()["id"] == made.json()["id"]
        assert api.get(f"{prefix}/openapi.json").json()["servers"] == [{"url": prefix}]
        assert f" {prefix}/docs " in refusal(api.get(f"{prefix}/nothing"), 404)["detail"]


@pytest.mark.parametrize("page", ["/slc/", "/slc/docs"])
def test_the_pages_load_their_files_from_under_the_prefix(front, page):
    with connect(front) as api:
        links = re.findall(r'<(?:link|script)[^>]* (?:href|src)="([^"]+)"', api.get(page).text)
        assert len(links) >= 3
        for link in (urljoin(page, link) for link in links):
            assert link.startswith("/slc/")
            assert api.head(link).status_code == 200, link


def test_the_client_solves_through_the_prefix_and_sends_more_than_nginx_allows_by_default(front, team):
    with slc.Client(f"{front}/slc", team.secrets[0]) as client:
        assert client.submit(b'{"machines": 2, "times": [3, 4, 5]}' + b" " * 2**21).wait().makespan == 7


def test_the_client_gives_the_proxy_its_password_and_the_service_its_key(front, team):
    url = httpx.URL(f"{front}/guarded", username="ann", password=PASSWORD)
    with slc.Client(str(url), team.secrets[0]) as client:
        assert client.submit(slc.Instance.from_dict(SMALL)).status().size.jobs == 5
    for wrong, key, words in (
        (url.copy_with(username="ann", password="guess"), team.secrets[0], "a proxy wants a valid user:password@"),
        (url.copy_with(userinfo=b""), team.secrets[0], "a proxy wants a valid user:password@"),
        (url, "", "needs an API key"),
    ):
        with slc.Client(str(wrong), key) as client, pytest.raises(slc.ServiceError, match=words) as caught:
            next(client.runs())
        assert "ann" not in f"{caught.value} {client!r}"


@pytest.mark.parametrize("prefix", ["/bare", "/marked"])
def test_a_service_without_keys_does_not_take_a_forwarded_request_for_a_local_one(front, prefix):
    with connect(front) as api:
        for response in (api.get(f"{prefix}/v1/runs"), api.post(f"{prefix}/v1/runs", json=SMALL)):
            assert re.search("through a proxy.*slc keys create", refusal(response, 403)["detail"])


@pytest.mark.parametrize("header", ["Forwarded", "Via", "X-Forwarded-Host", "X-Real-IP", "CF-Connecting-IP"])
def test_any_mark_of_a_proxy_counts(idle_api, header):
    assert header.lower() in refusal(idle_api.get("/v1/runs", headers={header: "127.0.0.1"}), 403)["detail"].lower()


def test_a_password_meant_for_a_proxy_is_not_taken_for_a_key(idle_api):
    assert idle_api.get("/v1/runs", headers={"Authorization": b"Basic " + base64.b64encode(b"a:b")}).status_code == 200


@pytest.mark.parametrize("prefix", ["//example.org", "/\\example.org", "https://example.org", "/..", "/a%0Db", "slc"])
def test_a_prefix_cannot_lead_elsewhere(team, prefix):
    with connect(team.url) as api:
        assert "must be a path" in refusal(api.get("/", headers={"X-Forwarded-Prefix": prefix}), 400)["detail"]


@pytest.mark.parametrize(("header", "prefix"), [("/outer, /inner/", "/outer/inner"), ("/pl%C3%A4n", "/pl%C3%A4n")])
def test_a_prefix_may_come_in_parts_or_encoded(team, header, prefix):
    with connect(team.url) as api:
        spec = api.get(f"{prefix}/openapi.json", headers={"X-Forwarded-Prefix": header})
        assert spec.json()["servers"] == [{"url": prefix}]


@pytest.fixture(scope="module")
def configured(team):
    """`slc api` with a prefix and a token for its metrics."""
    env = {"SCRIPT_NAME": "/slc", "SLC_METRICS_TOKEN": "scrape", "SLC_BROKER_URL": f"redis+socket://{team.data}/none"}
    with (
        running([*SLC, "api", "--port", "0"], team.env | env, graceful=False) as server,
        connect(server.wait_for_url().url) as api,
    ):
        yield api


def test_script_name_in_the_environment_sets_the_prefix_and_probes_need_not_know_it(configured):
    assert configured.get("/healthz").status_code == configured.get("/slc/healthz").status_code == 200
    assert configured.get("/slc/openapi.json").json()["servers"] == [{"url": "/slc"}]
    assert configured.get("/slc").headers["Location"] == "/slc/"


def test_a_token_protects_the_metrics(configured):
    for header in ({}, {"Authorization": "Bearer scrap"}, {"Authorization": b"Bearer \xe9"}):
        assert "SLC_METRICS_TOKEN" in refusal(configured.get("/metrics", headers=header), 401)["detail"]
    assert "slc_runs" in configured.get("/metrics", headers={"Authorization": "Bearer scrape"}).text


def test_the_manuals_proxy_waits_as_long_as_the_client():
    assert int(re.search(r"proxy_read_timeout (\d+)s", documented(""))[1]) >= TIMEOUT.read


class _SlowExport(BaseHTTPRequestHandler):
    def do_GET(self):
        time.sleep(65)  # nginx gives up after 60 seconds by default
        self.send_response(200)
        self.end_headers()
        self.wfile.write(b"late")


@pytest.mark.slow
def test_an_export_that_takes_over_a_minute_passes_the_manuals_proxy():
    with ThreadingHTTPServer(("127.0.0.1", 0), _SlowExport) as upstream:
        threading.Thread(target=upstream.handle_request, daemon=True).start()
        with nginx(documented(f"http://127.0.0.1:{upstream.server_port}")) as url, slc.Client(f"{url}/slc") as client:
            assert client.download_instance("0" * 16) == b"late"
