"""A raised footnote mark must not become a digit, in any kind of workbook."""

import io
import zipfile
from pathlib import Path

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from tests.db.spreadsheets.files import ods, read, rezipped, xlsx

ROWS = [["stock", "tmax"], ["marked", "MARK"], ["plaina", "12"]]
RUNS = b'<r><t>8</t></r><r><rPr><vertAlign val="superscript"/></rPr><t>2</t></r>'


def raised(text, mark):
    return CellRichText(text, TextBlock(InlineFont(vertAlign="superscript"), mark))


def with_shared_string():
    """As Excel writes it. openpyxl keeps all text in the sheet itself."""
    inline, shared = b't="inlineStr"><is><t>MARK</t></is>', b't="s"><v>1</v>'
    sheet = "xl/worksheets/sheet1.xml"
    stream = io.BytesIO(rezipped(xlsx(ROWS), sheet, lambda xml: xml.replace(inline, shared)))
    with zipfile.ZipFile(stream, "a") as archive:
        strings = b"<sst><si><t>x</t></si><si>" + RUNS + b"</si></sst>"
        archive.writestr("xl/sharedStrings.xml", strings)
    return stream.getvalue()


FILES = {
    "inline in xlsx": xlsx([ROWS[0], ["marked", raised("8", "d")], [raised("plain", "a"), "12"]]),
    "shared in xlsx": with_shared_string(),
    "ods": rezipped(
        ods(ROWS), "content.xml", lambda xml: xml.replace(b"MARK", b"8<text:span>2</text:span>")
    ),
    # Written by xlwt. A hidden sheet of long strings puts the marked one in a CONTINUE record.
    "xls": Path(__file__).with_name("footnote.xls").read_bytes(),
}


@pytest.mark.parametrize("kind", FILES)
def test_a_marked_number_is_refused_and_marked_text_is_not(kind):
    marked, plain = read(FILES[kind]).rows
    assert "footnote" in marked.faults[0].message
    assert marked.numbers() == {}
    assert (plain.text("stock"), plain.numbers(), plain.faults) == ("plaina", {"tmax": 12}, ())
