"""Why the numerics refuse to give a number."""


class EstimatorError(ValueError):
    """A refusal that the user can act on. `field` names the input at fault, if one is."""

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class InputError(EstimatorError):
    """An input is impossible, or contradicts another."""


class FitError(EstimatorError):
    """The records cannot support the model: too few, collinear, or no convergence."""
