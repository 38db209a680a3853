"""The listening socket, bound before any server starts so that a wrong address gets a plain message."""

import errno
import ipaddress
import socket
import struct

from slc.errors import InputError, ServiceError

_SILENCE_SECONDS = 60


def listen(host: str, port: int) -> socket.socket:
    try:
        # Of a name with both kinds of address, take IPv4, which every client tries.
        family, _, _, _, address = min(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM), key=lambda a: a[0])
    except (socket.gaierror, UnicodeError):
        raise InputError(f"{host!r} is not a name or an address of this machine", "--host") from None
    try:
        listener = socket.create_server(address, family=family, backlog=2048)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise ServiceError(f"port {port} is already in use on {host}; choose another with --port") from None
        raise ServiceError(f"cannot listen on {host} port {port}: {error.strerror}") from None
    # Connections inherit these, so a client that falls silent does not keep its thread for ever.
    for timeout in (socket.SO_RCVTIMEO, socket.SO_SNDTIMEO):
        listener.setsockopt(socket.SOL_SOCKET, timeout, struct.pack("ll", _SILENCE_SECONDS, 0))
    return listener


def is_loopback(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return False


def is_local(listener: socket.socket) -> bool:
    """Whether only this machine can connect."""
    return is_loopback(listener.getsockname()[0])


def url_of(listener: socket.socket) -> str:
    """Where this machine reaches the listener."""
    address, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(address, address)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
