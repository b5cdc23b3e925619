"""What differs between two releases, and what that does to the main fits."""

from collections.abc import Generator

from pydantic import Field

from db import schema
from db.exports.csv_output import csv_chunks
from db.records.filters import Filter
from db.releases.naming import CURRENT
from db.schema import Row
from db.versioning import history
from db.versioning.history import Difference, Differences
from estimators.errors import FitError
from service.context import Context
from service.usecases.fits.report import fit_model
from service.usecases.fits.requests import FitRequest
from service.usecases.schema import Download, Paging, Reply, started

# The models that Then et al. and Gislason et al. recommend.
MAIN_FITS = ("hoenig_nls", "pauly_nls_no_temperature", "gislason_no_temperature")


class FitAtRelease(Reply):
    n: int | None = None
    coefficients: dict[str, float] = Field(default_factory=dict)
    data_hash: str | None = None
    refused: str | None = Field(None, description="Why there is no fit.")

    def described(self) -> str:
        terms = (f"{name} = {estimate:.4g}" for name, estimate in self.coefficients.items())
        return self.refused or ", ".join([f"n = {self.n}", *terms])


class FitChange(Reply):
    model: str
    before: FitAtRelease
    after: FitAtRelease


class ReleaseDiff(Reply):
    before: str
    after: str
    changes: Differences
    fits: list[FitChange] = Field(description="Each on all the records that fits use by default.")


def diff(context: Context, before: str, after: str, request: Paging) -> ReleaseDiff:
    context.limits.check("page_size", request.limit, "limit")
    old, new = _revision(context, before), _revision(context, after)
    with context.database.read() as connection:
        pairs = history.differences(connection, schema.record, old, new)
        changes = history.summarise(pairs, request.limit, request.offset)
    fits = [
        FitChange(model=model, before=_fit(context, model, old), after=_fit(context, model, new))
        for model in MAIN_FITS
    ]
    return ReleaseDiff(before=before, after=after, changes=changes, fits=fits)


def diff_csv(context: Context, before: str, after: str) -> Download:
    """One line for each field that changed, or for a record that came or went."""
    old, new = _revision(context, before), _revision(context, after)

    def chunks() -> Generator[bytes]:
        with context.database.read() as connection:
            pairs = history.differences(connection, schema.record, old, new)
            rows = (row for pair in pairs for row in _lines(pair.described()))
            yield from csv_chunks(("id", "species", "status", "field", "before", "after"), rows)

    return Download(f"natmort-{before}-to-{after}.csv", "text/csv", started(chunks()))


def _lines(difference: Difference) -> list[Row]:
    record = {"id": difference.id, "species": difference.label, "status": difference.status}
    fields = [] if difference.status in ("added", "absent") else difference.fields
    return [record | dict(field) for field in fields] or [record]


def _revision(context: Context, name: str) -> int:
    with context.reading(None if name == CURRENT else name) as snapshot:
        return snapshot.revision


def _fit(context: Context, model: str, revision: int) -> FitAtRelease:
    try:
        fit = fit_model(context, model, Filter(revision=revision), FitRequest())
    except FitError as error:
        return FitAtRelease(refused=str(error))
    estimates = {name: each.estimate for name, each in fit.coefficients.items()}
    return FitAtRelease(n=fit.n, coefficients=estimates, data_hash=fit.data_hash)
