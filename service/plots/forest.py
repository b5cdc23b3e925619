"""A forest plot: estimates with their intervals, in groups, on a logarithmic axis."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from service.formatting import rounded
from service.plots import svg
from service.plots.chart import horizontal_axis
from service.plots.scales import Axis, Scale

_AXIS = Axis("M (per year)", log=True)
_NARROW = 500


@dataclass(frozen=True)
class Row:
    label: str
    m: float
    low: float | None
    high: float | None
    warnings: Sequence[str] = ()
    chosen: bool = False


@dataclass(frozen=True)
class Forest:
    title: str
    groups: Mapping[str, Sequence[Row]]

    def svg(self, width: int) -> Markup:
        """Draw the plot. When it is narrow, each interval goes under its label."""
        stacked = width < _NARROW
        step = 33 if stacked else 19
        rows = [row for group in self.groups.values() for row in group]
        values = [value for row in rows for value in (row.m, row.low, row.high) if value]
        across = Scale(_AXIS, values, *((14, width - 14) if stacked else (300, width - 170)))
        body, y = [], 0
        for heading, group in self.groups.items():
            y += 27
            body.append(svg.text(heading, 2, y - 6, font_weight=600))
            for row in group:
                body.append(_row(row, across, y, width, stacked))
                y += step
        marks = [across(row.m) for row in rows if row.chosen]
        guides = [svg.line(x, 8, x, y + 6, svg.ORANGE, stroke_dasharray="3 3") for x in marks]
        parts = [*horizontal_axis(across, y if stacked else 8, y + 6), *guides, *body]
        return svg.document(self.title, width, y + 52, parts)


def _row(row: Row, across: Scale, top: int, width: int, stacked: bool) -> Markup:
    colour = svg.ORANGE if row.chosen else svg.BLUE
    marks = _marks(row, across, top + (24 if stacked else 10), colour)
    interval = f"{rounded(row.low, 2)}–{rounded(row.high, 2)}" if row.low else "no interval"
    figures = [svg.text(rounded(row.m), width - (20 if stacked else 112), top + 14, "end")]
    if not stacked:
        figures.append(svg.text(interval, width - 102, top + 14, fill=svg.MUTED))
    if row.warnings:
        figures.append(
            svg.text("!", width - 8, top + 14, "middle", fill="#946200", font_weight=700)
        )
    return svg.tag(
        "g",
        svg.tag("title", "\n".join([f"{row.label}: {rounded(row.m)} ({interval})", *row.warnings])),
        svg.text(row.label, 12, top + 14),
        *marks,
        *figures,
        fill=colour if row.chosen else None,
        font_weight=600 if row.chosen else None,
    )


def _marks(row: Row, across: Scale, y: int, colour: str) -> Iterator[Markup]:
    if row.low and row.high:
        yield svg.line(across(row.low), y, across(row.high), y, colour, stroke_width=1.5)
    radius = 4.5 if row.chosen else 3.5
    fill = colour if row.low else "#fff"
    yield svg.tag("circle", cx=across(row.m), cy=y, r=radius, fill=fill, stroke=colour)
