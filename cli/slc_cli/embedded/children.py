"""Child processes that cannot outlive this one, however it ends."""

import contextlib
import os
import signal
import subprocess
import time
from collections.abc import Mapping, Sequence


class Guard:
    """A shell that runs `script` once it is released or this process dies: either closes the pipe that it reads.

    It leads a process group of its own, which the terminal's Ctrl-C does not reach.
    """

    def __init__(self, script: str, *arguments: str) -> None:
        self._shell = subprocess.Popen(
            ["/bin/sh", "-c", f"trap '' HUP INT TERM; read -r _; {script}", "slc-guard", *arguments],
            stdin=subprocess.PIPE,
            process_group=0,
        )
        self.group = self._shell.pid

    def release(self) -> None:
        if self._shell.returncode is None:
            self._shell.communicate()

    def kill_group(self) -> None:
        """Kill the group from here, which also works when the shell itself was killed or frozen."""
        if self._shell.returncode is None:  # until the shell is reaped, no stranger can get its id
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self.group, signal.SIGKILL)
        self.release()


class Child:
    """A command that runs in a guard's process group, so that it and all that it forks end together."""

    def __init__(self, name: str, command: Sequence[str], env: Mapping[str, str], fds: Sequence[int] = ()) -> None:
        self.name = name
        self._command, self._env, self._fds = command, env, fds

    def start(self, *, held: bool = False) -> None:
        """Start it. While it is `held`, its standard input stays open, which it may take as a sign to wait."""
        self.started_at = time.monotonic()
        self._guard = Guard("kill -s KILL 0")
        try:
            self._process = subprocess.Popen(
                self._command,
                env=self._env,
                pass_fds=self._fds,
                stdin=subprocess.PIPE if held else subprocess.DEVNULL,
                stdout=2,  # standard output belongs to the command that the user typed
                process_group=self._guard.group,
            )
        except OSError:
            self._guard.release()
            raise

    def proceed(self) -> None:
        if self._process.stdin:
            self._process.stdin.close()

    def exit_status(self) -> int | None:
        return self._process.poll()

    def stop(self, patience: float = 0.0) -> None:
        """Ask it to end, and after `patience` seconds kill what is left of its group."""
        try:
            self._process.terminate()
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(patience)
        finally:
            self._guard.kill_group()
            self._process.wait()
            self.proceed()
