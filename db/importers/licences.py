"""Keeping how a compilation may be reused in step with its licence."""

import re

from db.errors import InvalidInputError
from db.schema import Row

_NON_COMMERCIAL = re.compile(r"(?<![a-z])nc(?![a-z])|non.?commercial", re.IGNORECASE)


def reuse_under(licence: str | None, stated: str | None) -> str:
    """Give the reuse that is stated, or else the most that the licence's name shows."""
    is_restricted = _NON_COMMERCIAL.search(licence or "") is not None
    if is_restricted and stated == "open":
        raise InvalidInputError(
            f"The licence {licence} is non-commercial, so its reuse cannot be open.", "reuse"
        )
    return stated or ("non-commercial" if is_restricted else "unstated")


def with_reuse(stored: Row, changes: Row) -> Row:
    """Complete the changes to a compilation: what the old licence allowed, a new one may not."""
    licence = changes.get("licence", stored["licence"])
    if licence == stored["licence"] and "reuse" not in changes:
        return changes
    return changes | {"reuse": reuse_under(licence, changes.get("reuse"))}
