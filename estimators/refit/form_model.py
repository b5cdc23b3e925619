"""A refit model that is declared as one form, and its fit."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass
from string import ascii_lowercase
from typing import Any

import numpy as np

from estimators.errors import FitError
from estimators.refit.batched import slices
from estimators.refit.forms.base import Form, on_scale
from estimators.refit.intervals import LogScatter
from estimators.refit.model import Coefficient, Fit, Model, Predicted
from estimators.refit.sample import TEXT_FIELDS, Columns, Floats, Integers, Progress, Sample
from estimators.refit.terms import design, inputs_of

SPARE_RECORDS = 2
# A term with less than this share of its size left, once the earlier ones are allowed for.
COLLINEAR = 1e-7
# Replicates x records held at once, which bounds memory whatever the number of replicates.
BATCH_CELLS = 300_000
# Each batch starts with a pass over the records; ever smaller batches would take quadratic time.
SMALLEST_BATCH = 24
# Beyond this many species the jackknife leaves them out in blocks.
MOST_JACKKNIFE_BLOCKS = 1000


def letters(count: int) -> list[str]:
    """a, b, c ... z, then a2, b2 ..."""
    return [f"{ascii_lowercase[i % 26]}{i // 26 + 1 if i >= 26 else ''}" for i in range(count)]


def check_support(model_id: str, form: Form, sample: Sample) -> None:
    """Refuse records that are too few, or too alike, to estimate each coefficient."""
    least = max(len(form.meanings), len(form.terms) + 1) + SPARE_RECORDS
    if sample.n < least:
        raise FitError(
            f"Too few records: {model_id} needs at least {least} with "
            f"{', '.join(('m', *form.needs))}, and the selection has {sample.n}."
        )
    x = design(form.terms, sample.columns)
    left = np.abs(np.diag(np.linalg.qr(x, mode="r")))
    for j, term in enumerate(form.terms, 1):
        size = COLLINEAR * np.linalg.norm(x[:, j])
        if left[j] <= size:
            earlier = ", ".join(other.label for other in form.terms[: j - 1])
            cause = "does not vary" if np.ptp(x[:, j]) <= size else f"follows from {earlier}"
            raise FitError(
                f"Collinear data: {term.label} {cause} in these {sample.n} records, so "
                f"{model_id} cannot be fitted. Widen the filter or pick a simpler model."
            )
    if np.ptp(sample.m) == 0:
        raise FitError(f"M is the same in all {sample.n} records, so there is nothing to fit.")


@dataclass(frozen=True, kw_only=True)
class FormModel(Model):
    form: Form

    @property
    def formula(self) -> str:
        return self.form.equation(letters(len(self.form.meanings)))

    @property
    def fitting(self) -> str:
        return self.form.fitting

    @property
    def inputs(self) -> tuple[str, ...]:
        return self.form.inputs

    @property
    def needs(self) -> tuple[str, ...]:
        return self.form.needs

    @property
    def optional(self) -> tuple[str, ...]:
        return self.form.optional

    @property
    def positive(self) -> tuple[str, ...]:
        terms = (*self.form.terms, self.form.offset)
        return inputs_of(term for term in terms if term and term.symbol)

    def fit(self, sample: Sample) -> "FormFit":
        form, columns = self.form, sample.columns
        check_support(self.id, form, sample)
        with np.errstate(all="ignore"):
            estimates = form.solve(columns, np.ones((1, sample.n)))[0]
            solved = np.isfinite(estimates).all()
            if not solved or not np.isfinite(form.predict(estimates[None], columns)).all():
                raise FitError(
                    f"No convergence: {self.id} has no finite solution on these {sample.n} "
                    "records. Widen the filter or pick a model fitted by ordinary least squares."
                )
            covariance = form.covariance(estimates, columns)
        ranges = {
            name: (float(columns[name].min()), float(columns[name].max()))
            for name in self.inputs
            if name not in TEXT_FIELDS
        }
        fit = FormFit(self, estimates, LogScatter.of(form, columns), ranges)
        if covariance is not None:
            fit.covariance, fit.se_method = covariance, "the model's asymptotic covariance"
        elif form.is_smooth and np.isfinite(left_out := fit.jackknife(sample)).all():
            spread = left_out - left_out.mean(axis=0)
            fit.covariance = spread.T @ spread * (1 - 1 / len(spread))
            fit.se_method = "a jackknife over species"
        return fit

    def restore(self, document: Mapping[str, Any]) -> "FormFit":
        ranges = {name: (low, high) for name, (low, high) in document["ranges"].items()}
        scatter = LogScatter(**document["scatter"])
        fit = FormFit(self, np.array(document["estimates"]), scatter, ranges)
        if document["covariance"] is not None:
            fit.covariance, fit.se_method = np.array(document["covariance"]), document["se_method"]
        return fit


class FormFit(Fit):
    interval_method = "the ordinary regression of ln M on the model's terms"

    def __init__(
        self,
        model: FormModel,
        estimates: Floats,
        scatter: LogScatter,
        ranges: Mapping[str, tuple[float, float]],
    ) -> None:
        self.model, self.form, self.scale = model, model.form, model.form.scale
        self.estimates, self.scatter, self.ranges = estimates, scatter, ranges
        self.covariance: Floats | None = None
        self.se_method = None

    @property
    def coefficients(self) -> list[Coefficient]:
        count = len(self.estimates)
        ses = [None] * count if self.covariance is None else np.diag(self.covariance) ** 0.5
        return [
            Coefficient(name, meaning, float(estimate), None if se is None else float(se))
            for name, meaning, estimate, se in zip(
                letters(count), self.form.meanings, self.estimates, ses, strict=True
            )
        ]

    @property
    def equation(self) -> str:
        return self.form.equation([f"{estimate:.4g}" for estimate in self.estimates])

    def predict(self, columns: Columns, level: float = 0.95) -> Predicted:
        with np.errstate(all="ignore"):
            m = self.form.predict(self.estimates[None], columns)[0]
            low, high = self.scatter.limits(self.form, columns, level)
        return Predicted(m, np.minimum(low, m), np.maximum(high, m))

    def refits(
        self, sample: Sample, total: int, weights: Callable[[slice], Floats]
    ) -> Iterator[tuple[slice, Floats]]:
        """Coefficients for `total` weightings of the records, a batch at a time."""
        widest = max(sample.n, len(self.estimates) ** 2, 100)
        for batch in slices(total, max(BATCH_CELLS // widest, SMALLEST_BATCH)):
            with np.errstate(all="ignore"):
                solved = self.form.solve(sample.columns, weights(batch), self.estimates)
            solved[~np.isfinite(solved).all(axis=1)] = np.nan
            yield batch, solved

    def refits_without(
        self, sample: Sample, labels: Integers, omitted: Integers, weight: float = 0.0
    ) -> Iterator[tuple[slice, Floats]]:
        """One refit for each of `omitted`, in which the records with that label have `weight`."""
        return self.refits(
            sample, len(omitted), lambda at: np.where(labels == omitted[at, None], weight, 1.0)
        )

    def jackknife(self, sample: Sample, weight: float = 0.0) -> Floats:
        """The coefficients with each species in turn left out, or cut to `weight`."""
        blocks = sample.groups % MOST_JACKKNIFE_BLOCKS
        batches = self.refits_without(sample, blocks, np.unique(blocks), weight)
        return np.vstack([solved for _, solved in batches])

    def held_out(self, sample: Sample, folds: Integers, progress: Progress) -> Floats:
        count = int(folds.max()) + 1
        repeat, fold = np.divmod(np.arange(len(folds) * count), count)
        predicted = np.full(folds.shape, np.nan)

        def kept(batch: slice) -> Floats:
            return np.asarray(folds[repeat[batch]] != fold[batch, None], dtype=float)

        for batch, solved in self.refits(sample, len(fold), kept):
            rows, records = np.nonzero(kept(batch) == 0)
            with np.errstate(all="ignore"):
                m = self.form.predict(solved, sample.columns)
            predicted[repeat[batch][rows], records] = m[rows, records]
            progress("Cross-validation", batch.stop, len(fold))
        return predicted

    def log_likelihood(self, sample: Sample) -> tuple[float, int] | None:
        if not self.form.is_least_squares:
            return None
        fitted = on_scale(self.predict(sample.columns).m, self.scale)
        variance = np.mean((on_scale(sample.m, self.scale) - fitted) ** 2)
        if variance < 1e-24:  # an exact fit has no finite likelihood
            return None
        return float(-sample.n / 2 * (np.log(2 * np.pi * variance) + 1)), len(self.estimates) + 1

    def to_document(self) -> dict[str, Any]:
        return {
            "estimates": self.estimates.tolist(),
            "covariance": None if self.covariance is None else self.covariance.tolist(),
            "se_method": self.se_method,
            "scatter": asdict(self.scatter),
            "ranges": {name: list(limits) for name, limits in self.ranges.items()},
        }
