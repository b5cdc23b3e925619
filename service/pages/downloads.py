"""The CSV twins of the pages: the API's tables, marked so that Excel reads them as UTF-8."""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from flask import Response

from db.records.filters import Filter
from service.api.routing import current_context, download_response
from service.pages.links import current_query
from service.pages.views import asked, blueprint, filter_and
from service.rate_limits import costly
from service.usecases import checks, records, reference, release_diff, releases, review, species
from service.usecases.csv_text import csv_download, for_excel
from service.usecases.fits import comparisons, tables
from service.usecases.fits.requests import FitTableRequest
from service.usecases.listing import Listing
from service.usecases.predictions import catalogue, curves, priors, single
from service.usecases.schema import AsOf, Download, Paging

P = TypeVar("P", bound=Paging)


def _send(download: Download) -> Response:
    return download_response(for_excel(download))


@blueprint.get("/csv/predictions.csv")
def predictions_csv() -> Response:
    return _send(single.predict_csv(current_context(), asked(single.PredictionRequest)))


@blueprint.get("/csv/prior.csv")
def prior_csv() -> Response:
    return _send(priors.prior_csv(current_context(), asked(priors.PriorRequest)))


@blueprint.get("/csv/m-at-age.csv")
def m_at_age_csv() -> Response:
    found = curves.m_at_age(current_context(), asked(curves.AtAgeRequest))
    return _send(curves.curves_csv(found, "age"))


@blueprint.get("/csv/estimators.csv")
def estimators_csv() -> Response:
    return _send(catalogue.estimators_csv(current_context(), asked(AsOf)))


@blueprint.get("/csv/records.csv")
def records_csv() -> Response:
    wanted, sorting = filter_and(records.Sorting, current_query())
    return _send(records.records_csv(current_context(), wanted, sorting))


@blueprint.get("/csv/fits/<model>.csv")
@costly
def fit_csv(model: str) -> Response:
    wanted, options = filter_and(FitTableRequest, current_query())
    return _send(tables.fit_csv(current_context(), model, wanted, options))


@blueprint.get("/csv/ranking.csv")
@costly
def ranking_csv() -> Response:
    wanted, options = filter_and(comparisons.ComparisonRequest, current_query())
    return _send(tables.comparison_table(comparisons.compare(current_context(), wanted, options)))


@blueprint.get("/csv/checks.csv")
@costly
def checks_csv() -> Response:
    return _send(checks.checks_csv(current_context(), Filter.parse(current_query())))


@blueprint.get("/csv/releases/<before>/diff/<after>.csv")
@costly
def diff_csv(before: str, after: str) -> Response:
    return _send(release_diff.diff_csv(current_context(), before, after))


@blueprint.get("/csv/species.csv")
def species_csv() -> Response:
    columns = ("id", "name", "common_name", "genus", "family", "order", "class", "n_records")
    return _every_page("species", columns, species.list_species, species.SpeciesRequest)


@blueprint.get("/csv/releases.csv")
def releases_csv() -> Response:
    columns = tuple(releases.Release.model_fields)
    return _every_page("releases", columns, releases.list_releases, Paging)


@blueprint.get("/csv/history.csv")
def history_csv() -> Response:
    columns = ("id", "created_at", "author", "approved_by", "action", "reason")
    return _every_page("history", columns, reference.list_revisions, reference.PageAsOf)


@blueprint.get("/csv/proposals.csv")
def proposals_csv() -> Response:
    columns = ("id", "status", "author", "created_at", "reviewer", "review_reason", "revision_id")
    return _every_page("proposals", columns, review.list_proposals, review.ProposalsRequest)


def _every_page(
    name: str, columns: tuple[str, ...], list_page: Callable[..., Listing[Any]], model: type[P]
) -> Response:
    context = current_context()
    size = min(1000, context.limits.page_size)
    first = asked(model, current_query().set(limit=size, offset=None))
    listing = list_page(context, first)

    def rows(listing: Listing[Any]) -> Iterator[dict[str, Any]]:
        for offset in range(0, listing.total, size):
            if offset:
                listing = list_page(context, first.model_copy(update={"offset": offset}))
            yield from (item.model_dump(mode="json") for item in listing.items)

    return _send(csv_download(f"{name}.csv", columns, rows(listing)))
