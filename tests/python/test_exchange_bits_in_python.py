"""With run.exchange_bits, arrays go in and out as exactly as without it."""

import numpy as np
import pytest

import whorl

CASE = {"grid.n": (36, 30, 10), "grid.dealias": "cycled-shift", "fluid.viscosity": 0.01}


@pytest.mark.filterwarnings("ignore:the velocity that was set")
def test_a_field_that_is_set_reads_back_with_the_same_bits_as_in_an_exact_run():
    noise = np.random.default_rng(1).normal(size=(3, 10, 30, 36))
    fields = []
    for bits in (64, 16):
        with whorl.Simulation(CASE | {"run.exchange_bits": bits}) as sim:
            sim.set(u=noise[0], v=noise[1], w=noise[2])
            fields.append([np.asarray(sim[name]) for name in ("u", "w", "vorticity_y")])
    assert np.array_equal(*fields)


@pytest.mark.filterwarnings("ignore:.*a pattern of 11 waves")
@pytest.mark.parametrize("bits", [16, 32])
def test_a_force_at_the_points_is_not_rounded(bits):
    """One step from rest gives a parallel flow dt f, which has no nonlinear term."""
    dt = 1e-3
    keys = {"run.exchange_bits": bits, "fluid.viscosity": 0, "time.dt": dt}
    with whorl.Simulation(CASE | keys) as sim:
        wave = np.sin(11 * sim.y + 2 * sim.z)
        sim.set(u=0, v=0, w=0)
        sim.add_force(lambda _time, _u: (wave, 0, 0), space="physical")
        sim.step()
        assert np.abs(np.asarray(sim["u"]) / dt - wave).max() < 1e-13
