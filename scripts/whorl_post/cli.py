"""What each command of whorl-post does."""

import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from .arguments import DEFAULT_QUANTITIES, build_parser
from .averages import FEWEST_INDEPENDENT_SAMPLES
from .errors import Doubt, WhorlError
from .export_command import export
from .health import find_warnings, mixed_stages
from .movie import default_movie_name, write_movie
from .output import STANDARD_OUTPUT, text_file, whole_file
from .planes import find_planes
from .plots import anisotropy, curves, particles
from .plots.maps import joint_pdf_figure, plane_figure
from .plots.overlay import overlay
from .plots.panels import draw_panels
from .plots.request import Request
from .plots.style import save_figure
from .reference import read_reference
from .report import make_comparison, make_report
from .run import Run, open_run
from .run_table import common_moments, ensemble_doubts, ensemble_rows, moments_of, run_rows
from .selection import Selection
from .species_table import species_rows
from .table_formats import FORMATS, any_doubtful

EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130
EXIT_BROKEN_PIPE = 141
PANELS = {
    "series": curves.series_panel,
    "spectrum": curves.spectrum_panel,
    "flux": curves.flux_panel,
    "pdf": curves.pdf_panel,
    "structure": curves.structure_panel,
    "profile": curves.profile_panel,
    "dispersion": particles.dispersion_panel,
    "autocorrelation": particles.autocorrelation_panel,
    "particle-pdf": particles.particle_pdf_panel,
    "frequency-spectrum": anisotropy.frequency_panel,
    "probe": anisotropy.probe_panel,
    "path": particles.path_panel,
    "rdf": particles.rdf_panel,
    "pair-dispersion": particles.pair_dispersion_panel,
}


def main(arguments: Sequence[str] | None = None) -> int:
    options = build_parser().parse_args(arguments)
    try:
        with warnings.catch_warnings(record=True) as raised:
            warnings.simplefilter("always", Doubt)
            written = COMMANDS[options.command](options)
        _warn(dict.fromkeys(str(each.message) for each in raised))
        if written:
            print(written.absolute())
    except WhorlError as error:
        print("whorl-post:", *str(error).splitlines(), file=sys.stderr)
        return EXIT_BAD_INPUT
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    except BrokenPipeError:  # a reader such as `head` has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return EXIT_BROKEN_PIPE
    return 0


def _warn(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        print(f"warning: {sentence}", file=sys.stderr)


def _report(options: Namespace) -> Path:
    runs, labels = [open_run(folder) for folder in options.runs], tuple(options.label or ())
    default = runs[0].folder / "report.html" if len(runs) == 1 else Path("comparison.html")
    path: Path = options.output or default
    with whole_file(path, (".html", ".htm")) as unfinished:
        if len(runs) == 1:
            [name] = Request(labels=labels).names(runs)
            page, doubts = make_report(runs[0], options.average, name)
        else:
            page, doubts = make_comparison(runs, options.average, labels)
        unfinished.write_text(page, encoding="utf-8", errors="replace")
    _warn(doubts)
    return path


def _plot(options: Namespace) -> Path:
    runs = [open_run(folder) for folder in options.runs]
    selection = Selection(options.time or (), options.average)
    labels = tuple(options.label or ())
    request = Request(
        selection,
        labels,
        options.compensated,
        options.pope,
        options.order,
        options.bins,
        options.number,
        options.segments or 1,
    )
    if options.kind == "slice":
        figure = _slices(runs, request, options)
    elif options.kind == "trajectories":
        figure = particles.trajectory_figure(runs, request, options.axis)
    elif options.kind == "particles":
        sources = find_planes(runs[0], options.field, options.axis, options.position)
        figure = particles.slab_figure(runs[0], sources, request, options.thickness)
    elif options.kind == "axisymmetric":
        quantities = options.quantity or DEFAULT_QUANTITIES[options.kind]
        figure = anisotropy.axisymmetric_figure(runs, quantities, request, options.per_mode)
    elif options.kind == "pdf" and options.quantity == ["qr"] and not options.reference:
        figure = joint_pdf_figure(runs, request)
    else:
        figure = _lines(runs, request, options)
    path: Path = options.output or Path(f"{options.kind}.png")
    save_figure(figure, path, options.dpi)
    _warn(f"{run.name}: {said}" for run in runs for said in mixed_stages(run, options.average))
    return path


def _lines(runs: list[Run], request: Request, options: Namespace) -> Figure:
    quantities = options.quantity or DEFAULT_QUANTITIES[options.kind]
    panels = [PANELS[options.kind](runs, quantity, request) for quantity in quantities]
    for panel in panels:
        if options.loglog:
            curves.make_logarithmic(panel)
        laws = curves.add_fits(panel, *options.fit) if options.fit else []
        for curve, law in zip(panel.curves, laws, strict=False):
            print(f"{curve.label}: {panel.quantity} has the {law}")
    if options.reference:
        table = read_reference(options.reference, options.reference_column, options.reference_scale)
        _warn(table.doubts)
        print("\n".join(overlay(panels, table)))
    return draw_panels(panels)


def _slices(runs: list[Run], request: Request, options: Namespace) -> Figure:
    """Each picture comes from whichever of the slices and the snapshots lies nearer its time."""
    pictures = []
    for run, name in zip(runs, request.names(runs), strict=True):
        sources = find_planes(run, options.field, options.axis, options.position)
        times = np.unique(np.concatenate([planes.times for planes in sources]))
        for time in times[request.selection.indices(times)]:
            planes = next(planes for planes in sources if time in planes.times)
            title = name if len(runs) > 1 or request.labels else ""
            pictures.append((title, planes, int(np.searchsorted(planes.times, time))))
    return plane_figure(pictures)


def _table(options: Namespace) -> Path | None:
    runs = [open_run(folder) for folder in options.runs]
    names = Request(labels=tuple(options.label or ())).names(runs)
    path: Path = options.output or Path(f"table.{options.format or 'csv'}")
    form = options.format or path.suffix.lower()[1:]
    form = form if form in FORMATS else "csv"
    selection = Selection(options.time or (), options.average)
    selection = common_moments(runs, selection) if options.ensemble else selection
    make_rows = species_rows if options.particles else partial(run_rows, brief=form != "csv")
    rows = make_rows(runs, names, selection, options.quantity or ())
    rows = ensemble_rows(runs, rows) if options.ensemble else rows
    suffixes = [f".{each}" for each in FORMATS if options.format in (None, each)]
    with text_file(path, suffixes) as file:
        file.write(FORMATS[form](rows))
    for run, name in zip(runs, names, strict=True):
        found = find_warnings(run, moments_of(run, selection)[0].window)
        found += [f"From the solver: {said}" for said in run.solver_warnings or []]
        _warn(f"{name}: {sentence}" for sentence in found)
    _warn(ensemble_doubts(runs) if options.ensemble else [])
    few = f"Some errors rest on fewer than {FEWEST_INDEPENDENT_SAMPLES} independent samples."
    _warn([few] * any_doubtful(rows))
    return None if path == STANDARD_OUTPUT else path


def _movie(options: Namespace) -> Path:
    sources = find_planes(open_run(options.run), options.field, options.axis, options.position)
    path: Path = options.output or Path(default_movie_name())
    write_movie(sources, path, options.fps, options.dpi)
    return path


COMMANDS = {"report": _report, "plot": _plot, "table": _table, "movie": _movie, "export": export}
