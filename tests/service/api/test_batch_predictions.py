import csv
import io

import openpyxl
import pytest

from service.settings import Limits
from service.usecases.predictions import batch
from tests.conftest import client_for
from tests.estimators.published.reference_values import FROM_R

URL = "/api/v1/predictions"


def upload(client, data, url=URL, **form):
    data = data.encode() if isinstance(data, str) else data
    return client.post(url, data={"file": (io.BytesIO(data), "stocks"), **form})


def recommended(response):
    return [each["recommended"] and each["recommended"]["m"] for each in response.json["stocks"]]


def test_bad_stocks_do_not_stop_the_others(client):
    bad = [{"tmax": -1}, {"tmx": 3}, {"tmax": "old"}, {"tmax": True}, 7, {}, {"name": "\ud800"}]
    response = client.post(URL, json={"stocks": [{"tmax": 10, "name": 5}, *bad, {"tmax": 20}]})
    assert recommended(response) == [pytest.approx(0.54), *[None] * 7, pytest.approx(0.27)]
    stocks = response.json["stocks"]
    assert [each["error"]["field"] for each in stocks[1:5]] == ["tmax", "tmx", "tmax", "tmax"]
    assert (stocks[0]["name"], stocks[-1]["row"], response.json["failed"]) == ("5", 9, 7)


def test_a_stock_gets_the_same_answer_in_a_batch_as_alone(client):
    stock = {"tmax": 30, "k": 0.14, "k_cv": 0.2, "linf_cm": 1310, "species": "Gadus morhua"}
    alone = client.get(URL, query_string=stock | {"seed": 7}).json
    body = {"stocks": [{"k": 1, "k_cv": 1}, stock], "estimator": ["all"], "seed": 7}
    among = client.post(URL, json=body).json["stocks"][1]
    for part in ("recommended", "items", "skipped", "derived", "warnings"):
        assert among[part] == alone[part]


def test_the_streamed_json_is_the_declared_reply(context):
    request = batch.BatchRequest(stocks=[{"tmax": age / 10} for age in range(1100)])
    streamed = b"".join(batch.predict_many(context, request).as_json().chunks)
    again = batch.predict_many(context, request)
    stocks = list(again.stocks)
    whole = batch.BatchPrediction(**dict(again.header), stocks=stocks, failed=len(again.failures))
    assert streamed.decode() == whole.as_json()
    assert whole.stocks[-1].recommended.m == pytest.approx(5.4 / 109.9)


def test_a_sheet_with_units_ranges_and_a_bad_cell(client):
    text = "Stock;Max age;K;Linf (mm);remark\nA;;0,2;800;x\nB;15-25;;;\nC;?!;;;\n"
    response = upload(client, text)
    from_growth = pytest.approx(FROM_R["then2015_growth"], rel=1e-5)
    assert recommended(response) == [from_growth, pytest.approx(0.27), None]
    a, b, c = response.json["stocks"]
    assert (a["name"], a["row"], c["error"]["field"]) == ("A", 2, "Max age")
    assert b["recommended"]["log_sd"] > 0.33
    assert any("converted from mm" in note for note in response.json["notes"])


def test_a_workbook(client):
    workbook, file = openpyxl.Workbook(), io.BytesIO()
    workbook.active.append(["id", "tmax", "tmax_cv"])
    workbook.active.append([17, 20, 0.3])
    workbook.save(file)
    (stock,) = upload(client, file.getvalue()).json["stocks"]
    assert (stock["name"], stock["recommended"]["log_sd"]) == ("17", pytest.approx(0.427, abs=1e-3))


@pytest.mark.parametrize("header", ["tmx", "tamx", "tmax_obs", "temperatur", "k_sd"])
def test_a_misspelt_column_is_refused_until_it_is_mapped(client, header):
    text = f"k,{header}\n0.2,20\n"
    refused = upload(client, text)
    assert (refused.status_code, refused.json["field"]) == (422, header)
    assert recommended(upload(client, text, columns=f"{header}=tmax")) == [pytest.approx(0.27)]
    assert recommended(upload(client, text, columns=f"{header}=ignore")) == [pytest.approx(0.31)]


def test_an_unrelated_column_is_noted(client):
    response = upload(client, "tmax,assessor,tmax ref\n20,me,you\n")
    assert recommended(response) == [pytest.approx(0.27)]
    assert "assessor" in " ".join(response.json["notes"])


def test_the_csv_has_a_row_for_each_stock_and_keeps_text_as_text(client):
    text = "name,tmax,k\n=1+1,20,\nb,0,\n"
    response = upload(client, text, f"{URL}.csv", estimator="hoenig1983_approx,then2015_k")
    good, bad = csv.DictReader(io.StringIO(response.text))
    assert (good["name"], good["m"], good["hoenig1983_approx"]) == ("'=1+1", "0.27", "0.215")
    assert "Estimates Z" in good["hoenig1983_approx_notes"]
    assert good["then2015_k_notes"] == "Needs k."
    assert (bad["m"], bad["error"][:12]) == ("", "tmax must be")


@pytest.mark.parametrize(
    ("limits", "stock"),
    [(Limits(rows=2), {"tmax": 9}), (Limits(resampled_records=2000), {"tmax": 9, "tmax_cv": 0.1})],
)
def test_a_batch_past_a_limit_is_refused_whole(copy_of, seeded_url, limits, stock):
    client = client_for(copy_of(seeded_url, limits=limits))
    assert client.post(URL, json={"stocks": [stock] * 2}).status_code == 200
    assert client.post(URL, json={"stocks": [stock] * 3}).status_code == 413


def test_an_empty_request_says_what_to_send(client):
    assert '"stocks"' in client.post(URL).json["detail"]
