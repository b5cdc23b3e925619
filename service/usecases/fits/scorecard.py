"""Kenchington's scorecard: for how many of his example stocks each estimator comes close."""

from collections.abc import Iterator
from typing import Any

from db.records import queries
from db.records.filters import Filter
from db.versioning.snapshot import Snapshot
from db.vocabulary import read_packaged_csv
from estimators.published import ESTIMATORS
from estimators.published.scoring import Scorer
from service.usecases.selection import FIT_COLUMNS


def scorecard(snapshot: Snapshot) -> Iterator[dict[str, Any]]:
    """Count, for each estimator, the stocks whose estimate is 50 to 200% of their known M.

    The printed count is from his Table 3, `without` the stocks that have no usable cell there.
    Its tolerance is the number of cells that lie within rounding of a limit.
    """
    stocks = queries.frame(snapshot, Filter.from_query("compilation=kenchington2014"), FIT_COLUMNS)
    low, high = (stocks["m"].fillna(stocks[end]).to_numpy(float) for end in ("m_low", "m_high"))
    scorer = Scorer(stocks)
    for row in read_packaged_csv("service.usecases.fits", "printed_kenchington2014.csv"):
        counted = ~stocks["species"].isin(row["without"].split("; ")).to_numpy()
        close = scorer.within_twofold(ESTIMATORS[row["model"]], low, high) & counted
        yield row | {
            "table": "Table 3: stocks for which M is 50 to 200% of the known value",
            "records": f"all but {row['without']}" if row["without"] else "all",
            "quantity": f"stocks of {counted.sum()}",
            "recomputed": int(close.sum()),
        }
