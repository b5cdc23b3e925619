"""XLSX, XLS and ODS.

Calamine reads the values. It allocates each sheet as a dense block, and returns error cells as
blanks, so the file is scanned first (`xlsx`, `xls`, `ods`) and calamine runs in a child process.
"""

from db.spreadsheets.workbook.sheets import is_workbook, read_workbook

__all__ = ["is_workbook", "read_workbook"]
