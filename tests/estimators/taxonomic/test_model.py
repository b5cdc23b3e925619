from dataclasses import replace

import numpy as np
import pytest

from estimators.errors import FitError, InputError
from estimators.taxonomic.dataset import Training
from estimators.taxonomic.elimination import variance_settings
from estimators.taxonomic.model import fit
from estimators.taxonomic.tree import Lineage, Tree
from tests.estimators.taxonomic.simulate import simulate


@pytest.fixture(scope="module")
def training():
    return simulate(3, orders=4, slope_sd=0.3)


@pytest.fixture(scope="module")
def model(training):
    return fit(training)


def kriging(training, stocks, k):
    """The same average by textbook formulas on the full covariance matrix."""
    names = np.array([*training.lineages, *stocks], dtype=str)
    x = np.column_stack([np.ones(len(names)), np.log(np.r_[training.values["k"], k] / 0.25)])
    y, n = np.log(training.m), len(training.m)
    results = []
    for ratios in np.moveaxis(variance_settings(1, 0).ratios, -1, 0):
        v = np.eye(len(x))
        for column, ratio in zip(names.T, ratios[1:], strict=True):
            v += (column[:, None] == column) * ((x * ratio) @ x.T)
        inverse = np.linalg.inv(v[:n, :n])
        information = x[:n].T @ inverse @ x[:n]
        beta = np.linalg.solve(information, x[:n].T @ inverse @ y)
        residuals = y - x[:n] @ beta
        squares = residuals @ inverse @ residuals
        pull = v[n:, :n] @ inverse
        gap = x[n:] - pull @ x[:n]
        variance = v[n:, n:] - pull @ v[:n, n:] + gap @ np.linalg.solve(information, gap.T)
        determinants = np.linalg.slogdet(v[:n, :n])[1] + np.linalg.slogdet(information)[1]
        results.append(
            (
                -(determinants + (n - 2) * np.log(squares)) / 2,
                x[n:] @ beta + pull @ residuals,
                np.diag(variance) * squares / (n - 4),
            )
        )
    likelihood, means, variances = map(np.array, zip(*results, strict=True))
    weights = np.exp(likelihood - likelihood.max())
    mean = np.average(means, axis=0, weights=weights)
    return mean, np.sqrt(np.average(variances + (means - mean) ** 2, axis=0, weights=weights))


def test_matches_dense_algebra_at_every_depth_of_fallback(training, model):
    known = training.lineages[0]
    stocks = [Lineage(*known[:depth], *["new"] * (4 - depth)) for depth in range(5)]
    k = np.array([0.1, 0.2, 0.4, 0.8, 1.6])
    mean, sd = kriging(training, stocks, k)
    predicted = model.predict(stocks, {"k": k})
    assert predicted.log_mean == pytest.approx(mean, abs=1e-8)
    assert predicted.log_sd == pytest.approx(sd, abs=1e-8)


def test_closer_relatives_narrow_the_prior(training, model):
    stocks = [Lineage(*training.lineages[0][:depth]) for depth in range(5)]
    assert (np.diff(model.predict(stocks, {"k": np.full(5, 0.25)}).log_sd) < 0).all()


def test_the_order_of_the_records_does_not_matter(training, model):
    shuffled = fit(training.rows(np.random.default_rng(0).permutation(len(training.m))))
    assert shuffled.coefficients == pytest.approx(model.coefficients)


@pytest.mark.parametrize(("slope_sd", "winner"), [(0.0, "intercepts"), (0.5, "slopes")])
def test_the_weight_goes_to_the_design_that_made_the_data(slope_sd, winner):
    assert fit(simulate(4, orders=25, slope_sd=slope_sd)).design_weights[winner] > 0.9


def test_many_records_of_one_species_count_for_less_than_as_many_species(training):
    m = 3 * np.exp(np.random.default_rng(5).normal(0, 0.3, 60))
    sister = Lineage("O0", "Fnew", "Gnew")

    def prediction_from(names):
        widened = Training(
            [*training.lineages, *(sister._replace(species=name) for name in names)],
            np.r_[training.m, m],
            {"k": np.r_[training.values["k"], [0.25] * 60]},
        )
        return fit(widened).predict([sister], {"k": np.array([0.25])})

    one, many = prediction_from(["odd"] * 60), prediction_from(map(str, range(60)))
    assert many.log_mean == pytest.approx(np.log(m).mean(), abs=0.03)
    assert one.log_mean < np.log(m).mean() - 0.1
    assert one.log_sd > many.log_sd


def test_fishes_of_unknown_family_are_not_made_relatives():
    tree = Tree.of([Lineage(genus="A", species="A a"), Lineage(genus="B", species="B b")])
    assert [len(level) for level in tree.names] == [1, 2, 2, 2, 2]


def test_a_genus_placed_in_two_families_goes_to_the_commoner():
    families = ["Old", "New", "New", None]
    tree = Tree.of([Lineage("O", name, "G", f"G {n}") for n, name in enumerate(families)])
    assert tree.names[2] == ["New"]


def test_too_few_species_are_refused(training):
    with pytest.raises(FitError, match="at least 8 species with k"):
        fit(training.rows(np.arange(5)))


def test_a_trait_that_does_not_vary_is_refused(training):
    with pytest.raises(FitError, match="do not vary"):
        fit(replace(training, values={"k": np.full(len(training.m), 0.3)}))


@pytest.mark.parametrize("values", [{}, {"k": np.array([np.nan])}, {"k": np.array([0.0])}])
def test_a_missing_or_impossible_trait_is_named(model, values):
    with pytest.raises(InputError) as caught:
        model.predict([Lineage()], values)
    assert caught.value.field == "k"
