"""Plots for rotating, stratified and magnetised flow: axisymmetric spectra, and frequencies."""

import math

import numpy as np
import xarray as xr
from matplotlib.colors import LogNorm, Normalize, SymLogNorm
from matplotlib.figure import Figure

from ..errors import NotWrittenError, WhorlError, not_among
from ..health import probe_window
from ..parameters import buoyancy_frequency, rotation_rate
from ..reference import Curve
from ..run import Run
from .panels import DECADES_SHOWN, Panel
from .request import Request, requested_curves, without_zero
from .style import literal, paper_style, symbol

SHORT_NAMES = {
    "perp": "perp_energy",
    "parallel": "parallel_energy",
    "toroidal": "perp_toroidal",
    "poloidal": "perp_poloidal",
}
# Each sum keeps one wavenumber, which has this symbol.
SUMS = {"perp": ("k_perp", r"k_\perp"), "parallel": ("kz", "k_z")}
SYMBOLS = {
    "energy": "E",
    "toroidal": r"E_\mathrm{tor}",
    "poloidal": r"E_\mathrm{pol}",
    "transfer": "T",
    "magnetic": "E_b",
    "modes": r"\mathrm{modes}",
}
PARTS = ("toroidal", "poloidal")  # a mode with k_perp = 0 has neither
DECADES_OF_COLOUR = 8
DECADES_OF_A_SIGNED_COLOUR = 4


def is_axisymmetric_sum(quantity: str) -> bool:
    return SHORT_NAMES.get(quantity, quantity).partition("_")[0] in SUMS


def _spacing(run: Run, dimension: str) -> float:
    x, y, z = run.statistics.attrs["length"]
    return float(2 * np.pi / (z if dimension == "kz" else min(x, y)))


def _filled(run: Run) -> xr.DataArray:
    """Whether any grid of the run has a mode at each kz and k_perp."""
    return run.statistic("axisymmetric_modes").max("time") > 0


def axisymmetric_sum(run: Run, quantity: str) -> xr.DataArray:
    """Summed along the other wavenumber, so that its own integral is the mean over the box."""
    direction, _, name = SHORT_NAMES.get(quantity, quantity).partition("_")
    kept = SUMS[direction][0]
    other = "kz" if kept == "k_perp" else "k_perp"
    total = run.statistic(f"axisymmetric_{name}").sum(other, min_count=1) * _spacing(run, other)
    return total.isel({kept: _filled(run).any(other).values})


def _whole_rings(run: Run, total: xr.DataArray) -> xr.DataArray:
    """Rings beyond the last kx or ky are only partly filled."""
    if "k_perp" not in total.dims or "kx" not in run.statistics.dims:
        return total
    last = min(float(run.statistics[name][-1]) for name in ("kx", "ky"))
    return total.sel(k_perp=slice(max(last * (1 + 1e-9), float(total["k_perp"][:3].max()))))


def axisymmetric_sum_panel(runs: list[Run], quantity: str, request: Request) -> Panel:
    """A logarithmic axis has no 0, where columns and layers have their energy. That value is a
    short line over the first wavenumbers."""
    direction, _, name = SHORT_NAMES.get(quantity, quantity).partition("_")
    k, spectrum = SUMS[direction][1], SYMBOLS.get(name, "E_s")
    whole = requested_curves(
        runs, request, lambda run: _whole_rings(run, axisymmetric_sum(run, quantity))
    )
    curves = [without_zero(curve) for curve in whole]
    if not all(curve.x.size for curve in curves):
        raise NotWrittenError(f"the grid has no {direction} wavenumber but 0")
    panel = Panel(quantity, f"${k}$", f"${spectrum}({k})$", curves, True, name != "transfer")
    panel.shows_guides = True
    panel.guides = [
        Curve(curve.x[1] * np.array([1, 1.5]), np.full(2, curve.y[0]), f"${k} = 0$")
        for curve in whole
        if abs(curve.y[0]) > 10.0**-DECADES_SHOWN * np.abs(curve.y).max()
    ]
    return panel


