"""AIC, and likelihood-ratio tests of nested least-squares models."""

from dataclasses import dataclass

import numpy as np
import scipy

from estimators.errors import FitError, InputError
from estimators.refit.form_model import FormFit
from estimators.refit.forms.base import Form
from estimators.refit.forms.log_linear import LogLinear
from estimators.refit.forms.power import Power
from estimators.refit.forms.raw_scale import LinearInK, Proportional
from estimators.refit.model import Fit
from estimators.refit.sample import Columns, Floats, Sample
from estimators.refit.terms import LN_K, design


def aic(fit: Fit, sample: Sample, *, of_m: bool = False) -> float | None:
    """As R's AIC(). `of_m` restates a fit of ln M as a density of M, so all can be compared."""
    found = fit.log_likelihood(sample)
    if found is None:
        return None
    log_likelihood, parameters = found
    if of_m and fit.scale == "log":
        log_likelihood -= float(np.log(sample.m).sum())
    return 2 * parameters - 2 * log_likelihood


@dataclass(frozen=True)
class NestedTest:
    chi_squared: float
    df: int
    p_value: float
    f: float
    f_p_value: float


def _ln_m_directions(form: Form, columns: Columns) -> tuple[Floats, Floats | float] | None:
    """The design and offset of ln M, for the forms in which it is linear."""
    if isinstance(form, Proportional):
        return design((), columns), form.shape.values(columns)
    if isinstance(form, LogLinear | Power):
        return design(form.terms, columns), form.offsets(columns)
    return None


def _is_nested(simpler: Form, fuller: Form, columns: Columns) -> bool:
    if simpler.scale != fuller.scale or len(simpler.meanings) >= len(fuller.meanings):
        return False
    if isinstance(fuller, LinearInK):
        return isinstance(simpler, Proportional) and simpler.shape is LN_K
    inner, outer = _ln_m_directions(simpler, columns), _ln_m_directions(fuller, columns)
    if inner is None or outer is None:
        return False
    wanted = np.column_stack([inner[0], np.zeros(len(inner[0])) + inner[1] - outer[1]])
    basis = np.linalg.qr(outer[0])[0]
    return np.allclose(basis @ (basis.T @ wanted), wanted, rtol=0, atol=1e-8)


def nested_test(simpler: Fit, fuller: Fit, sample: Sample) -> NestedTest:
    """Test the fuller fit against the simpler by χ² and F. Both must be fits to `sample`."""
    if not (
        isinstance(simpler, FormFit)
        and isinstance(fuller, FormFit)
        and _is_nested(simpler.form, fuller.form, sample.columns)
    ):
        raise InputError(
            f"{simpler.model.id} is not a special case of {fuller.model.id}. The test needs two "
            "least-squares models on the same scale, the fuller with every term of the simpler.",
            "simpler",
        )
    small, large = simpler.log_likelihood(sample), fuller.log_likelihood(sample)
    if small is None or large is None:
        raise FitError("The records lie exactly on the fitted curve, so there is nothing to test.")
    chi_squared, df = max(2 * (large[0] - small[0]), 0.0), large[1] - small[1]
    residual_df = sample.n - len(fuller.estimates)
    f = float(np.expm1(chi_squared / sample.n)) * residual_df / df
    return NestedTest(
        chi_squared,
        df,
        float(scipy.special.chdtrc(df, chi_squared)),
        f,
        float(scipy.special.fdtrc(df, residual_df, f)),
    )
