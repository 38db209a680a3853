"""The rule that a service which other machines can reach must have a key."""

import socket

from slc.errors import InputError
from slc_api.listener import is_local
from slc_models.resources import keys
from slc_models.store import Store


def require_key_unless_local(store: Store, listener: socket.socket, remedy: str) -> None:
    if not is_local(listener) and not keys.any_active(store):
        address = listener.getsockname()[0]
        raise InputError(f"other machines can reach {address}, so it needs an API key; make one: {remedy}", "--host")
