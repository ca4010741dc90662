"""One figure for each case of the gallery, whose page has the captions."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from drawing import history, picture, spectra, three_panels
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from whorl_post import Run, pope_spectrum
from whorl_post.derived import potential_dissipation
from whorl_post.planes import find_planes
from whorl_post.plots.anisotropy import axisymmetric_sum
from whorl_post.plots.maps import colour_range, draw_plane
from whorl_post.selection import Selection

SPIN_UP = 10
MEASURED_SPECTRUM = Path(__file__).parents[2] / "inputs/comte-bellot-corrsin.csv"
SLAB_SHARE = 1 / 16  # of the box, for the particles that are shown
POINTS: dict[str, Any] = {"color": "0.15", "linestyle": "none", "marker": "o", "fillstyle": "none"}


def end(run: Run) -> float:
    return float(run.column("time")[-1])


def vortex_breakdown(run: Run) -> Figure:
    """The README's picture. It has no axes, so that the planes can fill its width."""
    figure, planes = Figure(figsize=(9.6, 4.1)), find_planes(run, "vorticity")[0]
    for axes, time in zip(figure.subplots(1, 3), (6, 8, 10), strict=True):
        plane = planes.at(Selection([time]).indices(planes.times)[0])
        norm = PowerNorm(0.8, 0, colour_range("vorticity", [plane]).vmax)
        image = draw_plane(axes, planes, plane, norm)
        axes.set(xticks=[], yticks=[], xlabel="", ylabel="")
        axes.set_title(f"$t$ = {time}", fontsize=13)
        bar = axes.inset_axes((0, -0.06, 1, 0.04))
        figure.colorbar(image, bar, orientation="horizontal", extend="max")
        bar.set_xlabel(r"Vorticity $|\omega|$", fontsize=11)
    return figure


def taylor_green(run: Run) -> Figure:
    figure, (left, middle, right) = three_panels()
    picture(left, run, "vorticity", 5)
    picture(middle, run, "vorticity", 9)
    history(right, run, {"dissipation": ""}, r"Dissipation $\varepsilon$")
    return figure


def decay(run: Run) -> Figure:
    figure, (left, middle, right) = three_panels()
    picture(left, run, "vorticity", 2)
    picture(middle, run, "vorticity", 10)
    spectra(right, run, [0, 2, 10])
    right.set_ylim(bottom=1e-8)
    right.legend()
    return figure


def forced(run: Run) -> Figure:
    figure, (left, middle, right) = three_panels()
    picture(left, run, "vorticity", end(run))
    history(middle, run, {"dissipation": "dissipation", "power": "power"}, "Energy budget")
    mean = run.average("spectrum_energy", SPIN_UP).mean.sel(k=slice(1, run.k_max))
    energy, dissipation = (run.average(name, SPIN_UP).mean for name in ("energy", "dissipation"))
    k = mean["k"].values
    right.loglog(k, mean, label=f"mean from $t$ = {SPIN_UP}")
    right.loglog(k, pope_spectrum(k, energy, dissipation, run.viscosity), label="Pope's model")
    right.set(xlabel="$k$", title="Energy spectrum $E(k)$")
    right.legend()
    return figure


def scalar(run: Run) -> Figure:
    figure, (left, middle, right) = three_panels()
    picture(left, run, "scalar", 2, "PuOr_r")
    picture(middle, run, "scalar", end(run), "PuOr_r")
    time, gradient = run.column("time"), run.case["scalar"]["mean_gradient"]
    right.plot(time, -2 * gradient * run.column("scalar_flux"), label="production")
    history(right, run, {"scalar_dissipation": "dissipation"}, "Budget of the scalar's variance")
    right.legend()
    return figure


def vertical_gradients(axes: Axes, run: Run) -> None:
    """How fast the horizontal velocity varies along z, against across it: 1 if isotropic."""
    squares = run.statistic("gradients_mean_square").transpose("time", "i", "j").values
    ratio = (squares[:, 0, 2] + squares[:, 1, 2]) / (squares[:, 0, 1] + squares[:, 1, 0])
    axes.plot(run.statistics["time"], ratio)
    axes.axhline(1, label="isotropic", color="0.25", linewidth=0.8, linestyle=":")
    axes.set(xlabel="$t$", xlim=(0, end(run)), title="Vertical over horizontal shear, squared")
    axes.set_ylim(bottom=0)
    axes.legend()


def anisotropic_decay(run: Run, field: str) -> Figure:
    figure, (left, middle, right) = three_panels()
    picture(left, run, field, 1)
    picture(middle, run, field, end(run))
    vertical_gradients(right, run)
    return figure


def salt_fingers(run: Run) -> Figure:
    figure, (left, middle, right) = three_panels()
    picture(left, run, "scalar2", 60, "PuOr_r")
    picture(middle, run, "scalar2", end(run), "PuOr_r")
    history(right, run, {"scalar_flux": "heat", "scalar2_flux": "salt"}, "Upward fluxes")
    right.set_ylim(top=0)
    return figure


def forced_layers(run: Run) -> Figure:
    figure, (left, middle, right) = three_panels()
    picture(left, run, "u", end(run))
    rates = {"power": "power", "dissipation": "viscosity", "drag_dissipation": "drag"}
    history(middle, run, rates, "Sources and sinks of energy")
    middle.plot(run.column("time"), potential_dissipation(run), label="mixing")
    middle.set_ylim(0, 1.6 * run.column("power").max())
    middle.legend(ncols=2, loc="upper center")
    for name, label in (("perp", r"$E(k_\perp)$"), ("parallel", "$E(k_z)$")):
        spectrum = axisymmetric_sum(run, name).sel(time=slice(end(run) / 2, None)).mean("time")
        k = spectrum[spectrum.dims[0]].values
        whole = (k > 0) & (k <= run.k_max)
        right.loglog(k[whole], spectrum[whole], label=label)
    right.set(xlabel="$k$", title="Horizontal and vertical spectra")
    right.legend()
    return figure


