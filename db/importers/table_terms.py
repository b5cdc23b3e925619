"""Controlled words as people write them: `F` for female, `mark-recapture` for tagging."""

import tomllib
from functools import lru_cache
from importlib.resources import files

from db.spreadsheets.units import spelling_key
from db.vocabulary import TERMS

SPELLINGS = tomllib.loads(
    files("db.importers").joinpath("table_spellings.toml").read_text(encoding="utf-8")
)
_SIGNS = str.maketrans({"♀": " female ", "♂": " male ", "&": " and ", "+": " and "})


@lru_cache(maxsize=1024)
def _key(text: str) -> str:
    return spelling_key(text[:200].translate(_SIGNS))


def _terms_by_key(field: str) -> dict[str, str]:
    spellings = SPELLINGS.get(field, {})
    return {
        _key(spelling): term
        for term, label in TERMS[field].items()
        for spelling in (term, label, *spellings.get(term, ()))
    }


_TERMS_BY_KEY = {field: _terms_by_key(field) for field in TERMS}
_UNKNOWN = frozenset(map(_key, SPELLINGS["unknown"]))


def term_for(field: str, text: str) -> str | None:
    """Find the field's controlled word that the text means, if any."""
    return _TERMS_BY_KEY[field].get(_key(text))


def says_unknown(text: str) -> bool:
    """Tell whether the text is a way of saying "unknown"."""
    return _key(text) in _UNKNOWN
