"""Whether a run can be trusted: its energy budget, its resolution and its stationarity."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from .averages import Array, Average, time_average, trapezoid_weights, window_mask
from .budget import Budget, energy_budget
from .errors import WhorlError
from .grid import k_max_of_case
from .run import Run

Window = tuple[float, float | None]

RESOLVED_KMAX_ETA = 1.0
LEAST_KMAX_ETA = 0.9  # as in the solver: many sound runs are planned to just touch 1
BUDGET_TOLERANCE = 0.01
STATIONARY_TOLERANCE = 0.05
LEAST_TURNOVERS = 5
MOST_CHANGE_OF_A_FIELD = 2  # as a factor: these means wander more than the energy does
LEAST_CASCADE = 0.05  # of the dissipation; even at Re_lambda = 15, turbulence passes on a third
LEAST_UNSTEADINESS = 1e-3  # of the dissipation, over two turnover times or more
AVERAGE_LATER = "Run longer, or average from a later time."


def budget_residual(run: Run) -> Array:
    return energy_budget(run).residual()


def default_window(run: Run) -> Window | None:
    """The second half of the last driven stage. A decaying run is not averaged."""
    return later_half(run, run.column("time")) if run.driven else None


def probe_window(run: Run) -> Window:
    times = run.probes["time"].values
    return later_half(run, times) if run.driven else (run.stages[-1].start, None)


def later_half(run: Run, times: Array) -> Window:
    """Of the part of the last driven stage that these outputs cover; if none, of them all."""
    stage = run.driven
    if not (stage and stage.holds(times).any()):
        return (times[0] + times[-1]) / 2, None
    middle = (max(stage.start, times[0]) + min(stage.end, times[-1])) / 2
    return min(middle, times[stage.holds(times)][-1]), stage.end if stage.end < np.inf else None


def mixed_stages(run: Run, window: Window | None) -> list[str]:
    """A warning, if the flow's equations or grid change within the window."""
    start, end = window or (0, 0)
    times = [
        f"{later.start:g}"
        for earlier, later in pairwise(run.stages)
        if start <= later.start < (np.inf if end is None else end) and not later.same_flow(earlier)
    ]
    return [f"The average mixes stages: the case changes at t = {', '.join(times)}."] * bool(times)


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
    found += mixed_stages(run, window)
    if window and run.stage_at(window[1] or np.inf).driven:
        found += [_laminar(run, window), _stationarity(run, window)]
    return [warning for warning in found if warning]


def _unfinished(run: Run) -> str | None:
    reached, end = run.column("time")[-1], run.latest.get("time", {}).get("end", 0)
    if reached >= end * (1 - 1e-9):
        return None
    return f"Not finished: the series ends at t = {reached:.4g} of {end:g}."


def _resolution(run: Run, window: Window | None) -> str | None:
    time = run.column("time")
    inside = window_mask(time, *(window or (None, None)))
    inside &= run.over_stages(lambda stage: not stage.closure) > 0
    if not run.over_stages(lambda stage: stage.viscosity)[inside].all():
        return "Inviscid: results hold only until the spectrum reaches the grid's last shell."
    inside &= run.column("dissipation") > 0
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
        batchelor = kmax_eta / np.sqrt(run.latest[name].get("schmidt", 1))
        batchelor[np.isnan(run.column(f"{name}_variance")[inside])] = np.inf  # not yet there
        when = time[inside][batchelor.argmin()]
        if batchelor.min() < LEAST_KMAX_ETA:
            return (
                f"{'The scalar' if name == 'scalar' else name} is under-resolved: k_max η / √Sc"
                f" falls to {batchelor.min():.3g} at t = {when:.4g}. Use a finer grid or a smaller"
                " Schmidt number."
            )
    return _magnetic_resolution(run, inside) if run.magnetic else None


def _magnetic_resolution(run: Run, rows: NDArray[np.bool_]) -> str | None:
    """Diffusion balances the faster of two rates, the vorticity and the current, at this scale."""
    diffusivity = run.latest["magnetic"]["diffusivity"]
    if not (rows := rows & ~np.isnan(run.column("current_rms"))).any():
        return None
    if diffusivity == 0:
        return "No magnetic diffusion: results hold only until the field reaches the last shell."
    rate = np.maximum(np.sqrt(2 * run.column("enstrophy")), run.column("current_rms"))[rows]
    resolution = run.over_stages(lambda stage: k_max_of_case(stage.case))[rows] * np.sqrt(
        diffusivity / rate
    )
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


