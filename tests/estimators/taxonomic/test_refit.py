import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from estimators.refit.catalogue import find_model
from estimators.refit.sample import columns_of, no_progress
from estimators.taxonomic.dataset import Dataset
from tests.estimators.taxonomic.simulate import simulate


def frame_of(training):
    frame = pd.DataFrame(training.lineages).assign(m=training.m, **training.values)
    return frame.assign(group=frame["species"])


def test_a_document_of_the_first_format_still_predicts_what_it_did():
    """The file holds a fit to invented fishes, and its predictions when it was written."""
    kept = json.loads(Path(__file__).with_name("saved_format_1.json").read_text(encoding="utf-8"))
    fit = find_model("taxonomic", {"traits": ("k",)}).restore(kept["parameters"])
    found = fit.predict(columns_of(pd.DataFrame(kept["stocks"]), ("k", *fit.model.optional)))
    assert np.r_[found.m, found.high] == pytest.approx(kept["m_then_high"], rel=1e-12)


def test_forms_of_one_species_are_held_out_together():
    frame = frame_of(simulate(12))
    own = frame["species"] == frame["species"].value_counts().idxmax()
    frame["group"] += np.where(own, frame.index.astype(str), "")
    model = find_model("taxonomic", {"traits": ("k",)})

    def held_out(records):
        sample = model.sample(records)
        predicted = model.fit(sample).held_out(sample, sample.groups[None] % 3, no_progress)
        return predicted[0, sample.records["species"] == frame["species"][own].iloc[0]]

    changed = frame.assign(m=frame["m"].where(~own, 100 * frame["m"]))
    assert held_out(changed) == pytest.approx(held_out(frame))


def test_a_trait_is_not_used_if_it_costs_most_of_the_species():
    frame = frame_of(simulate(13, orders=15))
    species = pd.factorize(frame["species"])[0]
    frame["tmax"] = np.where(species < 15, 5 / frame["m"], np.nan)
    frame["linf_cm"] = np.where(species < 30, 10 / frame["k"], np.nan)
    dataset = Dataset(frame, pd.DataFrame())
    assert species.max() > 60
    assert dataset.usable(["tmax", "k", "linf_cm"]) == ("k",)
    assert dataset.usable(["linf_cm"]) == ("linf_cm",)


def test_a_repeated_measurement_counts_once_among_records_with_the_traits():
    frame = pd.DataFrame({"species": "A a", "m": 0.2, "tmax": [None, 20.0], "link": 1})
    dataset = Dataset(frame, pd.DataFrame())
    assert (dataset.rows(()).tolist(), dataset.rows(("tmax",)).tolist()) == ([0], [1])
