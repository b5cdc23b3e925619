"""Predict for a sheet of stocks."""

from itertools import islice

from flask import render_template, request
from flask.typing import ResponseReturnValue

from service.api.routing import current_context, download_response
from service.pages.links import Query
from service.pages.views import Attempt, asked, attempt, blueprint, chosen_file, filled_fields
from service.rate_limits import costly
from service.usecases.predictions.batch import Batch, SheetRequest, predict_sheet
from service.usecases.schema import for_excel

STOCKS_SHOWN = 200


@blueprint.get("/stocks")
def stocks() -> str:
    """Show the form for a sheet of stocks."""
    return render_template("stocks.html", typed=Query(), batch=Attempt(), shown=[])


@blueprint.post("/stocks")
@costly
def predict_stocks() -> ResponseReturnValue:
    """Show the predictions for an uploaded sheet, or send them as a file."""
    typed = filled_fields()

    def read() -> Batch:
        options = asked(SheetRequest, typed.without(["download"]))
        return predict_sheet(current_context(), options, chosen_file("file").data)

    batch = attempt(read)
    if batch.value and (kind := request.form.get("download")):
        as_json = kind == "json"
        return download_response(
            batch.value.as_json() if as_json else for_excel(batch.value.as_csv())
        )
    shown = list(islice(batch.value.stocks, STOCKS_SHOWN)) if batch.value else []
    return render_template("stocks.html", typed=typed, batch=batch, shown=shown), batch.status
