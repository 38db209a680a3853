"""API keys. Each owns its runs and instances, and only a hash of its secret is stored."""

import hashlib
import secrets
from typing import Any

import sqlalchemy as sa

from slc.errors import InputError
from slc_models.errors import ConflictError, NotFoundError
from slc_models.resources.views import KeyView, moment
from slc_models.storage.database import NOW
from slc_models.storage.tables import keys, new_id
from slc_models.store import Store

LOCAL = "local"  # the owner of what is sent while the service has no keys

_LONGEST_NAME = 100
_ALL = sa.select(keys).where(keys.c.id != LOCAL)
_ACTIVE = _ALL.where(keys.c.revoked_at.is_(None))
_BY_HASH = _ACTIVE.where(keys.c.secret_hash == sa.bindparam("hash"))
_LOCK = sa.select(NOW).where(keys.c.id == sa.bindparam("owner")).with_for_update(key_share=True)
_ANY_ACTIVE, _ANY_EVER = sa.select(_ACTIVE.exists()), sa.select(_ALL.exists())


def create(store: Store, name: str) -> tuple[KeyView, str]:
    """A new key, and its secret, which cannot be had again."""
    if not (name.strip() and name.isprintable() and len(name) <= _LONGEST_NAME):
        raise InputError(f"must be 1 to {_LONGEST_NAME} printable characters", "name")
    key_id, secret = new_id(), f"slc_{secrets.token_hex(24)}"
    with store.database.write() as sql:
        sql.execute(keys.insert().values(id=key_id, name=name, secret_hash=text_hash(secret), created_at=NOW))
        return _view(sql.execute(_ALL.where(keys.c.id == key_id)).one()), secret


def list_all(store: Store) -> list[KeyView]:
    with store.database.read() as sql:
        return [_view(row) for row in sql.execute(_ALL.order_by(keys.c.created_at))]


def revoke(store: Store, id_or_name: str) -> KeyView:
    """Refuse the key from now on. Its runs stay, and those under way go on."""
    named = [key for key in list_all(store) if id_or_name in (key.id, key.name)]
    found = [key for key in named if key.revoked_at is None] or named[-1:]
    if not found:
        raise NotFoundError("There is no key with that id or name.")
    if len(found) > 1:
        raise ConflictError(f"Several keys have that name. Give an id: {', '.join(key.id for key in found)}.")
    chosen = keys.c.id == found[0].id
    with store.database.write() as sql:
        sql.execute(keys.update().where(chosen, keys.c.revoked_at.is_(None)).values(revoked_at=NOW))
        return _view(sql.execute(_ALL.where(chosen)).one())


def owner_of(store: Store, secret: str) -> str | None:
    with store.database.read() as sql:
        key_id: str | None = sql.scalar(_BY_HASH, {"hash": text_hash(secret)})
    return key_id


def any_active(store: Store) -> bool:
    with store.database.read() as sql:
        return bool(sql.scalar(_ANY_ACTIVE))


def any_ever(store: Store) -> bool:
    """Whether a key was ever made, revoked ones included."""
    with store.database.read() as sql:
        return bool(sql.scalar(_ANY_EVER))


def lock(sql: sa.Connection, owner: str) -> float:
    """Take turns with the owner's other submissions, and give the time."""
    now: float = sql.execute(_LOCK, {"owner": owner}).scalar_one()
    return now


def text_hash(text: str) -> str:
    """A fast hash is enough for a secret of 192 random bits: there is nothing to guess from."""
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()


def _view(row: sa.Row[Any]) -> KeyView:
    return KeyView(row.id, row.name, moment(row.created_at), moment(row.revoked_at))
