"""Figures with a curve for each of several runs. The report of one run uses some of them too."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ..averages import Array
from ..derived import derived_series
from ..errors import NotWrittenError
from ..health import RESOLVED_KMAX_ETA, budget_residual
from ..reference import Curve
from ..run import Run
from ..selection import Selection
from ..subject import Subject
from . import curves
from .panels import Panel, draw_panels
from .particles import autocorrelation_panel, dispersion_panel
from .request import Request
from .style import symbol

DECAY_SHOWN = 100  # the last time over the first
DECAY_FITTED = 3  # likewise
AFTER_THE_PEAK = 1.5  # a fit starts this many times later, and spans at least this factor
REGIME_NUMBERS = ("froude", "re_buoyancy", "mixing_efficiency", "rossby")


class Picture(NamedTuple):
    figure: Figure
    notes: list[str]  # plain text, for its caption


# The request holds the run's name, if the figure has to tell several runs apart.
PanelOfRun = Callable[[Subject, Request], Panel]
Kind = Callable[[list[Run], str, Request], Panel]
Draw = Callable[[list[Subject]], Picture | None]


def overlaid(
    *makers: PanelOfRun, only: Callable[[Run], object] = lambda _: True, by_run: bool = True
) -> Draw:
    """A panel for each maker, with the runs that `only` admits. With `by_run`, a run has the same
    colour in every figure."""

    def draw(subjects: list[Subject]) -> Picture | None:
        admitted = [(index, each) for index, each in enumerate(subjects) if only(each.run)]
        several, panels, absent = len(subjects) > 1, [], {}
        for make in makers:
            parts = []
            for index, subject in admitted:
                try:
                    part = make(subject, Request(labels=(subject.name,) if several else ()))
                    parts.append(replace(part, styles=[index] * len(part.curves) * by_run))
                except NotWrittenError as error:
                    reason = str(error).removeprefix(f"{subject.run.name}: ").rstrip(".")
                    absent[index] = f"{subject.name} is left out: {_uncapitalized(reason)}."
                    if not several:
                        raise
            panels += [_merged(parts)] if parts else []
        if not panels and absent:
            raise NotWrittenError(" ".join(absent.values()))
        return Picture(draw_panels(panels), list(absent.values())) if panels else None

    return draw


def _uncapitalized(text: str) -> str:
    return text[:1].lower() + text[1:]


def _merged(parts: list[Panel]) -> Panel:
    """The guides are the same for every run, but for their width."""
    merged = replace(
        parts[0],
        curves=[curve for part in parts for curve in part.curves],
        styles=[style for part in parts for style in part.styles],
        companions=[curve for part in parts for curve in part.companions]
        * all(part.companions for part in parts),
        stages=[time for part in parts for time in part.stages],
        fits=[curve for part in parts for curve in part.fits],
        log_y=all(part.log_y for part in parts),
    )
    merged.guides = [
        curves.level(merged.curves, guide.y[0], guide.label) if np.ptp(guide.y) == 0 else guide
        for guide in merged.guides
    ]
    return merged


def series(name: str, guide: float | None = None, label: str = "") -> PanelOfRun:
    def make(subject: Subject, request: Request) -> Panel:
        panel = curves.series_panel([subject.run], name, request)
        if not request.labels:
            panel.curves = [replace(curve, label="") for curve in panel.curves]
        if guide is not None:
            panel.guides = [curves.level(panel.curves, guide, label)]
        return panel

    return make


def _statistic(kind: Kind, name: str, stored: str = "", compensated: bool = False) -> PanelOfRun:
    return lambda subject, request: kind(
        [subject.run],
        name,
        replace(
            request,
            selection=subject.selection(stored or f"spectrum_{name}"),
            compensated=compensated,
        ),
    )


def _without_guides(make: PanelOfRun) -> PanelOfRun:
    return lambda subject, request: replace(make(subject, request), guides=[])


def _of_particles(kind: Kind, name: str) -> PanelOfRun:
    return lambda subject, request: kind([subject.run], name, request)


def _computed(y_label: str, values: Callable[[Run], Array]) -> PanelOfRun:
    def make(subject: Subject, request: Request) -> Panel:
        curve = Curve(subject.run.column("time"), values(subject.run), "".join(request.labels))
        return curves.time_panel([subject.run], y_label, [curve])

    return make


def _decays(run: Run) -> bool:
    has_sink = run.viscosity or run.closure or run.latest["fluid"].get("drag")
    return bool(has_sink) and not run.stages[-1].driven and not run.stretched


def _is_direct(run: Run) -> bool:
    """Whether Kolmogorov's scale means anything."""
    return run.viscosity > 0 and not run.closure


