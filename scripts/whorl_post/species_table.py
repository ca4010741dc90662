"""The table of particles: a row for each run and species."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import xarray as xr

from .averages import Array
from .errors import NotWrittenError, WhorlError, not_among
from .health import later_half
from .particles import Species
from .run import Run
from .run_table import Estimate, Row, estimate, moments_of
from .selection import Selection


def species_rows(
    runs: list[Run], names: list[str], selection: Selection, quantities: Sequence[str] = ()
) -> list[Row]:
    rows = []
    for run, name in zip(runs, names, strict=True):
        for moment in moments_of(run, selection):
            try:
                picked = _files(run, moment, by_default=selection == Selection())
            except WhorlError as error:
                raise type(error)(f"{run.name}, particles: {error}") from error
            times = run.particles["time"].values[picked]
            for number, species in enumerate(run.species):
                row: Row = {"run": name, "species": number, "stokes_time": species.stokes_time}
                row |= {"start": float(times[0]), "end": float(times[-1])}
                found = _estimates(run, species, picked, bool(moment.window))
                if unknown := [each for each in quantities if each not in found]:
                    raise not_among(f"{run.name}: the particles have no", unknown[0], found)
                rows.append(row | {key: found[key] for key in quantities or found})
    return rows


def _files(run: Run, moment: Selection, by_default: bool) -> list[int]:
    """Particles need time to forget their release, which may come late in the run."""
    times = run.species[0].data["time"].values
    if by_default:
        moment = Selection(window=later_half(run, times) if moment.window else None)
    return moment.all_indices(times)


def _estimates(
    run: Run, species: Species, picked: list[int], averaged: bool
) -> dict[str, Estimate]:
    times = species.data["time"].values
    gravity = np.array(run.latest.get("particles", {}).get("gravity", (0, 0, 0)), float)
    down = gravity / np.linalg.norm(gravity) if gravity.any() else np.array([0, 0, -1])
    series: dict[str, tuple[Array, Array | list[float]]] = {}
    rate = species.kolmogorov_rate
    if rate is not None:
        at_files = np.interp(times[picked], rate["time"], rate)
        series["stokes_number"] = times[picked], species.stokes_time * at_files
    with suppress(NotWrittenError):
        velocity = species.moments("velocity", picked)
        when = times[list(velocity)]
        series["settling_speed"] = (
            when,
            [each.mean @ down[: run.dimensions] for each in velocity.values()],
        )
        series["terminal_speed"] = when, [species.stokes_time * gravity @ down] * len(when)
        series["velocity_rms"] = when, [each.variance.mean() ** 0.5 for each in velocity.values()]
    with suppress(NotWrittenError):
        acceleration = species.moments("acceleration", picked, order=4)
        when, moments = times[list(acceleration)], acceleration.values()
        variance = np.array([each.variance.mean() for each in moments])
        series["acceleration_rms"] = when, np.sqrt(variance)
        if rate is not None:  # epsilon^(3/2) / nu^(1/2) = epsilon / tau_eta
            unit = np.interp(when, rate["time"], run.small_scale_dissipation() * rate)
            series["acceleration_a0"] = when, variance / np.where(unit > 0, unit, np.nan)
        series["acceleration_skewness"] = when, [each.standardised(3) for each in moments]
        series["acceleration_flatness"] = when, [each.standardised(4) for each in moments]
    moment = Selection(window=(-np.inf, None)) if averaged else Selection([times[picked[0]]])
    return {
        name: estimate(xr.DataArray(values, {"time": when}), moment)
        for name, (when, values) in series.items()
    }
