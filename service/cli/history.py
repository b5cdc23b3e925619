"""`natmort history` and `natmort revert`."""

import click

from db.curation.proposals import Submission
from db.curation.reverts import RevertRevision
from db.validation import validated
from service.cli import common
from service.cli.options import options_from, request_from
from service.cli.outcomes import print_differences, print_outcome
from service.usecases import curation, reference
from service.usecases.curation import Handling

_HEADERS = ("revision", "date", "author", "action", "reason")


@click.command()
@click.argument("revision", type=click.IntRange(min=1), required=False)
@options_from(reference.PageAsOf)
@common.json_option
def history(revision: int | None, as_json: bool, **options: object) -> None:
    """List the revisions, newest first, or show what one of them changed."""
    context, request = common.open_context(), request_from(reference.PageAsOf, options)
    if revision:
        found = reference.get_revision(context, revision, request)
        common.say(
            found.as_json() if as_json else f"{found.action} by {found.author}: {found.reason}"
        )
        if not as_json:
            print_differences(found.changes)
        return
    listing = reference.list_revisions(context, request)
    if as_json:
        common.print_json(listing)
        return
    rows = (
        (each.id, f"{each.created_at:%Y-%m-%d}", each.author, each.action, each.reason)
        for each in listing.items
    )
    common.print_table(_HEADERS, rows)


@click.command()
@click.argument("revision", type=click.IntRange(min=1))
@options_from(RevertRevision)
@options_from(Handling, without=["propose"])
@common.json_option
def revert(revision: int, reason: str, dry_run: bool, as_json: bool) -> None:
    """Undo REVISION with a new one. If later work depends on it, that work is named."""
    submission = Submission(validated(RevertRevision, {"reason": reason}), revision)
    context, user = common.open_context(), common.command_line_user()
    print_outcome(curation.submit(context, user, submission, Handling(dry_run=dry_run)), as_json)
