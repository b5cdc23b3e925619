"""The key that signs the pages' cookies."""

from db import accounts
from service.context import Context


def cookie_key(context: Context) -> str:
    """Unless one is set, it is kept in the database, so that all workers share it."""
    if context.settings.secret_key:
        return context.settings.secret_key
    with context.database.write() as connection:
        return accounts.session_secret(connection)
