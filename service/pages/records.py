"""The pages of one record, one species and one source, and the list of species."""

from flask import render_template

from db.vocabulary.fields import PARAMETERS
from service.api.routing import current_context
from service.pages.links import Query, as_of
from service.pages.views import asked, asked_page, blueprint
from service.usecases import record_detail, reference
from service.usecases.schema import AsOf
from service.usecases.species import SpeciesRequest, get_species, list_species


@blueprint.get("/records/<int:record_id>")
def record(record_id: int) -> str:
    """Show one record."""
    found = record_detail.get_record(current_context(), record_id, asked(AsOf))
    fields = found.model_dump()
    values = Query().set(**{name: fields[name] for name in PARAMETERS})
    start = values and as_of().set(species=fields["species"], **dict(values))
    return render_template("record.html", record=found, fields=fields, start=start)


@blueprint.get("/species")
def species_list() -> str:
    """Show a page of species."""
    request = asked_page(SpeciesRequest)
    listing = list_species(current_context(), request)
    return render_template("species_list.html", listing=listing, paging=request)


@blueprint.get("/species/<int:species_id>")
def species(species_id: int) -> str:
    """Show one species."""
    found = get_species(current_context(), species_id, asked(AsOf))
    return render_template("species.html", species=found)


@blueprint.get("/sources/<int:source_id>")
def source(source_id: int) -> str:
    """Show one source."""
    found = reference.get_source(current_context(), source_id, asked(AsOf))
    return render_template("source.html", source=found)
