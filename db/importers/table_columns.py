"""The columns of a table of people's own records."""

from dataclasses import replace

from db.spreadsheets import Column
from db.spreadsheets.columns import STANDARD_COLUMNS, column_for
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


def _column(name: str) -> Column:
    if name in DERIVED or FIELDS[name].kind == "text":
        column = STANDARD_COLUMNS.get(name, Column(name, "text"))
        return replace(column, required=name == "species")
    return column_for(name, FIELDS[name].unit, ranges=name in ("m", "age", *PARAMETERS))


def _columns() -> list[Column]:
    columns = {name: _column(name) for name in (*FIELDS, *DERIVED)}
    return [
        *sorted(columns.values(), key=lambda column: column.name in DERIVED),
        _reference_column("growth_source", ("growth", "VBGF", "Linf K")),
        *(
            _reference_column(source_column(name), (name, *columns[name].spellings))
            for name in PARAMETERS
        ),
    ]


COLUMNS = _columns()
