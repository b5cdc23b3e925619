"""The catalogue of published estimators. To add one, declare it in the module of its family."""

from collections.abc import Mapping
from types import MappingProxyType

from estimators.published import growth, longevity, maturity, reproduction, size
from estimators.published.estimator import Estimator

__all__ = ["ESTIMATORS", "NOT_IMPLEMENTED", "Estimator"]

ESTIMATORS: Mapping[str, Estimator] = MappingProxyType(
    {
        estimator.id: estimator
        for family in (longevity, growth, maturity, reproduction, size)
        for estimator in family.DECLARED
    }
)

NOT_IMPLEMENTED: Mapping[str, str] = MappingProxyType(
    {
        "myers_doyle1983": (
            "Myers & Doyle 1983 (Can. J. Fish. Aquat. Sci. 40: 612-620) has no usable published "
            "form: the equation to be solved is not set out in full."
        )
    }
)
