"""A mean shear, against exact solutions and an independent solver."""

import numpy as np
import pytest
from sheared_reference import LeaningBox

import whorl

pytestmark = pytest.mark.filterwarnings("ignore:.*under-resolved")

NAMES = ("u", "v", "w", "scalar", "bx", "by", "bz")


def distance(found, expected):
    return np.linalg.norm(np.subtract(found, expected)) / np.linalg.norm(expected)


def kelvin_wave(sim, k, shear, time, decay):
    """The exact w, from cos(k . x) at time 0. `decay` is the rate as a polynomial in k^2."""
    k_squared = np.polynomial.Polynomial([k[2], -shear * k[0]]) ** 2 + k[0] ** 2 + k[1] ** 2
    rate = sum(factor * k_squared**power for power, factor in enumerate(decay))
    size = k_squared(0) / k_squared(time) * np.exp(-rate.integ()(time))
    x = sim.x - shear * time * (sim.z - np.pi)
    return size * np.cos(k[0] * x + k[1] * sim.y + k[2] * sim.z)


def start_kelvin_wave(keys, k, precision="double"):
    sim = whorl.Simulation({"grid.n": (30, 8, 32)} | keys, precision=precision)
    w = np.cos(k[0] * sim.x + k[1] * sim.y + k[2] * sim.z)
    sim.set(u=-k[2] / k[0] * w, v=0, w=w)
    return sim


@pytest.mark.parametrize(
    ("shear", "k", "keys", "precision"),
    [
        (1, (1, 1, 3), {}, "double"),
        (-0.8, (2, -1, -3), {"grid.dealias": "3/2"}, "double"),
        (0.4, (9, 2, 9), {"run.instruction_set": "portable"}, "double"),
        (1, (2, 1, 2), {"fluid.hyperviscosity": 1e-3, "fluid.drag": 0.1}, "double"),
        (1, (1, 1, 3), {}, "single"),
    ],
)
def test_the_automatic_step_follows_a_kelvin_wave(shear, k, keys, precision):
    sim = start_kelvin_wave({"fluid.viscosity": 0.002, "fluid.shear": shear} | keys, k, precision)
    decay = (keys.get("fluid.drag", 0), 0.002, keys.get("fluid.hyperviscosity", 0))
    sim.advance(to=4.3)
    assert distance(sim["w"], kelvin_wave(sim, k, shear, 4.3, decay)) < 2e-3


def test_a_wave_that_leaves_the_grid_is_counted_and_warned_of():
    sim = start_kelvin_wave({"fluid.viscosity": 0, "fluid.shear": 1, "time.dt": 0.01}, (2, 0, 1))
    first = sim.means["energy"]
    with pytest.warns(whorl.CaseWarning, match="the shear carries modes out"):
        sim.advance(to=6)
    # In its plane the wave keeps its vorticity, and the last kept mode reaches kz = -10.5.
    assert sim.means["energy"] < 1e-20
    assert sim.means["lost_energy"] == pytest.approx(first * 5 / (4 + 10.5**2), rel=5e-3)


def test_the_magnetorotational_instability_grows_at_half_the_shear():
    keys = {"grid.n": 8, "fluid.viscosity": 0, "fluid.shear": 1.5, "fluid.rotation": (0, -1, 0)}
    sim = whorl.Simulation(
        keys | {"magnetic.diffusivity": 0, "magnetic.mean_field": (0, 15**0.5 / 4, 0)}
    )
    sim.set(u=1e-9 * np.sin(sim.y), v=0, w=0)
    sim.advance(to=14)
    before = sim.means["magnetic_energy"]
    sim.advance(to=18)
    assert np.log(sim.means["magnetic_energy"] / before) / 8 == pytest.approx(0.75, rel=1e-3)


EVERYTHING = {
    "grid.n": (10, 8, 48),
    "grid.length": (7, 5, 6),
    "fluid.viscosity": 0.12,
    "fluid.shear": 2.5,
    "fluid.rotation": (0.2, -0.5, 0.3),
    "scalar.brunt_vaisala": 1.2,
    "scalar.schmidt": 0.8,
    "magnetic.diffusivity": 0.14,
    "magnetic.mean_field": (0.1, 0.3, 0.1),
}


