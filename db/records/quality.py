"""Gislason's eight criteria: what follows from the method, and what a person has judged."""

from collections.abc import Mapping

from db.vocabulary import CRITERIA, Method

OVERALL = 0
_METHOD_SPECIFIC = (5, 6, 7, 8)


def settled_by_method(method: Method, criterion: int) -> str | None:
    """The verdict that the method alone fixes, or None where it takes a judgement."""
    if criterion in (1, 2):
        if method.kind == "unknown":
            return "unknown"
        return "fail" if method.fails_criterion == criterion else "pass"
    own = method.own_criteria
    if criterion in _METHOD_SPECIFIC and own is not None and criterion not in own:
        return "not_applicable"
    return None


def verdicts(method: Method, judged: Mapping[int, str]) -> dict[int, str]:
    """Give the verdict on each criterion: by the method, by a judgement, or unknown."""
    return {
        number: settled_by_method(method, number) or judged.get(number, "unknown")
        for number in CRITERIA
    }


def overall_status(by_criterion: Mapping[int, str], judged: Mapping[int, str]) -> str:
    """Tell whether a record is accepted, rejected or unassessed."""
    found = set(by_criterion.values())
    if "fail" in found or judged.get(OVERALL) == "fail":
        return "rejected"
    if "unknown" not in found or judged.get(OVERALL) == "pass":
        return "accepted"
    return "unassessed"
