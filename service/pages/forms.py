"""Reading forms that were posted."""

from flask import request

from db.errors import InvalidInputError
from service.api import arguments
from service.pages.links import Query
from service.usecases.schema import Upload


def tidied(text: str) -> str:
    """Browsers send every line break as CRLF, whatever it was."""
    return text.replace("\r\n", "\n").replace("\r", "\n").strip()


def filled_fields() -> Query:
    pairs = ((name, tidied(value)) for name, value in request.form.items(multi=True))
    return Query(tuple(pair for pair in pairs if pair[1])).without(["csrf_token"])


def chosen_file(name: str) -> Upload:
    if file := arguments.upload(name):
        return file
    raise InvalidInputError("Choose a file.", name)
