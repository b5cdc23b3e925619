"""Who may write. Tokens are random, stored only as hashes, and revocable."""

import hashlib
import secrets
from dataclasses import dataclass
from typing import Literal

import sqlalchemy as sa

from db import schema
from db.engine.database import fetch, insert_one
from db.errors import ConflictError, ForbiddenError, InvalidInputError, NotFoundError
from db.schema import Row
from db.vocabulary.fields import text_fault

Role = Literal["contributor", "curator"]
_account, _token = schema.account, schema.token
_SESSION_SECRET = "session_secret"


@dataclass(frozen=True)
class User:
    name: str
    role: Role

    def require(self, role: Role) -> None:
        """Refuse a user who lacks this role."""
        if role == "curator" and self.role != "curator":
            raise ForbiddenError(f"Only a curator may do this, and {self.name} is a {self.role}.")


def new_token() -> str:
    """Make a random token, in the form that the log masks."""
    return "natmort_" + secrets.token_urlsafe(32)


def digest(token: str) -> str:
    """Hash a token for storing."""
    # A token has 256 random bits, so a slow, salted hash would add nothing.
    return hashlib.sha256(token.encode("utf-8", "replace")).hexdigest()


def add(connection: sa.Connection, name: str, role: Role) -> str:
    """Create an account, and return its first token."""
    if text_fault(name, 100) or not name.strip() or not name.isprintable():
        raise InvalidInputError("A user's name is 1 to 100 printable characters.", "name")
    if connection.scalar(sa.select(_account.c.id).where(_account.c.name == name)):
        raise ConflictError(f"There is already a user named {name!r}.", "name")
    insert_one(connection, _account, name=name, role=role, created_at=schema.now())
    return issue_token(connection, name)


def issue_token(connection: sa.Connection, name: str) -> str:
    """Give an account another token, and return it."""
    token = new_token()
    owner = _account_id(connection, name)
    insert_one(connection, _token, account_id=owner, sha256=digest(token), created_at=schema.now())
    return token


def revoke_tokens(connection: sa.Connection, name: str) -> int:
    """Revoke every token of an account, and count them."""
    live = (_token.c.account_id == _account_id(connection, name), _token.c.revoked_at.is_(None))
    return connection.execute(_token.update().where(*live).values(revoked_at=schema.now())).rowcount


def set_role(connection: sa.Connection, name: str, role: Role) -> None:
    """Change the role of an account."""
    which = _account.c.id == _account_id(connection, name)
    connection.execute(_account.update().where(which).values(role=role))


def user_with_digest(connection: sa.Connection, sha256: str) -> User | None:
    """Find the owner of a valid token by its digest."""
    query = sa.select(_account.c.name, _account.c.role).join(_token)
    query = query.where(_token.c.sha256 == sha256, _token.c.revoked_at.is_(None))
    found = connection.execute(query).first()
    return None if found is None else User(found.name, found.role)


def listing(connection: sa.Connection) -> list[Row]:
    """List the accounts, with how many valid tokens each has."""
    live = sa.select(sa.func.count()).where(
        _token.c.account_id == _account.c.id, _token.c.revoked_at.is_(None)
    )
    columns = (_account.c.name, _account.c.role, live.scalar_subquery().label("tokens"))
    return fetch(connection, sa.select(*columns).order_by(_account.c.id))


def stored_session_secret(connection: sa.Connection) -> str | None:
    """Give the key for cookies that all workers share, if one has been made."""
    return _setting(connection, _SESSION_SECRET)


def session_secret(connection: sa.Connection) -> str:
    """Give that key, making it if there is none. Needs `Database.write`."""
    secret = stored_session_secret(connection)
    if secret is None:
        secret = secrets.token_urlsafe(48)
        connection.execute(schema.setting.insert().values(name=_SESSION_SECRET, value=secret))
    return secret


def use_once(connection: sa.Connection, sha256: str) -> bool:
    """Mark a one-time token as used, and tell whether it was unused. Needs `Database.write`."""
    name = f"used_token {sha256}"
    if _setting(connection, name):
        return False
    connection.execute(schema.setting.insert().values(name=name, value=schema.now().isoformat()))
    return True


def _setting(connection: sa.Connection, name: str) -> str | None:
    query = sa.select(schema.setting.c.value).where(schema.setting.c.name == name)
    value: str | None = connection.scalar(query)
    return value


def _account_id(connection: sa.Connection, name: str) -> int:
    query = sa.select(_account.c.id).where(_account.c.name == name)
    found = None if text_fault(name) else connection.scalar(query)
    if found is None:
        raise NotFoundError(f"There is no user named {name[:100]!r}.", "name")
    return int(found)
