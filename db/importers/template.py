"""The empty table that people download and fill in."""

from typing import Literal

from db.importers.table_columns import GROWTH, RECORD_FIELDS, source_column
from db.vocabulary.fields import PARAMETERS

FILENAME = "natmort-template.csv"
# What most people have comes first. Each name states its unit, or takes years or per year.
_IN_ORDER = (
    *("species", "locality", "sex", "m", "m_low", "m_high", "m_se", "method"),
    *("source", "citation", "doi", "tmax", "tmax_source"),
    *("linf_cm", "k", "t0", "winf_g", "length_type", "growth_source"),
    *(
        header
        for name in PARAMETERS
        if name not in ("tmax", *GROWTH)
        for header in (name, source_column(name))
    ),
    *("temperature_kind", "life_stage", "length_cm", "weight_g", "age", "age_min", "age_max"),
    *("exploitation", "ageing_method", "habitat", "realm", "environment", "form"),
    *("common_name", "family", "order", "class", "doubt", "notes"),
)
HEADERS = tuple(dict.fromkeys((*_IN_ORDER, *RECORD_FIELDS)))


def template_csv(delimiter: Literal[",", ";"] = ",") -> bytes:
    """The header alone, so that no example can be imported by accident.

    The byte-order mark makes Excel keep the file in UTF-8. Excel expects semicolons wherever the
    decimal mark is a comma.
    """
    return (delimiter.join(HEADERS) + "\r\n").encode("utf-8-sig")
