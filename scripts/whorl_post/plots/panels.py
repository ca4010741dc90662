"""Line plots: what a panel holds, and how panels become a figure."""

import math
import textwrap
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from ..averages import FEW_SAMPLES_MARK, FEWEST_INDEPENDENT_SAMPLES
from ..reference import Curve
from .style import COLOURS, DASHES, PANEL_INCHES, literal, paper_style

MARKERS = "os^vD"
MOST_MARKERS = 50
MOST_ENTRIES_INSIDE = 5
LONGEST_ENTRY_INSIDE = 36  # in letters
LEGEND_WIDTH = 48
LEGEND_LINE_INCHES = 0.17
HATCH = "//////"
FEW_SAMPLES_ENTRY = f"{FEW_SAMPLES_MARK} under {FEWEST_INDEPENDENT_SAMPLES} independent samples"
NARROW_RANGE = 200  # on a narrower logarithmic axis, the decades alone are too few labels
LEAST_RANGE_FOR_TWO_LABELS = 5  # among 1, 2, 5, 10, ...
LEAST_RANGE = 1 + 1e-9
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
    styles: list[int] = field(default_factory=list)  # of the curves; by default 0, 1, 2, ...
    dotted: bool = False  # whether to show the points of a curve that has few
    companions: list[Curve] = field(default_factory=list)  # one for each curve, in its colour
    fits: list[Curve] = field(default_factory=list)  # drawn over the curves
    stages: list[float] = field(default_factory=list)  # the times at which a case changes
    crowded: bool = False  # whether the curves leave no room for a legend
    shows_guides: bool = False  # whether a logarithmic axis must reach as far as the guides


def draw_panels(panels: list[Panel], columns: int = 2) -> Figure:
    columns = min(columns, len(panels))
    rows = math.ceil(len(panels) / columns)
    with paper_style():
        figure = Figure(figsize=(PANEL_INCHES[0] * columns, PANEL_INCHES[1] * rows))
        last_legend, room = None, [0.0] * rows
        for number, panel in enumerate(panels, 1):
            axes = figure.add_subplot(rows, columns, number)
            entries = _draw(axes, panel)
            if entries and list(entries) != last_legend:
                row = (number - 1) // columns
                room[row] = max(room[row], _legend(axes, entries, panel.crowded))
            last_legend = list(entries)
        figure.set_figheight(figure.get_figheight() + sum(room))
    return figure


def _draw(axes: Axes, panel: Panel) -> dict[str, Any]:
    """Returns the entries of the legend."""
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
    axes.set_xscale("log" if panel.log_x else "linear")
    axes.set_yscale("log" if panel.log_y else "linear")
    _surround_a_lone_value(axes, panel)
    axes.margins(x=0.03 if panel.log_x else 0)
    entries = {}
    style: dict[str, Any]
    styles = panel.styles or range(len(panel.curves))
    for index, curve in zip(styles, panel.curves, strict=True):
        style = {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}
        entries[_entry(panel, curve)] = _line(axes, panel, curve, zorder=3, **style)
    for index, curve in zip(styles, panel.companions, strict=False):
        style = {"color": COLOURS[index % len(COLOURS)], "marker": "o", "markerfacecolor": "white"}
        entries.setdefault(curve.label, _line(axes, panel, curve, linewidth=0.6, **style))
    low, high = axes.get_xlim()  # the runs set the range, however far the rest reaches
    axes.set_xlim((-max(-low, high), max(-low, high)) if panel.symmetric else (low, high))
    for index, curve in enumerate(panel.references):
        entries[literal(curve.label)] = _symbols(axes, panel, curve, MARKERS[index % len(MARKERS)])
    if panel.log_y and not panel.shows_guides:
        axes.get_ylim()  # settles the range, which the guides then leave as it is
        axes.set_autoscaley_on(False)
    for curve in panel.guides:
        label = curve.label or panel.guides[0].label
        dashes = DASHES[3] if label != panel.guides[0].label else DASHES[4]
        line = axes.plot(curve.x, curve.y, color="0.35", linewidth=0.8, linestyle=dashes)[0]
        entries.setdefault(label, line)
    for time in panel.stages:
        entries["new stage"] = axes.axvline(time, color="0.75", linewidth=0.8, zorder=1)
    for curve in panel.fits:
        style = {"color": "black", "linewidth": 0.8, "marker": "|", "markersize": 7, "zorder": 4}
        entries[curve.label] = axes.plot(curve.x, curve.y, markevery=[0, -1], **style)[0]
    if any(_has_few_samples(panel, curve) for curve in panel.curves):
        entries[FEW_SAMPLES_ENTRY] = Patch(facecolor="none", edgecolor="0.35", hatch=HATCH, lw=0)
    _label_logarithmic(axes.xaxis)
    _label_logarithmic(axes.yaxis)
    entries.pop("", None)
    return entries


