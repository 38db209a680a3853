"""Private RabbitMQ, TLS Redis and Sentinel servers, which listen on the loopback address alone."""

import json
import os
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace

import redis

from tests.support.servers import free_port, missing
from tests.support.waiting import wait_until

_QUORUM = {"default_queue_type": "quorum"}
_DEFINITIONS = {
    "users": [{"name": "guest", "password": "guest", "tags": ""}],
    "vhosts": [{"name": "/"}, {"name": "quorum", "metadata": _QUORUM, **_QUORUM}],
    "permissions": [
        {"user": "guest", "vhost": name, "configure": ".*", "write": ".*", "read": ".*"} for name in ("/", "quorum")
    ],
}


def _program(name, folder=None):
    return shutil.which(name, path=folder) or shutil.which(name) or missing(name)


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def _server(command, port, folder, env=None):
    """A process group, from when it takes connections on `port`."""
    log = Path(folder, f"{port}.log")
    with log.open("ab") as output:
        process = subprocess.Popen(
            list(map(str, command)), cwd=folder, env=env, stdout=output, stderr=output, process_group=0
        )

    def is_up():
        assert process.poll() is None, log.read_text()
        return _listens(port)

    try:
        wait_until(is_up, f"{command[0]} to start", timeout=180)
        yield process
    finally:
        if process.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def _redis(folder, port, *flags):
    return _server(
        [_program("redis-server"), "--bind", "127.0.0.1", "--save", "", "--port", port, *flags], port, folder
    )


@contextmanager
def rabbitmq():
    """Its `url`, the `quorum_url` of a virtual host whose queues are of that type by default, and its `control`.

    Debian's commands on the PATH would act on the system's own node, so the plain scripts are preferred.
    """
    scripts = os.environ.get("SLC_TEST_RABBITMQ_SCRIPTS", "/usr/lib/rabbitmq/bin")
    program, port, names = _program("rabbitmq-server", scripts), free_port(), free_port()
    with tempfile.TemporaryDirectory(prefix="slc-") as folder:
        files = ("CONF_ENV_FILE", "CONFIG_FILE", "ADVANCED_CONFIG_FILE", "ENABLED_PLUGINS_FILE", "MNESIA_BASE")
        env = os.environ | {f"RABBITMQ_{name}": f"{folder}/{name.lower()}" for name in (*files, "LOG_BASE")}
        env |= {
            "HOME": folder,
            "ERL_EPMD_PORT": str(names),
            "ERL_EPMD_ADDRESS": "127.0.0.1",
            "RABBITMQ_NODENAME": f"slc{port}@localhost",
            "RABBITMQ_NODE_IP_ADDRESS": "127.0.0.1",
            "RABBITMQ_NODE_PORT": str(port),
            "RABBITMQ_DIST_PORT": str(free_port()),
            "RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS": "+S 1:1 -kernel inet_dist_use_interface {127,0,0,1}",
        }

        def control(*words):
            command = [_program("rabbitmqctl", scripts), "--node", env["RABBITMQ_NODENAME"], *words]
            subprocess.run(command, cwd=folder, env=env, check=True, capture_output=True)

        Path(folder, "definitions.json").write_text(json.dumps(_DEFINITIONS))
        Path(folder, "config_file.conf").write_text(f"load_definitions = {folder}/definitions.json\n")
        with _server([_program("epmd")], names, folder, env), _server([program], port, folder, env):
            server = f"amqp://guest:guest@127.0.0.1:{port}"
            yield SimpleNamespace(url=f"{server}//", quorum_url=f"{server}/quorum", control=control)


@contextmanager
def redis_cluster():
    """The URL of a cluster of one node."""
    with tempfile.TemporaryDirectory(prefix="slc-") as folder:
        port = free_port()
        with _redis(folder, port, "--cluster-enabled", "yes", "--cluster-port", free_port()):
            yield f"redis://127.0.0.1:{port}/0"


@contextmanager
def tls_redis():
    """Its `url`, and the `certificate`, which nothing trusts by default."""
    with tempfile.TemporaryDirectory(prefix="slc-") as folder:
        request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key.pem -out cert.pem"
        subject = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"]
        subprocess.run([_program("openssl"), *request.split(), *subject], cwd=folder, check=True, capture_output=True)
        port, files = free_port(), ["--tls-cert-file", "cert.pem", "--tls-key-file", "key.pem"]
        with _redis(folder, port, "--port", 0, "--tls-port", port, "--tls-auth-clients", "no", *files):
            yield SimpleNamespace(url=f"rediss://localhost:{port}/0", certificate=f"{folder}/cert.pem")


@contextmanager
def sentinel():
    """The `url` of a Sentinel that watches a `master` process and its replica."""
    with tempfile.TemporaryDirectory(prefix="slc-") as folder, ExitStack() as stack:
        first, second, port = free_port(), free_port(), free_port()
        master = stack.enter_context(_redis(folder, first, "--repl-diskless-sync-delay", 0))
        stack.enter_context(_redis(folder, second, "--replicaof", "127.0.0.1", first))
        client = stack.enter_context(redis.Redis("127.0.0.1", second))
        wait_until(lambda: client.info()["master_link_status"] == "up", "the replica to follow")
        Path(folder, "sentinel.conf").write_text(
            f"bind 127.0.0.1\nport {port}\nsentinel monitor slc 127.0.0.1 {first} 1\n"
            "sentinel down-after-milliseconds slc 1000\nsentinel failover-timeout slc 5000\n"
        )
        stack.enter_context(_server([_program("redis-server"), "sentinel.conf", "--sentinel"], port, folder))
        watcher = stack.enter_context(redis.Redis("127.0.0.1", port))
        wait_until(lambda: watcher.sentinel_slaves("slc"), "the Sentinel to know the replica")
        yield SimpleNamespace(url=f"sentinel://127.0.0.1:{port}?master_name=slc", master=master)
