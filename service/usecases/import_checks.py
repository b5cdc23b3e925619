"""The checks of a prediction's inputs, for records that are being imported."""

from collections.abc import Mapping, Sequence

from db.engine.database import batches
from db.importers.request import Finding
from estimators.published import checks
from estimators.published.inputs import INPUTS, SPREAD_FIELDS, as_columns

_KNOWN = frozenset((*INPUTS, *SPREAD_FIELDS))
_BLOCK = 10_000


def check_inputs(rows: Sequence[Mapping[str, float]]) -> list[Finding]:
    """Find what a prediction would refuse or doubt in each row of numbers."""
    findings, start = [], 0
    for block in batches(rows, _BLOCK):
        columns = as_columns([{n: v for n, v in row.items() if n in _KNOWN} for row in block])
        errors = checks.find_errors(columns)
        findings += [Finding(start + at, e.field or "", str(e), True) for at, e in errors.items()]
        findings += [
            Finding(start + at, field, text, False)
            for at, doubts in checks.find_doubts(columns).items()
            for field, texts in doubts.items()
            for text in texts
        ]
        start += len(block)
    return findings
