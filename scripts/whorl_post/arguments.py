"""The command line of whorl-post."""

import argparse
import math
from pathlib import Path
from typing import NoReturn

import numpy as np

from . import __version__
from .averages import Array
from .clustering import BINS, MOST_BINS

DEFAULT_QUANTITIES = {
    "series": ["energy", "dissipation"],
    "spectrum": ["energy"],
    "flux": ["flux"],
    "pdf": ["u", "longitudinal_gradient"],
    "structure": ["longitudinal"],
    "profile": ["mean_u", "rms_u"],
    "dispersion": ["position"],
    "autocorrelation": ["velocity"],
    "particle-pdf": ["acceleration"],
    "axisymmetric": ["energy"],
    "frequency-spectrum": ["energy"],
    "probe": ["u"],
    "path": ["velocity"],
    "rdf": ["position"],
    "pair-dispersion": ["separation", "change"],
}
FITTED = (
    "series",
    "spectrum",
    "frequency-spectrum",
    "structure",
    "dispersion",
    "pair-dispersion",
    "rdf",
)
EXPORT_NAMES = {
    "spectrum": "spectra.csv",
    "pdf": "pdfs.csv",
    "structure": "structure.csv",
    **{kind: f"{kind}.csv" for kind in ("axisymmetric", "frequency-spectrum", "rdf")},
    "profile": "profiles.csv",
    "particles": "particles.csv",
    "pair-dispersion": "pair-dispersion.csv",
    "training": "training.nc",
}
SUMMARIES = {
    "series": "columns of series.csv, or scalar statistics such as skewness, against time",
    "spectrum": "a spectrum: energy, dissipation, scalar, along_x, perp, parallel, toroidal, ...",
    "axisymmetric": "a spectrum over k_perp and kz: energy, toroidal, poloidal, transfer, ...",
    "frequency-spectrum": "the probes' spectrum in time: energy, u, v, w, scalar, ...",
    "probe": "the signal of one probe, against time",
    "flux": "flux or transfer, and the same after scalar_ or magnetic_",
    "pdf": "PDFs: u, v, w, longitudinal_gradient, dissipation, enstrophy, qr, ...",
    "structure": "structure functions: longitudinal or transverse; add _x or _y for one direction",
    "profile": "profiles along z: mean_u, rms_u, flux_u, and the same for v, w and scalar",
    "slice": "a picture of one plane, from the slices or the snapshots",
    "trajectories": "the paths of a few particles of each species",
    "dispersion": "the variance of the particles' displacement, against time",
    "autocorrelation": "the particles' autocorrelation of velocity, acceleration, gradient, ...",
    "particle-pdf": "PDFs of the particles' acceleration, velocity, gradient, vorticity_z, ...",
    "path": "any of those along the path of one particle, against time",
    "rdf": "the particles' radial distribution function",
    "pair-dispersion": "the mean square separation of pairs of particles, and that of its change",
    "particles": "the particles of a thin slab, over a picture of the plane in its middle",
}


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"whorl-post: {message}; see {self.prog} --help\n")


