"""Keep exported text from being run as a spreadsheet formula, reversibly."""

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def protect(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would evaluate. Not for numbers."""
    return "'" + text if text.lstrip("'").startswith(_FORMULA_STARTS) else text


def restore(text: str) -> str:
    """Undo `protect`."""
    if text.startswith("'") and text.lstrip("'").startswith(_FORMULA_STARTS):
        return text[1:]
    return text
