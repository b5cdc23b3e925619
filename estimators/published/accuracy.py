"""How far each estimator is from direct estimates of M, and which SD its intervals use."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from estimators.published import ESTIMATORS
from estimators.published.derivations import derive
from estimators.published.estimator import Array, Estimator
from estimators.published.inputs import INPUTS, Mask
from estimators.published.taxa import RANKS, Taxa

# An SD from 20 values is itself uncertain by about 16%.
MIN_SPECIES = 20
NOTABLE_RATIO = 1.25
JUVENILE_LENGTH_FRACTION = 0.5

Basis = Literal["published_prior", "published", "database", "reference"]


@dataclass(frozen=True)
class MeasuredError:
    """Errors of ln M, observed minus predicted, with every species weighing the same.

    A positive `bias` means that the formula is too low. `in_sample` counts the records from
    compilations to which the formula was fitted, and on which it looks better than it is.
    """

    n_records: int
    n_species: int
    in_sample: int
    bias: float
    rmse_log: float


@dataclass(frozen=True)
class Accuracy:
    """`log_sd` makes the intervals. `raw_log_sd` also holds the error of direct estimates."""

    basis: Basis | None
    log_sd: float | None
    raw_log_sd: float | None
    description: str
    measured: MeasuredError | None
    warning: str | None


class Evidence:
    """The errors of every estimator on a set of direct estimates.

    `records` has the columns `m` and `group`, and any of the inputs, the taxonomic ranks,
    `life_stage` and `compilation`. Records that share a `same_measurement` count once.
    """

    def __init__(self, records: pd.DataFrame) -> None:
        self._records = records.reindex(
            columns=["m", "group", "life_stage", "compilation", "same_measurement", *RANKS, *INPUTS]
        )
        self._groups = pd.factorize(self._records["group"])[0]
        columns, _ = derive({name: self._column(name) for name in INPUTS})
        juvenile = (self._records["life_stage"] == "juvenile").to_numpy(dtype=bool, na_value=False)
        juvenile = juvenile | (columns["length_cm"] < JUVENILE_LENGTH_FRACTION * columns["linf_cm"])
        self._links = pd.factorize(self._records["same_measurement"])[0]  # -1 for none
        self._compilations = pd.Categorical(self._records["compilation"])
        members = {taxa: self._members(taxa) for taxa in {e.taxa for e in ESTIMATORS.values()}}
        self._errors: dict[str, Array] = {}
        for estimator in ESTIMATORS.values():
            errors = np.log(self._column("m")) - np.log(estimator.evaluate_plausible(columns))
            suited = members[estimator.taxa] & (estimator.by_size | ~juvenile)
            self._errors[estimator.id] = np.where(suited, errors, np.nan)
        self.accuracy = {name: self._assess(estimator) for name, estimator in ESTIMATORS.items()}

    def _column(self, name: str) -> Array:
        return self._records[name].to_numpy(dtype=float, na_value=np.nan)

    def _members(self, taxa: Taxa) -> Mask:
        """Asked once for each combination of the ranks that matter, not once for each record."""
        ranks = list({"class", *taxa.within, *taxa.outside})
        combination = self._records.groupby(ranks, dropna=False).ngroup().to_numpy(dtype=int)
        _, first, index = np.unique(combination, return_index=True, return_inverse=True)
        answers = [
            taxa.includes({rank: row[rank] for rank in ranks if isinstance(row[rank], str)})
            for row in self._records[ranks].iloc[first].to_dict("records")
        ]
        return np.array([answer is True for answer in answers], dtype=bool)[index]

    def _usable(self, errors: Array) -> Mask:
        """Repeats are dropped last, as only one of them may have the estimator's inputs."""
        rows = ~np.isnan(errors)
        linked = np.flatnonzero(rows & (self._links >= 0))
        rows[linked] = False
        rows[linked[np.unique(self._links[linked], return_index=True)[1]]] = True
        return np.asarray(rows)

    def _weights(self, rows: Mask) -> tuple[Array, int]:
        """Weights that sum to one, shared equally between species, and the number of species."""
        _, index, counts = np.unique(self._groups[rows], return_inverse=True, return_counts=True)
        return 1 / (counts[index] * len(counts)), len(counts)

    def _assess(self, estimator: Estimator) -> Accuracy:
        rows = self._usable(self._errors[estimator.id])
        errors = self._errors[estimator.id][rows]
        weights, n_species = self._weights(rows)
        measured = None
        if n_species >= MIN_SPECIES:
            measured = MeasuredError(
                n_records=len(errors),
                n_species=n_species,
                in_sample=int(self._compilations.isin(estimator.trained_on)[rows].sum()),
                bias=float(weights @ errors),
                rmse_log=float(np.sqrt(weights @ errors**2)),
            )
        return _choose_basis(estimator, measured, n_species)

    def correlation(self, first: str, second: str) -> tuple[float, int] | None:
        """The correlation of two estimators' errors and its number of species, if enough.

        It is taken about zero, like the RMSE: a bias that two formulas share does not average out.
        """
        rows = self._usable(self._errors[first] + self._errors[second])
        weights, n_species = self._weights(rows)
        a, b = self._errors[first][rows], self._errors[second][rows]
        scale = np.sqrt((weights @ a**2) * (weights @ b**2))
        if n_species < MIN_SPECIES or scale == 0:
            return None
        return float(np.clip(weights @ (a * b) / scale, -1, 1)), n_species

    def of(self, names: Iterable[str]) -> dict[str, Accuracy]:
        return {name: self.accuracy[name] for name in names}


