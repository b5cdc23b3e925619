"""A fitted model as JSON, for saved fits. Documents once written must stay readable."""

from base64 import b64decode, b64encode
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from estimators.refit.sample import Floats
from estimators.taxonomic.model import TaxonomicModel
from estimators.taxonomic.traits import UsualValue
from estimators.taxonomic.tree import TaxonIndex

_ARRAYS = ("coefficients", "spread", "root_covariance")


def _packed(array: Floats) -> dict[str, Any]:
    """Exact, and half the size of decimals: there is a regression for every taxon."""
    return {"shape": list(array.shape), "f8": b64encode(array.astype("<f8").tobytes()).decode()}


def _unpacked(document: Mapping[str, Any]) -> Floats:
    return np.frombuffer(b64decode(document["f8"]), dtype="<f8").reshape(document["shape"])


def usual_to_document(usual: tuple[UsualValue, ...]) -> list[dict[str, Any]]:
    """Write the relatives' usual values as JSON."""
    return [
        {
            "trait": each.trait,
            "census": asdict(each.taxon_index),
            "departures": _packed(each.departures),
        }
        for each in usual
    ]


def usual_from_document(documents: list[dict[str, Any]]) -> tuple[UsualValue, ...]:
    """Read what `usual_to_document` wrote."""
    return tuple(
        UsualValue(each["trait"], TaxonIndex(**each["census"]), _unpacked(each["departures"]))
        for each in documents
    )


def model_to_document(model: TaxonomicModel) -> dict[str, Any]:
    """Write a model as JSON, without the usual values, which the models of a fit share."""
    return {
        "traits": list(model.traits),
        "has_usual": bool(model.usual),
        "census": asdict(model.taxon_index),
        "design_weights": model.design_weights,
        "ranges": {name: list(limits) for name, limits in model.ranges.items()},
        **{name: _packed(getattr(model, name)) for name in _ARRAYS},
    }


def model_from_document(
    document: Mapping[str, Any], usual: tuple[UsualValue, ...]
) -> TaxonomicModel:
    """Read what `model_to_document` wrote."""
    return TaxonomicModel(
        traits=tuple(document["traits"]),
        usual=usual if document["has_usual"] else (),
        taxon_index=TaxonIndex(**document["census"]),
        design_weights=document["design_weights"],
        ranges={name: (low, high) for name, (low, high) in document["ranges"].items()},
        **{name: _unpacked(document[name]) for name in _ARRAYS},
    )
