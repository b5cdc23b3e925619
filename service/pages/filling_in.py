"""Starting the Predict form from a life history on record."""

from dataclasses import dataclass

from estimators.published.inputs import INPUTS
from service.api.routing import current_context
from service.pages.links import Query
from service.pages.views import Attempt, asked, attempt
from service.usecases import browsing, species
from service.usecases.schema import AsOf


@dataclass(frozen=True)
class Start:
    """A study's life history, and the query that has it in place of all other inputs."""

    history: browsing.LifeHistory
    query: Query

    def is_entered(self, query: Query) -> bool:
        """Tell whether the form holds this life history and nothing else."""
        return bool(self.history.values) and set(self.query.only(INPUTS)) == set(query.only(INPUTS))

    def fills(self, query: Query) -> Query:
        """Fill the blank fields alone, and name them in `filled` if any were typed."""
        blanks = {
            name: value
            for name, value in self.history.values.items()
            if not query.only([name, f"{name}_low", f"female_{name}"])
        }
        marks = {"filled": ",".join(blanks) or "none"} if query.only(INPUTS) else {}
        return query.set(**blanks, **marks)


def recorded_species(query: Query) -> Attempt[species.SpeciesDetail]:
    """Look up the species in the query, if it names one."""
    context, name, release = current_context(), query.get("species"), query.only(["release"])

    def look_up() -> species.SpeciesDetail:
        as_of = asked(AsOf, release)
        asked(species.SpeciesRequest, Query().set(q=name))
        found = species.species_id_for(context, name, as_of.release)
        return species.get_species(context, found, as_of)

    return attempt(look_up) if name else Attempt()


def starts_for(recorded: species.SpeciesDetail | None, query: Query) -> list[Start]:
    """List the life histories to start from, the best first."""
    histories = browsing.life_histories(recorded) if recorded else []
    return [
        Start(each, query.only(["species", "release"]).set(**each.values)) for each in histories
    ]
