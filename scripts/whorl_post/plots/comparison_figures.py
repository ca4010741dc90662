"""Figures with a curve for each of several runs. The report of one run uses some of them too."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ..averages import Array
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


def _moment(name: str, gaussian: float) -> PanelOfRun:
    def make(subject: Subject, request: Request) -> Panel:
        subject.run.statistic(f"gradients_longitudinal_{name}")  # says why, if it is missing
        return series(name, gaussian, "Gaussian")(subject, request)

    return make


def _statistic(kind: Kind, name: str, group: str = "spectrum") -> PanelOfRun:
    return lambda subject, request: kind(
        [subject.run], name, replace(request, selection=subject.selection(group))
    )


def _of_particles(kind: Kind, name: str) -> PanelOfRun:
    return lambda subject, request: kind([subject.run], name, request)


def _computed(y_label: str, values: Callable[[Run], Array]) -> PanelOfRun:
    def make(subject: Subject, request: Request) -> Panel:
        curve = Curve(subject.run.column("time"), values(subject.run), "".join(request.labels))
        return Panel(y_label, "$t$", y_label, [curve])

    return make


def _has_spectrum_and_sink(run: Run) -> bool:
    return not run.stretched and bool(run.viscosity or run.closure or run.case["fluid"].get("drag"))


def _is_direct(run: Run) -> bool:
    """Whether Kolmogorov's scale means anything."""
    return run.viscosity > 0 and not run.closure


def _stored_time_nearest_peak(subject: Subject) -> float:
    times = subject.statistics_times("spectrum")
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
    picture = overlaid(*map(spectrum, names), only=_has_spectrum_and_sink)(subjects)
    return picture and Picture(picture.figure, [*notes.values(), *picture.notes])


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
MOMENTS = (
    "Skewness and flatness",
    "Of the longitudinal velocity gradients, at the times of the statistics. Developed turbulence"
    " has a skewness near \N{MINUS SIGN}0.5, and a flatness above 3 that grows with the Reynolds"
    " number.",
    overlaid(_moment("skewness", 0), _moment("flatness", 3), only=lambda run: not run.stretched),
)
PDFS = (
    "Probability densities",
    "Of the velocity, and of its longitudinal gradients.",
    overlaid(
        *(_statistic(curves.pdf_panel, name, "pdf") for name in ("u", "longitudinal_gradient"))
    ),
)
FIGURES: tuple[tuple[str, str, Draw], ...] = (
    (
        "Energy and dissipation",
        "Means over the box. Dissipation includes that of any closure or drag.",
        overlaid(series("energy"), _computed("Total dissipation", Run.total_dissipation)),
    ),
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
            *(_statistic(curves.profile_panel, name, "profile") for name in ("mean_u", "rms_u")),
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
            only=lambda run: "particles" in run.case,
            by_run=False,
        ),
    ),
)
