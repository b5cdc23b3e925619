"""Each batched solver against SciPy on the resampled rows themselves, replicate by replicate."""

import numpy as np
import pytest
from scipy import optimize, stats

from estimators.refit.batched import weighted_median
from estimators.refit.bootstrap import draw_counts
from tests.estimators.refit.papers import fitted, gislason, then_file, then_paper

CURVES = {
    "hoenig_nls": lambda p, d: p[0] * d["tmax"] ** p[1],
    "pauly_nls_no_temperature": lambda p, d: p[0] * d["k"] ** p[1] * d["linf_cm"] ** p[2],
    "pauly_nls": lambda p, d: (
        p[0] * d["k"] ** p[1] * d["linf_cm"] ** p[2] * d["temperature_c"] ** p[3]
    ),
    "alverson_carney": lambda p, d: 3 * d["k"] / np.expm1(p[0] * d["k"] * d["tmax"]),
}
SUBSETS = {
    "the paper": then_paper,
    "with Eviota": then_file,
    "gobies, ruled by one": lambda: then_file().query("family == 'Gobiidae'"),
    "snappers, all alike": lambda: then_paper().query("family == 'Lutjanidae'"),
    "scorpionfishes, with several minima": lambda: then_paper().query("order == 'Scorpaeniformes'"),
    "long-lived": lambda: then_paper().query("tmax > 40"),
    "nine records": lambda: then_paper().sample(9, random_state=1),
}


def replicates(fit, sample, count):
    """Each replicate's rows, written out in full, with the batched solver's coefficients."""
    counts = draw_counts(np.random.default_rng(7), sample, count)
    solved = np.vstack([batch for _, batch in fit.refits(sample, count, lambda at: counts[at])])
    for times, ours in zip(counts.astype(int), solved, strict=True):
        yield {name: np.repeat(values, times) for name, values in sample.columns.items()}, ours


@pytest.mark.parametrize("subset", SUBSETS)
@pytest.mark.parametrize("model_id", CURVES)
def test_non_linear_replicates_agree_with_scipy(model_id, subset):
    fit, sample = fitted(model_id, SUBSETS[subset]())

    def scipy_fit(rows, start):
        with np.errstate(all="ignore"):
            return optimize.least_squares(
                lambda p: rows["m"] - CURVES[model_id](p, rows),
                start,
                method="lm",
                x_scale="jac",
                **dict.fromkeys(("xtol", "ftol", "gtol"), 1e-15),
            )

    same = 0
    for rows, ours in replicates(fit, sample, 40):
        theirs = scipy_fit(rows, fit.estimates)
        if np.isnan(ours).any():
            # We may fail only where SciPy finds no well-defined minimum either.
            condition = np.linalg.cond(theirs.jac / np.linalg.norm(theirs.jac, axis=0))
            assert not theirs.success or condition > 1e5
            continue
        if np.allclose(ours, theirs.x, rtol=1e-4, atol=1e-5):
            same += 1
            continue
        # Otherwise ours is a lower minimum, which SciPy confirms when started from it.
        confirmed = scipy_fit(rows, ours)
        assert confirmed.x == pytest.approx(ours, rel=1e-3, abs=1e-5)
        assert confirmed.cost <= theirs.cost + 1e-12
    assert same >= (40 if sample.n > 100 else 28)


@pytest.mark.parametrize("family", ["Ammodytes|Gadus|Clupea|Sebastes|Lutjanus", ""])
def test_linear_replicates_agree_with_lstsq_and_fail_where_it_loses_rank(family):
    fit, sample = fitted("gislason_full", gislason()[gislason().species.str.contains(family)])
    for rows, ours in replicates(fit, sample, 100):
        logs = [np.log(rows[name]) for name in ("length_cm", "linf_cm", "k")]
        x = np.column_stack([np.ones(len(rows["m"])), *logs, 1 / (rows["temperature_c"] + 273.15)])
        theirs, _, rank, _ = np.linalg.lstsq(x, np.log(rows["m"]), rcond=1e-12)
        assert np.isnan(ours).all() if rank < 5 else ours == pytest.approx(theirs, rel=1e-5)


def test_symmetric_lines_agree_with_the_textbook_slopes():
    frame = then_paper().sample(12, random_state=3)
    for rows, ours in replicates(*fitted("hoenig_gm", frame), 30):
        line = stats.linregress(np.log(rows["tmax"]), np.log(rows["m"]))
        assert ours[1] == pytest.approx(line.slope / abs(line.rvalue))
    for rows, ours in replicates(*fitted("hoenig_major_axis", frame), 30):
        x, y = np.log(rows["tmax"]), np.log(rows["m"])
        run, rise = np.linalg.eigh(np.cov(x, y)).eigenvectors[:, -1]
        assert ours == pytest.approx([y.mean() - rise / run * x.mean(), rise / run])


def test_huber_replicates_minimise_huber_s_loss_at_their_own_scale():
    for rows, ours in replicates(*fitted("hoenig_huber", then_paper().head(30)), 30):

        def residuals(p, rows=rows):
            return np.log(rows["m"]) - p[0] - p[1] * np.log(rows["tmax"])

        bend = 1.345 * np.median(np.abs(residuals(ours))) / 0.6745
        theirs = optimize.least_squares(residuals, [0, 0], loss="huber", f_scale=bend, ftol=1e-14)
        assert ours == pytest.approx(theirs.x, abs=1e-5)


def test_a_weighted_median_is_the_median_of_the_repeated_values():
    generator = np.random.default_rng(2)
    values, counts = generator.normal(size=(200, 9)), generator.integers(3, size=(200, 9))
    expected = [np.median(np.repeat(v, c)) for v, c in zip(values, counts, strict=True)]
    assert weighted_median(values, counts * 1.0) == pytest.approx(expected)
