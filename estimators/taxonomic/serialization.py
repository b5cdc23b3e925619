"""A fitted model as JSON, for saved fits. Documents once written must stay readable."""

from base64 import b64decode, b64encode
from collections.abc import Mapping
from dataclasses import asdict, astuple, dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from estimators.refit.sample import Floats
from estimators.taxonomic.model import TaxonomicModel
from estimators.taxonomic.recorded import OwnValue, Recorded, RecordedValue
from estimators.taxonomic.trainer import Design
from estimators.taxonomic.traits import UsualValue
from estimators.taxonomic.tree import TREE_RANKS, Lineage, TaxonIndex
from estimators.taxonomy import normalised
from estimators.warnings import CodedWarning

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
        methods=(),
        **{name: _unpacked(document[name]) for name in _ARRAYS},
    )


def designs_to_document(
    models: Mapping[Design, TaxonomicModel], recorded: Recorded
) -> dict[str, Any]:
    """Write the models of some designs as JSON, with all the recorded values that they use."""
    own = [
        {
            "departures": _packed(each.departures),
            "relatives": _packed(each.relatives),
            "recorded": {species: astuple(value) for species, value in each.recorded.items()},
        }
        for each in recorded.own.values()
    ]
    return {
        "usual": usual_to_document(tuple(recorded.relatives.values())),
        "own": own,
        "models": [
            model_to_document(each) | {"own": design.own} for design, each in models.items()
        ],
    }


def designs_from_document(
    document: Mapping[str, Any],
) -> tuple[dict[Design, TaxonomicModel], Recorded]:
    """Read what `designs_to_document` wrote."""
    relatives, own = {each.trait: each for each in usual_from_document(document["usual"])}, {}
    for usual, saved in zip(relatives.values(), document["own"], strict=True):
        values = {
            species: RecordedValue(trait, value, count, tuple(sources))
            for species, (trait, value, count, sources) in saved["recorded"].items()
        }
        arrays = _unpacked(saved["departures"]), _unpacked(saved["relatives"])
        own[usual.trait] = OwnValue(usual.trait, usual.taxon_index, *arrays, values)
    recorded, models = Recorded(relatives, own), {}
    for saved in document["models"]:
        design = Design(tuple(saved["traits"]), own=tuple(saved["own"]))
        models[design] = model_from_document(saved, design.predictors(recorded))
    return models, recorded


@dataclass(frozen=True)
class SavedNames:
    """The classification inside a fit that was saved with one, by which it places its stocks.

    Any other fit has none, and is given stocks whose names are complete.
    """

    parents: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """By rank, the taxon above each name."""
    accepted: Mapping[str, str] = field(default_factory=dict)
    """The accepted name for each other spelling of a species."""

    def place(self, stock: Mapping[str, Any]) -> tuple[Lineage, list[str]]:
        """Fill in the stock's lineage, with a warning for each name that a lower rank overrules."""
        names = {rank: name for rank in TREE_RANKS if (name := normalised(stock.get(rank)))}
        forms = (
            [printed, " ".join(printed.split()[:2])] if (printed := names.get("species")) else []
        )
        known = (n for n in forms if n in self.accepted or n in self.parents.get("species", {}))
        if name := next(known, None):
            names["species"] = self.accepted.get(name, name)
        warnings: list[str] = []
        for rank, above in pairwise(reversed(TREE_RANKS)):
            name = names.get(rank, "")
            parent = self.parents.get(rank, {}).get(name)
            if name and rank == "species" and not parent and above not in names:
                parent = name.split()[0]
            if parent and names.setdefault(above, parent) != parent:
                text = f"{name} is taken to be in {parent}, not in {names[above]}."
                warnings.append(CodedWarning("taxon_overruled", text))
                names[above] = parent
        return Lineage.of(names), warnings
