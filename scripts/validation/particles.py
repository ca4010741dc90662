"""Checks particles in forced turbulence against theory, and sets a0 beside a fit to DNS."""

import argparse
import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bounds import Bound, finished_run, judge
from whorl_post import Run, WhorlError
from whorl_post.averages import Array
from whorl_post.particles import Species

Modes = NDArray[Any]

AXES = (-3, -2, -1)
BOXES = 16  # along each axis, to count particles in; each is 5.5 Kolmogorov lengths wide
SETTLED = 10.0  # the time after the release by which the particles have forgotten it
# |a|^2 scatters by about twice its mean, so 10,000 tracers at this many times give it to 0.5%.
LEAST_SNAPSHOTS = 16


def published_a0(re_lambda: float) -> float:
    """The fit to DNS of Ayala, Rosa and Wang, New J. Phys. 10, 075016 (2008), as the
    package particula quotes it. It has no stated error, so it gives no bound."""
    return (11 + 7 * re_lambda) / (205 + re_lambda)


def crowding(species: Species, times: Array) -> float:
    """The variance of the counts in boxes over their mean: 1 for uniformly random positions."""
    length, ratios = species.data.attrs["length"], []
    for x in species.data["position"].sel(time=times):
        box = (x.values % length / length * BOXES).astype(int) % BOXES
        counts = np.bincount(box @ BOXES ** np.arange(3), minlength=BOXES**3)
        ratios.append(counts.var() / counts.mean())
    return float(np.mean(ratios))


def _midpoints(values: ArrayLike) -> Array:
    return np.convolve(np.asarray(values), [0.5, 0.5], "valid")


