import codecs

import pytest

from db.errors import InvalidInputError
from db.importers.table_columns import COLUMNS, RECORD_FIELDS, TEMPLATE_HEADERS, template_csv
from db.spreadsheets import read_table
from db.vocabulary.fields import PARAMETERS
from tests.db.importers.test_table import batch_of


def test_the_template_has_every_field_that_can_be_imported():
    assert {*RECORD_FIELDS, *PARAMETERS} <= set(TEMPLATE_HEADERS)


def test_the_template_itself_imports_nothing():
    assert template_csv().startswith(codecs.BOM_UTF8)
    with pytest.raises(InvalidInputError, match="no rows"):
        batch_of(template_csv())


@pytest.mark.parametrize("delimiter", [",", ";"])
def test_each_header_is_read_as_its_own_field(delimiter):
    row = delimiter.join(["Gadus morhua", "", "", "2", *[""] * (len(TEMPLATE_HEADERS) - 4)])
    table = read_table(template_csv(delimiter) + row.encode(), COLUMNS)
    assert table.fields == {header: header for header in TEMPLATE_HEADERS}
    assert (table.notes, table.rows[0].numbers()) == ((), {"m": 2})
