"""Plots of particles, with a curve or a picture for each species."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import product

import numpy as np
from matplotlib.figure import Figure

from ..averages import Array
from ..clustering import PAIRS
from ..errors import NotWrittenError, WhorlError, not_among
from ..particles import Species, UniformError
from ..path_quantities import path_quantity
from ..planes import Planes
from ..reference import Curve
from ..run import Run
from ..sampling import fair_sample
from ..selection import Selection
from .curves import level
from .maps import caption, colour_range, draw_plane
from .panels import Panel
from .request import Request
from .style import COLOURS, literal, paper_style, symbol

TRAJECTORIES = 12
SLAB_SHARE = 0.02  # of the box
MOST_DOTS = 20_000
CLUSTERING_FOR_A_LOG_AXIS = 3
PAIR_SYMBOLS = {
    "separation": r"$\langle|\mathbf{r}|^2\rangle$",
    "change": r"$\langle|\mathbf{r} - \mathbf{r}_0|^2\rangle$",
}

Pick = Callable[[Array, Selection], list[Sequence[int]]]  # the time indices of each curve


def _labelled(
    runs: list[Run], request: Request, pick: Pick
) -> Iterator[tuple[str, Species, Sequence[int]]]:
    """Each species with the time indices of a curve, and a label with its Stokes number then."""
    for run, name in zip(runs, request.names(runs), strict=True):
        times = run.species[0].data["time"].values
        groups = pick(times, request.selection)
        for species, picked in product(run.species, groups):
            parts = [name] * (len(runs) > 1 or bool(request.labels)) + [species.label_at(picked)]
            yield (
                ", ".join(parts + [f"t = {times[picked[0]]:.4g}"] * (len(groups) > 1)),
                species,
                picked,
            )


def _whole_paths(times: Array, selection: Selection) -> list[Sequence[int]]:
    return [range(len(times))]


def _since_origin(times: Array, selection: Selection) -> list[Sequence[int]]:
    first = selection.indices(times)[0] if selection.times else 0
    if first == len(times) - 1:
        raise NotWrittenError(f"the run has written no particles after t = {times[first]:g}")
    return [range(first, len(times))]


def _together(times: Array, selection: Selection) -> list[Sequence[int]]:
    return [selection.all_indices(times)]


def _each_time(times: Array, selection: Selection) -> list[Sequence[int]]:
    return list(selection.groups(times))


def _spreading(quantity: str, y_label: str, curves: list[Curve], late: int) -> Panel:
    """With t^2 through the first point, and t^late through the last."""
    spreads = all(curve.y.min() > 0 for curve in curves)
    panel = Panel(quantity, "$t - t_0$", y_label, curves, log_x=True, log_y=spreads)
    if spreads and late:
        lag, y = curves[0].x, curves[0].y
        panel.guides = [
            Curve(lag, y[0] * (lag / lag[0]) ** 2, "$t^2$"),
            Curve(lag, y[-1] * (lag / lag[-1]) ** late, f"$t^{late}$" if late > 1 else "$t$"),
        ]
    return panel


def dispersion_panel(runs: list[Run], quantity: str, request: Request) -> Panel:
    if quantity != "position":
        raise WhorlError(f'dispersion is of "position", not "{quantity}"')
    curves = []
    for label, species, times in _labelled(runs, request, _since_origin):
        spread = species.dispersion(times[0])[1:]
        curves.append(Curve(spread["lag"].values, spread.values, label))
    return _spreading("dispersion", r"$\langle|\Delta\mathbf{x}^\prime|^2\rangle$", curves, 1)


def pair_dispersion_panel(runs: list[Run], quantity: str, request: Request) -> Panel:
    """The change of separation follows Batchelor's t^2, and then Richardson's t^3."""
    if quantity not in PAIR_SYMBOLS:
        raise not_among("there is no pair dispersion of", quantity, PAIR_SYMBOLS)
    curves, is_change = [], quantity == "change"
    for label, species, times in _labelled(runs, request, _since_origin):
        spread = species.pair_dispersion(times[0])[1:]
        y, error = (
            (spread["change"], spread["change_error"]) if is_change else (spread, spread["error"])
        )
        curves.append(Curve(spread["lag"].values, y.values, label, error.values))
    return _spreading(quantity, PAIR_SYMBOLS[quantity], curves, 3 if is_change else 0)


def rdf_panel(runs: list[Run], quantity: str, request: Request, pairs: int = PAIRS) -> Panel:
    if quantity != "position":
        raise WhorlError(f'the radial distribution function is of "position", not "{quantity}"')
    curves = []
    for label, species, times in _labelled(runs, request, _each_time):
        g = species.rdf(request.edges, times, pairs)
        curves.append(
            Curve(g["r"].values, g.values, label, g["error"].values, g["few_samples"].values)
        )
    clusters = max(curve.y.max() for curve in curves) > CLUSTERING_FOR_A_LOG_AXIS
    return Panel("rdf", "$r$", "$g(r)$", curves, True, bool(clusters), guides=[level(curves, 1)])


def autocorrelation_panel(runs: list[Run], quantity: str, request: Request) -> Panel:
    curves = []
    for label, species, times in _labelled(runs, request, _since_origin):
        correlation = species.autocorrelation(quantity, times[0])
        curves.append(Curve(correlation["lag"].values, correlation.values, label))
    y_label = f"Autocorrelation of {literal(quantity.replace('_', ' '))}"
    return Panel(quantity, "$t - t_0$", y_label, curves)


def particle_pdf_panel(runs: list[Run], quantity: str, request: Request) -> Panel:
    """The components together, about their means and over their rms."""
    curves = []
    for label, species, times in _labelled(runs, request, _together):
        with suppress(UniformError):
            density = species.pdf(quantity, times)
            curves.append(Curve(density["bin"].values, density.values, label))
    if not curves:
        raise NotWrittenError(f"all the particles have the same {quantity}")
    x = np.linspace(-6, 6, 121)
    gaussian = Curve(x, np.exp(-(x**2) / 2) / math.sqrt(2 * math.pi), "Gaussian")
    x_label = f"{symbol(quantity)}, less its mean, over its rms"
    return Panel(quantity, x_label, "PDF", curves, log_y=True, symmetric=True, guides=[gaussian])


def path_panel(runs: list[Run], quantity: str, request: Request) -> Panel:
    """The quantity against time, for one particle of each species; of a vector, its magnitude."""
    curves, y_label = [], symbol(quantity)
    for label, species, _ in _labelled(runs, request, _whole_paths):
        count, found = species.data.sizes["particle"], path_quantity(species.data, quantity)
        if not 0 <= request.number < count:
            raise WhorlError(f"a species has the particles 0 to {count - 1}, not {request.number}")
        values = found.of(species.data[found.source].isel(particle=request.number).values)
        if values.shape[1] > 1:
            values, y_label = (
                np.linalg.norm(values, axis=1),
                f"Magnitude of {quantity.replace('_', ' ')}",
            )
        curves.append(Curve(species.data["time"].values, values.ravel(), label))
    return Panel(quantity, "$t$", y_label, curves)


def trajectory_figure(runs: list[Run], request: Request, normal: str | None = None) -> Figure:
    """The same few particles of each species, seen along `normal`, with the box in grey."""
    normal = normal or ("y" if runs[0].dimensions == 3 else "z")
    shown = [axis for axis in "xyz" if axis != normal]
    pictures = list(_labelled(runs, request, _whole_paths))
    columns = min(2, len(pictures))
    rows = math.ceil(len(pictures) / columns)
    with paper_style():
        figure = Figure(figsize=(3.5 * columns, 3.2 * rows))
        for number, (label, species, _) in enumerate(pictures, 1):
            few = fair_sample(species.data.sizes["particle"], TRAJECTORIES)
            x = species.data["position"].isel(particle=few).load()
            across, up = (x.sel(axis=axis).values for axis in shown)
            width, height = (species.data.attrs["length"]["xyz".index(axis)] for axis in shown)
            axes = figure.add_subplot(rows, columns, number)
            axes.set_prop_cycle(color=COLOURS)
            axes.fill([0, width, width, 0], [0, 0, height, height], color="0.92")
            axes.plot(across, up, linewidth=0.8, marker="o", markevery=[0], markersize=2.5)
            axes.set(xlabel=f"${shown[0]}$", ylabel=f"${shown[1]}$", title=literal(label))
            axes.set_aspect("equal", adjustable="datalim")
    return figure


def _within_slab(species: Species, index: int, normal: int, middle: float, share: float) -> Array:
    """Positions in the box, within a slab that is `share` of it thick."""
    length, found = species.data.attrs["length"], []
    for _, x, _ in species.blocks("position", [index]):
        distance = np.abs(((x[:, normal] - middle) / length[normal] + 0.5) % 1 - 0.5)
        found.append(x[distance <= share / 2] % length)
    inside = np.concatenate(found)
    return inside[fair_sample(len(inside), MOST_DOTS)]


def _common_moment(run: Run, sources: list[Planes], request: Request) -> tuple[Planes, int, int]:
    """The planes, and the index in them and among the particle files, of a time that both have."""
    times = run.species[0].data["time"].values
    moments = {
        float(time): (planes, index, int(np.abs(times - time).argmin()))
        for planes in reversed(sources)
        for index, time in enumerate(planes.times)
        if np.isclose(times, time, rtol=1e-9, atol=0).any()
    }
    if not moments:
        raise NotWrittenError(f"{run.name}: no slice or snapshot has the time of a particle file")
    common = np.array(sorted(moments))
    return moments[common[request.selection.indices(common)[-1]]]


def slab_figure(
    run: Run, sources: list[Planes], request: Request, share: float = SLAB_SHARE
) -> Figure:
    """The particles of a thin slab, over the field on the plane in its middle."""
    planes, plane_index, index = _common_moment(run, sources, request)
    plane = planes.at(plane_index)
    up, across, normal = ("xyz".index(str(axis)) for axis in (*plane.dims, planes.normal))
    columns = min(2, len(run.species))
    rows = math.ceil(len(run.species) / columns)
    shape = min(planes.length(plane.dims[0]) / planes.length(plane.dims[1]), 2)
    with paper_style():
        figure = Figure(figsize=(0.7 + 3.3 * columns, (0.7 + 2.7 * shape) * rows))
        for number, species in enumerate(run.species, 1):
            axes = figure.add_subplot(rows, columns, number)
            image = draw_plane(axes, planes, plane, colour_range(planes.field, [plane]))
            x = _within_slab(species, index, normal, float(plane["position"]), share)
            colour = "white" if image.get_cmap().name == "magma" else "black"
            size = float(np.clip(60 / math.sqrt(len(x) + 1), 0.6, 6))
            axes.scatter(x[:, across], x[:, up], size, colour, linewidths=0, rasterized=True)
            axes.set_title(f"{species.label_at([index])},  {caption(planes, plane_index, plane)}")
        figure.colorbar(image, ax=figure.axes, label=symbol(planes.field), aspect=20 * rows)
    return figure
