"""The energy budget and the test of stationarity, with every source and sink."""

import numpy as np
import pytest

from whorl_post import open_run
from whorl_post.health import BUDGET_TOLERANCE, budget_residual, default_window, find_warnings

SMALL = "grid.n=8", "fluid.viscosity=0.2", "output.statistics_every=1000"
STIRRED = "initial.type=formula", "initial.v=sin(x+z)", "initial.w=sin(y)+cos(x)"
BUOYANT = "scalar.brunt_vaisala=1", "scalar.initial=sin(y)"
SINKS = "fluid.drag=0.1", "fluid.hyperviscosity=0.01", "fluid.hyperdiffusivity=0.02"
FLOWS = {
    "no net gradient": (*BUOYANT, "scalar.mean_gradient=-1"),
    "a faint gradient": ("scalar.brunt_vaisala=1e-6", "scalar.initial=sin(y)"),
    "convection": (*BUOYANT, "scalar.mean_gradient=-3"),
    "a wind with drag": ("initial.u=30", "fluid.drag=2", "time.dt=5e-4", "time.end=0.1"),
    "a uniform b": ("magnetic.diffusivity=0.1", "magnetic.bx=10+sin(y)", "time.dt=0.002"),
    "all with MHD": (*BUOYANT, *SINKS, "magnetic.diffusivity=0.1", "magnetic.energy=0.5"),
    "all with LES": (*BUOYANT, *SINKS, "les.model=spectral", "fluid.rotation=1"),
}


def complaints(run, window, about):
    return [warning for warning in find_warnings(run, window) if about in warning]


@pytest.mark.parametrize("flow", FLOWS)
def test_the_budget_closes_and_a_leak_shows(solve, flow):
    run = open_run(solve("vortex", *SMALL, *STIRRED, *FLOWS[flow]))
    assert np.abs(budget_residual(run)).max() < BUDGET_TOLERANCE / 10
    run.series["dissipation"] += 0.2 / run.case["time"]["end"]
    assert complaints(run, None, "budget is off")


@pytest.mark.parametrize(
    "keys", [(), (*SINKS, "les.model=smagorinsky"), (*SINKS, "magnetic.diffusivity=0.2")]
)
def test_power_that_goes_to_buoyancy_is_not_missed(solve, keys):
    """A steady force on w = sin x holds it against viscosity and the buoyancy that it raises."""
    field = ["magnetic.mean_field=0.3 0 0"] * any("magnetic" in key for key in keys)
    force = "forcing.type=formula", "forcing.fz=sin(x)", "initial.type=formula"
    steps = "time.end=80", "time.dt=0.16", "output.slice_every=0", "output.snapshot_every=0"
    stable = "fluid.viscosity=0.5", "scalar.brunt_vaisala=0.5"
    run = open_run(solve("vortex", *SMALL, *force, *steps, *stable, *keys, *field))
    last = run.series.iloc[-1]
    assert -last["scalar_flux"] > 0.2 * last["power"]
    assert not complaints(run, (25, None), "stationary")
    [spin_up] = complaints(run, (0, 1), "stationary")
    assert "work of buoyancy" in spin_up


def test_a_power_that_sparse_rows_miss_is_no_sign_of_a_spin_up(forced):
    run = open_run(forced)
    run.series["power"] *= 1.2
    assert not complaints(run, (10, None), "stationary")


def test_a_weak_field_that_still_grows_is_not_stationary(forced):
    run = open_run(forced)
    run.series["scalar_variance"] = 1e-20 * np.exp(run.series["time"] / 10)
    assert complaints(run, (10, None), "scalar variance goes from")


def test_convection_is_averaged_like_a_forced_flow(vortex):
    run = open_run(vortex)
    run.case["scalar"] = {"brunt_vaisala": 1, "mean_gradient": -2}
    assert default_window(run) == (0.2, None)
