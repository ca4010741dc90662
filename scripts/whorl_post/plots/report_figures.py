"""The figures of the report on one run. Each is left out if it does not apply."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from ..averages import running_mean
from ..derived import potential_dissipation, potential_energy
from ..errors import NotWrittenError, WhorlError
from ..parameters import stratification
from ..planes import find_planes
from ..reference import Curve
from ..run import Run
from ..selection import Selection
from ..subject import Subject
from .anisotropy import axisymmetric_figure, frequency_panel
from .comparison_figures import (
    BUDGET,
    DECAY,
    KOLMOGOROV,
    MOMENTS,
    PDFS,
    PEAK,
    REGIME,
    RESOLUTION,
    Picture,
)
from .curves import flux_panel, profile_panel, spectrum_panel, time_panel
from .maps import plane_figure
from .panels import Panel, draw_panels
from .particles import (
    autocorrelation_panel,
    dispersion_panel,
    pair_dispersion_panel,
    particle_pdf_panel,
    rdf_panel,
    slab_figure,
    trajectory_figure,
)
from .request import Request
from .style import symbol

TIMES_OF_A_DECAY = 4
GROWTH_FOR_A_LOG_AXIS = 100
SMOOTHED_SHARE = 0.1  # of the run, over which a random force's power is averaged
PAIRS_IN_A_REPORT = 2_000_000

Draw = Callable[[Subject], Figure | Picture | None]


def _history(run: Run, name: str, label: str = "") -> Curve:
    return Curve(run.column("time"), run.column(name), label)


def _request(subject: Subject, statistic: str = "spectrum_energy") -> Request:
    return Request(subject.selection(statistic, TIMES_OF_A_DECAY))


def _alone(
    title: str, caption: str, draw: Callable[[list[Subject]], Picture | None]
) -> tuple[str, str, Draw]:
    return title, caption, lambda subject: draw([subject])


def _evolution(subject: Subject) -> Figure:
    run = subject.run
    names = run.sinks() + (["power"] if run.forced else [])
    rates = [_history(run, name, name.replace("_", " ") if names[1:] else "") for name in names]
    if any(stage.case.get("forcing", {}).get("type") == "random" for stage in run.stages):
        time = run.column("time")
        power = running_mean(time, run.column("power"), SMOOTHED_SHARE * (time[-1] - time[0]))
        rates[-1] = Curve(time, power, "power, running mean")
    energies = [_history(run, "energy")]
    if stratification(run.latest) > 0:
        time, potential = run.column("time"), potential_energy(run)
        energies = [_history(run, "energy", "kinetic"), Curve(time, potential, "potential")]
        rates.append(Curve(time, potential_dissipation(run), "potential dissipation"))
        rates[0] = replace(rates[0], label="dissipation")
    energy = time_panel([run], "Energy" if energies[1:] else symbol("energy"), energies)
    rate = time_panel([run], symbol("dissipation"), rates)
    return draw_panels([energy, replace(rate, crowded=len(rates) > 2)])


def _spectrum(subject: Subject) -> Figure:
    run = subject.run
    request = _request(subject)
    panel = spectrum_panel([run], "energy", request)
    # The model is of a whole, isotropic spectrum.
    if run.closure or run.axisymmetric or run.dimensions == 2:
        return draw_panels([panel])
    last = replace(request.selection, times=request.selection.times[-1:])
    with suppress(WhorlError):  # the model has no constants at the lowest Reynolds numbers
        panel.guides = spectrum_panel([run], "energy", Request(last, pope=True)).guides
    return draw_panels([panel])


def _flux(subject: Subject) -> Figure:
    run = subject.run
    return draw_panels([flux_panel([run], "flux", _request(subject))])


def _enstrophy_flux(subject: Subject) -> Figure | None:
    run = subject.run
    if run.dimensions == 3:
        return None
    return draw_panels([flux_panel([run], "enstrophy_flux", _request(subject))])


def _of_axisymmetric(draw: Callable[[Run, Request], Figure]) -> Draw:
    def drawn(subject: Subject) -> Figure | None:
        run = subject.run
        if run.stretched or not (run.axisymmetric or "k_perp" in run.statistics.dims):
            return None
        return draw(run, Request(subject.selection("axisymmetric_energy")))

    return drawn


def _axisymmetric_sums(run: Run, request: Request) -> Figure:
    panels = []
    for direction in ("perp", "parallel"):
        parts = {
            name: spectrum_panel([run], f"{direction}_{name}", request)
            for name in ("energy", "toroidal", "poloidal")
        }
        named = [replace(part.curves[0], label=name) for name, part in parts.items()]
        named[0] = parts["energy"].curves[0]
        panels.append(replace(parts["energy"], curves=named))
    return draw_panels(panels)


def _axisymmetric_maps(run: Run, request: Request) -> Figure:
    return axisymmetric_figure([run], ["toroidal", "poloidal"], request, per_mode=True)


def _frequencies(subject: Subject) -> Figure | None:
    if not (subject.run.folder / "probes.csv").exists():
        return None
    try:
        panel = frequency_panel([subject.run], "energy", Request(Selection(window=subject.window)))
    except WhorlError as error:  # the probes may cover only other times
        raise NotWrittenError(error) from error
    return draw_panels([panel])


def _pairs(subject: Subject) -> Figure | None:
    if not subject.run.latest.get("particles", {}).get("pair_separation"):
        return None
    return draw_panels([pair_dispersion_panel([subject.run], "change", Request())])


def _scalars(subject: Subject) -> Figure | None:
    run = subject.run
    if not run.scalars:
        return None
    variances = [_history(run, f"{name}_variance", name) for name in run.scalars]
    panels = [time_panel([run], symbol("scalar_variance"), variances)]
    with suppress(NotWrittenError):
        spectra = [
            spectrum_panel([run], name, Request(subject.selection(f"spectrum_{name}")))
            for name in run.scalars
        ]
        named = [
            replace(curve, label=f"{panel.quantity}, {curve.label}")
            for panel in spectra
            for curve in panel.curves
        ]
        panels.append(replace(spectra[0], curves=named))
    return draw_panels(panels)


def _magnetic_evolution(subject: Subject) -> Figure | None:
    run = subject.run
    if not run.magnetic:
        return None
    energies = [_history(run, "energy", "kinetic"), _history(run, "magnetic_energy", "magnetic")]
    rates = [
        _history(run, "dissipation", "viscous"),
        _history(run, "magnetic_dissipation", "ohmic"),
    ]
    magnetic = run.column("magnetic_energy")
    grows = 0 < GROWTH_FOR_A_LOG_AXIS * np.nanmin(magnetic) < np.nanmax(magnetic)
    return draw_panels(
        [
            replace(time_panel([run], "Energy", energies), log_y=bool(grows)),
            time_panel([run], "Dissipation", rates),
        ]
    )


def _magnetic_spectrum(subject: Subject) -> Figure | None:
    run = subject.run
    if not run.magnetic:
        return None
    request = _request(subject, "spectrum_magnetic")
    return draw_panels(
        [spectrum_panel([run], "magnetic", request), flux_panel([run], "magnetic_flux", request)]
    )


def _profiles(subject: Subject) -> Figure | None:
    run = subject.run
    if not run.layered:
        return None
    request = _request(subject, "profile_mean_u")
    return draw_panels([profile_panel([run], name, request) for name in ("mean_u", "rms_u")])


def _vorticity(subject: Subject) -> Figure:
    run = subject.run
    planes = max(find_planes(run), key=lambda p: (p.field.startswith("vorticity"), p.times[-1]))
    count = len(planes.times)
    return plane_figure([("", planes, index) for index in sorted({(count - 1) // 2, count - 1})])


def _of_particles(draw: Callable[[Run], Figure]) -> Draw:
    return lambda subject: draw(subject.run) if "particles" in subject.run.latest else None


def _particle_panel(panel: Callable[[list[Run], str, Request], Panel], quantity: str) -> Draw:
    return _of_particles(lambda run: draw_panels([panel([run], quantity, Request())]))


FIGURES: tuple[tuple[str, str, Draw], ...] = (
    ("Energy and dissipation", "Means over the box.", _evolution),
    _alone(*DECAY),
    _alone(*REGIME),
    _alone(*BUDGET),
    _alone(*RESOLUTION),
    (
        "Energy spectrum",
        "Pope’s model, where it exists, has the energy and dissipation of the last curve."
        " A band is one standard error.",
        _spectrum,
    ),
    ("Energy flux", "Positive towards small scales.", _flux),
    ("Enstrophy flux", "Likewise. Only a two-dimensional flow has one.", _enstrophy_flux),
    _alone(*PEAK),
    _alone(*KOLMOGOROV),
    (
        "Horizontal and vertical spectra",
        "The axisymmetric spectrum, summed over the other wavenumber. Toroidal motion has vertical"
        " vorticity, and poloidal motion has vertical velocity. A short line is the value at 0.",
        _of_axisymmetric(_axisymmetric_sums),
    ),
    (
        "Axisymmetric spectra",
        "The mean energy of one mode. In isotropic flow, the colours would form circles.",
        _of_axisymmetric(_axisymmetric_maps),
    ),
    ("Frequency spectrum", "Of the velocity, averaged over the probes.", _frequencies),
    _alone(*MOMENTS),
    ("Scalars", "The variance of each, and its spectrum.", _scalars),
    ("Magnetic energy", "Means over the box, without the mean field.", _magnetic_evolution),
    (
        "Magnetic spectrum and flux",
        "Each of the two fluxes includes the energy that passes between flow and field. Their sum"
        " is the flux of the total energy.",
        _magnetic_spectrum,
    ),
    _alone(*PDFS),
    ("Profiles", "Means over planes of z.", _profiles),
    ("Vorticity", "One plane of the slices or the snapshots.", _vorticity),
    (
        "Trajectories",
        "A few particles of each species, from the dots on. The box is grey.",
        _of_particles(lambda run: trajectory_figure([run], Request())),
    ),
    (
        "Dispersion",
        "The variance of the particles’ displacement since their first output. Taylor’s laws give"
        " t² at first, and t once the velocity is forgotten.",
        _particle_panel(dispersion_panel, "position"),
    ),
    (
        "Velocity autocorrelation",
        "Along the particles’ paths, since their first output.",
        _particle_panel(autocorrelation_panel, "velocity"),
    ),
    (
        "PDF of acceleration",
        "The three components together, at the particles’ last output.",
        _particle_panel(particle_pdf_panel, "acceleration"),
    ),
    (
        "Clustering",
        "The radial distribution function at the particles’ last output. Uniform particles have 1.",
        _particle_panel(partial(rdf_panel, pairs=PAIRS_IN_A_REPORT), "position"),
    ),
    (
        "Pair dispersion",
        "The mean square change of separation, beside Batchelor’s t² and Richardson’s t³.",
        _pairs,
    ),
    (
        "Particles over vorticity",
        "Those within a slab of 2% of the box. Heavy particles leave the vortices.",
        _of_particles(lambda run: slab_figure(run, find_planes(run), Request())),
    ),
)
