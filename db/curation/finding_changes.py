"""The changes that answer a finding of the checks."""

from pydantic import Field

from db import schema
from db.curation import checks, conflicts, findings
from db.curation.change import Change, Text
from db.errors import InvalidInputError, NotFoundError, quoted
from db.records.filters import Filter
from db.versioning.revisions import Revision


class DismissFinding(Change):
    """The checks then leave it out, until the values that it is about change."""

    action = "dismiss finding"

    key: Text = Field(description="The finding's `key`.")
    query: str = Field("", description="The filter, if any, under which the checks found it.")

    def apply(self, revision: Revision, target: int) -> None:
        kinds = {
            each.key: each.kind for each in checks.findings(revision, Filter.from_query(self.query))
        }
        if self.key not in kinds:
            raise NotFoundError(f"The checks have no finding {quoted(self.key)} now.", "key")
        if kinds[self.key] == "conflict":
            raise InvalidInputError("A conflict is settled by choosing one of its values.", "key")
        findings.dismiss(revision, self.key, self.reason)


class SettleConflict(Change):
    """Choose between a curator's value and the one that an imported file has since given."""

    action = "settle conflict"
    acts_on = schema.conflict

    keep: conflicts.Choice

    def apply(self, revision: Revision, target: int) -> None:
        conflicts.settle(revision, revision.get(schema.conflict, target), self.keep)
