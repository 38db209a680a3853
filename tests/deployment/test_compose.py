"""docker-compose.yml and the Dockerfile, without Docker: the schema, and their own commands run natively."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from contextlib import ExitStack
from pathlib import Path

import httpx
import psutil
import psycopg
import pytest
import yaml

from tests.api.calls import ENDLESS, SMALL, SMALL_MAKESPAN, connect, ended, poll, poll_until, refusal, solve, submit
from tests.support.serve import clean_env, running
from tests.support.servers import free_port, missing, postgres_server
from tests.support.waiting import wait_until

pytestmark = pytest.mark.system

ROOT = Path(__file__).parents[2]
FILE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(FILE.read_text())["services"]
PASSWORD = "p@ss/w:rd #1"
FROM_ENV_FILE = {"FLOWER_BASIC_AUTH": "operator:hush"}


def test_the_file_fits_the_compose_schema():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", FILE]
    verdict = subprocess.run(check, capture_output=True, text=True)
    assert verdict.returncode == 0, verdict.stdout + verdict.stderr


def of_each_service(key):
    return {name: service[key] for name, service in SERVICES.items() if key in service}


def test_ports_are_published_on_loopback_only_and_flower_starts_only_when_asked():
    assert of_each_service("ports") == {"api": ["127.0.0.1:8000:8000"], "flower": ["127.0.0.1:5555:5555"]}
    assert of_each_service("profiles") == {"flower": ["flower"]}


def test_all_that_stays_up_has_a_health_check():
    assert list(SERVICES) == ["postgres", "redis", "migrate", "api", "worker", "flower"]
    assert [name for name, service in SERVICES.items() if "healthcheck" not in service] == ["migrate"]
    assert "container_name" not in SERVICES["worker"]  # which would forbid --scale
    assert SERVICES["postgres"]["volumes"] == ["database:/var/lib/postgresql/data"]


def test_no_secret_has_a_default():
    settings = [item for service in SERVICES.values() for item in service.get("environment", {}).items()]
    assert {value for name, value in settings if re.search("PASSWORD|KEY|SECRET|TOKEN|AUTH", name)} == {
        "${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}",
        "${SLC_METRICS_TOKEN:-}",
        "${SLC_WEBHOOK_SECRET:-}",
        None,
    }
    assert not any(re.search(r"://[^/]*:[^/]*@", value or "") for _, value in settings)


def test_the_image_runs_as_a_plain_user_and_gets_all_that_the_wheel_needs():
    dockerfile = (ROOT / "Dockerfile").read_text()
    assert re.findall(r"^USER (\S+)", dockerfile, re.MULTILINE) == ["10001"]
    (constraints,) = re.findall(r"pip install .*--constraint /src/(\S+) '/src\[flower\]'", dockerfile)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wheel = project["tool"]["hatch"]["build"]["targets"]["wheel"]
    needed = [*wheel["packages"], *wheel["force-include"], project["project"]["readme"], "LICENSE", "pyproject.toml"]
    let_in = re.findall(r"^!(.+)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    assert {path.partition("/")[0] for path in [*needed, constraints, "hatch_build.py"]} == set(let_in)


class Native:
    """The file's commands and settings, with only host names and ports replaced."""

    def __init__(self, postgres):
        self.postgres = postgres
        self._ports = {"5432": postgres.port, "6379": free_port(), "8000": free_port(), "5555": free_port()}
        tools = Path(psutil.Process(postgres.pid).cmdline()[0]).parent
        self._path = os.pathsep.join([sysconfig.get_path("scripts"), str(tools), os.environ["PATH"]])
        self.url, self.flower_url = (self._local(f"http://127.0.0.1:{port}") for port in (8000, 5555))

    def start(self, name, words=None):
        return running(self._words(words or SERVICES[name]["command"]), self._env(name))

    def run(self, name, words):
        return subprocess.run(
            self._words(words), env=clean_env(self._env(name)), capture_output=True, text=True, timeout=240
        )

    def is_healthy(self, name):
        return self.run(name, SERVICES[name]["healthcheck"]["test"][1:]).returncode == 0

    def _words(self, words):
        return [self._local(word) for word in words]

    def _env(self, name):
        settings = {
            key: FROM_ENV_FILE[key] if value is None else value
            for key, value in SERVICES[name].get("environment", {}).items()
        }
        return {"PATH": self._path, "no_proxy": "*"} | {key: self._local(value) for key, value in settings.items()}

    def _local(self, text):
        text = re.sub(r"\b(postgres|redis):(?=\d)", "127.0.0.1:", text)
        text = re.sub(r"\b(5432|6379|8000|5555)\b", lambda port: str(self._ports[port[0]]), text)
        return re.sub(r"\$\{\w+:([?-])(.*)\}", lambda use: PASSWORD if use[1] == "?" else use[2], text)


