"""The columns of a table of people's own records."""

from db.spreadsheets import Column, standard_columns
from db.vocabulary.fields import FIELDS, PARAMETERS, owned_by

RECORD_FIELDS = owned_by("species", "population", "estimate")
GROWTH = ("k", "t0", "linf_cm", "winf_g")
_REFERENCE_WORDS = ("source", "ref", "reference")
_DERIVED_BUT_READ = ("genus", "source", "source_mark", "citation", "doi", "taxonomy_basis")
# Columns of our own exports that an import works out afresh.
DERIVED = (
    *(name for name in owned_by("derived") if name not in _DERIVED_BUT_READ),
    *("version", "retracted"),
)


def source_column(parameter: str) -> str:
    return f"{parameter}_source"


def _reference_column(name: str, subjects: tuple[str, ...]) -> Column:
    spellings = (f"{subject} {word}" for subject in subjects for word in _REFERENCE_WORDS)
    return Column(name, "text", spellings=tuple(spellings))


def _columns() -> list[Column]:
    standard = {
        column.name: column
        for column in standard_columns(ranges=("m", "age", *PARAMETERS), required=["species"])
    }
    names = [*(name for name in FIELDS if name not in DERIVED), *DERIVED]
    return [
        *(standard.get(name) or Column(name, "text") for name in names),
        _reference_column("growth_source", ("growth", "VBGF", "Linf K")),
        *(
            _reference_column(source_column(name), (name, *standard[name].spellings))
            for name in PARAMETERS
        ),
    ]


COLUMNS = _columns()
