"""Private PostgreSQL and broker servers, which a test may stop, flush and restart."""

import os
import pwd
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psycopg
import pytest
import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from slc_cli.embedded.broker import valkey_program
from tests.support.waiting import wait_until

_POSTGRES_FOLDERS = ("usr/lib/postgresql/*/bin", "usr/pgsql-*/bin", "opt/homebrew/opt/postgresql*/bin")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def missing(what):
    """Skip the test, or fail it where everything is meant to be installed."""
    if os.environ.get("SLC_TEST_REQUIRE_ALL") == "1":
        pytest.fail(f"{what} is not installed, and SLC_TEST_REQUIRE_ALL is set")
    pytest.skip(f"{what} is not installed")


class Postgres:
    def __init__(self, folder, settings):
        self._binaries = _postgres_binaries()
        self._folder = folder
        self._settings = {"listen_addresses": "127.0.0.1", "unix_socket_directories": "", "fsync": "off"} | settings
        self._account = {}
        self._process = None
        self.port = free_port()
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            accounts = {account.pw_name: account for account in pwd.getpwall()}
            account = accounts.get("postgres") or accounts["nobody"]
            self._account = {"user": account.pw_uid, "group": account.pw_gid, "extra_groups": []}
            os.chown(folder, account.pw_uid, account.pw_gid)
        initdb = [
            self._binaries / "initdb",
            "-D",
            "data",
            "-U",
            "slc",
            "-A",
            "trust",
            "-E",
            "UTF8",
            "--no-locale",
            "-N",
        ]
        subprocess.run(initdb, cwd=folder, check=True, capture_output=True, **self._account)

    @property
    def pid(self):
        return self._process.pid

    def url(self, database="postgres"):
        return f"postgresql://slc@127.0.0.1:{self.port}/{database}"

    def new_database(self):
        name = f"slc_{secrets.token_hex(4)}"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)

    def drop_database(self, url):
        """Its files are far quicker to delete before they have reached the disk."""
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"DROP DATABASE {url.rpartition('/')[2]} WITH (FORCE)")

    def start(self):
        settings = [f"--{name}={value}" for name, value in self._settings.items()]
        with (self._folder / "log").open("ab") as log:
            command = [self._binaries / "postgres", "-D", "data", "-p", str(self.port), *settings]
            self._process = subprocess.Popen(command, cwd=self._folder, stdout=log, stderr=log, **self._account)
        wait_until(self._answers, "PostgreSQL to start")

    def stop(self):
        """As a crash would: with no checkpoint, so that the next start has to recover."""
        if self._process:
            self._process.send_signal(signal.SIGQUIT)
            self._process.wait()
            self._process = None

    def _answers(self):
        assert self._process.poll() is None, (self._folder / "log").read_text()
        try:
            psycopg.connect(self.url()).close()
        except psycopg.OperationalError:
            return False
        return True


class BrokerServer:
    """It keeps nothing on disk, so it comes back empty."""

    def __init__(self, folder, kind, tcp):
        binary = valkey_program() if kind == "valkey" else shutil.which("redis-server") or missing("redis-server")
        if tcp:
            port = free_port()
            self.url, self._address = f"redis://127.0.0.1:{port}/0", {"host": "127.0.0.1", "port": port}
            listen = ["--bind", "127.0.0.1", "--port", str(port)]
        else:
            path = str(folder / "socket")
            self.url, self._address = f"redis+socket://{path}", {"unix_socket_path": path}
            listen = ["--port", "0", "--unixsocket", path]
        self._command = [binary, *listen, "--save", "", "--dir", folder]
        self._process = None

    def client(self):
        return redis.Redis(**self._address, retry=Retry(NoBackoff(), 0))

    def start(self):
        self._process = subprocess.Popen(self._command, stdout=subprocess.DEVNULL)
        wait_until(self._answers, "the broker to start")

    def signal(self, number):
        self._process.send_signal(number)

    def stop(self):
        if self._process:
            self._process.kill()
            self._process.wait()
            self._process = None

    def _answers(self):
        assert self._process.poll() is None, "The broker could not start"
        try:
            with self.client() as client:
                return client.ping()
        except redis.ConnectionError:
            return False


def postgres_server(**settings):
    return _running(lambda folder: Postgres(folder, settings))


def broker_server(kind="valkey", *, tcp=False):
    return _running(lambda folder: BrokerServer(folder, kind, tcp))


@contextmanager
def _running(make):
    # Not under pytest's own folder, which other accounts cannot enter and whose path is too long for a socket.
    with tempfile.TemporaryDirectory(prefix="slc-") as folder:
        server = make(Path(folder))
        try:
            server.start()
            yield server
        finally:
            server.stop()


def _postgres_binaries():
    on_path = [Path(found).resolve().parent for found in [shutil.which("postgres")] if found]
    usual = [folder for pattern in _POSTGRES_FOLDERS for folder in sorted(Path("/").glob(pattern), reverse=True)]
    return next((folder for folder in on_path + usual if (folder / "initdb").exists()), None) or missing("PostgreSQL")