@pytest.fixture(scope="module")
def deployed():
    """The steps in the file's opening comment, with two workers."""
    for program in ("redis-server", "redis-cli"):
        shutil.which(program) or missing(program)
    with ExitStack() as stack:
        postgres = stack.enter_context(postgres_server())
        _set_up_as_the_image_does(postgres)
        native = Native(postgres)
        native.broker = stack.enter_context(ExitStack())
        native.broker.enter_context(native.start("redis"))
        for name in ("postgres", "redis"):
            wait_until(lambda name=name: native.is_healthy(name), name)
        assert native.run("migrate", SERVICES["migrate"]["command"]).returncode == 0
        native.without_a_key = native.run("api", SERVICES["api"]["command"])
        native.healthy_before_start = [native.is_healthy(name) for name in ("api", "worker")]
        first_key = re.search(r"docker compose run --rm (\w+) ([^#]+)", FILE.read_text())
        native.key = native.run(first_key[1], shlex.split(first_key[2])).stdout.strip()
        native.servers = [stack.enter_context(native.start(name)) for name in ("api", "worker", "worker")]
        native.api = stack.enter_context(connect(native.servers[0].wait_for_url().url, native.key))
        wait_until(lambda: len(native.api.get("/v1/workers").json()["workers"]) == 2, "two workers", timeout=240)
        yield native


def _set_up_as_the_image_does(postgres):
    env = SERVICES["postgres"]["environment"]
    with psycopg.connect(postgres.url(), autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {env['POSTGRES_DB']}")
        connection.execute(f"ALTER ROLE {env['POSTGRES_USER']} PASSWORD '{PASSWORD}'")
        rules = Path(connection.execute("SHOW hba_file").fetchone()[0])
        rules.write_text(f"host {env['POSTGRES_DB']} all 127.0.0.1/32 scram-sha-256\nhost all all 127.0.0.1/32 trust\n")
        connection.execute("SELECT pg_reload_conf()")


def test_the_api_does_not_start_before_the_first_key(deployed):
    assert deployed.without_a_key.returncode == 2
    assert "slc keys create" in deployed.without_a_key.stderr


def test_the_health_checks_fail_before_the_start_and_pass_after_it(deployed):
    assert deployed.healthy_before_start == [False, False]
    assert [deployed.is_healthy(name) for name in ("api", "worker")] == [True, True]


def test_scaled_workers_share_a_run_for_the_holder_of_the_key(deployed):
    api = deployed.api
    with connect(deployed.url) as stranger:
        refusal(stranger.get("/v1/runs"), 401)
    run = submit(api, ENDLESS)
    poll_until(api, run, lambda run: run["stats"]["workers"] == 2, "two workers")
    assert api.post(f"/v1/runs/{run['id']}/cancel").json()["status"] == "feasible"


def test_flower_asks_for_its_password_and_shows_the_workers_and_their_tasks(deployed):
    login = tuple(FROM_ENV_FILE["FLOWER_BASIC_AUTH"].split(":"))
    command = [*SERVICES["flower"]["command"], "--address=127.0.0.1"]
    with (
        deployed.start("flower", command),
        httpx.Client(base_url=deployed.flower_url, auth=login, trust_env=False, timeout=60) as flower,
    ):
        wait_until(lambda: deployed.is_healthy("flower"), "Flower", timeout=240)
        assert flower.get("/api/workers", auth=None).status_code == 401
        wait_until(lambda: len(flower.get("/api/workers?refresh=1").json()) == 2, "both workers")

        def names_after_a_run():
            solve(deployed.api, SMALL)
            # Flower turns the workers' events on itself, so a task that was received before that has no name.
            return {task["name"] for task in flower.get("/api/tasks").json().values()} - {None}

        assert "slc.solve_subproblem" in wait_until(names_after_a_run, "a task with a name")


def test_while_redis_is_down_runs_are_accepted_and_afterwards_all_is_ready_again(deployed):
    api = deployed.api
    deployed.broker.close()
    assert "broker" in refusal(api.get("/readyz"), 503)["detail"]
    response = api.post("/v1/runs", json=SMALL)
    assert response.status_code == 202
    assert response.elapsed.total_seconds() < 3
    deployed.broker.enter_context(deployed.start("redis"))
    assert ended(api, response.json())["makespan"] == SMALL_MAKESPAN
    wait_until(lambda: api.get("/readyz").status_code == 200, "the API to find Redis")
    assert solve(api, SMALL)["makespan"] == SMALL_MAKESPAN


def test_while_postgres_restarts_the_api_says_when_to_retry_and_no_run_is_lost(deployed):
    api = deployed.api
    run = submit(api, ENDLESS)
    poll_until(api, run, lambda run: run["makespan"], "a schedule")
    deployed.postgres.stop()
    try:
        requests = (
            ("POST", "/v1/runs"),
            ("GET", f"/v1/runs/{run['id']}?wait=5"),
            ("GET", "/readyz"),
            ("GET", "/metrics"),
        )
        for method, path in requests:
            response = api.request(method, path, json=SMALL)
            assert "127.0.0.1" not in refusal(response, 503)["detail"]
            assert int(response.headers["Retry-After"]) > 0
        assert api.get("/healthz").status_code == 200
    finally:
        deployed.postgres.start()
    lps = poll(api, run)["stats"]["lps"]
    poll_until(api, run, lambda run: run["stats"]["lps"] > lps, "the run to go on")
    assert api.post(f"/v1/runs/{run['id']}/cancel").json()["status"] == "feasible"
    for server in deployed.servers:
        assert PASSWORD not in server.log
        assert deployed.key not in server.log
