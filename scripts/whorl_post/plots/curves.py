"""The kinds of line plot. Each takes runs, a quantity and a request, and gives one panel."""

import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ..errors import Doubt, NotWrittenError, WhorlError, not_among
from ..histories import history
from ..parameters import SCALARS
from ..pope import KOLMOGOROV_CONSTANT, pope_spectrum
from ..power_law import PowerLaw, fit_power_law
from ..reference import Curve
from ..run import Run
from ..structure import structure_function, viscous_term
from .anisotropy import axisymmetric_sum_panel, is_axisymmetric_sum
from .panels import DECADES_SHOWN, Panel
from .request import (
    Compensation,
    Request,
    kolmogorov_scales,
    requested_curves,
    sampled,
    scaled,
    shell_sum,
    without_zero,
)
from .style import symbol

SPECTRUM_SYMBOLS = {
    "energy": "$E(k)$",
    "dissipation": "$D(k)$",
    "helicity": "$H(k)$",
    "transfer": "$T(k)$",
    "flux": r"$\Pi(k)$",
    "enstrophy": "$Z(k)$",
    "enstrophy_transfer": "$T_Z(k)$",
    "enstrophy_flux": r"$\Pi_Z(k)$",
    "scalar": "$E_s(k)$",
    "magnetic": "$E_b(k)$",
    "magnetic_flux": r"$\Pi_b(k)$",
    **{f"along_{axis}": f"$E_{{{n}{n}}}(k_{axis})$" for n, axis in enumerate("xyz", 1)},
}
PDF_VARIABLES = {
    **{name: rf"${name}\,/\,{name}_\mathrm{{rms}}$" for name in "uvw"},
    "longitudinal_gradient": r"$\partial u_i / \partial x_i$ over its rms",
    "transverse_gradient": r"$\partial u_i / \partial x_j$ over its rms",
    "dissipation": r"$\varepsilon\,/\,\langle\varepsilon\rangle$",
    "enstrophy": r"$\omega^2 /\,\langle\omega^2\rangle$",
    **dict.fromkeys(SCALARS, r"$s\,/\,s_\mathrm{rms}$"),
    **{f"b{axis}": f"$b_{axis}$ over its rms" for axis in "xyz"},
}


def series_panel(runs: list[Run], quantity: str, request: Request) -> Panel:
    histories = [history(run, quantity) for run in runs]
    curves = [
        Curve(data["time"].values, data.values, name)
        for data, name in zip(histories, request.names(runs), strict=True)
    ]
    is_statistic = "step" in histories[0].coords
    y_label = symbol(str(histories[0].name))
    return replace(time_panel(runs, y_label, curves), quantity=quantity, dotted=is_statistic)


def time_panel(runs: list[Run], y_label: str, curves: list[Curve]) -> Panel:
    """With a line where each stage begins."""
    starts = {stage.start for run in runs for stage in run.stages[1:]}
    return Panel(y_label, "$t$", y_label, curves, stages=sorted(starts))


def make_logarithmic(panel: Panel) -> None:
    """Without t = 0. A curve that is nowhere positive is refused, since nothing would show."""
    panel.curves = [without_zero(curve) for curve in panel.curves]
    if not all((curve.y > 0).any() for curve in panel.curves):
        raise NotWrittenError(
            f"{panel.quantity} is never above 0 after t = 0, so it has no logarithm"
        )
    panel.log_x = panel.log_y = True


def add_fits(panel: Panel, start: float, end: float | None) -> list[PowerLaw]:
    laws = [fit_power_law(curve, start, end) for curve in panel.curves]
    variable = panel.x_label.strip("$")
    variable = variable if re.fullmatch(r"\\?[a-z]+", variable) else f"({variable})"
    panel.fits = [law.curve(variable) for law in laws]
    return laws


