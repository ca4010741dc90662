"""copy, add, change, modes and sum."""

import copy
import re
from pathlib import Path

import numpy as np
import pytest

import whorl

pytestmark = pytest.mark.filterwarnings("ignore::whorl.CaseWarning")

EXAMPLES = Path(__file__).parents[2] / "scripts/examples"
SHEAR = {"grid.n": 8, "fluid.viscosity": 0.1, "initial": {"type": "formula", "u": "sin(y)"}}
STIRRED = {
    "grid.n": 12,
    "fluid.viscosity": 0.05,
    "initial": {"type": "pope", "energy": 0.4, "dissipation": 0.1},
    "forcing": {"type": "constant-energy", "k_max": 2},
}
ABC = {"forcing": None, "initial": None, "initial.type": "abc", "grid.n@0.4": (12, 12, 16)}
FEATURES = [
    {},
    {"time.scheme": "rk4", "scalar.mean_gradient": 1, "grid.stretch": 2} | ABC,
    {"grid.dealias": "cycled-shift", "les.model": "dynamic", "fluid.rotation": 1},
    {"magnetic": {"energy": 0.1, "diffusivity": 0.1}, "grid.n@0.4": 16},
    {"particles": {"count": 4, "stokes_time": (0, 0.2)}, "grid.n@0.3": 10},
]


@pytest.mark.parametrize("keys", FEATURES)
def test_a_copy_goes_on_to_the_same_bits_with_its_own_forces_and_callbacks(keys):
    def make():
        sim = whorl.Simulation(STIRRED, keys | {"output.directory": "out"})
        sim.add_force(lambda t, u: -0.1 * np.cos(t) * u, space="physical")
        sim.every(0.15, lambda sim: seen.append((sim, sim.time)))
        sim.advance(to=0.3)
        return sim

    seen = []
    sim, alone = make(), make()
    twin = copy.deepcopy(sim)
    seen.clear()
    twin.advance(to=0.5)
    assert (sim.time, seen) == (0.3, [(twin, 0.45)])
    sim.close()
    alone.advance(to=0.5)
    for each in (twin, alone):
        each.step()
    np.testing.assert_equal(twin.means, alone.means)
    assert np.array_equal(twin["w"], alone["w"])
    if "particles" in keys:
        assert twin.particles.equals(alone.particles)
    assert "directory" not in twin.case_text


@pytest.mark.parametrize("keys", FEATURES)
def test_a_tiny_addition_stays_tiny(keys):
    """In half a turnover nothing grows tenfold. A restart of the scheme would leave 1e-4."""
    sim = whorl.Simulation(STIRRED, keys)
    sim.advance(to=0.5)
    twin = sim.copy()
    twin.add(u=1e-12 * np.sin(sim.y))
    assert abs(twin["u"] - sim["u"] - 1e-12 * np.sin(sim.y)).max() < 1e-14
    for each in (sim, twin):
        each.advance(to=1.5)
    assert 1e-14 < abs(twin["u"] - sim["u"]).max() < 1e-11


def test_a_large_addition_is_as_accurate_as_a_set():
    sim = whorl.Simulation(STIRRED)
    sim.advance(to=0.5)
    twin = sim.copy()
    twin.add(u=np.sin(sim.y))
    sim.set(u=sim["u"] + np.sin(sim.y))
    for each in (sim, twin):
        each.advance(to=0.8)
    assert abs(twin["u"] - sim["u"]).max() < 1e-12


def test_a_change_is_the_stage_that_its_case_then_holds():
    sim = whorl.Simulation(STIRRED)
    sim.advance(to=0.25)
    sim.change({"grid.n": (16, 12, 10), "forcing.type": None})
    sim.change({"scalar": {"initial": "sin(x)"}})
    assert (sim.shape, sim.x.size, "scalar" in sim.fields) == ((10, 12, 16), 16, True)
    later = {"forcing.type@0.25": "none", "scalar.initial@0.25": "sin(x)"}
    staged = whorl.Simulation(STIRRED | {"at 0.25": {"grid.n": (16, 12, 10)}}, later)
    assert staged.case_text == sim.case_text
    for each in (sim, staged):
        each.advance(to=0.5)
    assert abs(staged["scalar"] - sim["scalar"]).max() < 1e-3  # the default tolerance
    assert sim.to_xarray().attrs["case"].count("n = 16 12 10") == 1


def test_a_physical_force_follows_the_grid_and_a_view_that_it_kept_does_no_harm():
    sim, kept = whorl.Simulation(SHEAR, {"time.dt": 0.05, "grid.n": 32}), []
    sim.add_force(lambda t, u: kept.append(u) or (0.1 * np.sin(sim.y), 0, 0), space="physical")
    sim.every(0.1, lambda sim: sim.time == 0.1 and sim.change({"grid.n": 12}))
    sim.advance(to=0.3)
    assert abs(sim["u"] - np.sin(sim.y)).max() < 1e-7  # the force balances the viscosity
    assert np.isfinite(kept[0]).all()


