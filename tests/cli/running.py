"""Run the real slc command, in pipes or on a terminal."""

import json
import os
import pty
import re
import select
import signal
import subprocess
import termios
import time
from contextlib import contextmanager, suppress

from tests.support.serve import SLC
from tests.support.warm import warm_slc

ENDLESS_FLAGS = ("endless.json", "--algorithm", "enumeration", "--exhaustive", "--time-limit", "120")
PATIENCE = 90

_SETTINGS = re.compile(r"SLC_.*|.*COLOR.*|COLUMNS|LINES|TTY_.*|PYTHONDEVMODE")
_CONTROL = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")


class Shell:
    def __init__(self, folder, url):
        self.folder = folder
        self.env = {name: value for name, value in os.environ.items() if not _SETTINGS.fullmatch(name)}
        self.env |= {"SLC_URL": url, "TERM": "xterm-256color", "PYTHONIOENCODING": "utf-8"}

    def run(self, *arguments, expect=0, stdin="", stdout=subprocess.PIPE, command=None):
        done = subprocess.run(
            [*(command or warm_slc()), *arguments],
            input=stdin,
            stdout=stdout,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            cwd=self.folder,
            env=self.env,
            timeout=PATIENCE,
            check=False,
        )
        assert done.returncode == expect, done.stderr
        assert "Traceback" not in done.stderr
        return done

    def json(self, *arguments, **keywords):
        return json.loads(self.run(*arguments, "--json", **keywords).stdout)

    def write(self, name, data):
        (self.folder / name).write_text(json.dumps(data))
        return name

    @contextmanager
    def terminal(self, *arguments, columns=80):
        ours, theirs = pty.openpty()
        termios.tcsetwinsize(theirs, (40, columns))
        streams = {"stdin": theirs, "stdout": theirs, "stderr": theirs}
        process = subprocess.Popen([*SLC, *arguments], cwd=self.folder, env=self.env, start_new_session=True, **streams)
        os.close(theirs)
        try:
            yield Terminal(process, ours)
        finally:
            process.kill()
            process.wait()
            os.close(ours)


class Terminal:
    def __init__(self, process, descriptor):
        self.process = process
        self.raw = b""
        self._descriptor = descriptor

    @property
    def text(self):
        return _CONTROL.sub("", self.raw.decode(errors="replace")).replace("\r", "")

    @property
    def lasting_lines(self):
        """What was printed after the live display was last wiped."""
        tail = self.raw.rpartition(b"\x1b[2K")[2].decode()
        return _CONTROL.sub("", tail).replace("\r", "").splitlines()

    def expect(self, pattern):
        deadline = time.monotonic() + PATIENCE
        while not (found := re.search(pattern, self.text)):
            assert self._read(deadline), f"{pattern!r} never appeared in:\n{self.text[-2000:]}"
        return found

    def ctrl_c(self):
        """As a terminal does it: to the whole foreground process group."""
        os.killpg(self.process.pid, signal.SIGINT)

    def finish(self):
        deadline = time.monotonic() + PATIENCE
        while self._read(deadline):
            pass
        assert "Traceback" not in self.text
        return self.process.wait(PATIENCE)

    def _read(self, deadline):
        chunk = b""
        if select.select([self._descriptor], [], [], max(0, deadline - time.monotonic()))[0]:
            with suppress(OSError):  # how Linux says that the other side has closed
                chunk = os.read(self._descriptor, 65536)
        self.raw += chunk
        return bool(chunk) and time.monotonic() < deadline