def smooth_state(x, y, z):
    x, y, z = (2 * np.pi * at / side for at, side in zip((x, y, z), (7, 5, 6), strict=True))
    velocity = np.sin(y + z), 0.7 * np.cos(x + 2 * z), 0.6 * np.sin(x - y)
    magnetic = 0.3 * np.cos(z), 0.4 * np.sin(x + z), 0.3 * np.cos(x + y)
    return *velocity, 0.5 * np.cos(x + y + z), *magnetic


def run_everything(keys, end):
    sim = whorl.Simulation(EVERYTHING | keys)
    sim.set(**dict(zip(NAMES, smooth_state(sim.x, sim.y, sim.z), strict=True)))
    sim.advance(to=end)
    return sim


@pytest.fixture(scope="module")
def reference():
    """After 3.2 periods of the shear."""
    box = LeaningBox((10, 8, 72), EVERYTHING)
    box.start(smooth_state)
    box.advance(120, 1.5 / 120)
    return box


@pytest.mark.parametrize(
    "keys",
    [
        {"time.dt": 0.003},
        {"time.dt": 0.01, "time.scheme": "rk4", "fluid.nonlinear_form": "rotational"},
    ],
)
def test_a_nonlinear_flow_agrees_with_a_solver_on_a_leaning_grid(reference, keys):
    sim = run_everything(keys, 1.5)
    expected = dict(zip(NAMES, reference.state, strict=True)) | {"pressure": reference.pressure()}
    for name, modes in expected.items():
        assert distance(sim[name], reference.upright(modes, sim.z)) < 1e-4, name


@pytest.mark.parametrize(("scheme", "order", "dt"), [("ab3", 3, 0.01), ("rk4", 4, 0.04)])
def test_a_scheme_keeps_its_order(scheme, order, dt):
    states = []
    for halvings in range(3):
        sim = run_everything({"time.scheme": scheme, "time.dt": dt / 2**halvings}, 0.48)
        states.append([sim[name] for name in NAMES])
    gain = distance(states[0], states[1]) / distance(states[1], states[2])
    assert np.log2(gain) == pytest.approx(order, abs=0.3)


def test_a_state_may_be_read_and_set_while_the_box_is_sheared():
    sim = run_everything({}, 0.3)
    before = [sim[name] for name in NAMES]
    sim.set(**dict(zip(NAMES, before, strict=True)))
    assert distance([sim[name] for name in NAMES], before) < 1e-13


def test_a_force_at_the_points_acts_as_drag_does():
    dragged = run_everything({"time.dt": 0.005, "fluid.drag": 0.5}, 0.3)
    forced = run_everything({"time.dt": 0.005}, 0)
    forced.add_force(lambda t, u: -0.5 * u, space="physical")
    forced.advance(to=0.3)
    assert distance(forced["u"], dragged["u"]) < 1e-5


def test_a_force_on_modes_is_refused():
    sim = whorl.Simulation({"grid.n": 8, "fluid.viscosity": 0.1, "fluid.shear": 1})
    with pytest.raises(whorl.CaseError, match=r"fluid\.shear"):
        sim.add_force(lambda t, k, u: u, k_max=2)
    sim = whorl.Simulation({"grid.n": 8, "fluid.viscosity": 0.1})
    sim.add_force(lambda t, k, u: u, k_max=2)
    with pytest.raises(whorl.CaseError, match=r"fluid\.shear"):
        sim.change({"fluid.shear": 1})
    sim.advance(to=0.01)


def test_the_modes_have_their_present_wavevectors_and_a_copy_goes_on_alike():
    sim = start_kelvin_wave({"fluid.viscosity": 0, "fluid.shear": 1}, (1, 1, 3))
    sim.advance(to=0.3)
    k, u = sim.modes(k_max=3.05)
    strongest = np.abs(u[2]).argmax()
    assert k[:, strongest] == pytest.approx([1, 1, 2.7])
    assert u[2, strongest] == pytest.approx(11 / (2 + 2.7**2) / 2 * np.exp(0.3j * np.pi), rel=1e-3)
    twin = sim.copy()
    for each in (sim, twin):
        each.advance(to=0.6)
    assert np.array_equal(twin["w"], sim["w"])
