"""The budget of a run's kinetic and magnetic energy, over the rows of its series."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .averages import Array, integral
from .errors import NotWrittenError
from .parameters import buoyancies, mean_gradient
from .run import Run

# Beyond this ratio of potential to kinetic energy, the scalar's own error would swamp the budget.
MOST_POTENTIAL_ENERGY = 10
SOURCES = ("power", "production", "magnetic_production")


@dataclass(frozen=True)
class Budget:
    """d(energy)/dt = power + work - losses. The energy is that of the fluctuations: a strong
    uniform flow or field would hide their errors."""

    time: Array
    energy: Array
    power: Array  # of the force, and of a mean shear
    work: Array  # of buoyancy
    work_done: Array  # its integral since the start
    losses: Array
    carried_off: Array  # since the start, with the modes that a shear takes out of the grid
    joined: NDArray[np.bool_]  # for each two rows, whether no stage began between them

    def residual(self) -> Array:
        """What the sources leave unexplained of the change in energy, over all that they gave."""
        gained = integral(self.time, self.power)
        change = gained + self.work_done - integral(self.time, self.losses) - self.carried_off
        supplied = max(self.energy.max(), self.energy[0] + gained[-1] + max(self.work_done[-1], 0))
        # A new stage may bring in a field, or drop modes.
        unexplained = np.where(self.joined, np.diff(self.energy - change), 0)
        return np.asarray(np.append(0, np.cumsum(unexplained)) / (supplied or 1))


def energy_budget(run: Run) -> Budget:
    time = run.column("time")
    uniform, its_drag = _uniform_flow(run)
    energy = run.column("energy") - uniform
    if run.magnetic:
        energy = energy + np.nan_to_num(run.column("magnetic_energy") - _uniform_field(run))
    sources = [name for name in SOURCES if name in run.series]
    work, work_done = np.zeros((2, len(time)))
    for scalar, buoyancy in buoyancies(run.latest).items():
        work = work + buoyancy * np.nan_to_num(run.column(f"{scalar}_flux"))
        work_done = work_done + buoyancy * _flux_integral(run, scalar, energy.max())
    losses = run.total_dissipation() - its_drag + run.total_dissipation("magnetic_")
    power = run.series[sources].sum(axis=1).to_numpy()
    joined = np.diff(run.over_stages(lambda stage: stage.start)) == 0
    carried_off = _so_far(run, "lost_energy") + _so_far(run, "magnetic_lost_energy")
    return Budget(time, energy, power, work, work_done, losses, carried_off, joined)


def _so_far(run: Run, name: str) -> Array:
    """A column that adds up over time, from the first row on; zeros if the run lacks it."""
    if name not in run.series:
        return np.zeros(len(run.series))
    total = np.nan_to_num(run.column(name))
    return np.asarray(total - total[0])


def _uniform_flow(run: Run) -> tuple[Array, Array]:
    """The energy of the mean flow that the run began with, and the rate at which drag takes it."""
    time, energy = run.column("time"), run.column("energy")
    rate = np.zeros(len(time))
    if "drag_dissipation" in run.series:
        np.divide(np.nan_to_num(run.column("drag_dissipation")), energy, out=rate, where=energy > 0)
    uniform = (energy[0] - run.fluctuation_energy()[0]) * np.exp(-integral(time, rate))
    return uniform, rate * uniform


def _uniform_field(run: Run) -> float:
    """The energy of the mean of b, which never changes."""
    with suppress(NotWrittenError):
        if any(run.latest["magnetic"].get(f"b{axis}") for axis in "xyz"):
            profiles = [run.statistic(f"profile_mean_b{axis}")[0].values for axis in "xyz"]
            return float(np.nansum(np.mean(profiles, axis=1) ** 2) / 2)
    return 0


def _flux_integral(run: Run, scalar: str, energy: float) -> Array:
    """The integral of <w s>. Waves make that flux swing too fast for sparse rows, so where it can,
    this uses d<s^2>/dt = -2 gradient <w s> - dissipation."""
    time, gradient = run.column("time"), mean_gradient(run.latest, scalar)
    variance = np.nan_to_num(run.column(f"{scalar}_variance"))
    potential = abs(buoyancies(run.latest)[scalar]) * variance.max() / 2
    if potential >= MOST_POTENTIAL_ENERGY * energy * abs(gradient):
        return integral(time, np.nan_to_num(run.column(f"{scalar}_flux")))
    produced = variance - variance[0] + integral(time, run.total_dissipation(f"{scalar}_"))
    produced += _so_far(run, f"{scalar}_lost_variance")
    return np.asarray(-produced / (2 * gradient))
