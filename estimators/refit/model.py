"""What the service asks of a refit model and of its fit.

`FormModel` serves every model with a batched solver. A model of another kind implements these
two classes and is listed in `catalogue.MODELS`.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from estimators.errors import InputError
from estimators.refit.forms.base import Scale
from estimators.refit.sample import Columns, Floats, Integers, Progress, Sample
from estimators.taxonomy import Background
from estimators.warnings import extrapolation_warnings

Options = Mapping[str, tuple[str, ...]]


@dataclass(frozen=True)
class Coefficient:
    name: str
    meaning: str
    estimate: float
    se: float | None


@dataclass(frozen=True)
class Predicted:
    """M and its prediction interval for each stock. M is not above 0 where the model fails."""

    m: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True, kw_only=True)
class Model(ABC):
    id: str
    name: str
    sources: tuple[str, ...] = ()
    # The id of the published estimator that this model refits.
    published: str | None = None
    # The options it takes, with their present values.
    options: Options = field(default_factory=dict)
    # The most repeats of cross-validation, for a model too slow to follow `repeats`.
    most_repeats: int | None = None
    # Whether its standard errors allow for several records of one species.
    pools_species: bool = False
    # Whether it must be given the studies without M, and stocks whose names are complete.
    uses_background: bool = False

    @property
    @abstractmethod
    def formula(self) -> str: ...

    @property
    @abstractmethod
    def fitting(self) -> str:
        """How it is fitted, to follow "fitted by"."""

    @property
    @abstractmethod
    def inputs(self) -> tuple[str, ...]:
        """The fields that a prediction needs."""

    @property
    def needs(self) -> tuple[str, ...]:
        """The fields that a record needs, beside M."""
        return self.inputs

    @property
    def optional(self) -> tuple[str, ...]:
        """The fields that are used where they are known."""
        return ()

    @property
    def positive(self) -> tuple[str, ...]:
        """The fields whose logarithm is taken, so that they must be above 0."""
        return ()

    def with_options(self, options: Options) -> "Model":
        """Configure the model, and refuse an option that it does not take."""
        for name in options:
            if name not in self.options:
                raise InputError(f"The model {self.id} takes no option '{name}'.", name)
        return self._configured({**self.options, **options}) if self.options else self

    def _configured(self, options: Options) -> "Model":
        return self

    def with_background(self, background: Background) -> "Model":
        """Give the model what is known of fishes besides their M, if it `uses_background`."""
        return self

    def limited_to(self, inputs: Sequence[str]) -> "Model":
        """Keep the model to these inputs, if it would otherwise use whatever a record has."""
        return self

    def sample(self, frame: pd.DataFrame) -> Sample:
        """Take from a table of records the columns that the model uses."""
        return Sample.of(frame, (*self.needs, *self.optional))

    @abstractmethod
    def fit(self, sample: Sample) -> "Fit":
        """Fit the model, or raise FitError if the records cannot support it."""

    @abstractmethod
    def restore(self, document: Mapping[str, Any]) -> "Fit":
        """The fit that `Fit.to_document` described, without its records."""


class Fit(ABC):
    """A fitted model. It holds no records: methods that refit are given the sample again."""

    model: Model
    scale: Scale
    # How the standard errors and the prediction intervals were found, to follow "come from".
    se_method: str | None
    interval_method: str
    # The least and greatest value of each numeric input among the fitted records.
    ranges: Mapping[str, tuple[float, float]]
    # Further sentences for a methods paragraph.
    method_notes: tuple[str, ...] = ()

    @property
    @abstractmethod
    def coefficients(self) -> list[Coefficient]: ...

    @property
    @abstractmethod
    def equation(self) -> str: ...

    @abstractmethod
    def predict(self, columns: Columns, level: float = 0.95) -> Predicted:
        """Give M and its prediction interval for each stock."""

    @abstractmethod
    def held_out(self, sample: Sample, folds: Integers, progress: Progress) -> Floats:
        """Each record's M as predicted without its fold, or NaN where that fit fails.

        `folds` and the result have one row a repeat and one column a record.
        """

    @abstractmethod
    def to_document(self) -> dict[str, Any]:
        """All that `predict` needs, as JSON. `Model.restore` must read it for ever."""

    def log_likelihood(self, sample: Sample) -> tuple[float, int] | None:
        """The maximum on the scale of the fit and the count of parameters, if there is one."""
        return None

    def held_out_coverage(self, sample: Sample, folds: Integers) -> float | None:
        """The share of held-out M inside their 95% intervals, where that can be told."""
        return None

    def details(self) -> dict[str, Any] | None:
        """Report whatever this kind of model has to say beyond its coefficients."""
        return None

    def details_for(self, columns: Columns) -> Sequence[Any] | None:
        """Report, for each stock, whatever this kind of model has to say beyond its M."""
        return None

    def cautions(self) -> list[str]:
        """Give the warnings about this fit."""
        return []

    def cautions_for(self, stock: Mapping[str, Any]) -> list[str]:
        """Give the warnings about the prediction for one stock."""
        return extrapolation_warnings(self.ranges, stock)
