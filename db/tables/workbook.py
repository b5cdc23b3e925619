"""The released name of `db.spreadsheets.workbook`."""

from db.spreadsheets.workbook import *  # noqa: F403
