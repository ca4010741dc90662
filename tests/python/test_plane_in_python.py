"""Arrays and forces of a two-dimensional flow."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import whorl

CASE = {"grid.n": (12, 10, 1), "fluid.viscosity": 0, "initial.amplitude": 0, "time.dt": 0.01}

pytestmark = pytest.mark.filterwarnings("error::whorl.CaseWarning")


def test_arrays_of_a_plane_go_in_and_a_force_accelerates_them():
    sim = whorl.Simulation(CASE)
    wave = np.broadcast_to(np.sin(sim.y), (1, 10, 12))
    sim.set(u=wave[0], v=0, w=0)
    sim.add_force(lambda *_: (wave, 0, 0), space="physical")
    for _ in range(10):
        sim.step()
    assert_allclose(sim["u"], 1.1 * wave, atol=1e-13)
    assert not sim["w"].any()


def test_nothing_may_point_out_of_the_plane():
    sim = whorl.Simulation(CASE)
    for change in (sim.set, sim.add):
        with pytest.raises(whorl.CaseError, match="w must be 0 in two dimensions"):
            change(w=1e-20 * np.sin(sim.x))
    for options in ({"space": "physical"}, {"k_max": 2}):
        sim = whorl.Simulation(CASE)
        sim.add_force(lambda *_: (0, 0, 1), **options)
        with pytest.raises(whorl.CaseError, match="must be 0 in two dimensions"):
            sim.step()
