"""The weighted mean of two models, after Then et al. (2015)."""

from collections.abc import Sequence

import numpy as np

from estimators.refit.forms.base import Form
from estimators.refit.sample import Columns, Floats


class WeightedMean(Form):
    """Each model is weighted by the other's mean squared error in M, so bias counts too.

    The coefficients are the weight of the first model, then those of each model in turn.
    """

    fitting = "weighting two fitted models by the inverse of their mean squared errors in M"
    scale = "raw"

    def __init__(self, first: Form, second: Form) -> None:
        offsets = [form.offset for form in (first, second) if form.offset]
        super().__init__(*dict.fromkeys([*first.terms, *second.terms, *offsets]))
        self.is_smooth = first.is_smooth and second.is_smooth
        self.optional = first.optional + second.optional
        split = 1 + len(first.meanings)
        self.parts = ((first, slice(1, split)), (second, slice(split, None)))

    @property
    def needs(self) -> tuple[str, ...]:
        return tuple(field for form, _ in self.parts for field in form.needs)

    @property
    def meanings(self) -> tuple[str, ...]:
        return (
            "weight p of M1",
            *(
                f"{meaning} in M{number}"
                for number, (form, _) in enumerate(self.parts, 1)
                for meaning in form.meanings
            ),
        )

    def equation(self, coefficients: Sequence[str]) -> str:
        first, second = (
            form.equation(coefficients[own]).replace("M", f"M{number}", 1)
            for number, (form, own) in enumerate(self.parts, 1)
        )
        return f"M = {coefficients[0]} M1 + (1 - {coefficients[0]}) M2; {first}; {second}"

    def solve(self, columns: Columns, weights: Floats, start: Floats | None = None) -> Floats:
        solved, squares = [], []
        for form, own in self.parts:
            solved.append(form.solve(columns, weights, None if start is None else start[own]))
            residuals = np.where(weights > 0, columns["m"] - form.predict(solved[-1], columns), 0)
            squares.append((weights * residuals**2).sum(axis=1))
        return np.column_stack([squares[1] / (squares[0] + squares[1]), *solved])

    def predict(self, coefficients: Floats, columns: Columns) -> Floats:
        first, second = (form.predict(coefficients[:, own], columns) for form, own in self.parts)
        weight = coefficients[:, :1]
        return weight * first + (1 - weight) * second
