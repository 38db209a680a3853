"""SLC_DATABASE_URL, which is libpq's URL or SQLite's, as SQLAlchemy wants it."""

import re
from urllib.parse import unquote

import sqlalchemy as sa

from slc.errors import InputError

_FORM = "must look like postgresql://user:password@host/name or sqlite:///file, with signs percent-encoded"
# libpq takes a list of hosts, and a socket's percent-encoded folder, where SQLAlchemy takes one name.
_SERVERS = re.compile(
    r"(?P<start>postgres[^:]*://(?:[^@/]*@)?)(?P<hosts>[^@/?]*[,%][^@/?]*)(?P<rest>[/?].*)?", re.DOTALL
)
_SERVER = re.compile(r"(?:\[(?P<address>[^\]]+)\]|(?P<name>[^:\[\]]+))(?::(?P<port>\d+))?")


def database_url(text: str) -> sa.URL:
    """Raises InputError, which repeats no part of the URL."""
    try:
        url = _parsed(text)
    except (sa.exc.ArgumentError, ValueError):
        raise InputError(_FORM, "SLC_DATABASE_URL") from None
    backend = url.get_backend_name()
    if backend == "sqlite" and url.database not in (None, "", ":memory:") and not url.host:
        return url.set(drivername="sqlite")
    # An unencoded @ would move the end of the password into the host's name, and so into error messages.
    if backend in ("postgres", "postgresql") and "@" not in f"{url.host}{url.database}":
        return _with_checked_options(url.set(drivername="postgresql+psycopg"))
    raise InputError(_FORM, "SLC_DATABASE_URL")


def _parsed(text: str) -> sa.URL:
    if not (parts := _SERVERS.fullmatch(text)):
        return sa.make_url(text)
    hosts, ports = [], []
    for server in parts["hosts"].split(","):
        if not (found := _SERVER.fullmatch(server)) or "@" in (parts["rest"] or "").partition("?")[0]:
            raise ValueError
        hosts.append(unquote(found["address"] or found["name"]))
        ports.append(found["port"] or "")
    url = sa.make_url(parts["start"] + (parts["rest"] or ""))
    return url.update_query_dict({"host": ",".join(hosts), "port": ",".join(ports)})


def _with_checked_options(url: sa.URL) -> sa.URL:
    """Refuse other drivers' options here. On connecting, they would pass for a server that is away."""
    if not url.query:
        return url
    from psycopg.pq import Conninfo

    if url.query.get("ssl") == "true":  # which libpq takes only in a URL
        url = url.difference_update_query(["ssl"]).update_query_dict({"sslmode": "require"})
    known = {option.keyword.decode() for option in Conninfo.get_defaults()}
    for name in url.query.keys() - known:
        shown = f" {name}" if name.isidentifier() and url.database else ""  # else it may be the end of a password
        raise InputError(f"has an option{shown} that is not one of libpq's connection parameters", "SLC_DATABASE_URL")
    return url