def taylor_bounds(tracers: Species) -> list[Bound]:
    """<|dx|^2> grows at twice the integral of <v(0) . v(t)>: as t^2 at first, and later as t."""
    x, v = (
        tracers.data[name].isel(particle=slice(5000)).values for name in ("position", "velocity")
    )
    lag = (tracers.data["time"] - tracers.data["time"][0]).values
    spread = [((x[i:] - x[: len(x) - i]) ** 2).sum(axis=-1).mean() for i in range(len(x) // 2)]
    memory = [
        np.einsum("tpi,tpi", v[i:], v[: len(v) - i]) / v[i:, :, 0].size for i in range(len(spread))
    ]
    half, last = len(spread) // 2, len(spread) - 1
    growth = (spread[last] - spread[half]) / (lag[last] - lag[half])
    once = 2 * np.concatenate([[0], np.cumsum(np.diff(lag[: last + 1]) * _midpoints(memory))])
    integral = once[half - 1] / 2
    twice = np.cumsum(np.diff(lag[: last + 1]) * _midpoints(once))
    print(f"mean  {'Lagrangian integral time':<44}{integral / memory[0]:>10.4g}")
    return [
        Bound(
            "early dispersion over Taylor's t^2 law",
            spread[1] / (memory[0] * lag[1] ** 2),
            0.98,
            1.02,
            ".3f",
        ),
        Bound("late growth over Taylor's t law", growth / (2 * integral), 0.9, 1.1, ".3f"),
        Bound(
            "dispersion against Taylor's integral", np.abs(spread[1:] / twice - 1).max(), high=0.05
        ),
    ]


def at_points(modes: Modes) -> Array:
    return np.asarray(np.fft.ifftn(modes, axes=AXES, norm="forward").real)


def eulerian_modes(run: Run, time: float) -> tuple[Modes, Modes, Modes]:
    """Of u, grad u and du/dt in a snapshot. The last has only the kept modes of the advection."""
    snapshot = run.snapshots.sel(time=time)
    u = np.array([np.fft.fftn(snapshot[name].values, norm="forward") for name in "uvw"])
    pressure = np.fft.fftn(snapshot["pressure"].values, norm="forward")
    m = np.fft.fftfreq(len(pressure), 1 / len(pressure))
    k = np.array(np.meshgrid(m, m, m, indexing="ij"))[::-1]
    k_squared, forcing = (k**2).sum(axis=0), run.case["forcing"]
    band = u * ((k_squared > 0) & (k_squared <= forcing["k_max"] ** 2))
    force = forcing["power"] * band / (np.abs(band) ** 2).sum()
    gradient = 1j * k * u[:, None]
    advection = np.fft.fftn(
        (at_points(u) * at_points(gradient)).sum(axis=1), axes=AXES, norm="forward"
    )
    advection *= 3 * np.abs(k).max(axis=0) < len(m)
    return u, gradient, -advection - 1j * k * pressure - run.viscosity * k_squared * u + force


def variance_ratio(run: Run, start: float) -> float:
    """Tracers fill the box evenly, so they have the mean square of du/dt + u . grad u over it."""
    times = [time for time in run.snapshots["time"].values if time >= start]
    if len(times) < LEAST_SNAPSHOTS:
        raise WhorlError(f"{run.name} has too few snapshots; remove it, and run the study again")
    eulerian = 0.0
    for time in times:
        u, gradient, du_dt = map(at_points, eulerian_modes(run, time))
        eulerian += np.mean((du_dt + (u * gradient).sum(axis=1)) ** 2) / len(times)
    tracers = run.species[0].data["acceleration"].sel(time=times, method="nearest")
    return float((tracers**2).mean() / eulerian)


def acceleration_error(run: Run, count: int = 300) -> float:
    """Of some tracers at the end, against exact Fourier sums of du/dt + u . grad u."""
    u, gradient, du_dt = eulerian_modes(run, run.snapshots["time"].values[-1])
    tracers, m = run.species[0].data.isel(time=-1), np.fft.fftfreq(u.shape[-1], 1 / u.shape[-1])
    x, y, z = np.exp(1j * tracers["position"][:count].values.T[..., None] * m)

    def at_tracers(modes: Modes) -> Array:
        return np.asarray(np.einsum("...zyp,pz,py->...p", modes @ x.T, z, y).real)

    exact = (at_tracers(du_dt) + (at_tracers(u) * at_tracers(gradient)).sum(axis=1)).T
    error = tracers["acceleration"][:count].values - exact
    return float(np.linalg.norm(error) / np.linalg.norm(exact))


def measure(folder: Path) -> list[Bound]:
    run = finished_run(folder)
    tracers, *heavy = run.species
    times = run.particles["time"].values
    late = times[times >= times[0] + SETTLED][::4]

    def mean(name: str) -> float:
        return float(np.interp(late, run.column("time"), run.column(name)).mean())

    def mean_square(name: str) -> float:
        return float((tracers.data[name].sel(time=late) ** 2).mean())

    dissipation, re_lambda = mean("dissipation"), mean("re_lambda")
    a0 = mean_square("acceleration") * np.sqrt(run.viscosity / dissipation**3)
    crowdings = {
        species.stokes_time * np.sqrt(dissipation / run.viscosity): crowding(species, late)
        for species in heavy
    }
    reported = {"re_lambda": re_lambda, "kmax_eta": mean("kmax_eta"), "a0": a0}
    reported |= {"published a0": published_a0(re_lambda)}
    reported |= {f"crowding at St = {stokes:.2g}": value for stokes, value in crowdings.items()}
    for name, value in reported.items():
        print(f"mean  {name:<44}{value:>10.4g}")
    return [
        Bound("crowding of the tracers", crowding(tracers, late), 0.97, 1.03, ".3f"),
        Bound(
            "their energy against the flow's",
            abs(1.5 * mean_square("velocity") / mean("energy") - 1),
            high=0.01,
        ),
        *taylor_bounds(tracers),
        Bound(
            "Stokes number of the most crowded",
            max(crowdings, key=crowdings.__getitem__),
            0.4,
            2.5,
            ".2f",
        ),
        Bound("their acceleration against the equations", acceleration_error(run), high=0.02),
        Bound(
            "its variance over the Eulerian one", variance_ratio(run, late[0]), 0.98, 1.02, ".3f"
        ),
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", type=Path)
    options = parser.parse_args()
    sys.exit(judge(lambda: measure(options.run)))
