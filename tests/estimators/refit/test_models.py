import json

import numpy as np
import pandas as pd
import pytest

from estimators.errors import FitError, InputError
from estimators.published import ESTIMATORS
from estimators.refit.catalogue import MODELS, find_model
from estimators.refit.form_model import FormModel
from estimators.refit.likelihood import nested_test
from estimators.refit.sample import columns_of
from estimators.refit.terms import TERMS
from tests.estimators.refit.papers import fitted, gislason, then_common, then_paper
from tests.shared_files import ROOT

DECLARED = [name for name, model in MODELS.items() if isinstance(model, FormModel)]


def records_for(model_id):
    return gislason() if "length_cm" in MODELS[model_id].needs else then_paper()


@pytest.mark.parametrize("model_id", DECLARED)
def test_intervals_are_positive_and_cover_at_low_and_high_predictions(model_id):
    fit, sample = fitted(model_id, records_for(model_id))
    found = fit.predict(sample.columns)
    assert ((found.low > 0) & (found.low <= found.m) & (found.m <= found.high)).all()
    inside = (found.low <= sample.m) & (sample.m <= found.high)
    assert 0.92 <= inside.mean() <= 0.98
    for third in np.array_split(np.argsort(found.m), 3):
        assert inside[third].mean() >= 0.87


def test_a_raw_scale_interval_is_as_wide_in_proportion_at_small_m():
    fit, _ = fitted("hoenig_nls", then_paper())
    found = fit.predict({"tmax": np.array([2.0, 150])})
    # Then et al. give 0.43 as the residual SD of ln M.
    assert found.high / found.low == pytest.approx(np.exp(2 * 1.97 * 0.43), rel=0.05)


@pytest.mark.parametrize(
    ("model_id", "options"), [*((name, {}) for name in DECLARED), ("custom", {"taxon": ("order",)})]
)
def test_a_fit_restored_from_json_predicts_the_same(model_id, options):
    fit, sample = fitted(model_id, records_for(model_id), **options)
    stored = json.loads(json.dumps(fit.to_document(), allow_nan=False))
    restored = find_model(model_id, options).restore(stored)
    assert (restored.coefficients, restored.equation) == (fit.coefficients, fit.equation)
    for name, values in vars(fit.predict(sample.columns)).items():
        assert getattr(restored.predict(sample.columns), name).tolist() == values.tolist()


def test_each_published_counterpart_exists_and_needs_no_other_input():
    for model in MODELS.values():
        if model.published:
            assert set(ESTIMATORS[model.published].inputs) <= set(model.inputs), model.id


def test_formulas_are_written_with_their_letters():
    assert {name: MODELS[name].formula for name in ("tmax_inverse", "pauly_nls", "charnov")} == {
        "tmax_inverse": "M = a/tmax",
        "pauly_nls": "M = a K^b Linf^c T^d",
        "charnov": "ln(M/K) = a + b ln(L/Linf)",
    }


def test_length_at_tmax_predicts_from_the_age_at_that_length():
    tmax, k, t0 = np.array([5.0, 10, 20, 40, 80]), np.array([0.6, 0.3, 0.2, 0.05, 0.06]), -1.0
    frame = pd.DataFrame({"tmax": tmax, "k": k, "t0": t0, "m": 4 / tmax, "group": range(5)})
    fit, _ = fitted("length_at_tmax", frame)
    # K (tmax - t0) is 3.6, 3.3, 4.2, 2.05 and 4.86, so the median fish stops at 3.6/K + t0.
    stock = pd.DataFrame({"k": [0.1, 0.1], "t0": [-2, None]})
    assert fit.predict(columns_of(stock, ["k", "t0"])).m == pytest.approx([4 / 34, 4 / 36])


def small(**columns):
    return pd.DataFrame(columns).assign(group=lambda frame: frame.index)


M = [0.2, 0.5, 0.3, 0.9, 0.4, 0.6]
K = np.array([0.1, 0.2, 0.3, 0.4, 0.5, 0.6])


@pytest.mark.parametrize(
    ("model_id", "frame", "cause"),
    [
        ("hoenig_nls", small(m=M[:3], tmax=[3, 9, 4]), "needs at least 4 .* has 3"),
        ("hoenig_nls", small(m=[], tmax=[]), "Too few records"),
        ("hoenig_gm", small(m=M, tmax=7), "ln tmax does not vary"),
        ("hoenig_lm", small(m=0.2, tmax=K), "M is the same"),
        ("pauly_lm_no_temperature", small(m=M, k=K, linf_cm=9 / K), "ln Linf follows from ln K"),
        ("hoenig_gm", small(m=[1, 2, 1, 2], tmax=[3, 3, 6, 6]), "No convergence"),
        ("hoenig_nls", small(m=[1e-9] * 5 + [50], tmax=[1, 2, 3, 4, 5, 5.001]), "No convergence"),
    ],
)
def test_records_that_cannot_support_a_model_are_refused(model_id, frame, cause):
    with pytest.raises(FitError, match=cause):
        fitted(model_id, frame)


@pytest.mark.parametrize(
    ("model_id", "options", "cause"),
    [
        ("hoenig_nsl", {}, "Did you mean 'hoenig_nls'"),
        ("hoenig_lm", {"terms": ("ln_k",)}, "takes no option"),
        ("custom", {"terms": ("log(k) + 1",)}, "is not a term"),
        ("custom", {"terms": ("ln_k", "ln_k")}, "twice"),
        ("custom", {"taxon": ("phylum",)}, "taxon must be"),
        ("weighted", {"components": ("hoenig_lm",)}, "must be two"),
        ("weighted", {"components": ("hoenig_lm", "alverson_carney")}, "both use tmax"),
    ],
)
def test_bad_options_are_refused(model_id, options, cause):
    with pytest.raises(InputError, match=cause):
        find_model(model_id, options)


@pytest.mark.parametrize(
    ("simpler", "fuller", "nested"),
    [
        ("tmax_inverse", "hoenig_nls", True),
        ("tmax_inverse_log", "hoenig_lm", True),
        ("k_proportional", "k_linear", True),
        ("k_proportional", "pauly_nls", True),
        ("tmax_inverse", "k_linear", False),
        ("tmax_inverse", "hoenig_lm", False),
        ("hoenig_lm", "pauly_lm", False),
        ("pauly_lm", "pauly_lm_no_temperature", False),
        ("tmax_inverse_log", "hoenig_huber", False),
    ],
)
def test_only_nested_models_are_tested(simpler, fuller, nested):
    sample = MODELS["weighted"].sample(then_common())
    fits = [MODELS[name].fit(sample) for name in (simpler, fuller)]
    if nested:
        assert nested_test(*fits, sample).df == len(fits[1].estimates) - len(fits[0].estimates)
    else:
        with pytest.raises(InputError, match="not a special case"):
            nested_test(*fits, sample)


def test_rare_and_unknown_taxa_share_the_baseline_and_say_so():
    fit, _ = fitted("custom", then_paper(), taxon=("family",))
    assert "fewer than 3 species" in fit.cautions()[0]
    assert fit.cautions_for({"tmax": 10, "family": "lutjanidae"}) == []
    assert "Check its spelling" in fit.cautions_for({"tmax": 10, "family": "Lutjanide"})[0]


def test_the_manual_lists_every_model_and_term():
    manual = (ROOT / "docs" / "refitting.md").read_text(encoding="utf-8")
    assert [name for name in (*MODELS, *TERMS) if f"`{name}`" not in manual] == []
    for name in DECLARED:
        assert MODELS[name].options or f"| `{name}` | {MODELS[name].formula} |" in manual
