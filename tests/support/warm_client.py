"""`warm_client.py SOCKET ARGUMENT…` has the server of `warm.py` run a command in its place."""

import marshal
import os
import socket
import sys

with socket.socket(socket.AF_UNIX) as server:
    server.connect(sys.argv[1])
    socket.send_fds(server, [b"\0"], [0, 1, 2])
    server.sendall(marshal.dumps((sys.argv[2:], os.getcwd(), dict(os.environ))))  # noqa: PTH109 (pathlib is slow to import)
    status = server.recv(1)
sys.exit(status[0] if status else "The command's process died.")
