"""Run Python without waiting for its imports, which take most of a short command's time.

A server imports the libraries once. For each command it forks a process, which takes over the arguments, folder,
environment and standard streams of a small client, `warm_client.py`. The client exits with that process's status.

The process gets no signal that is sent to the client, and skips Python's shutdown. A test of those, or of what a
command imports, starts `sys.executable`.
"""

import atexit
import gc
import marshal
import os
import runpy
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import traceback
from functools import cache
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).parents[2]
_PRELOADED = (
    "alembic.command",
    "click",
    "rich.live",
    "rich.table",
    "slc.client",
    "slc.driver",
    "slc.formats",
    "slc.solvers.plant.solver",
    "slc_api.server",
    "slc_migrations",
    "xlsxwriter",
)


@cache
def warm_python():
    """The start of a command that goes on with `-m MODULE …` or `-c CODE …`."""
    folder = tempfile.mkdtemp(prefix="slc-")  # pytest's own folder is too long a path for a socket
    atexit.register(shutil.rmtree, folder)
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(f"{folder}/socket")
        listener.listen()
        command = [sys.executable, "-m", __name__, str(listener.fileno())]
        server = subprocess.Popen(command, cwd=ROOT, stdin=subprocess.PIPE, pass_fds=[listener.fileno()])
    atexit.register(server.communicate)
    return (sys.executable, "-I", "-S", str(Path(__file__).with_name("warm_client.py")), f"{folder}/socket")


def warm_slc():
    return [*warm_python(), "-m", "slc_cli"]


def _serve(listener):
    """Until standard input closes, as it does when the tests end in any way."""
    for name in _PRELOADED:
        import_module(name)
    gc.freeze()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as client:
            if os.fork() == 0:
                try:
                    listener.close()
                    client.send(bytes([_status_of(_take_over(client))]))
                finally:
                    os._exit(0)


def _take_over(client):
    """Take on the client's surroundings, and give its arguments."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    for number, descriptor in enumerate(socket.recv_fds(client, 1, 3)[1]):
        os.dup2(descriptor, number)
        os.close(descriptor)
    arguments, folder, environment = marshal.load(client.makefile("rb"))
    os.chdir(folder)
    sys.path[0] = folder
    os.environ.clear()
    os.environ.update(environment)
    sys.stdin, sys.stdout, sys.stderr = (
        os.fdopen(number, mode, encoding=environment.get("PYTHONIOENCODING"), closefd=False)
        for number, mode in enumerate("rww")
    )
    return arguments


def _status_of(arguments):
    flag, program, *sys.argv[1:] = arguments
    try:
        if flag == "-m":
            runpy.run_module(program, run_name="__main__", alter_sys=True)
        else:
            exec(program, {"__name__": "__main__"})
    except SystemExit as end:
        return end.code or 0
    except Exception:
        traceback.print_exc()
        return 1
    finally:
        sys.stdout.flush()
        sys.stderr.flush()
    return 0


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