def number(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError(text)
    return value


def positive_number(text: str) -> float:
    if not (value := number(text)) > 0:
        raise ValueError(text)
    return value


def resolution(text: str) -> int:
    if not 30 <= (value := int(text)) <= 2400:
        raise argparse.ArgumentTypeError(f"{value} is not between 30 and 2400")
    return value


def count(text: str) -> int:
    if (value := int(text)) < 1:
        raise ValueError(text)
    return value


def window(text: str) -> tuple[float, float | None]:
    start, _, end = text.partition(":")
    return number(start or "0"), number(end) if end else None


def bins(text: str) -> Array:
    start, end, many = [*text.split(":"), str(BINS)][:3]
    if text.count(":") not in (1, 2) or count(many) > MOST_BINS:
        raise ValueError(text)
    return np.geomspace(positive_number(start), positive_number(end), int(many) + 1)


def build_parser() -> Parser:
    parser = Parser(prog="whorl-post", description="Figures and reports from Whorl's output.")
    parser.add_argument("--version", action="version", version=f"whorl-post {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    report = commands.add_parser("report", help="one HTML page about a run, or comparing several")
    report.add_argument("runs", metavar="RUN", nargs="+", help="output folders")
    _add_output(report, "RUN/report.html, or comparison.html for several runs")
    _add_labels(report)
    _add_average(report, "; by default the second half of a forced run")

    plot = commands.add_parser("plot", help="a figure, as PNG, PDF or SVG")
    kinds = plot.add_subparsers(dest="kind", required=True)
    for kind, summary in SUMMARIES.items():
        _add_plot(kinds.add_parser(kind, help=summary, description=f"Plots {summary}."), kind)

    _add_table(commands.add_parser("table", help="the numbers of many runs, with their errors"))

    movie = commands.add_parser("movie", help="a film of the slices, as MP4 or GIF")
    movie.add_argument("run", metavar="RUN", help="an output folder")
    _add_output(movie, "movie.mp4, or movie.gif without ffmpeg")
    _add_plane(movie)
    movie.add_argument("--fps", type=positive_number, default=20, help="frames a second (20)")
    movie.add_argument("--dpi", type=resolution, default=200, help="dots per inch (200)")

    _add_export(commands.add_parser("export", help="numbers as CSV, or a training set as NetCDF"))
    return parser


def _add_export(parser: Parser) -> None:
    add = parser.add_argument
    add("runs", metavar="RUN", nargs="+", help="an output folder; for a training set, any number")
    _add_output(parser, "spectra.csv, training.nc and the like; - is standard output")
    text = "what to write (default: spectrum, or training if FILE ends in .nc)"
    add("--kind", choices=list(EXPORT_NAMES), help=text)
    text = "only these (default: all but the PDF qr)"
    add("--quantity", nargs="+", action="extend", metavar="NAME", help=text)
    either = _add_times(parser, "all")
    text = "all the outputs of these times"
    either.add_argument("--between", type=window, metavar="START[:END]", help=text)
    add("--along", choices=list("xyz"), help="the 1D spectra along this axis")
    _add_labels(parser)
    _add_bins(parser)
    _add_segments(parser)


def _add_bins(parser: Parser) -> None:
    text = "of the radial distribution function, even in log r (default: up to half the box)"
    parser.add_argument("--bins", type=bins, metavar="FROM:TO[:COUNT]", help=text)


def _add_segments(parser: Parser) -> None:
    text = (
        "average a frequency spectrum over N overlapping spans of time: smoother, but coarser (1)"
    )
    parser.add_argument("--segments", type=count, metavar="N", help=text)


def _add_table(parser: Parser) -> None:
    add = parser.add_argument
    add("runs", metavar="RUN", nargs="+", help="output folders")
    _add_output(parser, "table.csv; a name may also end in .tex or .md, and - is standard output")
    add("--format", choices=["csv", "tex", "md"], help="default: that of the name, or csv")
    _add_labels(parser)
    either = parser.add_mutually_exclusive_group()
    text = "a row for each of these times (default for a decaying run: the last)"
    either.add_argument("--time", type=number, nargs="+", action="extend", metavar="T", help=text)
    _add_average(either, "; by default the second half of a forced run")
    text = "any that plot series takes (default: all for CSV, else those that papers quote)"
    add("--quantity", nargs="+", action="extend", metavar="NAME", help=text)
    add("--ensemble", action="store_true", help="average over the runs, as over seeds")
    add("--particles", action="store_true", help="a row for each species of particles")


def _add_output(parser: Parser, default: str) -> None:
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help=f"default: {default}")


def _add_labels(parser: Parser) -> None:
    text = "a name for each run"
    parser.add_argument("--label", nargs="+", action="extend", metavar="TEXT", help=text)


def _add_average(parser: "argparse._ActionsContainer", note: str = "") -> None:
    text = "average over these times, with error bars" + note
    parser.add_argument("--average", type=window, metavar="START[:END]", help=text)


def _add_times(parser: Parser, default: str, average: bool = True) -> "argparse._ActionsContainer":
    either = parser.add_mutually_exclusive_group()
    text = f"the outputs nearest these times (default: {default})"
    either.add_argument("--time", type=number, nargs="+", action="extend", metavar="T", help=text)
    if average:
        _add_average(either)
    return either


def _add_plane(parser: Parser) -> None:
    add = parser.add_argument
    add("--field", metavar="NAME", help="a dataset, speed or vorticity (default: vorticity)")
    add("--axis", choices=list("xyz"), help="the normal (default: that of the slices, or z)")
    add("--position", type=number, help="cut the snapshots at this fraction of the box (0.5)")


def _add_plot(parser: Parser, kind: str) -> None:
    add = parser.add_argument
    parser.set_defaults(time=None, average=None, compensated=False, pope=False, order=3)
    parser.set_defaults(loglog=False, fit=None, bins=None, number=0, segments=None)
    add("runs", metavar="RUN", nargs=1 if kind == "particles" else "+", help="output folders")
    _add_output(parser, f"{kind}.png")
    add("--dpi", type=resolution, default=300, help="dots per inch (300)")
    _add_labels(parser)
    if kind == "trajectories":
        add("--axis", choices=list("xyz"), help="the line of sight (y, or z if nz = 1)")
        return
    if kind in ("dispersion", "pair-dispersion", "autocorrelation"):
        text = "count from the output nearest this time (default: the first)"
        add("--since", dest="time", type=number, nargs=1, metavar="T", help=text)
    elif kind == "frequency-spectrum":
        text = "use these times (default: all, or the second half of a forced run)"
        add("--average", type=window, metavar="START[:END]", help=text)
    elif kind not in ("series", "path", "probe"):
        _add_times(parser, "the last", average=kind not in ("slice", "particles"))
    if kind == "particles":
        text = "of the slab, as a fraction of the box (0.02)"
        add("--thickness", type=positive_number, default=0.02, help=text)
    if kind in ("slice", "particles"):
        _add_plane(parser)
        return
    text = f"one panel for each (default: {' '.join(DEFAULT_QUANTITIES[kind])})"
    add("--quantity", nargs="+", action="extend", metavar="NAME", help=text)
    if kind == "axisymmetric":
        add("--per-mode", action="store_true", help="divide by the modes in each ring")
        return
    if kind in ("spectrum", "flux", "structure"):
        add("--compensated", action="store_true", help="divide by Kolmogorov's scaling")
    if kind == "series":
        add("--loglog", action="store_true", help="make both axes logarithmic")
    if kind == "path":
        text = "its number within each species (0)"
        add("--particle", dest="number", type=int, metavar="N", help=text)
    if kind == "probe":
        add("--probe", dest="number", type=int, metavar="N", help="its number (0)")
    if kind == "rdf":
        _add_bins(parser)
    if kind == "frequency-spectrum":
        _add_segments(parser)
    if kind in FITTED:
        text = "fit a power law over this range of the abscissa, and print it"
        add("--fit", type=window, metavar="START[:END]", help=text)
    if kind == "spectrum":
        add("--pope", action="store_true", help="add Pope's model with the same K and epsilon")
    if kind == "structure":
        add("--order", type=int, default=3, help="2 to 6 (default: 3)")
    add("--reference", type=Path, metavar="FILE", help="overlay a table and print the deviation")
    add("--reference-column", type=int, nargs="+", metavar="N", help="its columns, from 1")
    add(
        "--reference-scale",
        type=number,
        nargs=2,
        default=(1, 1),
        metavar=("X", "Y"),
        help="multiply its abscissae and values, to change their units",
    )