def kolmogorov(run: Run) -> Figure:
    figure, (left, middle, right) = three_panels()
    picture(left, run, "u", end(run))
    picture(middle, run, "vorticity_z", end(run))
    history(right, run, {"dissipation": "dissipation", "power": "power"}, "Energy budget")
    return figure


def two_dimensional(run: Run) -> Figure:
    figure, (left, middle, right) = three_panels()
    picture(left, run, "vorticity_z", end(run))
    spectra(middle, run, [2, end(run)])
    middle.legend()
    for name, label in (("flux", "energy"), ("enstrophy_flux", "enstrophy")):
        flux = run.average(f"spectrum_{name}", end(run) / 2).mean.sel(k=slice(1, run.k_max))
        right.semilogx(flux["k"], flux / abs(flux).max(), label=label)
    right.set(xlabel="$k$", title="Fluxes, over their largest size")
    right.legend()
    return figure


def abc(run: Run) -> Figure:
    figure, (left, middle, right) = three_panels()
    picture(left, run, "speed", end(run), "viridis")
    picture(middle, run, "vorticity_z", end(run))
    time = run.column("time")
    right.plot(time, run.column("energy"), label="Whorl")
    right.plot(time[::10], 1.5 * np.exp(-2 * run.viscosity * time[::10]), label="exact", **POINTS)
    right.set(xlabel="$t$", title="Energy $K$")
    right.legend()
    return figure


def orszag_tang(run: Run) -> Figure:
    figure, (left, middle, right) = three_panels()
    picture(left, run, "current_z", 1)
    picture(middle, run, "current_z", 2.5)
    history(right, run, {"dissipation": "viscous", "magnetic_dissipation": "ohmic"}, "Dissipation")
    return figure


def dynamo(run: Run) -> Figure:
    figure, (left, middle, right) = three_panels()
    picture(left, run, "magnetic", 20, "inferno")
    picture(middle, run, "magnetic", end(run), "inferno")
    right.set_yscale("log")
    right.plot(run.column("time"), run.column("energy"), label="kinetic")
    right.plot(run.column("time"), run.column("magnetic_energy"), label="magnetic")
    right.set(xlabel="$t$", xlim=(0, end(run)), title="Energy")
    right.legend()
    return figure


def large_eddies(run: Run) -> Figure:
    figure, (left, middle, right) = three_panels()
    picture(left, run, "speed", 0, "viridis")
    picture(middle, run, "speed", end(run), "viridis")
    spectra(right, run, [0, 0.28448, end(run)])
    k, energy = np.loadtxt(MEASURED_SPECTRUM, delimiter=",", comments=("#", "k"), unpack=True)
    right.plot(k, energy, label="measured, $t$ = 0", **POINTS)
    right.legend()
    return figure


def particles(run: Run) -> Figure:
    """Tracers, and the two heaviest species, in a slab about the plane of the slices."""
    figure, panels = three_panels()
    kolmogorov_time = np.sqrt(run.viscosity / run.case["forcing"]["power"])
    height = run.case["grid"]["length"][2]
    for axes, species in zip(panels, (run.species[0], *run.species[-2:]), strict=True):
        picture(axes, run, "vorticity", end(run), "Oranges")
        x, y, z = species.data["wrapped_position"].isel(time=-1).values.T
        near = np.abs(z / height - 0.5) < SLAB_SHARE / 2
        axes.scatter(x[near], y[near], s=1.2, color="#0b1d3a", linewidths=0, antialiased=False)
        stokes = species.stokes_time / kolmogorov_time
        axes.set_title((f"St = {stokes:.1g}" if stokes else "Tracers") + f" on {axes.get_title()}")
    return figure


def wake(run: Run) -> Figure:
    figure, (left, middle, right) = three_panels()
    centre, shown = run.case["grid"]["length"][2] / 2, run.case["grid"]["length"][0]
    heights = (centre - shown / 2, centre + shown / 2)
    for axes, time in ((left, 20), (middle, 40)):
        picture(axes, run, "vorticity", time)
        axes.set_ylim(heights)
    for time in (0, 20, 40):
        profile = run.statistic("profile_mean_u").sel(time=time)
        right.plot(profile, profile["z"], label=f"$t$ = {time}")
    right.set(xlabel=r"$\overline{u}$", ylabel="$z$", ylim=heights, title="Mean velocity")
    right.legend()
    return figure


def shear(run: Run) -> Figure:
    figure, (left, middle, right) = three_panels()
    picture(left, run, "u", end(run))
    picture(middle, run, "vorticity", end(run))
    history(right, run, {name: name for name in ("production", "dissipation")}, "Energy budget")
    return figure


FIGURES: dict[str, Callable[[Run], Figure]] = {
    "taylor-green-re1600": taylor_green,
    "pope-decay": decay,
    "forced-constant-power": forced,
    "scalar": scalar,
    "rotating": partial(anisotropic_decay, field="vorticity_z"),
    "stratified": partial(anisotropic_decay, field="u"),
    "salt-fingers": salt_fingers,
    "shear": shear,
    "forced-stratified": forced_layers,
    "kolmogorov": kolmogorov,
    "two-dimensional": two_dimensional,
    "abc": abc,
    "orszag-tang": orszag_tang,
    "dynamo": dynamo,
    "les-grid-turbulence": large_eddies,
    "particles": particles,
    "wake": wake,
}
