"""Telling who a token belongs to, and the key that signs the pages' cookies."""

from db import accounts
from db.accounts import User
from db.errors import NotSignedInError
from service.context import Context


def user_for_token(context: Context, token: str | None) -> User:
    """Find whose token this is, or refuse it."""
    if not token:
        raise NotSignedInError(
            "This needs the header 'Authorization: Bearer TOKEN'. Whoever runs the service makes "
            "tokens with `natmort user add`."
        )
    return user_for_digest(context, accounts.digest(token.strip()))


def user_for_digest(context: Context, sha256: str) -> User:
    """Find whose token has this digest, or refuse it."""
    with context.database.read() as connection:
        user = accounts.user_with_digest(connection, sha256)
    if user is None:
        raise NotSignedInError("The token is not known, or has been revoked.")
    return user


def cookie_key(context: Context) -> str:
    """Give the key for cookies: the one that is set, or else one that all workers share."""
    if context.settings.secret_key:
        return context.settings.secret_key
    with context.database.read() as connection:
        stored = accounts.stored_session_secret(connection)
    if stored:
        return stored
    with context.database.write() as connection:
        return accounts.session_secret(connection)
