import pandas as pd
from hypothesis import strategies as st

from estimators.published import ESTIMATORS
from estimators.published.accuracy import Evidence
from estimators.published.prediction import Stock, predict_stock

NO_EVIDENCE = Evidence(pd.DataFrame())

# Mostly values that pass the checks, so that the formulas are reached.
FINITE = st.one_of(
    st.floats(0.01, 90),
    st.floats(0.01, 2),
    st.floats(0, 0.9),
    st.sampled_from([5e-324, 1e-300, 1e-12, 0.0, 0.5, 1.0, 3.0, -1.0, 99.999, 999.0]),
    st.floats(allow_nan=False, allow_infinity=False),
)


def predict(evidence=NO_EVIDENCE, taxonomy=None, seed=1, **values):
    return predict_stock(Stock(values, taxonomy or {}), list(ESTIMATORS.values()), evidence, seed)
