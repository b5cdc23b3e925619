"""Telling who a token belongs to."""

from db import accounts
from db.accounts import User
from db.errors import NotSignedInError
from service.context import Context


def user_for_token(context: Context, token: str | None) -> User:
    if not token:
        raise NotSignedInError(
            "This needs the header 'Authorization: Bearer TOKEN'. Whoever runs the service makes "
            "tokens with `natmort user add`."
        )
    return user_for_digest(context, accounts.digest(token.strip()))


def user_for_digest(context: Context, sha256: str) -> User:
    with context.database.read() as connection:
        user = accounts.user_with_digest(connection, sha256)
    if user is None:
        raise NotSignedInError("The token is not known, or has been revoked.")
    return user
