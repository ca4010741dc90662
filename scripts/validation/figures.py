"""Draws the figures of the docs from those validation runs that have finished."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

from bounds import finished_run
from forced import SPIN_UP
from les import DECAY_RATE_COLUMN, MODELS, STATIONS, decay_rate, spectrum_at
from taylor_green import ENERGY_COLUMN, ENSTROPHY_COLUMN
from whorl_post import WhorlError
from whorl_post.plots.curves import flux_panel, series_panel, spectrum_panel, structure_panel
from whorl_post.plots.panels import Panel, draw_panels
from whorl_post.plots.request import Request
from whorl_post.plots.style import save_figure
from whorl_post.reference import Curve, read_reference
from whorl_post.selection import Selection

DPI = 180


def re1600(runs: Path, references: Path) -> Figure:
    run = finished_run(runs / "re1600")
    columns = read_reference(references / "spectral_Re1600_512.gdiag").columns
    request = Request(labels=(f"Whorl, {run.case['grid']['n'][0]}³",))
    panels = [series_panel([run], name, request) for name in ("energy", "dissipation")]
    enstrophy = columns[ENSTROPHY_COLUMN]
    published = columns[ENERGY_COLUMN], Curve(enstrophy.x, 2 * run.viscosity * enstrophy.y)
    for panel, curve in zip(panels, published, strict=True):
        panel.references.append(replace(curve, label="van Rees et al. (2011), 512³"))
    return draw_panels(panels)


def brachet(runs: Path, references: Path) -> Figure:
    panels = []
    for re in (100, 400):
        request = Request(labels=(f"Whorl, Re = {re}",))
        panels.append(series_panel([finished_run(runs / f"re{re}")], "dissipation", request))
        curve = read_reference(references / f"Brachet_1983_{re}.txt").columns[2]
        panels[-1].references.append(replace(curve, label="Brachet et al. (1983)"))
    return draw_panels(panels)


def forced(runs: Path, _: Path) -> Figure:
    run = finished_run(runs / "forced")
    request = Request(Selection(window=(SPIN_UP, None)), compensated=True)
    panels = [
        spectrum_panel([run], "energy", request),
        flux_panel([run], "flux", request),
        structure_panel([run], "longitudinal_x", request),
    ]
    for panel in panels:
        panel.curves = [replace(panel.curves[0], label="Whorl")]
    return draw_panels(panels, columns=3)


def les(runs: Path, references: Path) -> Figure:
    grid = {model: finished_run(runs / "les-grid" / model) for model in MODELS}
    measured = read_reference(references / "cbc_experiment_table3.txt").columns
    panels = []
    for station, (time, column) in STATIONS.items():
        curves = [replace(spectrum_at(run, time), label=model) for model, run in grid.items()]
        panel = Panel("energy", "$k$ (1/cm)", f"$E(k)$ at station {station}", curves, True, True)
        panel.references.append(replace(measured[column], label="published"))
        panels.append(panel)
    curves = [
        replace(decay_rate(finished_run(runs / "les-taylor-green" / model)), label=model)
        for model in MODELS
    ]
    resolved = read_reference(references / "TGV_Re5000.dat").columns[DECAY_RATE_COLUMN]
    panels.append(Panel("dissipation", "$t$", "$-dK/dt$ of Taylor-Green", curves))
    panels[-1].references.append(replace(resolved, label="published"))
    return draw_panels(panels, columns=3)


FIGURES = {
    "re1600": re1600,
    "brachet": brachet,
    "forced": forced,
    "les": les,
}


def main(runs: Path, references: Path, folder: Path) -> int:
    status = 0
    for name, draw in FIGURES.items():
        path = folder / f"{name}.png"
        try:
            save_figure(draw(runs, references), path, DPI)
        except WhorlError as error:
            print(f"validate: {path} was not drawn: {error}", file=sys.stderr)
            status = 2
            continue
        with Image.open(path) as image:  # a palette makes the file a third of the size
            small = image.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE)
        small.save(path, optimize=True)
        print(path)
    return status


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for argument in ("runs", "references", "folder"):
        parser.add_argument(argument, type=Path)
    sys.exit(main(**vars(parser.parse_args())))
