"""Whether a run can be trusted: its energy budget, its resolution and its stationarity."""

import numpy as np
from numpy.typing import NDArray

from .averages import Array, time_average, window_mask
from .run import Run

Window = tuple[float, float | None]

RESOLVED_KMAX_ETA = 1.0
LEAST_KMAX_ETA = 0.9  # as in the solver: many sound runs are planned to just touch 1
BUDGET_TOLERANCE = 0.01
STATIONARY_TOLERANCE = 0.05
LEAST_TURNOVERS = 5


def _fluctuating_energy(run: Run) -> Array:
    """K and any magnetic energy, without a uniform mean flow, whose energy never changes."""
    energy = run.column("energy")
    magnetic = run.column("magnetic_energy") if run.magnetic else 0
    return np.asarray(energy - energy[0] + 1.5 * run.column("u_rms")[0] ** 2 + magnetic)


def _losses(run: Run) -> Array:
    """All that is dissipated of that energy."""
    return np.asarray(run.total_dissipation() + run.total_dissipation("magnetic_"))


def budget_residual(run: Run) -> Array:
    """K(t) - K(0) less the integral of its sources, as a share of K(0) and all the work done."""
    time, energy = run.column("time"), _fluctuating_energy(run)
    residual = energy - energy[0] - _integral(time, run.column("power") - _losses(run))
    scalar = run.case.get("scalar", {})
    gradient = scalar.get("brunt_vaisala", 0) ** 2 + scalar.get("mean_gradient", 0)
    if scalar.get("brunt_vaisala") and gradient:
        # Buoyancy does the work <w b>, and d<b^2>/dt = -2 gradient <w b> - scalar_dissipation.
        variance = run.column("scalar_variance")
        produced = variance - variance[0] + _integral(time, run.total_dissipation("scalar_"))
        residual += produced / (2 * gradient)
    supplied = max(energy.max(), energy[0] + _integral(time, run.column("power"))[-1])
    return np.asarray(residual / (supplied or 1))


def _integral(time: Array, rate: Array) -> Array:
    return np.append(0, np.cumsum(np.diff(time) * (rate[1:] + rate[:-1]) / 2))


def default_window(run: Run) -> Window | None:
    """A forced run is averaged over its second half; a decaying one is not averaged."""
    return (run.column("time")[-1] / 2, None) if run.forced else None


def turnover_time(run: Run, window: Window) -> float:
    """The integral scale over u', both averaged."""
    time = run.column("time")
    scale, velocity = (
        time_average(time, run.column(name), *window).mean for name in ("integral_scale", "u_rms")
    )
    return float(scale / velocity) if velocity else np.inf


def find_warnings(run: Run, window: Window | None) -> list[str]:
    """Plain sentences; none for a sound run."""
    found = [_unfinished(run), _resolution(run, window), _budget(run)]
    if run.forced and window:
        found.append(_stationarity(run, window))
    return [warning for warning in found if warning]


def _unfinished(run: Run) -> str | None:
    reached, end = run.column("time")[-1], run.case.get("time", {}).get("end", 0)
    if reached >= end * (1 - 1e-9):
        return None
    return f"Not finished: the series ends at t = {reached:.4g} of {end:g}."


def _resolution(run: Run, window: Window | None) -> str | None:
    if run.closure:
        return None
    if run.viscosity == 0:
        return "Inviscid: results hold only until the spectrum reaches the grid's last shell."
    time = run.column("time")
    inside = window_mask(time, *(window or (None, None))) & (run.column("dissipation") > 0)
    if not inside.any():
        return None
    kmax_eta = run.column("kmax_eta")[inside]
    least, when = kmax_eta.min(), time[inside][kmax_eta.argmin()]
    if least < LEAST_KMAX_ETA:
        return (
            f"Under-resolved: k_max η falls to {least:.3g} at t = {when:.4g}, and should be"
            f" {RESOLVED_KMAX_ETA:g} or more. Use a finer grid or a larger viscosity."
        )
    for name in run.scalars:
        batchelor = least / np.sqrt(run.case[name].get("schmidt", 1))
        if batchelor < LEAST_KMAX_ETA:
            return (
                f"{'The scalar' if name == 'scalar' else name} is under-resolved: k_max η / √Sc"
                f" falls to {batchelor:.3g} at t = {when:.4g}. Use a finer grid or a smaller"
                " Schmidt number."
            )
    return _magnetic_resolution(run, inside) if run.magnetic else None


def _magnetic_resolution(run: Run, rows: NDArray[np.bool_]) -> str | None:
    """Diffusion balances the faster of two rates, the vorticity and the current, at this scale."""
    diffusivity = run.case["magnetic"]["diffusivity"]
    if diffusivity == 0:
        return "No magnetic diffusion: results hold only until the field reaches the last shell."
    k_max = run.column("kmax_eta")[rows] / run.column("kolmogorov_scale")[rows]
    rate = np.maximum(np.sqrt(2 * run.column("enstrophy")), run.column("current_rms"))[rows]
    resolution = k_max * np.sqrt(diffusivity / rate)
    if resolution.min() >= LEAST_KMAX_ETA:
        return None
    return (
        "The magnetic field is under-resolved: k_max times its dissipation scale falls to"
        f" {resolution.min():.3g} at t = {run.column('time')[rows][resolution.argmin()]:.4g}."
        " Use a finer grid or a larger magnetic.diffusivity."
    )


def _budget(run: Run) -> str | None:
    worst = np.abs(budget_residual(run)).max()
    if worst <= BUDGET_TOLERANCE:
        return None
    return (
        f"The energy budget is off by {100 * worst:.2g}% of the energy supplied. Either the time"
        " step is too long, or the rows of the series lie too far apart to integrate."
    )


def _stationarity(run: Run, window: Window) -> str | None:
    time = run.column("time")
    power = time_average(time, run.column("power"), *window)
    dissipation = time_average(time, _losses(run), *window)
    start, end = power.start, power.end
    span = f"from t = {start:.4g} to {end:.4g}"
    if abs(dissipation.mean - power.mean) > STATIONARY_TOLERANCE * abs(power.mean):
        return (
            f"Not yet stationary: {span} the mean power is {power.mean:.3g}, but the mean"
            f" dissipation is {dissipation.mean:.3g}. Run longer, or average from a later time."
        )
    turnovers = (end - start) / turnover_time(run, window)
    if turnovers < LEAST_TURNOVERS:
        return (
            f"Not yet known to be stationary: the averages {span} cover only {turnovers:.2g}"
            " turnover times, so their error bars are too small. Run longer."
        )
    middle, energy = (start + end) / 2, _fluctuating_energy(run)
    early, late = time_average(time, energy, start, middle), time_average(time, energy, middle, end)
    change = late.mean - early.mean
    if abs(change) > max(STATIONARY_TOLERANCE * early.mean, 2 * np.hypot(early.error, late.error)):
        return (
            f"Not yet stationary: {span} the mean energy changes by {change / early.mean:+.0%}"
            " between the two halves. Run longer, or average from a later time."
        )
    return None
