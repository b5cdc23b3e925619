"""The bases of requests and replies. The API's description is generated from them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from db.validation import Input as Request
from db.vocabulary.fields import LARGEST_ID

__all__ = ["AsOf", "Download", "FilterJson", "Paging", "Reply", "Request", "Upload"]

# A filter in a JSON body; read it with `Filter.from_mapping`.
FilterJson = Annotated[
    dict[str, bool | int | float | str | list[bool | int | float | str]],
    Field(description='The filter language as an object: {"family": ["Lutjanidae", "Serranidae"]}'),
]


class Reply(BaseModel):
    model_config = ConfigDict(
        ser_json_inf_nan="null",
        json_schema_serialization_defaults_required=True,
        serialize_by_alias=True,
        validate_by_name=True,
    )

    def as_json(self) -> str:
        """The one text that both a route and `--json` give."""
        return self.model_dump_json()


class AsOf(Request):
    release: str | None = Field(None, description="Read the database as of this release.")


class Paging(Request):
    limit: int = Field(1000, ge=0, le=LARGEST_ID, description="Items in a page.")
    offset: int = Field(0, ge=0, le=LARGEST_ID, description="Items to skip.")


@dataclass(frozen=True)
class Download:
    filename: str
    media_type: str
    chunks: Iterable[bytes]


@dataclass(frozen=True)
class Upload:
    filename: str
    data: bytes
