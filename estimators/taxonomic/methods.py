"""The kinds of method by which M is measured. The model predicts for the first."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimators.refit.sample import Floats

STANDARD, DOUBTFUL = "ages_or_tags", "doubtful"
# By kind: its name, and the methods in it. Any other counts as the standard: most direct
# estimates are from ages, and those whose method is not stated are at the same level.
KINDS = {
    STANDARD: ("From ages or tags, or not stated", ("age_catch_curve", "tagging", "telemetry")),
    "lengths": ("From lengths", ("length_catch_curve", "mean_length")),
    "effort": ("Total mortality against effort or catch", ("z_on_effort", "z_on_catch")),
    "counts": ("Counts, or within an assessment", ("census", "assessment_model")),
    "indirect": ("Indirect", ("from_tmax", "from_life_history", "assumed", "multispecies_model")),
}
_KIND_OF = {method: kind for kind, (_, methods) in KINDS.items() for method in methods}


@dataclass(frozen=True)
class MethodEffect:
    """For the same traits and taxon, this kind gives `factor` times the standard's M.

    `log_se` is the standard error of ln `factor`, and `log_sd` the scatter of one such estimate
    about its species' M. Doubtful records have only a scatter of their own.
    """

    kind: str
    name: str
    n_records: int
    factor: float | None
    log_se: float | None
    log_sd: float


def kinds_of(records: pd.DataFrame) -> dict[str, Floats]:
    """Mark with 1 the records of each kind, and then the doubtful ones."""
    words = records.reindex(columns=["method", "flags"])
    kinds = np.array([_KIND_OF.get(method, STANDARD) for method in words["method"]], dtype=str)
    doubtful = [isinstance(flags, str | list) and DOUBTFUL in flags for flags in words["flags"]]
    return {kind: (kinds == kind) * 1.0 for kind in KINDS} | {DOUBTFUL: np.array(doubtful, float)}