def spectrum_panel(runs: list[Run], quantity: str, request: Request) -> Panel:
    is_energy = quantity == "energy" or quantity.startswith("along_")
    if (request.compensated and not is_energy) or (request.pope and quantity != "energy"):
        raise WhorlError(f'Pope\'s model and compensation are for "energy", not "{quantity}"')

    if is_axisymmetric_sum(quantity):
        return axisymmetric_sum_panel(runs, quantity, request)

    def compensate(curve: Curve, dissipation: float, eta: float) -> Curve:
        return scaled(curve, eta, curve.x ** (5 / 3) * dissipation ** (-2 / 3))

    curves = requested_curves(runs, request, lambda run: _spectrum(run, quantity), compensate)
    signed = any(word in quantity for word in ("helicity", "transfer", "flux"))
    label = SPECTRUM_SYMBOLS.get(quantity, symbol(quantity))
    panel = Panel(quantity, "$k$", label, curves, log_x=True, log_y=not signed)
    if request.pope:
        panel.guides += [curve for run in runs for curve in _pope(run, request, compensate)]
    if quantity.startswith("along_") and not request.compensated:
        panel.guides += [mark for run in runs for mark in _levels_at_zero(run, quantity, request)]
        panel.shows_guides = True
    if request.compensated:
        panel.x_label, panel.log_y = r"$k\eta$", False
        panel.y_label = rf"$\varepsilon^{{-2/3}} k^{{5/3}}${label}"
        if quantity == "energy" and _all_in_three_dimensions(runs):
            panel.guides.append(level(curves, KOLMOGOROV_CONSTANT, "$C = 1.5$"))
    return panel


def flux_panel(runs: list[Run], quantity: str, request: Request) -> Panel:
    if request.compensated and quantity != "flux":
        raise WhorlError(f'compensation is for "flux", not "{quantity}"')

    def flux(run: Run) -> xr.DataArray:
        data = _spectrum(run, quantity)
        if not quantity.endswith("flux"):
            return data
        widths = run.statistics_files.shell_widths().sel(time=data["time"].values)
        width, *others = widths.values[request.selection.all_indices(data["time"].values)]
        if any(other != width for other in others):
            raise NotWrittenError(f"{run.name}: the shells differ in width at those times")
        return data.assign_coords(k=data["k"] + width / 2)

    curves = requested_curves(
        runs, request, flux, lambda curve, eps, eta: scaled(curve, eta, 1 / eps)
    )
    panel = Panel(quantity, "$k$", SPECTRUM_SYMBOLS.get(quantity, symbol(quantity)), curves, True)
    panel.guides.append(level(curves, 1 if request.compensated else 0))
    if request.compensated:
        panel.x_label, panel.y_label = r"$k\eta$", r"$\Pi(k)\,/\,\varepsilon$"
    return panel


def pdf_panel(runs: list[Run], quantity: str, request: Request) -> Panel:
    if quantity not in PDF_VARIABLES:
        raise not_among("there is no PDF curve of", quantity, [*PDF_VARIABLES, "and qr by itself"])
    curves = requested_curves(runs, request, lambda run: run.statistic(f"pdf_{quantity}"))
    positive = quantity in ("dissipation", "enstrophy")
    panel = Panel(quantity, PDF_VARIABLES[quantity], "PDF", curves, log_x=positive, log_y=True)
    if not positive:
        panel.symmetric = True
        x = np.linspace(-8, 8, 321)
        panel.guides.append(Curve(x, np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi), "Gaussian"))
    return panel


def structure_panel(runs: list[Run], quantity: str, request: Request) -> Panel:
    """Odd longitudinal moments are negative, and are drawn with their sign turned."""
    order = request.order
    sign = -1 if order % 2 and quantity.startswith("longitudinal") else 1

    def moment(run: Run) -> xr.DataArray:
        data = structure_function(run, quantity)
        if order not in data["order"]:
            raise not_among("there is no structure function of order", order, data["order"].values)
        return sign * data.sel(order=order)

    def compensate(curve: Curve, dissipation: float, eta: float) -> Curve:
        return scaled(curve, 1 / eta, (dissipation * curve.x) ** (-order / 3))

    curves = requested_curves(runs, request, moment, compensate)
    moment_symbol = f"{'-' if sign < 0 else ''}S_{order}^{quantity[0].upper()}(r)"
    panel = Panel(quantity, "$r$", f"${moment_symbol}$", curves, True, log_y=order % 2 == 0)
    if request.compensated:
        power = {3: "", 6: "^2"}.get(order, f"^{{{order}/3}}")
        panel.x_label, panel.log_y = r"$r\,/\,\eta$", False
        panel.y_label = rf"${moment_symbol}\,/\,(\varepsilon r){power}$"
        if order == 3 and sign < 0 and _all_in_three_dimensions(runs):
            panel.guides.append(level(curves, 4 / 5, "4/5"))
            panel.companions = _with_viscous_term(runs, quantity, request, moment, compensate)
    return panel


