"""Routes that read single records and what records refer to."""

from flask import Blueprint

from service.api.routing import route
from service.context import Context
from service.usecases import record_detail, reference, releases, species
from service.usecases.listing import Listing
from service.usecases.record_detail import LifeHistoryValue, RecordDetail, Revision
from service.usecases.reference import PageAsOf
from service.usecases.schema import AsOf, Download

blueprint = Blueprint("reference", __name__)


@route(blueprint, "GET", "/records/<int:id>")
def get_record(context: Context, id: int, query: AsOf) -> RecordDetail:
    """One record, retracted or not, with its values' sources, criteria, links and history."""
    return record_detail.get_record(context, id, query)


@route(blueprint, "GET", "/values/<int:id>")
def get_value(context: Context, id: int, query: AsOf) -> LifeHistoryValue:
    """One life-history value."""
    return record_detail.get_value(context, id, query)


@route(blueprint, "GET", "/species")
def list_species(context: Context, query: species.SpeciesRequest) -> species.SpeciesList:
    """The species, by name."""
    return species.list_species(context, query)


@route(blueprint, "GET", "/species/<int:id>")
def get_species(context: Context, id: int, query: AsOf) -> species.SpeciesDetail:
    """One species, with its spellings, records and other life history."""
    return species.get_species(context, id, query)


@route(blueprint, "GET", "/populations")
def list_populations(
    context: Context, query: reference.PopulationsRequest
) -> Listing[reference.Population]:
    """The populations of each compilation."""
    return reference.list_populations(context, query)


@route(blueprint, "GET", "/sources")
def list_sources(context: Context, query: reference.SourcesRequest) -> Listing[reference.Source]:
    """The primary sources."""
    return reference.list_sources(context, query)


@route(blueprint, "GET", "/sources/<int:id>")
def get_source(context: Context, id: int, query: AsOf) -> reference.SourceDetail:
    """One source, with its history."""
    return reference.get_source(context, id, query)


@route(blueprint, "GET", "/sources.bib", media_type="application/x-bibtex")
def citations(context: Context, query: AsOf) -> Download:
    """Every compilation and source as BibTeX."""
    return releases.citations(context, query)


@route(blueprint, "GET", "/compilations")
def list_compilations(context: Context, query: AsOf) -> Listing[reference.Compilation]:
    """The tables that records were taken from, with their licences."""
    return reference.list_compilations(context, query)


@route(blueprint, "GET", "/subsets")
def list_saved_filters(context: Context, query: AsOf) -> Listing[reference.SavedFilter]:
    """The saved filters, for use as `subset=NAME`."""
    return reference.list_saved_filters(context, query)


@route(blueprint, "GET", "/revisions")
def list_revisions(context: Context, query: PageAsOf) -> Listing[Revision]:
    """Who changed the database, when and why; newest first."""
    return reference.list_revisions(context, query)


@route(blueprint, "GET", "/revisions/<int:id>")
def get_revision(context: Context, id: int, query: PageAsOf) -> reference.RevisionDetail:
    """One revision, with a page of what it changed."""
    return reference.get_revision(context, id, query)


@route(blueprint, "GET", "/methods")
def list_methods(context: Context, query: AsOf) -> Listing[reference.Method]:
    """The ways of estimating M, each direct, indirect or unknown."""
    return reference.list_methods(context, query)


@route(blueprint, "GET", "/criteria")
def list_criteria(context: Context, query: AsOf) -> Listing[reference.Criterion]:
    """The eight quality criteria of Gislason et al."""
    return reference.list_criteria(context, query)


@route(blueprint, "GET", "/fields")
def list_fields(context: Context, query: AsOf) -> Listing[reference.FieldDescription]:
    """The fields of a record, with their units, allowed words and filter suffixes."""
    return reference.list_fields(context, query)


@route(blueprint, "GET", "/health")
def health(context: Context) -> reference.Health:
    """Whether the service can read its database."""
    return reference.health(context)
