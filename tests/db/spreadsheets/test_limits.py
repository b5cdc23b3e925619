import gzip
import io
import tracemalloc
import warnings
import zipfile

import pytest

from db.errors import TooLargeError
from db.spreadsheets import Limits
from tests.db.spreadsheets.files import ods_ending_with, read, rezipped, saved, workbook_of, xlsx
from tests.db.spreadsheets.test_workbooks import XLS

LIMITS = Limits(unpacked_bytes=2_000_000, rows=1000, cells=20_000)
SHEET = "xl/worksheets/sheet1.xml"
NUMBER = 'office:value-type="float" office:value="1"'


def with_cell(place):
    workbook = workbook_of(data=[["k"], [1]])
    workbook["data"][place] = 1
    return saved(workbook)


def ods_row(rows, cells):
    return f'<table:table-row table:number-rows-repeated="{rows}">{cells}</table:table-row>'


def ods_cell(columns, value=""):
    return f'<table:table-cell table:number-columns-repeated="{columns}" {value}/>'


def shared_text():
    cell = b'<row><c t="s"><v>0</v></c></row>'
    sheet = b"<worksheet><sheetData>" + cell * 1000 + b"</sheetData></worksheet>"
    stream = io.BytesIO(rezipped(xlsx([[1]]), SHEET, lambda xml: sheet))
    with warnings.catch_warnings(action="ignore"), zipfile.ZipFile(stream, "a") as archive:
        archive.writestr("xl/sharedStrings.xml", f"<sst><si><t>{'x' * 10_000}</t></si></sst>")
    return stream.getvalue()


BOMBS = {
    "gzip": lambda: gzip.compress(b"0" * 1_000_000) * 2000,
    "zip": lambda: rezipped(xlsx([["k"]]), SHEET, lambda xml: xml + b" " * 30_000_000),
    "rows": lambda: "k\n" + "1\n" * 900_000,
    "one endless row": lambda: "k," * 900_000,
    "one endless cell": lambda: "k\n" + "1" * 900_000,
    "a wide header over short rows": lambda: "k" + ",x" * 5000 + "\n1" * 900,
    "xlsx far corner": lambda: with_cell("XFD1048576"),
    "xlsx far right": lambda: with_cell("XFD900"),
    "xls far cell": lambda: XLS.replace(b"\x05\x02\x08\x00\x04\x00", b"\x05\x02\x08\x00\xff\xff"),
    "ods repeats": lambda: ods_ending_with(ods_row(10**9, ods_cell(10**9, NUMBER))),
    "ods far cell": lambda: ods_ending_with(
        ods_row(10**9, ods_cell(1)) + ods_row(1, ods_cell(1, NUMBER))
    ),
    "ods run of spaces": lambda: ods_ending_with(
        ods_row(
            1,
            '<table:table-cell office:value-type="string"><text:p><text:s text:c="2000000000"/>'
            "</text:p></table:table-cell>",
        )
    ),
    "one long text in many cells": shared_text,
}


@pytest.mark.parametrize("name", BOMBS)
def test_a_bomb_is_refused_before_memory_is_spent(name):
    data = BOMBS[name]()
    tracemalloc.start()
    try:
        with pytest.raises(TooLargeError):
            read(data, LIMITS)
        assert tracemalloc.get_traced_memory()[1] < 15_000_000
    finally:
        tracemalloc.stop()


def test_the_limit_on_rows_counts_data_rows_exactly():
    assert len(read("Title\nk\n" + "1\n" * 1000, LIMITS).rows) == 1000
    with pytest.raises(TooLargeError, match="1,000 rows"):
        read("k\n" + "1\n" * 1001, LIMITS)


def test_a_far_cell_that_is_only_formatted_does_no_harm():
    workbook = workbook_of(data=[["k"], [1]])
    workbook["data"]["XFD1048576"].number_format = "0.00"
    assert len(read(saved(workbook), LIMITS).rows) == 1
