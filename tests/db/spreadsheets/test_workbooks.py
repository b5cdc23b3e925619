import datetime
from pathlib import Path

import pytest

from tests.db.spreadsheets.files import (
    contents,
    ods_ending_with,
    read,
    refusal,
    rezipped,
    saved,
    workbook_of,
    xlsx,
)

XLS = Path(__file__).with_name("stocks.xls").read_bytes()


def stocks_xlsx():
    """The same sheet as stocks.xls."""
    rows = [["stock", "K", "GSI (%)", "Linf (mm)"], ["Côte", 0.14, 0.12, 1310]]
    rows += [[None, "#DIV/0!", 12, 900], ["south", datetime.date(2024, 1, 2)]]
    workbook = workbook_of(stocks=[["Made-up stocks"], [], *rows])
    workbook["stocks"]["C4"].number_format = "0.0%"
    workbook["stocks"].merge_cells("A4:A5")
    return saved(workbook)


@pytest.mark.parametrize("data", [XLS, stocks_xlsx()], ids=["xls", "xlsx"])
def test_percentages_merges_errors_and_dates(data):
    first, second, third = read(data).rows
    assert first.numbers() == {"k": 0.14, "gsi": 0.12, "linf_cm": 131}
    assert (second.text("stock"), second.numbers()) == ("Côte", {"gsi": 0.12, "linf_cm": 90})
    assert str(second.faults[0]).startswith("row 5, column 'K': the cell holds the spreadsheet err")
    assert "'2024-01-02' is a date" in third.faults[0].message


def test_a_formula_without_a_stored_result_is_not_a_blank():
    assert "#NOT CALCULATED!" in refusal(xlsx([["tmax", "k"], [30, "=1/7"]]))


def test_a_formula_gives_its_stored_result():
    data = rezipped(
        xlsx([["k"], ["=1/4"]]),
        "xl/worksheets/sheet1.xml",
        lambda xml: xml.replace(b"<v />", b"<v>0.25</v>").replace(b"<v></v>", b"<v>0.25</v>"),
    )
    assert contents(read(data)) == [{"k": 0.25}]


def test_ods_errors_repeats_and_the_padding_that_libreoffice_writes():
    table = read(
        ods_ending_with(
            '<table:table-row table:number-rows-repeated="2">'
            '<table:table-cell office:value-type="float" office:value="0.5"/>'
            '<table:table-cell table:number-columns-repeated="16383"/></table:table-row>'
            '<table:table-row><table:table-cell table:formula="of:=1/0" office:value-type="string" '
            'office:string-value="" calcext:value-type="error"><text:p>#DIV/0!</text:p>'
            "</table:table-cell></table:table-row>"
            '<table:table-row table:number-rows-repeated="1048572">'
            '<table:table-cell table:number-columns-repeated="16384"/></table:table-row>'
        )
    )
    assert [row.numbers() for row in table.rows] == [{"k": 0.5}, {"k": 0.5}, {}]
    assert [(fault.row, "#DIV/0!" in fault.message) for fault in table.faults] == [(4, True)]


def test_the_one_sheet_with_a_table_is_read():
    table = read(saved(workbook_of(about=[["Notes"]], blank=[], data=[["k", "m"], [1, 2]])))
    assert contents(table) == [{"k": 1, "m": 2}]
    assert table.notes == ("Read the sheet 'data' and ignored 'about'.",)


def test_several_tables_need_the_sheet_option():
    workbook = workbook_of(north=[["k"], [1]], south=[["k"], [2]])
    data = saved(workbook)
    assert "'north', 'south'" in refusal(data)
    assert "no sheet 'east'" in refusal(data, sheet="east")
    assert contents(read(data, sheet="South")) == contents(read(data, sheet=2)) == [{"k": 2}]
    workbook["south"].sheet_state = "hidden"
    assert contents(read(saved(workbook))) == [{"k": 1}]


def with_looped_sectors(xls):
    """The sector after each sector is the first one, so no chain of sectors ends."""
    table_at = 512 * (1 + int.from_bytes(xls[76:80], "little"))
    return xls[:table_at] + bytes(512) + xls[table_at + 512 :]


@pytest.mark.parametrize(
    "data",
    [
        XLS[:1500],
        with_looped_sectors(XLS),
        xlsx([["k"], [1]])[:-40],
        rezipped(xlsx([["k"]]), "xl/workbook.xml", lambda xml: b"<!DOCTYPE a []>" + xml),
    ],
    ids=["cut xls", "looped xls", "cut xlsx", "document type"],
)
def test_a_damaged_workbook(data):
    assert "damaged" in refusal(data)
