"""The table of a paper: a row of numbers, with their standard errors, for each run."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import xarray as xr

from .averages import FEWEST_INDEPENDENT_SAMPLES, Array, time_average, window_mask
from .case import parse_case_as_text
from .derived import VISCOUS_SCALES, derived_series
from .errors import NotWrittenError, WhorlError
from .health import default_window
from .histories import SHORT_NAMES, WEIGHTED_MOMENTS, history
from .run import Run
from .selection import Selection

IN_A_PAPER = (
    *("energy", "dissipation", "u_rms", "integral_scale", "re_lambda", "kmax_eta", "c_epsilon"),
    *("turnover_time", "kolmogorov_time", "froude", "re_buoyancy", "mixing_efficiency", "rossby"),
    *("shear_parameter", "subgrid_dissipation", "hyper_dissipation", "drag_dissipation"),
    *("magnetic_energy", "magnetic_dissipation"),
)
ROUND_OFF = 1e-12
NOT_PHYSICS = ("output.", "run.", "time.end")


@dataclass(frozen=True)
class Estimate:
    """With no `samples`, it is the value at one time, which has no error."""

    value: float
    error: float = np.nan
    samples: float | None = None  # independent ones

    @property
    def exact(self) -> bool:
        """Whether it has no error worth printing."""
        return self.samples is None or self.error <= ROUND_OFF * abs(self.value)

    @property
    def doubtful(self) -> bool:
        return self.samples is not None and not self.samples >= FEWEST_INDEPENDENT_SAMPLES


Row = dict[str, str | float | Estimate]


def estimate(data: xr.DataArray, selection: Selection) -> Estimate:
    """The mean over the window, or the value at the one time. NaN if there is no output then."""
    times = data["time"].values
    with suppress(WhorlError):
        if selection.window:
            found = time_average(times, data.values, *selection.window)
            return Estimate(float(found.mean), float(found.error), float(found.independent_samples))
        [time] = selection.times
        if "step" in data.coords:  # the statistics lie too far apart to interpolate
            return Estimate(float(data.values[window_mask(times, time, time)][0]))
        return Estimate(float(np.interp(time, times, data.values)))
    return Estimate(np.nan)


def moments_of(run: Run, selection: Selection) -> list[Selection]:
    """One for each row of the run. By default, the report's average, or else the last time."""
    times = run.column("time")
    try:
        for time in selection.times:
            if not times[0] <= time <= times[-1] * (1 + 1e-9):
                raise WhorlError(
                    f"the series runs from t = {times[0]:g} to {times[-1]:g}, not to {time:g}"
                )
        if selection.times:
            return [Selection([time]) for time in selection.times]
        if window := selection.window or default_window(run):
            window_mask(times, *window)
            return [Selection(window=window)]
    except WhorlError as error:
        raise WhorlError(f"{run.name}: {error}") from error
    return [Selection([float(times[-1])])]


def span(times: Array, moment: Selection) -> tuple[float, float]:
    covered = times[window_mask(times, *moment.window)] if moment.window else moment.times
    return float(covered[0]), float(covered[-1])


def run_rows(
    runs: list[Run], names: list[str], selection: Selection, quantities: Sequence[str], brief: bool
) -> list[Row]:
    """Without `quantities`, all there are; or if `brief`, those that papers quote."""
    differing = [key for key in differing_keys(runs) if key not in ("grid.n", "fluid.viscosity")]
    found = [_histories(run, selection, quantities, brief) for run in runs]
    for name in quantities:
        if not any(name in histories for histories in found):
            history(runs[0], name)  # says what there is
    rows = []
    for run, name, histories in zip(runs, names, found, strict=True):
        keys = parse_case_as_text(run.case_text)
        for moment in moments_of(run, selection):
            start, end = span(run.column("time"), moment)
            viscosity = xr.DataArray(run.viscosities(), {"time": run.column("time")})
            row: Row = {
                "run": name,
                "grid": "x".join(map(str, run.stage_at(end).case.get("grid", {}).get("n", ()))),
                "viscosity": float(f"{estimate(viscosity, moment).value:.12g}"),
            }
            row |= {key: _number_or_text(keys[key]) for key in differing if key in keys}
            row |= {"start": start, "end": end}
            rows.append(row | {key: estimate(data, moment) for key, data in histories.items()})
    return rows


