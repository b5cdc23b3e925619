"""Routes for releases."""

from flask import Blueprint

from db.accounts import User
from service.api.routing import route
from service.context import Context
from service.usecases import release_diff, releases
from service.usecases.listing import Listing
from service.usecases.release_diff import ReleaseDiff
from service.usecases.releases import ExportRequest, NewRelease, Release, ReleaseDetail
from service.usecases.schema import Download, Paging

blueprint = Blueprint("releases", __name__)


@route(blueprint, "GET", "/releases")
def list_releases(context: Context, query: Paging) -> Listing[Release]:
    """The releases, newest first."""
    return releases.list_releases(context, query)


@route(blueprint, "POST", "/releases", role="curator", statuses=(201,))
def create_release(context: Context, user: User, body: NewRelease) -> ReleaseDetail:
    """Give the present state a permanent name."""
    return releases.create_release(context, user, body)


@route(blueprint, "GET", "/releases/<name>")
def get_release(context: Context, name: str) -> ReleaseDetail:
    """One release, with its compilations and how to cite it."""
    return releases.get_release(context, name)


@route(blueprint, "GET", "/releases/<name>/diff/<other>", costly=True)
def diff(context: Context, name: str, other: str, query: Paging) -> ReleaseDiff:
    """The records added, changed and retracted, and what that does to the main fits.

    Either name may be `current`, the state that is not yet released.
    """
    return release_diff.diff(context, name, other, query)


@route(blueprint, "GET", "/releases/<name>/diff/<other>/changes.csv", costly=True)
def diff_csv(context: Context, name: str, other: str) -> Download:
    """Every field that differs between two releases, as CSV."""
    return release_diff.diff_csv(context, name, other)


@route(blueprint, "GET", "/releases/<name>/export", costly=True, media_type="application/zip")
def export(context: Context, name: str, query: ExportRequest) -> Download:
    """The release as a Frictionless Data Package, with citations, licences and history."""
    return releases.export_release(context, name, query)
