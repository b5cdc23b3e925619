"""Which records deserve a closer look first, since the usual fits depend on them most."""

import pandas as pd

from estimators.errors import FitError
from estimators.refit.catalogue import find_model
from estimators.refit.result import FitResult

# One from longevity, one from growth, and one by size.
USUAL_MODELS = ("hoenig_lm", "pauly_lm_no_temperature", "gislason_no_temperature")


def greatest_influence(records_by_model: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Tabulate, by id, each record's greatest Cook's distance and the model in which it has it."""
    found = [pd.DataFrame({"id": [], "cooks_distance": [], "model": []})]
    for name, records in records_by_model.items():
        try:
            residuals = FitResult(find_model(name), records).residuals()
        except FitError:
            continue  # too few records, and so none to single out
        found.append(residuals[["id", "cooks_distance"]].assign(model=name))
    table = pd.concat(found).dropna().sort_values(["cooks_distance", "id"], ascending=[False, True])
    return table.drop_duplicates("id").astype({"id": int}).set_index("id")
