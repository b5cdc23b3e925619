"""Small files in each format, and short ways to read them."""

import io
import zipfile

import openpyxl
import pytest
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from db.errors import InvalidInputError
from db.spreadsheets import Column, ReadOptions, read_table, standard_columns

COLUMNS = [
    *standard_columns(
        *("species", "sex", "notes", "m", "m_se", "tmax", "tmat", "tc", "k", "t0", "age", "gsi"),
        *("linf_cm", "lmat_cm", "length_cm", "winf_g", "temperature_c", "lw_a", "n_effective"),
        ranges=("m", "t0"),
    ),
    Column("stock", "text"),
    Column("tmax_cv"),
]


def read(content, limits=None, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_table(data, COLUMNS, ReadOptions(**options), limits)


def contents(table):
    table.raise_faults()
    return [
        {
            name: value.text or (value.number if value.low is None else (value.low, value.high))
            for name, value in row.values.items()
        }
        for row in table.rows
    ]


def refusal(content, **options):
    with pytest.raises(InvalidInputError) as caught:
        read(content, **options).raise_faults()
    return str(caught.value)


def saved(workbook):
    stream = io.BytesIO()
    workbook.save(stream)
    return stream.getvalue()


def workbook_of(**sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return workbook


def xlsx(rows):
    return saved(workbook_of(data=rows))


def ods(rows):
    document, table = OpenDocumentSpreadsheet(), Table(name="data")
    for cells in rows:
        row = TableRow()
        for value in cells:
            if isinstance(value, str):
                cell = TableCell(valuetype="string")
                cell.addElement(P(text=value))
            else:
                cell = TableCell() if value is None else TableCell(valuetype="float", value=value)
            row.addElement(cell)
        table.addElement(row)
    document.spreadsheet.addElement(table)
    return saved(document)


def rezipped(data, member, change):
    """The archive with `change` applied to the bytes of one member."""
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == member else old.read(name))
    return stream.getvalue()


def ods_ending_with(xml):
    """An ODS sheet with the header `k` and then these rows."""
    end = b"</table:table>"
    return rezipped(ods([["k"]]), "content.xml", lambda old: old.replace(end, xml.encode() + end))