def test_a_refused_change_changes_nothing():
    sim = whorl.Simulation(SHEAR)
    sim.advance(to=0.1)
    before = sim.case_text, sim.means
    for keys in ({"grid.length": 1}, {"grid.n": 2}, {"grid.n@1": 12}, {"time.end": 0.05}):
        with pytest.raises(whorl.CaseError):
            sim.change(keys)
    with pytest.raises(whorl.Error, match="memory"):
        sim.change({"grid.n": 32768})
    assert (sim.case_text, sim.means) == before


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"scalar.initial": "sin(x)"}, {"scalar.initial": "2*sin(x)"}),
        ({"particles.count": 3}, {"particles.count": 5}),
        ({"particles.count": 3}, {"particles.stokes_time": (0, 0.1, 1)}),
    ],
)
def test_a_second_change_at_one_time_cannot_alter_what_the_first_brought_in(first, second):
    sim = whorl.Simulation(SHEAR)
    sim.advance(to=0.1)
    sim.change(first)
    sim.change(first | {"grid.n": 12})
    before = sim.case_text
    with pytest.raises(whorl.CaseError, match=f"{next(iter(second))} cannot change"):
        sim.change(second)
    assert sim.case_text == before


def test_particles_may_be_set_at_the_time_of_the_stage_that_brings_them_in():
    sim = whorl.Simulation(SHEAR, {"grid.n@0.5": (4, 32, 4), "particles.stokes_time@0.5": 0})
    sim.advance(to=0.5)
    sim.set_particles([[0, np.pi / 2, 0]])
    sim.advance(to=1)
    moved = (np.exp(-0.05) - np.exp(-0.1)) / 0.1
    assert sim.particles["position"][0, 0] == pytest.approx(moved, rel=1e-4)


def test_constant_energy_does_not_make_up_for_the_modes_that_a_grid_drops():
    """Of the energies 1/4 at k = 1 and at k = 3, 8 points keep the first."""
    band = {"type": "constant-energy", "k_max": 3.5}
    sim = whorl.Simulation(
        SHEAR, {"grid.n": 12, "grid.n@0": 8, "initial.u": "sin(y) + sin(3*y)", "forcing": band}
    )
    sim.advance(to=0.1)
    assert sim.means["energy"] == pytest.approx(1 / 4, rel=1e-13)


def test_an_addition_that_can_alter_the_steps_says_so():
    sim = whorl.Simulation(STIRRED, {"magnetic.diffusivity": 0.1})
    sim.advance(to=0.3)
    with pytest.warns(whorl.CaseWarning, match="set time.dt"):
        sim.copy().add(bx=1e-12 * np.sin(sim.y))
    sim.change({"time.dt": 0.02})
    twin = sim.copy()
    twin.add(bx=1e-12 * np.sin(sim.y))
    for each in (sim, twin):
        each.advance(to=0.5)
    assert abs(twin["u"] - sim["u"]).max() < 1e-14


def test_a_script_that_changes_a_finished_run_extends_it_and_can_be_run_again():
    for _ in range(2):
        sim = whorl.Simulation(SHEAR, {"time.end": 0.5, "output.directory": "out"})
        if not Path("out").exists():
            assert sim.run()
        else:
            sim.advance(to=0.5)
        sim.change({"fluid.viscosity": 0.3, "grid.n": 12, "time.end": 1})
        assert sim.run()
        assert sim.means["energy"] == pytest.approx(np.exp(-0.4) / 4, rel=1e-13)
    assert len(list(Path("out/snapshots").iterdir())) == 3


def test_modes_are_those_that_a_force_gets():
    sim, got = whorl.Simulation(SHEAR), []
    k, u = sim.modes(k_max=1)
    assert u[0].tolist() == pytest.approx([-0.5j * ky for ky in k[1]], abs=1e-15)
    sim.add_force(lambda t, k, u: got.append((k, u)) or 0 * u, k_max=1)
    sim.step()
    assert np.array_equal(got[0], (k, u))


SUMS = """
import numpy as np, whorl
keys = {"grid.n": 8, "fluid.viscosity": 0.05, "time.dt": 0.05}
sim, built_in = whorl.Simulation(keys), whorl.Simulation(keys, {"forcing.type": "constant-power",
    "forcing.power": 0.1, "forcing.k_max": 2})
def force(t, k, u):
    if t > 0.31 and sim.rank == 1:
        raise ZeroDivisionError("mine")
    return 0.1 * u / sim.sum((np.where(k[0] > 0, 2, 1) * abs(u) ** 2).sum())
sim.add_force(force, k_max=2)
for each in (sim, built_in):
    each.advance(to=0.3)
assert abs(sim["u"] - built_in["u"]).max() < 1e-13
assert sim.sum([1j, sim.rank]).tolist() == [3j, 3]
try:
    sim.advance(to=0.5)
except (ZeroDivisionError, whorl.Error) as error:
    assert "mine" in str(error)
    print(f"caught {sim.sum(1)}")
"""


def test_a_force_may_sum_over_the_ranks_and_fail_on_one(python):
    assert python(SUMS, ranks=3).stdout.count("caught 3") == 3


def test_the_lyapunov_example_finds_one_exponent_on_any_ranks(python):
    said = [python(EXAMPLES / "lyapunov.py", ranks=ranks).stdout for ranks in (1, 3)]
    first, last, _ = map(float, re.findall(r"\d\.\d+(?:e-\d+)?", said[0]))
    assert said[0] == said[1] and first < last < 1e-6


def test_the_nudged_flow_falls_in_with_the_truth(python):
    errors = re.findall(r"error (\S+)", python(EXAMPLES / "nudging.py", ranks=2).stdout)
    assert float(errors[0]) > 1 and float(errors[-1]) < 0.01
