"""What the user asks of a plot, and how a statistic becomes one curve for each run and time."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import xarray as xr

from ..averages import Array
from ..errors import WhorlError
from ..reference import Curve
from ..run import Run
from ..selection import Selection

Compensation = Callable[[Curve, float, float], Curve]  # given the dissipation and eta


@dataclass(frozen=True)
class Request:
    selection: Selection = field(default_factory=Selection)
    labels: tuple[str, ...] = ()  # one for each run; by default the folders' names
    compensated: bool = False
    pope: bool = False
    order: int = 3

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
        for index, sample in enumerate(request.selection.samples(statistic(run))):
            if sample.value.ndim != 1:
                raise WhorlError(f"{sample.value.name} is not a curve")
            label = f"{name}, {sample.label}" if len(runs) > 1 or request.labels else sample.label
            curve = Curve(sample.value[sample.value.dims[0]].values, sample.value.values, label)
            if sample.error is not None and sample.few_samples is not None:
                curve = replace(
                    curve, error=sample.error.values, few_samples=sample.few_samples.values
                )
            if request.compensated and compensate:
                curve = compensate(curve, *kolmogorov_scales(run, request.selection)[index])
            curves.append(curve)
    return curves


def totals(run: Run, quantity: str, selection: Selection) -> list[float]:
    """The dissipation, or the energy without a uniform mean flow, of each selected sample."""
    statistics = run.statistics
    if "k" in statistics.dims:
        total = statistics[f"spectrum_{quantity}"].sum("k") * float(statistics["k"][1])
        if quantity == "energy":
            total -= (statistics["gradients_mean_velocity"] ** 2).sum("i") / 2
        return [float(sample.value) for sample in selection.samples(total)]
    return _sampled(run, run.column(quantity), selection)


def _sampled(run: Run, column: Array, selection: Selection) -> list[float]:
    times = run.statistics["time"].values
    values = xr.DataArray(np.interp(times, run.column("time"), column), {"time": times})
    return [float(sample.value) for sample in selection.samples(values)]


def kolmogorov_scales(run: Run, selection: Selection) -> list[tuple[float, float]]:
    """The rate at which small scales take energy, a closure's share included, and eta."""
    if run.closure:
        drag = run.column("drag_dissipation") if "drag_dissipation" in run.series else 0
        rates = _sampled(run, run.total_dissipation() - drag, selection)
    else:
        rates = totals(run, "dissipation", selection)
    if not min(*rates, run.viscosity) > 0:
        raise WhorlError(
            f"{run.name}: with no dissipation by viscosity there are no Kolmogorov scales"
        )
    return [(rate, (run.viscosity**3 / rate) ** 0.25) for rate in rates]


def scaled(curve: Curve, x_factor: float, y_factor: Array | float) -> Curve:
    error = None if curve.error is None else curve.error * y_factor
    return replace(curve, x=curve.x * x_factor, y=curve.y * y_factor, error=error)
