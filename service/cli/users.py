"""`natmort user`. Accounts are managed only here, by whoever can reach the database."""

from typing import get_args

import click

from db import accounts
from db.accounts import Role
from service.cli import common

user = click.Group("user", help="Say who may propose and who may curate.")
_role = click.option("--role", type=click.Choice(get_args(Role)), required=True)
_SHOWN_ONCE = "Keep this token safe. It is not stored, and cannot be shown again:"


@user.command()
@click.argument("name")
@_role
def add(name: str, role: Role) -> None:
    """Create an account. Its token is the last line printed."""
    with common.open_context().database.write() as connection:
        token = accounts.add(connection, name, role)
    common.say(f"{name} is now a {role}. {_SHOWN_ONCE}\n{token}")


@user.command("list")
def list_users() -> None:
    """List the accounts, with how many valid tokens each has."""
    with common.open_context().database.read() as connection:
        rows = accounts.listing(connection)
    common.print_table(("name", "role", "tokens"), (list(row.values()) for row in rows))


@user.command("token")
@click.argument("name")
def new_token(name: str) -> None:
    """Give an account another token, printed as the last line."""
    with common.open_context().database.write() as connection:
        token = accounts.issue_token(connection, name)
    common.say(f"{_SHOWN_ONCE}\n{token}")


@user.command()
@click.argument("name")
def revoke(name: str) -> None:
    """Revoke every token of an account. Its name stays in the history."""
    with common.open_context().database.write() as connection:
        revoked = accounts.revoke_tokens(connection, name)
    common.say(f"Tokens of {name} revoked: {revoked}.")


@user.command("role")
@click.argument("name")
@_role
def change_role(name: str, role: Role) -> None:
    """Change the role of an account."""
    with common.open_context().database.write() as connection:
        accounts.set_role(connection, name, role)
    common.say(f"{name} is now a {role}.")