def differing_keys(runs: list[Run]) -> list[str]:
    cases = [parse_case_as_text(run.case_text) for run in runs]
    keys = dict.fromkeys(key for case in cases for key in case if not key.startswith(NOT_PHYSICS))
    return [key for key in keys if len({case.get(key) for case in cases}) > 1]


def _number_or_text(text: str) -> float | str:
    with suppress(ValueError):
        return float(text)
    return text


def _histories(
    run: Run, selection: Selection, quantities: Sequence[str], brief: bool
) -> dict[str, xr.DataArray]:
    names = list(quantities)
    if not names:
        offered = [*map(str, run.series), *derived_series(run), *SHORT_NAMES, *WEIGHTED_MOMENTS]
        ends = [span(run.column("time"), moment)[1] for moment in moments_of(run, selection)]
        closure = any(run.stage_at(end).closure for end in ends)
        left_out = ("step", "time", *(VISCOUS_SCALES if closure else ()))
        names = [
            n for n in (IN_A_PAPER if brief else offered) if n in offered and n not in left_out
        ]
    found = {}
    for name in names:
        with suppress(NotWrittenError):
            found[name] = history(run, name)
    return found


def common_moments(runs: list[Run], selection: Selection) -> Selection:
    """The members of an ensemble are taken at the same times, so the shortest run sets them."""
    shortest = min(runs, key=lambda run: run.column("time")[-1])
    moment = moments_of(shortest, selection)[0]
    if not moment.window:
        return selection if selection.times else moment
    start, end = moment.window
    return Selection(
        window=(start, min(np.inf if end is None else end, shortest.column("time")[-1]))
    )


def ensemble_rows(runs: list[Run], rows: list[Row]) -> list[Row]:
    """The mean over the runs of each of their rows. Its error comes from their scatter."""
    if len({run.folder for run in runs}) < max(len(runs), 2):
        raise WhorlError("an ensemble needs two or more runs, each named once")
    each = len(rows) // len(runs)
    species = [row.get("stokes_time") for row in rows]
    if species != species[:each] * len(runs):
        raise WhorlError("the runs of an ensemble must have the same species")
    return [_mean_row(rows[first::each]) for first in range(each)]


def _mean_row(rows: list[Row]) -> Row:
    mean: Row = {"run": "ensemble", "runs": len(rows)}
    for name, first in rows[0].items():
        cells = [row.get(name) for row in rows]
        values = [cell.value for cell in cells if isinstance(cell, Estimate)]
        if len(values) == len(rows):
            with np.errstate(invalid="ignore"):
                error = np.std(values, ddof=1) / np.sqrt(len(rows))
            mean[name] = Estimate(float(np.mean(values)), float(error), len(rows))
        elif name in ("start", "end"):
            times = [cell for cell in cells if isinstance(cell, float)]
            mean[name] = min(times) if name == "start" else max(times)
        elif cells.count(first) == len(rows):
            mean[name] = first
    return mean


def ensemble_doubts(runs: list[Run]) -> list[str]:
    doubts = []
    if keys := [key for key in differing_keys(runs) if not key.endswith((".seed", ".path"))]:
        doubts.append(
            f"The runs of the ensemble differ in more than their seeds: {', '.join(keys)}."
        )
    rows = min(len(run.series) for run in runs)
    if len({run.column("energy")[:rows].tobytes() for run in runs}) < len(runs) and rows > 1:
        doubts.append("Some runs of the ensemble are the same flow, so its errors are too small.")
    return doubts
