"""The released name of `db.spreadsheets`."""

from db.spreadsheets import *  # noqa: F403
from db.spreadsheets import __all__ as __all__
