import pytest

from tests.db.spreadsheets.files import contents, read, refusal, xlsx


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("-0.5", -0.5),
        ("–0.5", -0.5),
        (".5", 0.5),
        ("+2", 2),
        ("1e-3", 0.001),
        ("1,5E-03", 0.0015),
        ("0,123", 0.123),
        ("1.234", 1.234),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\u202f234,5", 1234.5),
        ("1'234", 1234),
        ("1,234,567", 1_234_567),
        ("1-2", (1, 2)),
        ("-1.2--0.5", (-1.2, -0.5)),
        ("−1 to 0.5", (-1, 0.5)),
        ("1e-3-2e-3", (0.001, 0.002)),
        ("6-18 months", (0.5, 1.5)),
    ],
)
def test_number(cell, value):
    assert contents(read(f"stock\tt0\na\t{cell}\n")) == [{"stock": "a", "t0": value}]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("1,234", "could be 1.234 or 1234"),
        ("2-1", "high to low"),
        *[(each, "date") for each in ("02-Jan", "Feb-20", "1/2/2024", "01.02.2024", "01. Mai")],
        *[(each, "spreadsheet error") for each in ("#DIV/0!", "#NAME?", "#####", "Err:502")],
        *[(each, "bound") for each in (">30", "~30", "30+", "ca. 30")],
        ("0.2 ± 0.1", "error term"),
        *[(each, "not a number") for each in ("inf", "1_0", "1 2", "30²", "1½", "0.2*", "1,23,4")],
        ("1e999", "too large"),
        ("30 cm", "not a known unit"),
    ],
)
def test_bad_cell_faults_its_row_alone(cell, cause):
    bad, good = read(f"t0\tk\n{cell}\t1\n2\t3\n").rows
    (fault,) = bad.faults
    assert (fault.row, fault.field) == (2, "t0")
    assert cause in fault.message
    assert bad.numbers() == {"k": 1}
    assert (good.numbers(), good.faults) == ({"t0": 2, "k": 3}, ())


def test_a_range_where_one_number_is_needed():
    assert "tmax takes one number" in refusal("tmax\n20-30\n")


@pytest.mark.parametrize(
    ("cells", "options", "weight"),
    [
        ("1,234;0.5", {}, 1234),
        ("1,234;0,5", {}, 1.234),
        ("1.234;0,5", {}, 1234),
        ("1.234;0.5", {}, 1.234),
        ("1,234;1", {"decimal": "comma"}, 1.234),
        ("1,234;1", {"decimal": "."}, 1234),
    ],
)
def test_other_numbers_or_the_option_settle_the_mark(cells, options, weight):
    assert contents(read(f"winf_g;k\n{cells}\n", **options))[0]["winf_g"] == weight


@pytest.mark.parametrize(
    "content",
    [
        "winf_g;k\n1.234;1\n",
        "winf_g;k\n1,234;0.5\n1;0,5\n",
        xlsx([["winf_g", "k"], ["1,234", 0.5]]),
    ],
    ids=["semicolons", "both marks", "text in a workbook"],
)
def test_an_unsettled_mark_is_refused(content):
    assert "give the decimal option" in refusal(content)


def test_a_rate_is_never_taken_for_thousands():
    assert "decimal mark" in refusal("m;k\n1.234;0,5\n")


def test_a_stated_mark_is_enforced():
    assert "does not have a decimal comma" in refusal("m;k\n0.2;0,5\n", decimal=",")


def test_a_workbook_number_ignores_the_mark_of_text_cells():
    assert contents(read(xlsx([["m", "k"], [1.234, "0,5"]]))) == [{"m": 1.234, "k": 0.5}]