def _laminar(run: Run, window: Window) -> str | None:
    """Judged by the later half of the window, since turbulence may die at any time."""
    time, rate = run.column("time"), run.small_scale_dissipation()
    start, end = time[window_mask(time, *window)][[0, -1]]
    late = ((start + end) / 2, end)
    rate = rate[window_mask(time, *late)]
    if not (end > start and rate.mean() > 0):
        return None
    long_enough = len(rate) > 2 and end - late[0] > 2 * turnover_time(run, late)
    if (share := _largest_flux(run, late) / rate.mean()) < LEAST_CASCADE:
        sign = f"the energy flux is at most {100 * share:.2g}% of the dissipation"
    elif long_enough and np.ptp(rate) < LEAST_UNSTEADINESS * rate.mean():
        sign = "the dissipation is steady"
    else:
        return None
    return (
        f"The flow is laminar: from t = {late[0]:.4g} to {end:.4g} {sign}. So Re_λ and the other"
        " measures of turbulence mean nothing here."
    )


def _largest_flux(run: Run, window: Window) -> float:
    """At any wavenumber, as a mean over the statistics in the window. NaN if there are none."""
    try:
        magnetic = "magnetic" in run.stage_at(window[1] or np.inf).case
        fluxes = [run.statistic(f"spectrum_{name}flux") for name in ["", *["magnetic_"] * magnetic]]
        fluxes = [flux[window_mask(flux["time"].values, *window)] for flux in fluxes]
    except WhorlError:
        return np.nan
    return max(float(abs(flux).max("k").mean()) for flux in fluxes)


def _stationarity(run: Run, window: Window) -> str | None:
    budget = energy_budget(run)
    rows = window_mask(budget.time, *window)
    start, end = budget.time[rows][[0, -1]]
    span = f"from t = {start:.4g} to {end:.4g}"
    if gap := _imbalance(budget, rows):
        return f"Not yet stationary: {span} {gap}. {AVERAGE_LATER}"
    turnovers = (end - start) / turnover_time(run, window)
    if turnovers < LEAST_TURNOVERS:
        return (
            f"Not yet known to be stationary: the averages {span} cover only {turnovers:.2g}"
            " turnover times, so their error bars are too small. Run longer."
        )
    if drift := _drift(run, budget, start, end):
        return f"Not yet stationary: {span} {drift} between the two halves. {AVERAGE_LATER}"
    return None


def _imbalance(budget: Budget, rows: NDArray[np.bool_]) -> str | None:
    """Sparse rows sample a random force badly, so the energy itself must confirm a gap."""
    time = budget.time[rows]
    power, work, losses = (
        float(trapezoid_weights(time) @ rate[rows])
        for rate in (budget.power, budget.work, budget.losses)
    )
    allowed = STATIONARY_TOLERANCE * (abs(power) + max(work, 0))
    change = abs(np.diff(budget.energy[rows]).sum())
    if abs(power + work - losses) <= allowed or change <= allowed * np.ptp(time):
        return None
    buoyancy = f" and the mean work of buoyancy {work:+.3g}" if work else ""
    return f"the mean power is {power:.3g}{buoyancy}, but the mean dissipation is {losses:.3g}"


def _drift(run: Run, budget: Budget, start: float, end: float) -> str | None:
    """A weak magnetic field or a scalar counts for nothing in the energy, so each is looked at."""

    def halves(values: Array) -> list[Average]:
        middle = (start + end) / 2
        return [
            time_average(budget.time, values, *half) for half in ((start, middle), (middle, end))
        ]

    early, late = halves(budget.energy)
    change = late.mean - early.mean
    if abs(change) > max(STATIONARY_TOLERANCE * early.mean, 2 * np.hypot(early.error, late.error)):
        return f"the mean energy changes by {change / early.mean:+.0%}"
    for name in ["magnetic_energy"] * run.magnetic + [f"{each}_variance" for each in run.scalars]:
        before, after = (half.mean for half in halves(run.column(name)))
        if max(before, after) > MOST_CHANGE_OF_A_FIELD * min(before, after):
            return f"the mean {name.replace('_', ' ')} goes from {before:.3g} to {after:.3g}"
    return None
