"""Scoring published formulas on records of M, and which records a score may use."""

from functools import cache

import numpy as np
import pandas as pd

from estimators.kinds import Kinds
from estimators.published.derivations import derive
from estimators.published.estimator import Array, Estimator, is_plausible
from estimators.published.inputs import INPUTS, Mask
from estimators.published.taxa import ANY, Taxa
from estimators.refit.sample import Integers, columns_of
from estimators.taxonomy import TAXON_FIELDS

JUVENILE_LENGTH_FRACTION = 0.5


class Scorer:
    """Applies formulas to `records`, which has `m` and any of the inputs and taxa.

    With `derived`, the inputs that follow from others are filled in first, as for a stock.
    """

    def __init__(self, records: pd.DataFrame, derived: bool = False) -> None:
        self._words = columns_of(records, TAXON_FIELDS)
        self._stages = records.get("life_stage")
        self._codes = cache(lambda rank: pd.factorize(self._words[rank])[0])
        columns = columns_of(records, ("m", *INPUTS))
        self._columns = derive(columns)[0] if derived else columns
        self._members: dict[Taxa, Mask] = {}

    def predicted(self, estimator: Estimator) -> Array:
        """Give the formula's M for each record, or NaN where it gives no positive M."""
        if estimator.is_shape:
            return np.full(len(self._columns["m"]), np.nan)
        return estimator.evaluate(self._columns)

    def errors(self, estimator: Estimator, taxa: Taxa = ANY) -> Array:
        """Give observed less predicted ln M; NaN outside `taxa`, or where M would be withheld."""
        predicted = self.predicted(estimator)
        counts = self.members(taxa) & is_plausible(predicted)
        return np.where(counts, np.log(self._columns["m"]) - np.log(predicted), np.nan)

    def within_twofold(self, estimator: Estimator, low: Array, high: Array) -> Mask:
        """Tell where the formula gives from half of the `low` M to twice the `high` one."""
        predicted = self.predicted(estimator)
        return (predicted >= low / 2) & (predicted <= 2 * high)

    def members(self, taxa: Taxa) -> Mask:
        """Tell which records are known to belong to `taxa`."""
        if taxa not in self._members:
            # Asked once for each combination of the ranks that matter, not once for each record.
            ranks = {"class", *taxa.within, *taxa.outside}
            kinds = Kinds(len(self._columns["m"]), map(self._codes, ranks))
            names = (
                {r: self._words[r][row] for r in ranks if self._words[r][row]}
                for row in kinds.first
            )
            answers = [taxa.includes(each) is True for each in names]
            self._members[taxa] = np.array(answers, dtype=bool)[kinds.codes]
        return self._members[taxa]

    def juveniles(self) -> Mask:
        """Tell which records are of juveniles: so labelled, or of fish below half of Linf."""
        labelled = self._stages is not None and self._stages.isin(["juvenile"]).to_numpy()
        small = self._columns["length_cm"] < JUVENILE_LENGTH_FRACTION * self._columns["linf_cm"]
        return np.asarray(labelled | small)


def without_repeats(usable: Mask, links: Integers) -> Mask:
    """Keep the first usable record of each measurement. `links` is -1 for a record with no twin.

    Repeats are dropped last, as only one of them may have the inputs that are needed.
    """
    linked = np.flatnonzero(usable & (links >= 0))
    kept = usable & (links < 0)
    kept[linked[np.unique(links[linked], return_index=True)[1]]] = True
    return kept
