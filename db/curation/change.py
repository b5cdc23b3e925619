"""A change that someone asks for: it can be checked, stored for review, and applied."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, ClassVar, Literal, TypeVar

from pydantic import AfterValidator, Field, create_model

from db.errors import ConflictError
from db.importers.loading import ImportSummary
from db.importers.request import InputCheck
from db.schema import Row, Versioned
from db.spreadsheets import Limits
from db.validation import Request
from db.versioning.revisions import Revision
from db.vocabulary.fields import FIELDS, LARGEST_ID, LONGEST_TEXT, text_fault

C = TypeVar("C", bound="Change")
Result = int | ImportSummary | None  # the id of what was added, or what an import did


def _storable(text: str | None) -> str | None:
    if fault := text_fault(text or ""):
        raise ValueError(fault)
    return text or None  # blank means unknown; the database never holds empty text


Id = Annotated[int, Field(ge=1, le=LARGEST_ID)]
Text = Annotated[str, Field(min_length=1, max_length=LONGEST_TEXT)]
OptionalText = Annotated[
    Annotated[str, Field(max_length=LONGEST_TEXT)] | None, AfterValidator(_storable)
]


class Change(Request):
    # Stored in proposals and revisions, so permanent.
    action: ClassVar[str]
    # The kind of thing that `target` is the id of, if the change has one.
    acts_on: ClassVar[Versioned | None] = None

    reason: Text = Field(description="Why; it is kept in the history.")

    def apply(self, revision: Revision, target: int) -> Result:
        """Make the change in an open revision."""
        raise NotImplementedError

    def prepared(
        self, target: int, files: Mapping[str, bytes], limits: Limits, check: InputCheck
    ) -> Callable[[Revision], Result]:
        """Return the change as work to do, after any slow reading that needs no write lock."""
        return lambda revision: self.apply(revision, target)

    def given(self, *names: str) -> Row:
        """Those of the named fields that the user set, if only to null."""
        return {name: getattr(self, name) for name in names if name in self.model_fields_set}


class Edit(Change):
    """A change to something that exists, which must still be as its author saw it."""

    version: Id = Field(description="The `version` that you read. A newer one is a conflict.")

    def current(self, revision: Revision, target: int) -> Row:
        """Give the thing to edit, and refuse if it has changed since its author read it."""
        assert self.acts_on is not None
        row = revision.get(self.acts_on, target)
        if row["valid_from"] != self.version:
            raise ConflictError(
                f"The {self.acts_on.name} {target} is now at version {row['valid_from']}, not "
                f"{self.version}: it has been changed since it was read. Read it again, and repeat "
                "the change if it is still needed.",
                "version",
            )
        return row


def with_record_fields(*names: str) -> Callable[[type[C]], type[C]]:
    """Give a change one optional attribute for each of these fields of a record."""

    def extend(base: type[C]) -> type[C]:
        attributes: dict[str, Any] = {name: _attribute(name) for name in names}
        return create_model(
            base.__name__,
            __base__=base,
            __doc__=base.__doc__,
            __module__=base.__module__,
            **attributes,
        )

    return extend


def _attribute(name: str) -> tuple[Any, Any]:
    field = FIELDS[name]
    described = field.description_with_unit
    if field.kind == "number":
        bounds = Field(gt=field.above, ge=field.at_least, le=field.at_most)
        return Annotated[float, bounds] | None, Field(None, description=described)
    if field.terms:
        return Literal[tuple(field.terms)] | None, Field(None, description=described)
    return OptionalText, Field(None, description=described)
