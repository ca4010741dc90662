"""The automatic step and the watch for a blow-up, under forces and changes from Python."""

import numpy as np
import pytest

import whorl

pytestmark = pytest.mark.filterwarnings("ignore:.*(budget|resolved)", "error:a force jumped")

SHEAR = {"grid.n": 8, "fluid.viscosity": 0.01, "initial.type": "formula"}


@pytest.mark.parametrize(("amplitude", "rate"), [(1e-5, 5), (1e-12, 40), (0.01, 1)])
def test_a_drag_damps_a_flow_however_slow_that_is(amplitude, rate):
    sim = whorl.Simulation(SHEAR, {"initial.u": f"{amplitude}*sin(y)"})
    sim.add_force(lambda t, k, u: -rate * u, k_max=2)
    sim.advance(to=3 / rate)
    assert sim["u"].max() == pytest.approx(amplitude * np.exp(-3 - 0.03 / rate), rel=0.005)


def switched_on_at_5(end, steady=0.0):
    sim = whorl.Simulation(SHEAR, {"initial.u": "1e-3*sin(y)"})
    sim.add_force(lambda t, u: (np.sin(sim.y) * (steady + (t > 5)), 0, 0), space="physical")
    sim.advance(to=end)
    return sim["u"].max()


def test_a_force_that_is_switched_on_acts_from_that_time():
    """The steps span 1% of the time while the force is off, so the start is known to 0.025."""
    assert switched_on_at_5(8) == pytest.approx((1 - np.exp(-0.03)) / 0.01, abs=0.03)


@pytest.mark.parametrize(("end", "steady"), [(5.2, 0), (8, 1e-6)])
def test_a_jump_of_a_force_that_the_steps_misplace_is_warned_of(end, steady):
    with pytest.warns(whorl.CaseWarning, match="the time step"):
        switched_on_at_5(end, steady)


def test_a_force_that_turns_round_within_a_long_step_is_warned_of():
    sim = whorl.Simulation(SHEAR, {"initial.u": "1e-3*sin(y)"})
    sim.add_force(lambda t, u: (1e-3 * np.sin(sim.y) * np.sign(5 - t), 0, 0), space="physical")
    with pytest.warns(whorl.CaseWarning, match="a force jumped"):
        sim.advance(to=8)


def test_a_force_too_faint_for_single_precision_is_refused():
    case = SHEAR | {"forcing.type": "formula", "forcing.fx": "1e-25*sin(y)"}
    with pytest.raises(whorl.CaseError, match="too small for single precision"):
        whorl.Simulation(case, precision="single").advance(to=1)


@pytest.mark.parametrize("shape", [np.sin, np.cos, np.square])
def test_a_smooth_force_near_rest_is_not_taken_for_a_jump(shape):
    sim = whorl.Simulation(SHEAR, {"fluid.viscosity": 0.1, "initial.u": "1e-7*sin(y)"})
    sim.add_force(lambda t, u: (1e-3 * shape(t) * np.sin(sim.y), 0, 0), space="physical")
    sim.advance(to=8)
    times = np.linspace(0, 8, 80001)
    exact = 1e-3 * np.mean(shape(times) * np.exp(-0.1 * (8 - times))) * 8
    assert sim["u"][0, 2, 0] == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("scheme", ["ab3", "rk4"])
@pytest.mark.filterwarnings("ignore:.*weak modes")
def test_white_noise_from_rest_is_no_blow_up(seed, scheme):
    noise = np.random.default_rng(seed).normal(size=200)
    sim = whorl.Simulation(SHEAR, {"time.dt": 0.001, "time.scheme": scheme})
    sim.add_force(lambda t, u: (noise[round(t / 0.001)] * np.sin(sim.y), 0, 0), space="physical")
    sim.advance(to=0.1)
    # Both schemes sum the noise, but for the weights of its first and last values.
    assert sim["u"][0, 2, 0] == pytest.approx(0.001 * noise[:100].sum(), abs=0.001 * 3 * 4)


@pytest.mark.filterwarnings("ignore:.*weak modes")
def test_a_run_that_resumes_just_after_a_pulse_is_no_blow_up(tmp_path):
    """AB3 spreads a pulse over three steps, and the last of them triples the energy."""
    for end in (0.12, 0.2):
        keys = {"time.end": end, "time.dt": 0.01, "output.directory": str(tmp_path)}
        sim = whorl.Simulation(SHEAR, keys)
        shape = np.sin(sim.y)
        sim.add_force(lambda t, u, f=shape: (f * (abs(t - 0.1) < 0.005), 0, 0), space="physical")
        sim.run()
    assert sim["u"].max() == pytest.approx(0.01 * np.exp(-0.01 * 0.1), rel=1e-9)


@pytest.mark.parametrize("interval", [0.05, 0.25, 1])
def test_setting_a_field_to_itself_costs_few_steps(interval):
    def steps(callback):
        sim = whorl.Simulation({"grid.n": 16, "fluid.viscosity": 0.05})
        sim.every(interval, callback)
        sim.advance(to=5)
        return sim.steps

    assert steps(lambda s: s.set(u=s["u"], v=s["v"], w=s["w"])) < 1.5 * steps(lambda s: None)


def test_a_seed_that_is_set_later_shortens_the_step_at_once():
    sim = whorl.Simulation(SHEAR, {"grid.n": (16, 4, 4), "initial.u": "1"})
    sim.advance(to=20)
    sim.set(v=1e-9 * np.sin(4 * sim.x))
    sim.advance(to=25)
    assert np.sqrt(2 * (sim["v"] ** 2).mean()) == pytest.approx(1e-9 * np.exp(-0.8), rel=0.005)


@pytest.mark.parametrize("length", [1e-6, 1e-3, 1e3, 1e6])
def test_single_precision_is_right_in_any_units_or_refuses(length):
    def in_units(length, speed):
        time = length / speed
        case = {
            "grid.n": 8,
            "grid.length": 2 * np.pi * length,
            "fluid.viscosity": 0.3 * length * speed,
            "fluid.rotation": 1 / time,
            "scalar.brunt_vaisala": 1 / time,
            "initial.amplitude": speed,
        }
        sim = whorl.Simulation(case, precision="single")
        sim.advance(to=time)
        return sim.means["scalar_dissipation"] * time**3 / speed**2

    if 1e-4 < length < 1e4:
        assert in_units(length, 1 / length) == pytest.approx(in_units(1, 1), rel=1e-3)
    else:
        with pytest.raises(whorl.CaseError, match=r"too (small|large) for single precision"):
            in_units(length, 1 / length)
