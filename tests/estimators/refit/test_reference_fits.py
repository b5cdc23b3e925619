"""Fits against R's (the reference table, and R itself) and against the printed papers."""

import json
import subprocess

import numpy as np
import pandas as pd
import pytest

from estimators.refit.catalogue import find_model
from estimators.refit.cross_validation import assign_folds, cross_validate
from estimators.refit.influence import influence
from estimators.refit.likelihood import aic, nested_test
from estimators.refit.sample import columns_of
from tests.estimators.refit.papers import fitted, gislason, then_common, then_file, then_paper
from tests.shared_files import REFERENCE_TABLES, program


def in_r(frame, tmp_path, expression):
    frame.to_csv(tmp_path / "d.csv", encoding="utf-8")
    script = f"d <- read.csv('d.csv'); cat(jsonlite::toJSON({{{expression}}}, digits = NA))"
    (tmp_path / "run.R").write_text(script, encoding="utf-8")
    done = subprocess.run(
        [program("Rscript"), "run.R"], cwd=tmp_path, capture_output=True, check=True
    )
    return json.loads(done.stdout)


def test_estimates_standard_errors_and_leave_one_out_errors_match_r():
    table = pd.read_csv(REFERENCE_TABLES / "then2015_refits.csv", encoding="utf-8")
    assert table.model.nunique() == 15
    for model_id, rows in table.groupby("model"):
        fit, sample = fitted(model_id, then_paper())
        errors = cross_validate(fit, sample, assign_folds(sample, None, 1, 1)).errors
        assert sample.n == rows.n.iloc[0]
        assert errors.rmse == pytest.approx(rows.loo_rmse.iloc[0], rel=1e-4), model_id
        assert errors.rmse_log == pytest.approx(rows.loo_rmse_log.iloc[0], rel=1e-4), model_id
        for ours, row in zip(fit.coefficients, rows.itertuples(), strict=True):
            assert ours.name == row.coefficient
            assert ours.estimate == pytest.approx(row.estimate, rel=5e-5), model_id
            assert np.isnan(row.se) or ours.se == pytest.approx(row.se, rel=1e-4), model_id


def test_the_temperature_test_is_the_papers():
    fuller, sample = fitted("pauly_lm", then_common())
    test = nested_test(find_model("pauly_lm_no_temperature").fit(sample), fuller, sample)
    assert (round(test.chi_squared, 2), test.df, round(test.p_value, 2)) == (2.86, 1, 0.09)


def test_the_weight_of_hoenig_against_pauly_is_the_papers():
    assert round(fitted("weighted", then_paper())[0].coefficients[0].estimate, 2) == 0.77


def test_eviota_moves_the_fit_most():
    fit, sample = fitted("hoenig_nls", then_file())
    found = influence(fit, sample)
    worst = found.influential[0]
    assert sample.records.species[worst] == "Eviota sigillata"
    assert fit.estimates == pytest.approx([5.698, -1.176], abs=5e-4)
    assert found.without[worst] == pytest.approx([4.899, -0.916], abs=5e-4)


def test_an_ordinary_fit_has_r_s_interval_aic_cook_distance_and_f_test(tmp_path):
    fit, sample = fitted("gislason_k_offset", gislason())
    stock = pd.DataFrame({"length_cm": [20.0], "linf_cm": [90.0], "k": [0.2]})
    r = in_r(
        sample.records,
        tmp_path,
        """f <- lm(log(m) ~ log(length_cm) + log(linf_cm) + offset(log(k)), d)
        g <- lm(log(m) ~ log(length_cm) + log(linf_cm) + log(k), d)
        new <- data.frame(length_cm = 20, linf_cm = 90, k = 0.2)
        list(interval = exp(c(predict(f, new, interval = 'prediction', level = 0.9))),
             aic = AIC(f), cook = unname(cooks.distance(f)), p = anova(f, g)[2, 'Pr(>F)'],
             aic_of_m = 8 - 2 * sum(dlnorm(d$m, fitted(f), sqrt(mean(resid(f)^2)), log = TRUE)))""",
    )
    ours = fit.predict(columns_of(stock, stock.columns), level=0.9)
    assert [ours.m[0], ours.low[0], ours.high[0]] == pytest.approx(r["interval"])
    assert [aic(fit, sample), aic(fit, sample, of_m=True)] == pytest.approx(
        r["aic"] + r["aic_of_m"]
    )
    assert influence(fit, sample).distance == pytest.approx(r["cook"])
    fuller = find_model("gislason_no_temperature").fit(sample)
    assert nested_test(fit, fuller, sample).f_p_value == pytest.approx(r["p"][0])


def test_huber_errors_medians_and_the_taxon_test_match_r(tmp_path):
    sharks = then_common().order.isin(["Carcharhiniformes", "Squaliformes", "Lamniformes"])
    frame = then_common().assign(**{"class": np.where(sharks, "Elasmobranchii", "Teleostei")})
    r = in_r(
        frame[["m", "tmax", "k", "class"]],
        tmp_path,
        """h <- MASS::rlm(log(m) ~ log(tmax), d, acc = 1e-12, maxit = 500)
        taxon <- summary(lm(log(m) ~ log(tmax) + I(class == 'Elasmobranchii'), d))$coefficients
        list(huber = c(summary(h)$coefficients[, 1:2]), taxon = c(taxon[, 1:2]),
             medians = c(median(exp(-d$m * d$tmax)), median(1 - exp(-d$k * d$tmax))))""",
    )

    def estimates_then_errors(model_id, **options):
        found = fitted(model_id, frame, **options)[0].coefficients
        return [c.estimate for c in found] + [c.se for c in found]

    assert estimates_then_errors("hoenig_huber") == pytest.approx(r["huber"], rel=1e-5)
    assert estimates_then_errors("custom", taxon=("elasmobranch",)) == pytest.approx(r["taxon"])
    medians = [estimates_then_errors(name)[0] for name in ("survival_to_tmax", "length_at_tmax")]
    assert medians == pytest.approx(r["medians"])
