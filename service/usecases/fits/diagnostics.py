"""A fit record by record, and as curves to plot."""

import numpy as np
import pandas as pd

from estimators.published import ESTIMATORS
from estimators.refit.metrics import finite
from estimators.refit.sample import TEXT_FIELDS, columns_of
from service.usecases.fits.pipeline import Fitted
from service.usecases.fits.replies import Curve, CurvePoint, FittedRecord, Influential

CURVE_POINTS = 60


def influential_records(fitted: Fitted) -> list[Influential]:
    names = [each.name for each in fitted.fit.coefficients]
    records, influence = fitted.sample.records, fitted.influence
    return [
        Influential(
            id=records["id"].iloc[row],
            species=records["species"].iloc[row],
            cooks_distance=finite(influence.distance[row]),
            without=dict(zip(names, influence.without[row].tolist(), strict=True))
            if np.isfinite(influence.without[row]).all()
            else None,
        )
        for row in influence.influential
    ]


def fitted_records(fitted: Fitted) -> list[FittedRecord]:
    sample, influence = fitted.sample, fitted.influence
    needs = (*fitted.fit.model.needs, *fitted.fit.ranges)
    predicted = fitted.fit.predict(sample.columns).m
    influential = set(influence.influential)
    named = zip(*(sample.records[name] for name in ("id", "species", "compilation")), strict=True)
    replies = [
        FittedRecord(
            id=record_id,
            species=species,
            compilation=compilation,
            inputs={n: value for n in needs if not pd.isna(value := sample.columns[n][row])},
            observed=observed,
            fitted=m,
            residual=observed - m,
            residual_log=np.log(observed) - np.log(m) if m > 0 else None,
            cooks_distance=finite(influence.distance[row]),
            influential=row in influential,
        )
        for row, ((record_id, species, compilation), observed, m) in enumerate(
            zip(named, sample.m, predicted, strict=True)
        )
    ]
    return sorted(replies, key=lambda record: record.id)


def curves(fitted: Fitted, level: float) -> list[Curve]:
    fit, records = fitted.fit, fitted.sample.records
    model = fit.model
    typical: dict[str, float | str] = {
        name: records[name].mode().iloc[0] if name in TEXT_FIELDS else records[name].median()
        for name in (*model.inputs, *fit.ranges)
    }
    drawn = []
    for name, (least, greatest) in fit.ranges.items():
        x = (np.geomspace if name in model.positive else np.linspace)(least, greatest, CURVE_POINTS)
        held = {other: value for other, value in typical.items() if other != name}
        columns = columns_of(pd.DataFrame({name: x, **held}), (*model.inputs, *model.optional))
        found = fit.predict(columns, level)
        published = ESTIMATORS[model.published].evaluate(columns) if model.published else x * np.nan
        points = [
            CurvePoint(x=at, m=m, low=low, high=high, published=finite(other))
            for at, m, low, high, other in zip(
                x, found.m, found.low, found.high, published, strict=True
            )
            if 0 < low <= high < np.inf
        ]
        drawn.append(Curve(input=name, held=held, points=points))
    return drawn
