"""The reading and its menus, as a browser without JavaScript uses them."""

import io

from tests.shared_files import ROOT


def menu(page, header, part="holds"):
    name = next(name for name, value in page.fields if name[:7] == "header-" and value == header)
    return name.replace("header", part)


def sheet(text):
    return io.BytesIO(text.encode()), "mine.csv"


def test_a_refused_sheet_is_settled_from_the_menus_without_choosing_it_again(reader):
    page = reader.send(reader.open("/stocks"), file=sheet("name,Veteran,K,zone\na,18,0.2,<b>N"))
    assert page.status == 422
    assert "18" in page.one(id="reading").text
    page = reader.send(page, **{menu(page, "Veteran"): "tmax", menu(page, "zone"): "keep"})
    assert "<b>N0.300" in page.one(id="results").text.replace(" ", "")
    page = reader.send(page, **{menu(page, "Veteran", "unit"): "month"})
    assert "3.60" in page.one(id="results").text
    assert "3.60" in reader.send(page).one(id="results").text


def test_the_menus_of_one_file_do_not_apply_to_another(reader):
    page = reader.send(reader.open("/stocks"), file=sheet("tmax\n18"))
    page = reader.send(page, file=sheet("tmax\n20"), **{menu(page, "tmax", "unit"): "month"})
    assert "0.270" in page.one(id="results").text


def test_a_changed_menu_makes_a_new_preview_even_if_import_is_pressed(as_curator):
    form = as_curator.open("/curate/upload")
    draft = as_curator.send(form, file=sheet("species,M,tmax\nAa bb,2,18"), method="tagging")
    again = as_curator.send(draft, action="confirm", **{menu(draft, "tmax", "unit"): "month"})
    assert again.url != draft.url
    assert as_curator.api("/records?compilation=mine")["total"] == 0
    as_curator.send(again, action="confirm")
    (record,) = as_curator.api("/records?compilation=mine")["items"]
    assert (record["tmax"], record["method"]) == (1.5, "tagging")


def test_an_upload_can_skip_its_bad_rows_and_lists_them(as_curator):
    form = as_curator.open("/curate/upload")
    refused = as_curator.send(form, file=sheet("species,M\nAa bb,0.2\nAa cc,"))
    assert "row 3, column 'M': M is missing" in as_curator.send(refused, skip_bad_rows="true").text


def test_a_catch_curve_is_drawn_for_each_group(reader):
    text = (ROOT / "tests" / "cases" / "ages" / "two_species.csv").read_text(encoding="utf-8")
    page = reader.send(reader.open("/direct"), file=sheet(text))
    assert "splits the data" in page.one(role="alert").text
    results = reader.send(page, **{menu(page, "species"): "by"}).one(id="results")
    assert "0.746" in results.one("tbody").text
    assert [len(each.all("a")) for each in results.all("figure")] == [7, 28]


def test_the_oldest_ages_have_a_page(reader):
    page = reader.send(reader.open("/direct/tmax"), file=sheet("age\n3\n4\n4\n5\n14"))
    assert [cell.text for cell in page.one(id="results").one("tbody").all("td")] == [
        "14",
        "6",
        "5",
        "5",
        "Predict M",
    ]
    assert reader.open("/direct/guesswork").status == 404
