"""Predict for a sheet of stocks."""

from itertools import islice

from flask import render_template, request
from flask.typing import ResponseReturnValue

from service.api.routing import current_context, download_response
from service.pages.sheet_form import SheetForm
from service.pages.views import Attempt, asked, attempt, blueprint
from service.rate_limits import costly
from service.usecases.predictions.batch import Batch, SheetRequest, predict_sheet
from service.usecases.predictions.sheet import COLUMNS
from service.usecases.schema import for_excel

STOCKS_SHOWN = 200


@blueprint.get("/stocks")
def stocks() -> str:
    """Show the form for a sheet of stocks."""
    return _page(SheetForm(), Attempt())


@blueprint.post("/stocks")
@costly
def predict_stocks() -> ResponseReturnValue:
    """Show the predictions for an uploaded sheet, or send them as a file."""
    form = SheetForm.posted()
    batch = attempt(
        lambda: predict_sheet(current_context(), asked(SheetRequest, form.typed), form.file.data)
    )
    if batch.value and (kind := request.form.get("download")):
        as_json = kind == "json"
        return download_response(
            batch.value.as_json() if as_json else for_excel(batch.value.as_csv())
        )
    return _page(form, batch), batch.status


def _page(form: SheetForm, batch: Attempt[Batch]) -> str:
    shown = list(islice(batch.value.stocks, STOCKS_SHOWN)) if batch.value else []
    menus = form.menus(batch.value.header.reading if batch.value else None, COLUMNS, "keep")
    return render_template("stocks.html", form=form, menus=menus, batch=batch, shown=shown)