def _choose_basis(estimator: Estimator, measured: MeasuredError | None, n: int) -> Accuracy:
    stated = estimator.error
    too_few = f"The database has {n} suitable species, and measuring the error takes {MIN_SPECIES}."
    if stated and stated.basis == "published":
        warning = _discrepancy(measured, stated.raw_sd)
        if stated.prior_sd is None:
            text = f"Published SD ({stated.source})."
            return Accuracy("published", stated.raw_sd, stated.raw_sd, text, measured, warning)
        text = (
            f"Published prior SD ({stated.source}), which leaves out the error of the direct "
            f"estimates. With that error the SD is {stated.raw_sd:g}."
        )
        return Accuracy("published_prior", stated.prior_sd, stated.raw_sd, text, measured, warning)
    if measured:
        # The SD of Student's t, which allows for the RMSE being an estimate.
        sd = measured.rmse_log * float(np.sqrt(n / (n - 2)))
        text = (
            f"Measured on {measured.n_records} records of {n} species in the database, "
            "bias included."
        )
        if measured.in_sample:
            text += f" The formula was fitted to about {measured.in_sample} of them."
        return Accuracy("database", sd, sd, text, measured, _discrepancy(measured, sd))
    if stated:
        text = f"The {stated.source}. {too_few}"
        return Accuracy("reference", stated.raw_sd, stated.raw_sd, text, None, None)
    return Accuracy(None, None, None, f"No published SD. {too_few}", None, None)


def _discrepancy(measured: MeasuredError | None, claimed_sd: float) -> str | None:
    if measured is None:
        return None
    findings = []
    noise = 2 * measured.rmse_log / np.sqrt(measured.n_species)
    if abs(measured.bias) > max(np.log(NOTABLE_RATIO), noise):
        findings.append(f"direct estimates are typically {np.exp(measured.bias):.2g} times its M")
    if measured.rmse_log > NOTABLE_RATIO * claimed_sd:
        findings.append(
            f"its error in ln M is {measured.rmse_log:.2f}, not the published {claimed_sd:g}"
        )
    if not findings:
        return None
    return f"On {measured.n_species} species in the database, {', and '.join(findings)}."
