import json
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest

from estimators.refit.catalogue import find_model
from estimators.refit.sample import columns_of
from estimators.taxonomic import trainer as trainer_module
from estimators.taxonomic.dataset import Dataset
from estimators.taxonomic.recorded import Recorded
from estimators.taxonomic.trainer import Design, Trainer, designs_for
from estimators.taxonomic.trainer import Test as HoldOut
from estimators.taxonomic.tree import TREE_RANKS, Lineage, lineages_in
from estimators.taxonomic.trial import best_share
from estimators.taxonomic.validation import coverage
from estimators.taxonomy import Background
from tests.estimators.taxonomic.simulate import simulate

LENGTH_FACTOR, DOUBTFUL_SD = 1.6, 0.9


def world(seed, orders=20):
    """Records of which some are from lengths or doubtful, and ages that are half of the true."""
    training, rng = simulate(seed, orders), np.random.default_rng(seed)
    records = pd.DataFrame(training.lineages).assign(m=training.m, **training.values)
    studies = records.groupby(list(TREE_RANKS), as_index=False)["m"].agg(lambda m: np.log(m).mean())
    studies["tmax"] = 2.5 / np.exp(studies.pop("m") + rng.normal(0, 0.3, len(studies)))
    from_lengths, doubtful = rng.random((2, len(records))) < [[0.3], [0.15]]
    records["m"] *= np.where(from_lengths, LENGTH_FACTOR, 1)
    records["m"] *= np.exp(doubtful * rng.normal(0, DOUBTFUL_SD, len(records)))
    records["method"] = np.where(from_lengths, "mean_length", "tagging")
    records["flags"] = np.where(doubtful, "linked doubtful", None)
    return records.assign(group=records["species"]), studies.sample(frac=0.75, random_state=seed)


def trainer_of(records, studies):
    return Trainer(Dataset(records, studies), Recorded.of(studies))


def test_the_effect_of_a_method_and_the_scatter_of_doubtful_records_are_recovered():
    records, studies = world(1, orders=50)
    standard, lengths, doubtful = trainer_of(records, studies).model(Design(("k",), False)).methods
    assert abs(np.log(lengths.factor / LENGTH_FACTOR)) < 2.5 * lengths.log_se < 0.1
    assert standard.log_sd == pytest.approx(0.3, abs=0.04)
    assert doubtful.log_sd == pytest.approx(np.hypot(0.3, DOUBTFUL_SD), abs=0.15)


def test_a_prediction_is_that_of_generalised_least_squares():
    records, studies = world(2, orders=4)
    trainer, design = trainer_of(records, studies), Design(("k",), False, slopes=False)
    _, problem, variances = trainer._fitted(design)
    stock = pd.DataFrame([records.iloc[0][list(TREE_RANKS)]]).assign(species="New", k=0.4)
    both = pd.concat([records, stock])
    x = np.column_stack([np.ones(len(both)), np.log(both["k"]), both["method"] == "mean_length"])
    covariance = x @ np.diag([1e6, 1e6, 1]) @ x.T
    for level, rank in enumerate(TREE_RANKS, start=1):
        names = both[rank].to_numpy()
        covariance += variances.ratios[level, 0, 0] * (names[:, None] == names)
    learnt = covariance[:-1, :-1] + np.diag(1 / problem.weights[:, 0])
    expected = covariance[-1, :-1] @ np.linalg.solve(learnt, np.log(records["m"]))
    found = trainer.model(design).predict(lineages_in(stock), {"k": np.array([0.4])})
    assert found.log_mean[0] == pytest.approx(expected, abs=1e-5)


def test_holding_out_is_a_refit_with_the_same_variances(monkeypatch):
    records, studies = world(3)
    trainer = trainer_of(records, studies)
    designs = designs_for(("k",), trainer.recorded, True)
    quick = trainer.held_out(designs, records, HoldOut())
    for species in records["species"].unique()[::25]:
        own = (records["species"] == species).to_numpy()
        design = designs[0] if species in trainer.recorded.ages else designs[-1]
        variances = trainer._fitted(design)[2]
        monkeypatch.setattr(trainer_module, "estimate_variances", Mock(return_value=variances))
        model = trainer_of(records[~own], studies).model(design)
        refitted = model.predict(lineages_in(records[own]), columns_of(records[own], ["k"]))
        assert quick.log_mean[own] == pytest.approx(refitted.log_mean, abs=1e-7)
        assert quick.log_sd[own] == pytest.approx(refitted.log_sd, abs=1e-7)


def test_recorded_ages_help_although_they_are_too_low_and_intervals_still_cover():
    errors, covered = [], []
    for seed in range(4):
        records, studies = world(seed)
        trainer, log_m = trainer_of(records, studies), np.log(records["m"].to_numpy())
        designs = designs_for((), trainer.recorded, True)
        for chosen in (designs, designs[-1:]):
            found = trainer.held_out(chosen, records, HoldOut(knows_method=True))
            errors.append(log_m - found.log_mean)
            covered.append(coverage(np.exp(log_m), found))
    with_ages, without = np.concatenate(errors[::2]), np.concatenate(errors[1::2])
    assert with_ages.std() < 0.92 * without.std()
    assert abs(with_ages.mean()) < 0.05
    assert [np.mean(covered[::2]), np.mean(covered[1::2])] == pytest.approx([0.95] * 2, abs=0.02)


def test_a_species_own_studies_are_no_part_of_what_is_usual_among_its_relatives():
    _, studies = world(5)
    lineage, changed = lineages_in(studies)[:1], studies.copy()
    changed.iloc[0, changed.columns.get_loc("tmax")] *= 10
    before, after = (Recorded.of(each).own["tmax"] for each in (studies, changed))
    assert after.at(lineage, {}) - before.at(lineage, {}) == pytest.approx(np.log(10))


def test_an_age_that_copies_the_records_own_can_be_left_out():
    recorded = Recorded(ages={"A a": [50.5, 30.0], "B b": [20.0]})
    lineages = [Lineage(species=name) for name in ("A a", "A a", "B b", "C c")]
    found = recorded.other_ages(lineages, np.array([50, np.nan, 20, 9]))
    assert found == pytest.approx([30, 50.5, np.nan, np.nan], nan_ok=True)


def test_a_fit_with_recorded_ages_predicts_the_same_once_saved():
    records, studies = world(6)
    model = find_model("taxonomic", {"traits": ("recorded_tmax", "k")})
    fit = replace(model, background=Background(studies)).fit(model.sample(records))
    restored = model.restore(json.loads(json.dumps(fit.to_document())))
    stocks = columns_of(records, ("k", *TREE_RANKS))
    assert (restored.predict(stocks).high == fit.predict(stocks).high).all()
    assert restored.details_for(stocks) == fit.details_for(stocks)


def test_two_predictions_are_weighed_only_where_that_tests_better():
    rng, each = np.random.default_rng(7), np.arange(4000)
    ours, theirs = rng.normal(0, [[2], [1]], (2, len(each)))
    share, errors = best_share(ours, theirs, each, each % 10)
    assert (share, errors.var()) == pytest.approx((0.2, 0.8), abs=0.04)  # inverse variances
    assert best_share(ours, ours * 1.5 + theirs, each, each % 10)[0] == 1
