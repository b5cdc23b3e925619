"""The tables. Only the migrations create or change them; a test checks that the two agree."""

from db.schema.base import Row, Versioned, metadata, now
from db.schema.checklists import checklist, listed_name
from db.schema.content import (
    VERSIONED,
    alias,
    assessment,
    compilation,
    conflict,
    dismissal,
    estimate,
    life_history,
    method,
    population,
    record,
    release,
    revision,
    saved_filter,
    source,
    species,
)
from db.schema.workflow import account, proposal, saved_fit, setting, token, upload

__all__ = [
    "VERSIONED",
    "Row",
    "Versioned",
    "account",
    "alias",
    "assessment",
    "checklist",
    "compilation",
    "conflict",
    "dismissal",
    "estimate",
    "life_history",
    "listed_name",
    "metadata",
    "method",
    "now",
    "population",
    "proposal",
    "record",
    "release",
    "revision",
    "saved_filter",
    "saved_fit",
    "setting",
    "source",
    "species",
    "token",
    "upload",
]
