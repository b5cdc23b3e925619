"""A scatter matrix: pairs above the diagonal, densities on it, and correlations below."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from markupsafe import Markup

from service.plots import svg
from service.plots.chart import Layer, Line, Place
from service.plots.scales import Axis, Scale, tick_label

_MARGIN, _GAP = 38, 5
_LOG = Axis("", log=True)


@dataclass(frozen=True)
class Panel:
    layers: Sequence[Layer]
    note: tuple[str, str]  # for the cell across the diagonal: a figure, and a line below it


@dataclass(frozen=True)
class Matrix:
    """`panels` are by the variables of their row and column. All scales are logarithmic."""

    title: str
    labels: Mapping[str, str]
    values: Mapping[str, Sequence[float]]
    densities: Mapping[str, Sequence[Place]]
    panels: Mapping[tuple[str, str], Panel]

    def svg(self, width: int) -> Markup:
        """Draw the matrix at this width in pixels."""
        step = (width - _MARGIN) / len(self.labels)
        parts: list[Markup] = []
        for (row, up), (column, across) in product(enumerate(self.labels), repeat=2):
            left, top, size = column * step + 1, row * step + _MARGIN / 2, step - _GAP
            parts.append(
                svg.tag(
                    "rect", x=left, y=top, width=size, height=size, fill="none", stroke=svg.RULE
                )
            )
            x = Scale(_LOG, self.values[across], left, left + size)
            y = Scale(_LOG, self.values[up], top + size, top)
            parts += self._cell(up, across, x, y)
            if row == 0:
                parts += (_tick(t, x(t), top - 5, "middle") for t in self._ticks(across, x))
            if column == len(self.labels) - 1:
                parts += (_tick(t, x.end + 4, y(t) + 4, "start") for t in self._ticks(up, y))
        return svg.document(self.title, width, width - _MARGIN // 2, parts)

    def _ticks(self, name: str, scale: Scale) -> list[float]:
        ticks = scale.ticks(45) if self.values[name] else []
        return ticks[len(ticks) // 2 :][:1] if abs(scale.end - scale.start) < 100 else ticks

    def _cell(self, up: str, across: str, x: Scale, y: Scale) -> Iterator[Markup]:
        middle, centre = (x.start + x.end) / 2, (y.start + y.end) / 2
        size = 10 if x.end - x.start < 100 else None
        if up == across:
            heights = (height for _, height in self.densities[up])
            density = Scale(Axis("", from_zero=True), heights, y.start, y.end + 22)
            yield Line(self.densities[up], width=1.5).drawn(x, density)
            label = self.labels[up].partition(" (")[0] if size else self.labels[up]
            yield svg.text(label, middle, y.end + 15, "middle", font_weight=600, font_size=size)
        elif panel := self.panels.get((up, across)):
            yield from (layer.drawn(x, y) for layer in panel.layers)
        else:
            figure, below = self.panels[across, up].note
            yield svg.text(figure, middle, centre, "middle", font_size=12 if size else 19)
            yield svg.text(below, middle, centre + 18, "middle", fill=svg.MUTED, font_size=size)


def _tick(value: float, x: float, y: float, anchor: str) -> Markup:
    return svg.text(tick_label(value), x, y, anchor, fill=svg.MUTED, font_size=11)
