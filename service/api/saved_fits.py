"""Routes that name a fit, and predict from it later."""

from flask import Blueprint

from db.accounts import User
from service.api.routing import route
from service.context import Context
from service.usecases.fits import saved, tables
from service.usecases.fits.saved import SaveBody, SavedFit, SavedList, SavedPredictionRequest
from service.usecases.schema import Download

blueprint = Blueprint("saved_fits", __name__)


@route(blueprint, "POST", "/saved-fits", role="contributor", costly=True, statuses=(201,))
def save_fit(context: Context, user: User, body: SaveBody) -> SavedFit:
    """Fit a model and keep it under a name. It can never be changed or replaced."""
    return saved.save_from_body(context, user, body)


@route(blueprint, "GET", "/saved-fits")
def list_saved_fits(context: Context) -> SavedList:
    """The saved fits, oldest first."""
    return saved.list_saved_fits(context)


@route(blueprint, "GET", "/saved-fits.csv")
def saved_fits_csv(context: Context) -> Download:
    """The saved fits, as CSV."""
    return tables.saved_list_table(saved.list_saved_fits(context))


@route(blueprint, "GET", "/saved-fits/<name>")
def get_saved_fit(context: Context, name: str, query: SavedPredictionRequest) -> SavedFit:
    """A saved fit, and any predictions asked of it."""
    return saved.saved_fit(context, name, query)


@route(blueprint, "GET", "/saved-fits/<name>.csv")
def saved_fit_csv(context: Context, name: str, query: SavedPredictionRequest) -> Download:
    """The predictions asked of a saved fit, or else its coefficients, as CSV."""
    return tables.saved_table(saved.saved_fit(context, name, query))


@route(blueprint, "POST", "/saved-fits/<name>/predictions", costly=True)
def predict_from_saved_fit(context: Context, name: str, body: SavedPredictionRequest) -> SavedFit:
    """Predict M for many stocks from a saved fit."""
    return saved.saved_fit(context, name, body)
