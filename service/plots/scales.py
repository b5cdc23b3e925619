"""Placing values along an axis, and choosing its ticks."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

_MARGIN = 0.04
_LARGEST_EXPONENT = 300


@dataclass(frozen=True)
class Axis:
    label: str
    log: bool = False
    from_zero: bool = False

    def can_show(self, value: float | None) -> bool:
        """Tell whether a value has a place on this axis."""
        return value is not None and math.isfinite(value) and (value > 0 or not self.log)


class Scale:
    """Maps the range of some values, with a margin, to the pixels from `start` to `end`."""

    def __init__(self, axis: Axis, values: Iterable[float], start: float, end: float) -> None:
        self.axis, self.start, self.end = axis, start, end
        placed = [self._placed(value) for value in values if axis.can_show(value)] or [0.0]
        low, high = min(placed), max(placed)
        if axis.from_zero:
            low = 0.0
        is_point = math.isclose(low, high, rel_tol=1e-6, abs_tol=1e-9)
        margin = 0.5 if is_point else (high - low) * _MARGIN
        self.low, self.high = low - (0 if axis.from_zero else margin), high + margin

    def _placed(self, value: float) -> float:
        return math.log10(value) if self.axis.log else value

    def __call__(self, value: float) -> float:
        share = (self._placed(value) - self.low) / (self.high - self.low)
        return self.start + share * (self.end - self.start)

    def ticks(self, spacing: float) -> list[float]:
        """Round values, about `spacing` pixels apart or more."""
        most = max(3, int(abs(self.end - self.start) / spacing))
        if not self.axis.log:
            return _even_ticks(self.low, self.high, most)
        low, high = max(self.low, -_LARGEST_EXPONENT), min(self.high, _LARGEST_EXPONENT)
        if high - low < 0.8:
            return _even_ticks(10**low, 10**high, most)
        decades = range(math.floor(low), math.ceil(high) + 1)
        for steps in ((1, 2, 5), (1, 3), (1,)):
            ticks = [step * 10.0**decade for decade in decades for step in steps]
            ticks = [tick for tick in ticks if low <= math.log10(tick) <= high]
            if len(ticks) <= most + 1:
                return ticks
        return ticks[::-1][:: math.ceil(len(ticks) / most)][::-1]


def _even_ticks(low: float, high: float, most: int) -> list[float]:
    rough = (high - low) / (most + 1)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * each for each in (1, 2, 5, 10, 20) if power * each >= rough)
    return [index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1)]


def tick_label(value: float) -> str:
    """Write a tick's value briefly."""
    return f"{value:.6g}".replace("e-0", "e-").replace("e+0", "e").replace("-", "−")
