import json
import subprocess

import numpy as np
import pandas as pd
import pytest

from estimators.taxonomic.dataset import Training
from estimators.taxonomic.reml import fit_random_intercepts
from estimators.taxonomic.tree import TREE_RANKS, Lineage
from tests.estimators.taxonomic.simulate import INTERCEPT, K_EXPONENT, SD, simulate
from tests.shared_files import program, shared_file

LMER = """
arguments <- commandArgs(trailingOnly = TRUE)
records <- read.csv(arguments[1])
fit <- lme4::lmer(as.formula(readLines(arguments[2])), records,
                  control = lme4::lmerControl(optimizer = "bobyqa"))
parts <- as.data.frame(lme4::VarCorr(fit))
cat(jsonlite::toJSON(digits = NA, auto_unbox = TRUE, list(
  coefficients = unname(lme4::fixef(fit)), se = unname(sqrt(diag(as.matrix(vcov(fit))))),
  sd = as.list(setNames(parts$sdcor, sub("Residual", "record", parts$grp))),
  criterion = lme4::REMLcrit(fit), fitted = unname(fitted(fit)))))
"""


def assert_agrees_with_lmer(folder, training, ranks):
    frame = pd.DataFrame(training.lineages).assign(m=training.m, **training.values)
    frame.to_csv(folder / "records.csv", index=False)
    terms = [f"log({name})" for name in training.traits] + [f"(1 | {rank})" for rank in ranks]
    (folder / "formula").write_text(f"log(m) ~ {' + '.join(terms)}\n", encoding="utf-8")
    (folder / "fit.R").write_text(LMER, encoding="utf-8")
    command = [program("Rscript"), "fit.R", "records.csv", "formula"]
    expected = json.loads(subprocess.check_output(command, cwd=folder))

    ours = fit_random_intercepts(training)
    assert ours.criterion == pytest.approx(expected["criterion"], abs=1e-5)
    assert ours.model.overall()[0] == pytest.approx(expected["coefficients"], abs=1e-4)
    assert ours.standard_errors == pytest.approx(expected["se"], abs=1e-4)
    assert {name: sd for name, sd in ours.sd.items() if sd is not None} == pytest.approx(
        expected["sd"], abs=1e-3
    )
    fitted = ours.model.predict(training.lineages, training.values).log_mean
    assert fitted == pytest.approx(expected["fitted"], abs=1e-3)


def test_agrees_with_lmer_on_an_unbalanced_tree(tmp_path):
    assert_agrees_with_lmer(tmp_path, simulate(1, orders=10), TREE_RANKS)


def test_agrees_with_lmer_on_thens_records(tmp_path):
    path = shared_file("outside/Mlifehist_ver1.0.csv")
    rows = pd.read_csv(path, encoding="cp1252", na_values="na").dropna(subset=["K", "Linf"])
    rows = rows[rows["M"] < 40].drop_duplicates(["Genus", "Species"])
    # lmer would take the file's misplaced taxa as crossed effects.
    family = rows.groupby("Genus")["Family"].transform("first")
    order = rows.groupby(family)["Order"].transform("first")
    species = rows["Genus"] + " " + rows["Species"]
    training = Training(
        [Lineage(*names) for names in zip(order, family, rows["Genus"], species, strict=True)],
        rows["M"].to_numpy(),
        {"k": rows["K"].to_numpy(), "linf_cm": rows["Linf"].to_numpy() / 10},
    )
    assert_agrees_with_lmer(tmp_path, training, TREE_RANKS[:3])


def test_recovers_known_variances_and_coefficients():
    fits = [fit_random_intercepts(simulate(seed, orders=60)) for seed in range(20)]
    for name, truth in SD.items():
        variances = [each.sd[name] ** 2 for each in fits]
        assert np.sqrt(np.mean(variances)) == pytest.approx(truth, abs=0.04), name
    coefficients = np.mean([each.model.overall()[0] for each in fits], axis=0)
    assert coefficients == pytest.approx([INTERCEPT, K_EXPONENT], abs=0.04)


def test_without_any_taxonomy_it_is_least_squares():
    training = simulate(2)
    result = fit_random_intercepts(
        Training([Lineage()] * len(training.m), training.m, training.values)
    )
    slope, intercept = np.polyfit(np.log(training.values["k"]), np.log(training.m), 1)
    assert result.model.overall()[0] == pytest.approx([intercept, slope])
    assert [result.sd[rank] for rank in TREE_RANKS] == [None] * 4
