import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from db.spreadsheets.formula_guard import protect, restore
from tests.db.spreadsheets.files import read


@pytest.mark.parametrize("text", ["=1+1", "+x", "-", "@SUM(A1)", "\tx", "\rx", "'=x", "''-x"])
def test_text_like_a_formula_is_protected_and_survives_the_reader(text):
    assert protect(text) == "'" + text
    stream = io.StringIO()
    csv.writer(stream).writerows([["notes", "k"], [protect(text), -1]])
    (row,) = read(stream.getvalue()).rows
    assert row.text("notes") == row.cells["notes"] == text


@pytest.mark.parametrize("text", ["", "'", "'t Hart (1999)", "a=b"])
def test_other_text_is_left_alone(text):
    assert protect(text) == restore(text) == text


@settings(derandomize=True, database=None)
@given(st.text("'=+-@\t\ra "))
def test_restore_undoes_protect(text):
    assert restore(protect(text)) == text