def _stored_time_nearest_peak(subject: Subject) -> float:
    times = subject.run.statistic("spectrum_energy")["time"].values
    return float(times[np.abs(times - subject.run.column("time")[subject.peak_row()]).argmin()])


def describe_peak(subject: Subject) -> str:
    time, rate = subject.run.column("time"), subject.run.total_dissipation()
    row, stored = subject.peak_row(), _stored_time_nearest_peak(subject)
    peak = f"Dissipation peaks at t = {time[row]:.4g}."
    if row in (0, len(time) - 1):
        end = "start" if row == 0 else "end"
        peak = f"Dissipation is largest at the {end} of the series, t = {time[row]:.4g}."
    if stored == time[row] or not rate[row] > 0:
        return f"{peak} The spectrum is that of t = {stored:.4g}."
    share = np.interp(stored, time, rate) / rate[row]
    return (
        f"{peak} The nearest stored spectrum is that of t = {stored:.4g}, when dissipation is"
        f" {100 * share:.4g}% as large."
    )


def peak_spectra(subjects: list[Subject]) -> Picture | None:
    notes = {}

    def spectrum(name: str) -> PanelOfRun:
        def make(subject: Subject, request: Request) -> Panel:
            at_peak = replace(request, selection=Selection([_stored_time_nearest_peak(subject)]))
            panel = curves.spectrum_panel([subject.run], name, at_peak)
            notes[subject.name] = f"{subject.name}: " * len(request.labels) + describe_peak(subject)
            return panel

        return make

    names = ["energy"] + ["dissipation"] * any(_is_direct(subject.run) for subject in subjects)
    picture = overlaid(*map(spectrum, names), only=_decays)(subjects)
    return picture and Picture(picture.figure, [*notes.values(), *picture.notes])


def decay(subjects: list[Subject]) -> Picture | None:
    notes = []

    def since_start(subject: Subject, request: Request, name: str, values: Array) -> Panel:
        time = subject.run.column("time") - subject.decay_start
        shown = time >= time[-1] / DECAY_SHOWN
        curve = Curve(time[shown], values[shown], "".join(request.labels))
        panel = Panel(name, "$t - t_0$" if subject.decay_start else "$t$", symbol(name), [curve])
        curves.make_logarithmic(panel)
        return panel

    def energy(subject: Subject, request: Request) -> Panel:
        panel = since_start(subject, request, "energy", subject.run.fluctuation_energy())
        peak, end = subject.run.column("time")[[subject.peak_row(), -1]] - subject.decay_start
        start = max(end / DECAY_FITTED, AFTER_THE_PEAK * peak)
        said = "No power law is fitted, since the run ends too soon after its peak of dissipation."
        if AFTER_THE_PEAK * start <= end:
            with suppress(NotWrittenError):
                said = f"A power law of time has the {curves.add_fits(panel, start, None)[0]}."
        notes.append(f"{subject.name}: " * len(request.labels) + said)
        return panel

    def dissipation(subject: Subject, request: Request) -> Panel:
        return since_start(subject, request, "dissipation", subject.run.total_dissipation())

    picture = overlaid(energy, dissipation, only=lambda run: _decays(run) and not run.layered)(
        subjects
    )
    return picture and Picture(picture.figure, [*notes, *picture.notes])


def regime(subjects: list[Subject]) -> Picture | None:
    """Those of the numbers of stratification and rotation that any of the runs has."""
    known = {
        name for each in subjects if each.run.axisymmetric for name in derived_series(each.run)
    }
    makers = [_derived(name) for name in REGIME_NUMBERS if name in known]
    return overlaid(*makers, only=lambda run: run.axisymmetric)(subjects)


def _derived(name: str) -> PanelOfRun:
    def make(subject: Subject, request: Request) -> Panel:
        if name not in derived_series(subject.run):
            raise NotWrittenError(f"it has no {name}")
        return series(name)(subject, request)

    return make


