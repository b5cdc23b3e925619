"""The checks report."""

from collections import Counter

from db.curation import checks
from db.curation.checks import Finding, Kind
from db.records.filters import Filter
from service.context import Context
from service.usecases.schema import Download, Paging, Reply, csv_download


class ChecksRequest(Paging):
    kind: Kind | None = None


class ChecksReport(Reply):
    total: int
    counts: dict[Kind, int]
    items: list[Finding]


def run_checks(context: Context, wanted: Filter, request: ChecksRequest) -> ChecksReport:
    """List suspicious values, likely misspellings and likely duplicates."""
    context.limits.check("page_size", request.limit, "limit")
    found = _findings(context, wanted)
    chosen = [finding for finding in found if request.kind in (None, finding.kind)]
    return ChecksReport(
        total=len(chosen),
        counts=dict(Counter(finding.kind for finding in found)),
        items=chosen[request.offset : request.offset + request.limit],
    )


def checks_csv(context: Context, wanted: Filter) -> Download:
    """Give the checks report as CSV."""
    rows = (finding.model_dump() for finding in _findings(context, wanted))
    return csv_download("checks.csv", list(Finding.model_fields), rows)


def _findings(context: Context, wanted: Filter) -> list[Finding]:
    with context.reading_for(wanted) as snapshot:
        return checks.findings(snapshot, wanted)
