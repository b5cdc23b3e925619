"""Scientific names as text."""

import re
import unicodedata

from rapidfuzz.distance import OSA

from db.vocabulary import SPELLING_FIXES

_EPITHET = re.compile(r"[a-z][a-z-]+")
_MARKUP = re.compile(
    r"<sup>.*?</sup>|</?(?:i|b|u|em|strong)>|\x1b\[[\d;]*m|\[\w{1,3}\]", re.IGNORECASE
)
_MARKS = re.compile(r"[*†‡§¶#^\"“”¹²³\u2070-\u209f\u1d2c-\u1d6a\u1d9c\xaa\xad\u200b-\u200d\ufeff]")
# A footnote's number, once a spreadsheet has lost that it was raised.
_FOOTNOTE = re.compile(r"(?<=[a-z]{3})\d{1,2}(,\d{1,2})*$| \(\d{1,2}\)$")
_UNNAMED = re.compile(r"(\w+) (?:sp|spp|sps|species)\.?", re.IGNORECASE)
_LATIN_ENDING = re.compile(r"(ae|[iu]s|um|i+|[ae])$")


def fold(name: str) -> str:
    """The form in which spellings are compared."""
    return " ".join(name.replace("_", " ").casefold().split())


def binomial(printed: str) -> str:
    """`GADUS morhua morhua L.` as `Gadus morhua`. Anything less regular is kept whole."""
    words = printed.replace("_", " ").split()
    if len(words) < 2 or not words[0].isalpha() or not _EPITHET.fullmatch(words[1].lower()):
        return " ".join(words)
    genus, epithet = words[0].capitalize(), words[1].lower()
    # "Sebastes sp A" and "Sebastes sp B" are not one species, and a hybrid is neither parent.
    if epithet in ("sp", "spp", "cf", "aff") or {"x", "×"} & set(words):
        return " ".join([genus, *words[1:]])
    return f"{SPELLING_FIXES.get(('genus', genus), genus)} {epithet}"


def genus_of(name: str) -> str:
    """Give the first word of a name."""
    return name.split()[0]


def with_genus(species: str, genus: str | None) -> str:
    """Join `Gadus` and `morhua` from two columns. A whole name keeps its own genus."""
    name = " ".join(species.split())
    if not genus or not name:
        return name
    first, *rest = name.replace("_", " ").split() or [name]
    is_whole = (first.lower() == genus.lower() or first[0].isupper()) if rest else name == genus
    return name if is_whole else f"{genus} {name}"


def cleaned(text: str) -> str:
    """Take markup, footnote marks and odd spaces out of a name."""
    plain = _MARKS.sub("", _MARKUP.sub("", text.replace("&nbsp;", " "))).replace("_", " ")
    return " ".join(unicodedata.normalize("NFKC", plain).split()).rstrip(",")


def without_footnote(name: str) -> str:
    """Drop the number that ends `Gadus morhua1`. It may also be part of a made-up name."""
    return _FOOTNOTE.sub("", name)


def search_key(name: str) -> str:
    """Reduce a name to its words in lower case, without accents or punctuation."""
    text = name.casefold()
    if not text.isascii():
        text = "".join(
            c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
        )
    return " ".join(re.findall(r"[^\W_]+", re.sub("['’`]", "", text)))


def unnamed_species_of(name: str) -> str | None:
    """Give the `Sebastes` of `Sebastes spp.` and its like."""
    found = _UNNAMED.fullmatch(name)
    return found and found[1]


def slips_allowed(word: str) -> int:
    """Tell by how many letters a slip may change a word: one, or two in a long word."""
    return 1 if len(word) < 9 else 2


def same_epithet(one: str, other: str) -> bool:
    """Tell whether two names end in one epithet, but for its Latin ending or a slip."""
    first, second = (_LATIN_ENDING.sub("", name.lower().split()[-1]) for name in (one, other))
    return OSA.distance(first, second) <= (0 if len(first) < 5 else slips_allowed(first))