# Each is a title, a caption, and the function that draws it.
BUDGET = (
    "Energy budget",
    "The change of K and any magnetic energy since the start, less the integral of power,"
    " dissipation and any work of buoyancy over the rows of the series.",
    overlaid(_computed("Residual / energy supplied", budget_residual)),
)
RESOLUTION = (
    "Resolution",
    "Above 1, energy and dissipation are resolved. High moments of gradients need 1.5 or more.",
    overlaid(series("kmax_eta", RESOLVED_KMAX_ETA), only=_is_direct),
)
PEAK = (
    "Spectrum at peak dissipation",
    "The peak is that of all dissipation of kinetic energy; D(k) is its viscous part. Spectra are"
    " stored only as often as output.statistics_every says.",
    peak_spectra,
)
DECAY = (
    "Decay",
    "The energy of the fluctuations, and all their dissipation. Time counts from the start of the"
    " run, or from the end of its forcing, with no virtual origin.",
    decay,
)
KOLMOGOROV = (
    "Compensated spectrum and four-fifths law",
    "Isotropic turbulence at a high Reynolds number has a plateau at each grey line. S₃ is the mean"
    " over x and y. With its viscous term, it is 4/5 at small r at any Reynolds number, if the"
    " small eddies are isotropic and only viscosity takes their energy.",
    overlaid(
        _statistic(curves.spectrum_panel, "energy", compensated=True),
        _statistic(
            curves.structure_panel, "longitudinal", "structure_longitudinal_x", compensated=True
        ),
        only=lambda run: (
            run.driven and run.driven.viscosity > 0 and not run.stretched and run.dimensions == 3
        ),
    ),
)
REGIME = (
    "Stratification and rotation",
    "Fr = ε / (N u′²), Re_b = ε / (ν N²) and Ro = ε / (2 Ω u′²). The mixing efficiency is the share"
    " of potential energy in all the dissipation.",
    regime,
)
MOMENTS = (
    "Skewness and flatness",
    "Of the longitudinal velocity gradients, each weighted by its size, so that one that vanishes"
    " counts for nothing. Developed isotropic turbulence in three dimensions has a skewness near"
    " \N{MINUS SIGN}0.5, and a flatness above 3 that grows with the Reynolds number.",
    overlaid(
        series("weighted_skewness", 0, "Gaussian"),
        series("weighted_flatness", 3, "Gaussian"),
        only=lambda run: not run.stretched,
    ),
)
PDFS = (
    "Probability densities",
    "Of the velocity, and of its longitudinal gradients together. If one of those is weak,"
    " it adds a spike at 0.",
    overlaid(
        *(_statistic(curves.pdf_panel, name, "pdf_u") for name in ("u", "longitudinal_gradient"))
    ),
)
FIGURES: tuple[tuple[str, str, Draw], ...] = (
    (
        "Energy and dissipation",
        "Means over the box. Dissipation includes that of any closure or drag.",
        overlaid(series("energy"), _computed("Total dissipation", Run.total_dissipation)),
    ),
    DECAY,
    BUDGET,
    RESOLUTION,
    (
        "Energy spectrum and flux",
        "Averaged, with a band of one standard error, or else at each run’s last output. The flux"
        " is positive towards small scales.",
        overlaid(
            _statistic(curves.spectrum_panel, "energy"), _statistic(curves.flux_panel, "flux")
        ),
    ),
    PEAK,
    KOLMOGOROV,
    REGIME,
    (
        "Horizontal and vertical spectra",
        "The axisymmetric spectrum of energy, summed over the other wavenumber.",
        overlaid(
            *(
                _without_guides(_statistic(curves.spectrum_panel, name, "axisymmetric_energy"))
                for name in ("perp", "parallel")
            ),
            only=lambda run: run.axisymmetric and not run.stretched,
        ),
    ),
    MOMENTS,
    PDFS,
    (
        "Scalar",
        "The variance of each run’s first scalar, and its spectrum.",
        overlaid(
            series("scalar_variance"),
            _statistic(curves.spectrum_panel, "scalar"),
            only=lambda run: "scalar" in run.scalars,
        ),
    ),
    (
        "Magnetic energy",
        "Its mean over the box, without the mean field, and its spectrum.",
        overlaid(
            series("magnetic_energy"),
            _statistic(curves.spectrum_panel, "magnetic"),
            only=lambda run: run.magnetic,
        ),
    ),
    (
        "Profiles",
        "Means over planes of z.",
        overlaid(
            *(
                _statistic(curves.profile_panel, name, "profile_mean_u")
                for name in ("mean_u", "rms_u")
            ),
            only=lambda run: run.layered,
        ),
    ),
    (
        "Particles",
        "The variance of their displacement and the autocorrelation of their velocity, since their"
        " first output. Here a colour stands for a species.",
        overlaid(
            _of_particles(dispersion_panel, "position"),
            _of_particles(autocorrelation_panel, "velocity"),
            only=lambda run: "particles" in run.latest,
            by_run=False,
        ),
    ),
)
