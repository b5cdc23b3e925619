"""How often each check of the maximum age fires on the records of Then et al.

    python -m benchmarks.max_age_checks

It reads the database that NATMORT_DATABASE_URL names, which needs `natmort import all`.
"""

from db.records import queries
from db.records.filters import Filter
from estimators.published import checks, max_age
from estimators.published.inputs import as_columns
from service.context import Context
from service.settings import Settings
from service.usecases.learning_data import learning_data


def main() -> None:
    """Print, for each check, the records that it questions and those that it can judge."""
    with Context(Settings.from_environment()).prepare().reading() as snapshot:
        wanted = Filter.from_query("compilation=then2015&tmax__isnull=false")
        records = queries.frame(snapshot, wanted, ["species", "tmax", "k", "environment"])
        ages = learning_data(snapshot).background.ages
        maturity = (
            queries.life_history_frame(snapshot, ["tmat"]).groupby("species")["tmat"].median()
        )

    found: dict[str, list[bool]] = {"recorded ages": [], "maturity": [], "growth": []}
    for row in records[records["environment"] != "captive"].to_dict("records"):
        others = list(ages[row["species"]])
        others.remove(row["tmax"])
        if others:
            found["recorded ages"].append(bool(max_age.against_records(row["tmax"], others)))
        compared = {"maturity": ("tmat", maturity.get(row["species"])), "growth": ("k", row["k"])}
        for check, (name, value) in compared.items():
            if value is not None and value > 0:
                doubts = checks.find_doubts(as_columns([{"tmax": row["tmax"], name: value}]))
                found[check].append("tmax" in doubts.get(0, {}))
    for check, fired in found.items():
        print(f"{check}: {sum(fired)} of {len(fired)}")


if __name__ == "__main__":
    main()