def _surround_a_lone_value(axes: Axes, panel: Panel) -> None:
    """Matplotlib finds no logarithmic range for one mode alone."""
    shown = panel.curves + panel.guides * panel.shows_guides
    y = np.concatenate([_visible(panel, curve).y for curve in shown])
    if panel.log_y and (y := y[y > 0]).size and y.max() < LEAST_RANGE * y.min():
        axes.set_ylim(y.min() / 2, y.max() * 2)


def _has_few_samples(panel: Panel, curve: Curve) -> bool:
    shown = ~np.isnan(_visible(panel, curve).y)
    return curve.few_samples is not None and bool(curve.few_samples[shown].any())


def _entry(panel: Panel, curve: Curve) -> str:
    mark = f" {FEW_SAMPLES_MARK}" if _has_few_samples(panel, curve) else ""
    return literal(textwrap.fill(curve.label + mark, LEGEND_WIDTH))


def _label_logarithmic(axis: Axis) -> None:
    low, high = axis.get_view_interval()
    if axis.get_scale() == "log" and high < NARROW_RANGE * low:
        is_wide = high > LEAST_RANGE_FOR_TWO_LABELS * low
        axis.set_major_locator(
            LogLocator(subs=(1, 2, 5)) if is_wide else MaxNLocator(4, steps=[1, 2, 5])
        )
        axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def _legend(axes: Axes, entries: dict[str, Any], crowded: bool) -> float:
    """Returns the inches that it takes above the panel."""
    lines = len("\n".join(entries).split("\n"))
    longest = max(map(len, entries))
    if lines <= MOST_ENTRIES_INSIDE and longest <= LONGEST_ENTRY_INSIDE and not crowded:
        legend = axes.legend(entries.values(), entries.keys(), frameon=True, edgecolor="none")
        legend.set_zorder(2.5)  # it covers guides and bands, but never a run's curve
        return 0
    columns = 2 if longest <= 30 else 1
    above: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncols": columns}
    axes.legend(entries.values(), entries.keys(), columnspacing=1, **above)
    return LEGEND_LINE_INCHES * math.ceil(lines / columns)


def _visible(panel: Panel, curve: Curve) -> Curve:
    y = np.where(np.isfinite(curve.y), curve.y, np.nan)
    if panel.log_y:
        y = np.where(y > np.nanmax(y, initial=0) * 10.0**-DECADES_SHOWN, y, np.nan)
    return Curve(curve.x, y)


def _line(axes: Axes, panel: Panel, curve: Curve, **style: Any) -> Any:
    y = _visible(panel, curve).y
    gaps = np.pad(np.isnan(y), 1, constant_values=True)
    alone = ~gaps[1:-1] & gaps[:-2] & gaps[2:]  # no line would show these points
    axes.plot(curve.x[alone], y[alone], ".", color=style["color"], markersize=5)
    if curve.error is not None:
        low = np.maximum(y - curve.error, y / 10) if panel.log_y else y - curve.error
        band = (curve.x, low, y + curve.error)
        axes.fill_between(*band, color=style["color"], alpha=0.25, lw=0)
        if curve.few_samples is not None:
            few = np.convolve(curve.few_samples, [1, 1, 1])[1:-1] > 0  # a lone point has no width
            hatched = {"facecolor": "none", "edgecolor": style["color"], "hatch": HATCH, "lw": 0}
            axes.fill_between(*band, where=few.tolist(), **hatched)
    if panel.dotted and len(y) <= MOST_MARKERS:
        style |= {"marker": "o", "markersize": 2.5, "clip_on": False}
    return axes.plot(curve.x, y, **style)[0]


def _symbols(axes: Axes, panel: Panel, curve: Curve, marker: str) -> Any:
    low, high = axes.get_xlim()
    inside = (curve.x >= low) & (curve.x <= high)
    stride = max(1, round(inside.sum() / MOST_MARKERS))
    x, y = curve.x[inside][::stride], _visible(panel, curve).y[inside][::stride]
    return axes.plot(x, y, marker, color="black", markerfacecolor="none")[0]