def axisymmetric_figure(
    runs: list[Run], quantities: list[str], request: Request, per_mode: bool = False
) -> Figure:
    """A picture for each run, time and quantity. Per mode, isotropy shows as circles."""
    pictures = []
    for run, name in zip(runs, request.names(runs), strict=True):
        for quantity in quantities:
            data = run.statistic(f"axisymmetric_{quantity}")
            if per_mode:
                modes = run.statistic("axisymmetric_modes")
                data = data * _spacing(run, "kz") * _spacing(run, "k_perp") / modes.where(modes > 0)
            for sample in request.selection.samples(data):
                title = (
                    f"{literal(name)}, " * (len(runs) > 1 or bool(request.labels)) + sample.label
                )
                defined = _filled(run) & ((data["k_perp"] > 0) | (quantity not in PARTS))
                rings = np.flatnonzero(_filled(run).any("kz").values)[-1] + 1
                pictures.append((title, quantity, sample.value.where(defined)[:, :rings]))
    columns = 3 if len(pictures) == 3 else min(2, len(pictures))
    rows = math.ceil(len(pictures) / columns)
    with paper_style():
        figure = Figure(figsize=(3.6 * columns, 2.9 * rows))
        for number, (title, quantity, values) in enumerate(pictures, 1):
            axes = figure.add_subplot(rows, columns, number)
            norm = _colours(quantity, [each for _, of, each in pictures if of == quantity])
            signed = quantity == "transfer"
            mesh = axes.pcolormesh(
                values["k_perp"],
                values["kz"],
                values if signed else values.clip(min=norm.vmin),
                norm=norm,
                cmap="RdBu_r" if signed else "viridis",
                rasterized=True,
            )
            axes.set(xlabel=r"$k_\perp$", ylabel="$|k_z|$", title=title)
            axes.tick_params(direction="out", top=False, right=False)
            label = rf"${SYMBOLS.get(quantity, 'E_s')}(k_\perp, k_z)$" + " per mode" * per_mode
            figure.colorbar(mesh, label=label, extend="neither" if signed else "min")
    return figure


def _colours(quantity: str, pictures: list[xr.DataArray]) -> Normalize:
    top = max(float(abs(each).max()) for each in pictures) or 1.0
    if quantity == "transfer":
        linear = 10.0 ** (math.ceil(math.log10(top)) - DECADES_OF_A_SIGNED_COLOUR)
        return SymLogNorm(linear, vmin=-top, vmax=top)
    least = min(float(each.where(each > 0, top / 10).min()) for each in pictures)
    return LogNorm(max(min(least, top / 10), top * 10.0**-DECADES_OF_COLOUR), top)


def frequency_panel(runs: list[Run], quantity: str, request: Request) -> Panel:
    """Inertia-gravity waves lie between the two grey lines, N and 2 Omega."""
    curves, frequencies = [], set[tuple[float, str]]()
    for run, name in zip(runs, request.names(runs), strict=True):
        start, end = request.selection.window or probe_window(run)
        found = run.frequency_spectrum(quantity, start, end, request.segments)[1:]
        label = f"{name}, " * (len(runs) > 1 or bool(request.labels))
        label += f"t = {found.attrs['start']:.4g} to {found.attrs['end']:.4g}"
        curves.append(Curve(found["omega"].values, found.values, label))
        case = run.stage_at(found.attrs["end"]).case
        frequencies |= {(buoyancy_frequency(case), "$N$"), (2 * rotation_rate(case), r"$2\Omega$")}
    if not any(curve.y.any() for curve in curves):
        raise NotWrittenError(f"{quantity} does not change at any probe")
    y_label = r"$E(\omega)$" if quantity == "energy" else f"Spectrum of {symbol(quantity)}"
    panel = Panel(quantity, r"$\omega$", y_label, curves, log_x=True, log_y=True)
    top = max(curve.y.max() for curve in curves)
    heights = top * np.array([10.0 ** (-2 * DECADES_SHOWN), 10.0**DECADES_SHOWN])
    panel.guides = [Curve(np.full(2, x), heights, label) for x, label in sorted(frequencies) if x]
    return panel


def probe_panel(runs: list[Run], quantity: str, request: Request) -> Panel:
    curves = []
    for run, name in zip(runs, request.names(runs), strict=True):
        if quantity not in run.probes.data_vars:
            raise not_among("the probes have no", quantity, run.probes.data_vars)
        if not 0 <= request.number < (count := run.probes.sizes["probe"]):
            raise WhorlError(f"{run.name} has the probes 0 to {count - 1}, not {request.number}")
        signal = run.probes[quantity].isel(probe=request.number)
        curves.append(Curve(signal["time"].values, signal.values, name))
    return Panel(quantity, "$t$", f"{symbol(quantity)} at probe {request.number}", curves)
