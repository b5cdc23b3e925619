"""Listing the refit models."""

from pydantic import Field

from estimators.refit.catalogue import MODELS
from estimators.refit.custom import TAXON_FIELDS
from estimators.refit.terms import TERMS
from service.usecases.schema import Reply


class ModelReply(Reply):
    id: str
    name: str
    formula: str
    fitting: str
    needs: list[str] = Field(description="The fields that a record needs, beside M.")
    inputs: list[str] = Field(description="The fields that a prediction needs.")
    optional: list[str] = Field(description="The fields that are used where they are known.")
    options: dict[str, list[str]] = Field(description="The options it takes, with their defaults.")
    published: str | None = Field(description="The published estimator of this form.")
    sources: list[str]


class ModelList(Reply):
    items: list[ModelReply]
    terms: dict[str, str] = Field(description="The terms that `custom` can take.")
    taxa: list[str] = Field(description="The factors that `custom` can take.")


def list_models() -> ModelList:
    """List the models that can be refitted."""
    return ModelList(
        items=[ModelReply.model_validate(model, from_attributes=True) for model in MODELS.values()],
        terms={name: term.label.replace("/(", "1/(") for name, term in TERMS.items()},
        taxa=list(TAXON_FIELDS),
    )
