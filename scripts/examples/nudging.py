"""Nudges one flow to the large scales of another, until its small scales follow too.

The force is RATE (u_truth - u) on the modes with |k| <= K_MAX. Two simulations with one grid share
their modes among the ranks alike, so this runs on any number of ranks.
"""

import numpy as np
from numpy.typing import NDArray

import whorl

K_MAX, RATE, INTERVAL, END = 3, 2.0, 0.1, 12
CASE = {
    "grid.n": 18,
    "fluid.viscosity": 0.03,
    "initial": {"type": "pope", "energy": 0.4, "dissipation": 0.1},
    "forcing": {"type": "constant-power", "power": 0.1},
}

truth, model = whorl.Simulation(CASE), whorl.Simulation(CASE, {"initial.seed": 2})
start = 0.0
before = after = truth.modes(K_MAX)[1]


def nudge(t: float, k: NDArray[np.float64], u: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """The truth is observed once an interval, and taken as linear in between."""
    return np.asarray(RATE * (before + (t - start) / INTERVAL * (after - before) - u))


def error() -> float:
    squares = [(((model[c] - truth[c]) ** 2).sum(), (truth[c] ** 2).sum()) for c in "uvw"]
    difference, size = truth.sum(np.sum(squares, axis=0))
    return float(np.sqrt(difference / size))


model.add_force(nudge, k_max=K_MAX)
for i in range(round(END / INTERVAL) + 1):
    start = truth.time
    truth.advance(to=i * INTERVAL)
    before, after = after, truth.modes(K_MAX)[1]
    model.advance(to=truth.time)
    if i % 20 == 0:
        relative = error()
        if model.rank == 0:
            print(f"t = {model.time:g}: relative error {relative:.3e}")
