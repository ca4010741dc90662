"""What the gallery's figures share: a row of panels, planes with colour bars, and small files."""

import io
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from PIL import Image

from whorl_post import Run
from whorl_post.planes import find_planes
from whorl_post.plots.maps import colour_range, draw_plane
from whorl_post.plots.style import COLOURS, DASHES, symbol
from whorl_post.selection import Selection

ROW_INCHES = (9.6, 2.85)
DPI = 130


def three_panels() -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=ROW_INCHES)
    panels = list(figure.subplots(1, 3, gridspec_kw={"wspace": 0.06}))
    for axes in panels:
        axes.set_prop_cycle(color=COLOURS[:4], linestyle=DASHES[:4])
    return figure, panels


def picture(
    axes: Axes,
    run: Run,
    field: str,
    time: float,
    colours: str | None = None,
    axis: str | None = None,
) -> AxesImage:
    """The plane of `field` that is nearest to `time`, with a colour bar of its own."""
    planes = min(find_planes(run, field, axis), key=lambda p: np.abs(p.times - time).min())
    (index,) = Selection([time]).indices(planes.times)
    plane = planes.at(index)
    image = draw_plane(axes, planes, plane, colour_range(field, [plane]))
    if colours:
        image.set_cmap(colours)
    axes.set_title(f"{symbol(field)} at $t$ = {planes.times[index]:.3g}")
    extend = "max" if image.norm.vmin == 0 else "both"
    axes.figure.colorbar(image, cax=axes.inset_axes((1.04, 0, 0.05, 1)), extend=extend)
    return image


def history(axes: Axes, run: Run, labels: dict[str, str], title: str) -> None:
    """Columns of the series against time; `labels` gives the legend's words for each."""
    time = run.column("time")
    for column, label in labels.items():
        axes.plot(time, run.column(column), label=label)
    axes.set(xlabel="$t$", xlim=(0, time[-1]), title=title)
    axes.set_ylim(bottom=min(0, *(run.column(column).min() for column in labels)))
    if len(labels) > 1:
        axes.legend()


def spectra(axes: Axes, run: Run, times: list[float]) -> None:
    whole = run.statistic("spectrum_energy").sel(k=slice(1e-9, run.k_max))
    for time in times:
        spectrum = whole.where(whole > 0).sel(time=time, method="nearest")
        axes.loglog(spectrum["k"], spectrum, label=f"$t$ = {float(spectrum['time']):.3g}")
    axes.set(xlabel="$k$", title="Energy spectrum $E(k)$")


def save(figure: Figure, path: Path) -> None:
    """A PNG file with a palette, which is a third of the size of one in full colour."""
    full = io.BytesIO()
    figure.savefig(full, format="png", dpi=DPI)
    with Image.open(full) as image:
        small = image.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE)
    path.parent.mkdir(parents=True, exist_ok=True)
    small.save(path, optimize=True)
    print(path)
