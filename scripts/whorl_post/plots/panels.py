"""Line plots: what a panel holds, and how panels become a figure."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from ..reference import Curve
from .style import COLOURS, DASHES, PANEL_INCHES, literal, paper_style

MARKERS = "os^vD"
MOST_MARKERS = 50
MOST_ENTRIES_INSIDE = 5
NARROW_RANGE = 200  # on a narrower logarithmic axis, the decades alone are too few labels
DECADES_SHOWN = 14  # anything lower is round-off


@dataclass
class Panel:
    """Runs are coloured lines, theory is grey `guides`, and `references` are open symbols."""

    quantity: str
    x_label: str
    y_label: str
    curves: list[Curve]
    log_x: bool = False
    log_y: bool = False
    symmetric: bool = False  # about x = 0
    guides: list[Curve] = field(default_factory=list)
    references: list[Curve] = field(default_factory=list)


def draw_panels(panels: list[Panel], columns: int = 2) -> Figure:
    columns = min(columns, len(panels))
    rows = math.ceil(len(panels) / columns)
    with paper_style():
        figure = Figure(figsize=(PANEL_INCHES[0] * columns, PANEL_INCHES[1] * rows))
        last_legend = None
        for number, panel in enumerate(panels, 1):
            axes = figure.add_subplot(rows, columns, number)
            entries = _draw(axes, panel)
            if entries and list(entries) != last_legend:
                _legend(axes, entries)
            last_legend = list(entries)
    return figure


def _draw(axes: Axes, panel: Panel) -> dict[str, Any]:
    """Returns the entries of the legend."""
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
    axes.set_xscale("log" if panel.log_x else "linear")
    axes.set_yscale("log" if panel.log_y else "linear")
    axes.margins(x=0.03 if panel.log_x else 0)
    entries = {}
    for index, curve in enumerate(panel.curves):
        style = {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}
        entries[literal(curve.label)] = _line(axes, panel, curve, zorder=3, **style)
    low, high = axes.get_xlim()  # the runs set the range, however far the rest reaches
    axes.set_xlim((-max(-low, high), max(-low, high)) if panel.symmetric else (low, high))
    for index, curve in enumerate(panel.references):
        entries[literal(curve.label)] = _symbols(axes, panel, curve, MARKERS[index % len(MARKERS)])
    if panel.log_y:
        axes.set_ylim(axes.get_ylim())
    for curve in panel.guides:
        label = curve.label or panel.guides[0].label
        dashes = DASHES[3] if label != panel.guides[0].label else DASHES[4]
        line = axes.plot(curve.x, curve.y, color="0.35", linewidth=0.8, linestyle=dashes)[0]
        entries.setdefault(label, line)
    _label_logarithmic(axes.xaxis)
    _label_logarithmic(axes.yaxis)
    entries.pop("", None)
    return entries


def _label_logarithmic(axis: Axis) -> None:
    low, high = axis.get_view_interval()
    if axis.get_scale() == "log" and high < NARROW_RANGE * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def _legend(axes: Axes, entries: dict[str, Any]) -> None:
    if len(entries) <= MOST_ENTRIES_INSIDE:
        axes.legend(entries.values(), entries.keys())
        return
    columns = 2 if max(map(len, entries)) <= 30 else 1
    above: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncols": columns}
    axes.legend(entries.values(), entries.keys(), columnspacing=1, **above)


def _visible(panel: Panel, curve: Curve) -> Curve:
    y = np.where(np.isfinite(curve.y), curve.y, np.nan)
    if panel.log_y:
        y = np.where(y > np.nanmax(y, initial=0) * 10.0**-DECADES_SHOWN, y, np.nan)
    return Curve(curve.x, y)


def _line(axes: Axes, panel: Panel, curve: Curve, **style: Any) -> Any:
    y = _visible(panel, curve).y
    gaps = np.pad(np.isnan(y), 1, constant_values=True)
    alone = ~gaps[1:-1] & gaps[:-2] & gaps[2:]  # no line would show these points
    axes.plot(curve.x[alone], y[alone], ".", color=style["color"], markersize=3)
    if curve.error is not None:
        low = np.maximum(y - curve.error, y / 10) if panel.log_y else y - curve.error
        axes.fill_between(curve.x, low, y + curve.error, color=style["color"], alpha=0.25, lw=0)
    return axes.plot(curve.x, y, **style)[0]


def _symbols(axes: Axes, panel: Panel, curve: Curve, marker: str) -> Any:
    low, high = axes.get_xlim()
    inside = (curve.x >= low) & (curve.x <= high)
    stride = max(1, round(inside.sum() / MOST_MARKERS))
    x, y = curve.x[inside][::stride], _visible(panel, curve).y[inside][::stride]
    return axes.plot(x, y, marker, color="black", markerfacecolor="none")[0]
