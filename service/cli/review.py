"""`natmort review`, `natmort check` and `natmort unjudged`: what waits for a curator."""

import click

from db.validation import validated
from service.cli import common
from service.cli.options import options_from, request_from
from service.cli.outcomes import print_outcome, print_preview
from service.usecases import checks, judging
from service.usecases import review as queue
from service.usecases.schema import Paging

review = click.Group("review", help="Work through what contributors have proposed.")
_proposal_id = click.argument("id", type=click.IntRange(min=1))


@review.command("list")
@options_from(queue.ProposalsRequest)
@common.json_option
def list_proposals(as_json: bool, **options: object) -> None:
    """List proposals, oldest first: the pending ones, unless you give --status."""
    request = request_from(
        queue.ProposalsRequest, options | {"status": options["status"] or "pending"}
    )
    found = queue.list_proposals(common.open_context(), request)
    if as_json:
        common.print_json(found)
        return
    rows = (
        (each.id, each.author, each.change.action, each.change.target, each.change.fields["reason"])
        for each in found.items
    )
    common.print_table(("id", "author", "action", "of", "reason"), rows)


@review.command()
@_proposal_id
@common.json_option
def show(id: int, as_json: bool) -> None:
    """Show what a proposal would change."""
    proposal = queue.get_proposal(common.open_context(), id)
    if as_json:
        common.print_json(proposal)
        return
    common.say(f"Proposal {id} ({proposal.status}), by {proposal.author}: {proposal.change.action}")
    common.say(f"Reason: {proposal.change.fields['reason']}")
    print_preview(proposal.preview)


@review.command()
@_proposal_id
@options_from(queue.Decision)
@common.json_option
def accept(id: int, reason: str, as_json: bool) -> None:
    """Accept a proposal, and apply it."""
    decision = validated(queue.Decision, {"reason": reason})
    outcome = queue.accept(common.open_context(), common.command_line_user(), id, decision)
    print_outcome(outcome, as_json)


@review.command()
@_proposal_id
@options_from(queue.Decision)
@common.json_option
def reject(id: int, reason: str, as_json: bool) -> None:
    """Reject a proposal. It is kept, with the reason."""
    decision = validated(queue.Decision, {"reason": reason})
    proposal = queue.reject(common.open_context(), common.command_line_user(), id, decision)
    common.say(proposal.as_json() if as_json else f"Proposal {id} is rejected.")


@click.command()
@common.where_option
@options_from(checks.ChecksRequest)
@common.json_option
def check(where: tuple[str, ...], as_json: bool, **options: object) -> None:
    """List conflicts with imports, suspicious values, likely misspellings and likely duplicates."""
    request = request_from(checks.ChecksRequest, options)
    report = checks.run_checks(common.open_context(), common.parse_filter(where), request)
    if as_json:
        common.print_json(report)
        return
    rows = (
        (
            each.kind,
            " ".join(map(str, each.record_ids)),
            f"conflict {each.conflict_id}" if each.conflict_id else each.key,
            f"{each.message} Dismissed: {each.dismissed.reason}"
            if each.dismissed
            else each.message,
        )
        for each in report.items
    )
    common.print_table(("kind", "records", "key", "finding"), rows)
    common.say(f"\n{len(report.items)} shown of {report.total} findings.")


@click.command()
@common.where_option
@options_from(Paging)
@common.json_option
def unjudged(where: tuple[str, ...], as_json: bool, **options: object) -> None:
    """List the records that wait for a verdict, with those that move the fits most first."""
    request = request_from(Paging, options)
    found = judging.judging_progress(common.open_context(), common.parse_filter(where), request)
    if as_json:
        common.print_json(found)
        return
    names = list(judging.Unjudged.model_fields)
    common.print_table(names, ([getattr(each, name) for name in names] for each in found.items))
    common.say(
        f"\nOf {found.measurements} measurements, {found.accepted} are accepted, {found.rejected} "
        f"rejected and {found.total} unjudged."
    )