def _all_in_three_dimensions(runs: list[Run]) -> bool:
    """Kolmogorov's constant and his four-fifths law do not hold in a plane."""
    return all(run.dimensions == 3 for run in runs)


def _with_viscous_term(
    runs: list[Run],
    quantity: str,
    request: Request,
    minus_third: Callable[[Run], xr.DataArray],
    compensate: Compensation,
) -> list[Curve]:
    """Kolmogorov's equation is -S_3 + 6 nu dS_2/dr = (4/5) epsilon r, below the forced scales."""

    def left_side(run: Run) -> xr.DataArray:
        third = minus_third(run)
        third = third.rename({third.dims[-1]: "r"})
        total = third + viscous_term(run, quantity, third["r"].values)
        if total.sizes["time"] < third.sizes["time"]:
            raise NotWrittenError(f"{run.name}: some files lack the spectra")
        return total

    try:
        curves = requested_curves(runs, request, left_side, compensate)
    except NotWrittenError as error:
        warnings.warn(f"the viscous term is left out. {error}", Doubt, stacklevel=1)
        return []
    return [replace(curve, label="with the viscous term") for curve in curves]


def profile_panel(runs: list[Run], quantity: str, request: Request) -> Panel:
    curves = requested_curves(runs, request, lambda run: run.statistic(f"profile_{quantity}"))
    return Panel(quantity, "$z$", symbol(quantity), curves)


def level(curves: list[Curve], height: float, label: str = "") -> Curve:
    """A horizontal line as wide as the curves."""
    x = np.concatenate([curve.x for curve in curves])
    return Curve(np.array([x.min(), x.max()]), np.full(2, height, dtype=float), label)


def _spectrum(run: Run, quantity: str) -> xr.DataArray:
    """From the first shell to the last that the grid holds whole, without those that hold no mode.

    1D spectra are longitudinal.
    """
    data = run.statistic(f"spectrum_{quantity}")
    if "i" in data.dims:
        data = data.isel(i="xyz".index(quantity[-1]))
    if "k" in data.dims:
        files, times = run.statistics_files, data["time"].values
        k_max, width = files.over_time(files.k_maxes), files.shell_widths()
        last: Any = np.maximum(k_max, 2 * width)
        last = last.sel(time=times) * (1 + 1e-9)
        modes = run.statistic("spectrum_modes").sel(time=times)
        if np.ptp(last.values) == np.ptp(width.sel(time=times).values) == 0:  # so stay unread
            return data.isel(k=((modes[0] > 0) & (data["k"] > 0) & (data["k"] <= last[0])).values)
        return data.where((modes > 0) & (data["k"] > 0) & (data["k"] <= last)).dropna(
            "k", how="all"
        )
    return data.isel({data.dims[-1]: slice(1, None)})


def _levels_at_zero(run: Run, quantity: str, request: Request) -> list[Curve]:
    """A logarithmic axis has no k = 0, so E_11(0) is a short line over the first wavenumbers."""
    axis = quantity[-1]
    spectrum = run.one_dimensional_spectrum(axis).isel(i="xyz".index(axis))
    label = SPECTRUM_SYMBOLS[quantity].replace(f"k_{axis}", "0")
    ends = float(spectrum[f"k{axis}"][1]) * np.array([1, 1.5])
    return [
        Curve(ends, np.full(2, float(sample.value[0])), label)
        for sample in request.selection.samples(spectrum)
        if sample.value[0] > 10.0**-DECADES_SHOWN * sample.value.max()
    ]


def _pope(run: Run, request: Request, compensate: Compensation) -> list[Curve]:
    data, selection = _spectrum(run, "energy"), request.selection
    k = np.geomspace(float(data["k"][0]), float(data["k"][-1]), 200)
    energy = shell_sum(run, "energy") - (run.mean_velocity(data["time"].values) ** 2).sum("i") / 2
    curves = []
    for total, viscosity, scales in zip(
        sampled(selection, energy),
        sampled(selection, run.viscosity_of(data)),
        kolmogorov_scales(run, selection, data),
        strict=True,
    ):
        curve = Curve(k, pope_spectrum(k, total, scales[0], viscosity), "Pope's model")
        curves.append(compensate(curve, *scales) if request.compensated else curve)
    return curves
