"""What the user asks of a plot, and how a statistic becomes one curve for each run and time."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import xarray as xr

from ..averages import Array
from ..errors import NotWrittenError, WhorlError
from ..reference import Curve
from ..run import Run
from ..selection import Sample, Selection

Compensation = Callable[[Curve, float, float], Curve]  # given the dissipation and eta


@dataclass(frozen=True)
class Request:
    selection: Selection = field(default_factory=Selection)
    labels: tuple[str, ...] = ()  # one for each run; by default the folders' names
    compensated: bool = False
    pope: bool = False
    order: int = 3
    edges: Array | None = None  # of the radial distribution function's bins
    number: int = 0  # of a particle or a probe
    segments: int = 1  # of a frequency spectrum

    def names(self, runs: list[Run]) -> list[str]:
        if self.labels and len(self.labels) != len(runs):
            raise WhorlError(f"{len(self.labels)} labels were given for {len(runs)} runs")
        names = self.labels or [_shortest_name(run, runs) for run in runs]
        return [
            f"{name} ({names[:index].count(name) + 1})" if name and names.count(name) > 1 else name
            for index, name in enumerate(names)
        ]


def _shortest_name(run: Run, runs: list[Run]) -> str:
    """The folder's name, with as many of those above it as tell it from the other runs'."""
    own, others = (
        run.folder.parts,
        [each.folder.parts for each in runs if each.folder != run.folder],
    )
    depth = 1
    while any(other[-depth:] == own[-depth:] for other in others):
        depth += 1
    return str(Path(*own[-depth:]))


def requested_curves(
    runs: list[Run],
    request: Request,
    statistic: Callable[[Run], xr.DataArray],
    compensate: Compensation | None = None,
) -> list[Curve]:
    """One curve for each run and selected time."""
    curves = []
    for run, name in zip(runs, request.names(runs), strict=True):
        data = statistic(run)
        compensated = request.compensated and compensate
        scales = kolmogorov_scales(run, request.selection, data) if compensated else []
        for index, sample in enumerate(request.selection.samples(data)):
            label = f"{name}, {sample.label}" if len(runs) > 1 or request.labels else sample.label
            curve = _curve(sample, label)
            curves.append(compensate(curve, *scales[index]) if compensate and scales else curve)
    return curves


def _curve(sample: Sample, label: str) -> Curve:
    """Without the points that belong only to another grid of the run."""
    value = sample.value
    if value.ndim != 1:
        raise WhorlError(f"{value.name} is not a curve")
    has = ~np.isnan(value.values)
    if not has.any():
        raise NotWrittenError(f"{value.name} has no point at {sample.label}")
    curve = Curve(value[value.dims[0]].values[has], value.values[has], label)
    if sample.error is None or sample.few_samples is None:
        return curve
    return replace(
        curve, error=sample.error.values[has], few_samples=sample.few_samples.values[has]
    )


def without_zero(curve: Curve) -> Curve:
    """The points that a logarithmic abscissa can show."""
    shown = curve.x > 0
    error = None if curve.error is None else curve.error[shown]
    few = None if curve.few_samples is None else curve.few_samples[shown]
    return Curve(curve.x[shown], curve.y[shown], curve.label, error, few)


def sampled(selection: Selection, values: xr.DataArray) -> list[float]:
    return [float(sample.value) for sample in selection.samples(values)]


def shell_sum(run: Run, quantity: str) -> xr.DataArray:
    spectrum = run.statistic(f"spectrum_{quantity}")
    return spectrum.sum("k") * run.statistics_files.shell_widths().sel(time=spectrum["time"].values)


def kolmogorov_scales(
    run: Run, selection: Selection, data: xr.DataArray
) -> list[tuple[float, float]]:
    """For each selected sample of `data`: the rate at which small scales take energy, a closure's
    share included, and eta."""
    times = data["time"].values
    rate = xr.DataArray(np.full(len(times), np.nan), {"time": times})
    if "k" in run.statistics.dims and not any(stage.closure for stage in run.stages):
        rate = shell_sum(run, "dissipation").reindex(time=times)
    if rate.isnull().any():
        rate = rate.copy(data=np.interp(times, run.column("time"), run.small_scale_dissipation()))
    rates, viscosities = sampled(selection, rate), sampled(selection, run.viscosity_of(data))
    if not min(*rates, *viscosities) > 0:
        raise NotWrittenError(
            f"{run.name}: with no dissipation by viscosity there are no Kolmogorov scales"
        )
    return [(rate, (nu**3 / rate) ** 0.25) for rate, nu in zip(rates, viscosities, strict=True)]


def scaled(curve: Curve, x_factor: float, y_factor: Array | float) -> Curve:
    error = None if curve.error is None else curve.error * y_factor
    return replace(curve, x=curve.x * x_factor, y=curve.y * y_factor, error=error)
