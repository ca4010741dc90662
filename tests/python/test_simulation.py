"""whorl.Simulation in this process, on one rank."""

import gc
import os
import signal
import threading
import traceback
import weakref
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import whorl
import whorl_post

pytestmark = pytest.mark.filterwarnings("ignore:.*resolved:whorl.CaseWarning")

NU = 0.05
SMALL = {"grid.n": (8, 10, 12), "fluid.viscosity": NU, "time.dt": 0.02}
WRITING = SMALL | {"time.end": 0.2, "output.directory": Path("a #1 'run\"")}
FOLDER = WRITING["output.directory"]


@pytest.mark.parametrize(("precision", "tolerance"), [("double", 1e-13), ("single", 2e-6)])
def test_two_dimensional_vortex_decays_as_theory_says(precision, tolerance, capfd):
    sim = whorl.Simulation(SMALL, precision=precision)
    sim.set(u=np.sin(sim.x) * np.cos(sim.y), v=-np.cos(sim.x) * np.sin(sim.y), w=0)
    sim.advance(to=0.31)
    decay = np.exp(-2 * NU * 0.31)
    vorticity = sim["vorticity_z"]
    assert (vorticity.shape, vorticity.dtype) == ((12, 10, 8), np.dtype(precision))
    assert abs(vorticity - 2 * decay * np.sin(sim.x) * np.sin(sim.y)).max() < 5 * tolerance
    assert sim.means["energy"] == pytest.approx(decay**2 / 4, abs=tolerance)
    assert (sim.time, list(Path().iterdir()), capfd.readouterr()) == (0.31, [], ("", ""))


@pytest.mark.filterwarnings("ignore:the velocity that was set")
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("dealias", ["2/3", "phase-shift"])
def test_set_keeps_the_solenoidal_part_of_the_kept_modes(seed, dealias):
    random = np.random.default_rng(seed)
    n, length = random.integers(4, 15, 3), random.uniform(1, 9, 3)
    sim = whorl.Simulation(SMALL | {"grid.n": n, "grid.length": length, "grid.dealias": dealias})
    given = random.normal(size=(3, *sim.shape))
    sim.set(u=np.asfortranarray(given[0]), v=given[1].astype(">f8"), w=given[2].tolist())
    m = np.array(np.meshgrid(*(np.fft.fftfreq(i, 1 / i).round() for i in n[::-1]), indexing="ij"))
    k = m[::-1] / length[:, None, None, None]
    reach = (3 * m[::-1] / n[:, None, None, None]) ** 2
    kept = reach.max(axis=0) < 1 if dealias == "2/3" else reach.sum(axis=0) < 2 - 1e-12
    modes = np.fft.fftn(given, axes=(1, 2, 3)) * kept
    modes -= k * (k * modes).sum(axis=0) / np.maximum((k * k).sum(axis=0), 1e-300)
    assert abs(np.fft.ifftn(modes, axes=(1, 2, 3)) - [sim[c] for c in "uvw"]).max() < 1e-13


def test_advance_gives_the_bits_and_datasets_of_the_command(command):
    Path("case.ini").write_text(
        "[grid]\nn = 12\n[fluid]\nviscosity = 0.1\n[time]\nend = 0.5\n[scalar]\nmean_gradient = 1\n"
        "[forcing]\ntype = random\npower = 0.1\ncorrelation_time = 1\n"
        "[output]\nfields = pressure vorticity scalar\n"
    )
    sim = whorl.Simulation("case.ini")
    sim.advance(to=0.5)
    assert not Path("runs").exists()
    command("run", "case.ini")
    run = whorl_post.open_run("runs/case")
    header, *_, last = Path("runs/case/series.csv").read_text().splitlines()
    assert sim.means == dict(zip(header.split(","), map(float, last.split(",")), strict=True))
    xr.testing.assert_equal(sim.to_xarray(), run.snapshots.isel(time=-1))
    xr.testing.assert_equal(sim.statistics(), run.statistics.isel(time=-1))
    assert (
        whorl.check("case.ini", ranks=2) + "\n" == command("check", "case.ini", "--ranks=2").stdout
    )


def test_smagorinskys_model_drains_a_shear_wave_as_theory_says():
    """For u = sin y, the drain is (c pi / k_max)^2 <|cos y|^3>, and k_max is 5."""
    sim = whorl.Simulation(SMALL, {"grid.n": 16, "les.model": "smagorinsky", "les.constant": 0.2})
    sim.set(u=np.sin(sim.y), v=0, w=0)
    drain = (0.2 * np.pi / 5) ** 2 * np.mean(abs(np.cos(sim.y)) ** 3)
    assert sim.means["subgrid_dissipation"] == pytest.approx(drain, rel=1e-12)
    sim.advance(to=0.02)
    assert (0.25 - sim.means["energy"]) / 0.02 == pytest.approx(drain + NU / 2, rel=3e-3)
    with pytest.raises(whorl.CaseError, match="fields = subgrid_stress"):
        sim["subgrid_xx"]


def test_subgrid_stress_is_what_the_coarse_grid_leaves_out():
    """u = sin 3y has no mode on 4 points, but the mean of u u is 1/2."""
    keys = {"grid.n": 12, "output.snapshot_n": (6, 4, 8), "output.fields": "subgrid_stress"}
    sim = whorl.Simulation(WRITING, keys | {"les.model": "dynamic"})
    sim.set(u=np.sin(3 * sim.y), v=0, w=np.cos(sim.x))
    assert (sim["subgrid_xx"].shape, sim["u"].shape) == ((8, 4, 6), (12, 12, 12))
    assert abs(sim["subgrid_xx"] - 0.5).max() < 1e-14
    assert abs(sim["subgrid_zz"]).max() < 1e-14
    assert "subgrid_yz" in sim.fields
    sim.run()
    xr.testing.assert_equal(sim.to_xarray(), whorl_post.open_run(FOLDER).snapshots.isel(time=-1))


def test_the_folder_keeps_the_warnings_from_before_it_existed():
    sim = whorl.Simulation(WRITING, {"forcing.power": 1})
    with pytest.warns(whorl.CaseWarning, match="ignored") as heard:
        sim.step()
    assert not FOLDER.exists()
    sim.run()
    assert whorl_post.open_run(FOLDER).solver_warnings[0] == str(heard[0].message)


def test_python_force_matches_the_built_in_one():
    def constant_power(t, k, u):
        return 0.1 * u / (np.where(k[0] > 0, 2, 1) * abs(u) ** 2).sum()

    built_in = whorl.Simulation(SMALL, {"forcing": {"type": "constant-power", "power": 0.1}})
    sim = whorl.Simulation(SMALL)
    sim.add_force(constant_power, k_max=2.5)
    for each in (built_in, sim):
        each.advance(to=0.3)
    assert sim.means["power"] == pytest.approx(0.1, rel=1e-13)
    assert abs(sim["u"] - built_in["u"]).max() < 1e-13


def scaled_in_place(t, u):
    u *= -0.7
    return u


@pytest.mark.filterwarnings("error:.*distorted")  # as if the budget had missed the force
@pytest.mark.parametrize("drag", [lambda t, u: -0.7 * u, scaled_in_place])
def test_physical_and_spectral_forces_agree(drag):
    spectral, physical = whorl.Simulation(SMALL), whorl.Simulation(SMALL)
    spectral.add_force(lambda t, k, u: -0.7 * u, k_max=np.inf)
    physical.add_force(drag, space="physical")
    for each in (spectral, physical):
        each.advance(to=0.2)
    assert abs(physical["w"] - spectral["w"]).max() < 1e-14
    assert physical.means["power"] == pytest.approx(-1.4 * physical.means["energy"], rel=1e-13)


def test_force_from_rest_gets_short_steps_or_a_refusal():
    sim = whorl.Simulation(SMALL, {"time.dt": None})
    sim.set(u=0, v=0, w=0)
    sim.add_force(lambda t, u: (np.sin(sim.z), 0, 0), space="physical")
    sim.advance(to=2)
    assert sim["u"].max() == pytest.approx((1 - np.exp(-2 * NU)) / NU, rel=1e-3)

    late = whorl.Simulation(SMALL, {"time.dt": None})
    late.set(u=0, v=0, w=0)
    late.add_force(lambda t, u: (np.sin(t) * np.sin(late.z), 0, 0), space="physical")
    with pytest.raises(whorl.CaseError, match=r"at rest.*time\.dt"):
        late.advance(to=2 * np.pi)


def test_callbacks_land_on_multiples_and_may_set_the_state():
    sim, seen = whorl.Simulation(SMALL), []
    sim.every(0.05, lambda sim: seen.append((sim.time, threading.get_ident())))
    sim.every(0.1, lambda sim: sim.set(u=np.sin(sim.z), v=0, w=0))
    worker = threading.Thread(target=lambda: [sim.advance(to) for to in (0.1, 0.12, 0.23)])
    worker.start()
    worker.join()
    assert seen == [(time, worker.ident) for time in (0, 0.05, 0.1, 0.15, 0.2)]
    assert sim.means["energy"] == pytest.approx(np.exp(-2 * NU * 0.03) / 4, rel=1e-13)


def force_giving(result, **how):
    return lambda sim: (sim.add_force(lambda *given: result(given[-1]), **how), sim.step())


@pytest.mark.parametrize(
    ("misuse", "words"),
    [
        (
            lambda _: whorl.Simulation(SMALL, {"fluid.viscocity": 1}),
            'did you mean "fluid.viscosity"',
        ),
        (lambda _: whorl.Simulation({"grid.n": 8}), "fluid.viscosity is missing"),
        (lambda _: whorl.Simulation("absent.ini"), "absent.ini"),
        (lambda _: whorl.Simulation(SMALL, precision="half"), "precision"),
        (lambda _: whorl.Simulation(SMALL, comm=3), "mpi4py"),
        (lambda sim: sim.run(), "time.end is missing"),
        (lambda sim: sim.advance(to=-1), "cannot advance"),
        (lambda sim: sim.advance(to=np.nan), "cannot advance"),
        (lambda sim: sim["vorticity"], "vorticity_x"),
        (lambda sim: sim.set(pressure=0), '"pressure" to set'),
        (lambda sim: sim.set(u=0, v=np.zeros((8, 10, 12))), r"v has the shape \(8, 10, 12\)"),
        (lambda sim: sim.set(u=0, w=np.inf), "w is inf"),
        (lambda sim: sim.set(u=1j), "u must hold real"),
        (lambda sim: sim.set(u=None), "u must hold real"),
        (lambda sim: sim.every(0, print), "above 0"),
        (lambda sim: sim.add_force(print), "k_max"),
        (lambda sim: sim.add_force(print, k_max=0.5), "no modes"),
        (lambda sim: [sim.add_force(lambda t, k, u: 0 * u, k_max=1) for _ in range(9)], "8 forces"),
        (force_giving(lambda u: u[0], k_max=2), "force <lambda> has the shape"),
        (force_giving(lambda u: u[0], space="physical"), "force <lambda> has the shape"),
        (force_giving(lambda u: None, space="physical"), "not None"),
        (force_giving(lambda u: u * np.nan, k_max=2), "force 1 is not finite"),
        (force_giving(lambda u: (0, np.nan, 0), space="physical"), "y component of force 1 is nan"),
    ],
)
def test_bad_input_is_refused_by_name_and_changes_nothing(misuse, words):
    sim = whorl.Simulation(SMALL)
    before = sim["u"]
    with pytest.raises(whorl.CaseError, match=words):
        misuse(sim)
    assert sim.time == 0
    assert np.array_equal(sim["u"], before)


def test_blow_up_is_raised_and_a_new_state_mends_it():
    sim = whorl.Simulation(SMALL, {"initial.amplitude": 1000})
    sim.add_force(lambda t, u: 0 * u, space="physical")
    for _ in range(2):
        with pytest.raises(whorl.BlowUp, match="blew up"):
            sim.advance(to=10)
    sim.set(u=np.sin(sim.z), v=0, w=0)
    sim.step()
    assert sim.means["energy"] == pytest.approx(np.exp(-2 * NU * 0.02) / 4)


def test_warnings_point_to_the_users_line():
    with pytest.warns(whorl.CaseWarning, match="diffuses faster") as caught:
        whorl.Simulation(SMALL, {"scalar.schmidt": 1e-4, "scalar.mean_gradient": 1}).step()
    assert caught[0].filename == __file__


def forced(keys=None, fail_after=np.inf):
    def push(t, k, u):
        if t > fail_after:
            raise ZeroDivisionError("mine")
        return np.cos(5 * t) * u

    sim = whorl.Simulation(WRITING, keys)
    sim.add_force(push, k_max=2)
    sim.add_force(lambda t, u: (t * np.sin(sim.y), 0, 0), space="physical")
    return sim


def unbroken_series(keys=None):
    sim = forced({"output.directory": "unbroken"} | (keys or {}))
    sim.every(0.1, lambda _: None)
    assert sim.run()
    return Path("unbroken/series.csv").read_text()


@pytest.mark.parametrize(
    ("number", "raised"), [(signal.SIGINT, KeyboardInterrupt), (signal.SIGTERM, SystemExit)]
)
@pytest.mark.parametrize("in_same_object", [True, False])
def test_signal_stops_a_forced_run_that_then_goes_on_to_the_same_bits(
    number, raised, in_same_object
):
    times, handler = [], signal.getsignal(number)

    def signal_once(sim):
        times.append(sim.time)
        if sim.time == 0.1:
            os.kill(os.getpid(), number)
            assert sim["u"].any()

    sim = forced()
    sim.every(0.1, signal_once)
    with pytest.raises(raised):
        sim.run()
    assert (sim.time, signal.getsignal(number)) == (0.1, handler)
    if not in_same_object:
        sim = forced()
        sim.every(0.1, signal_once)
    assert sim.run()
    assert times == [0, 0.1, 0.2]
    assert (FOLDER / "series.csv").read_text() == unbroken_series()


def test_ctrl_c_within_a_force_waits_for_the_end_of_the_step():
    def interrupt(t, k, u):
        if t == 0.05 and armed:
            os.kill(os.getpid(), armed.pop())
        return u

    armed, sims = [signal.SIGINT], [whorl.Simulation(SMALL, {"time.scheme": "rk4"}) for _ in "ab"]
    for sim in sims:
        sim.add_force(lambda t, k, u: interrupt(round(t, 9), k, u), k_max=2)
    with pytest.raises(KeyboardInterrupt):
        sims[0].advance(to=0.2)
    assert sims[0].time == 0.06
    for sim in sims:
        sim.advance(to=0.2)
    assert sims[0].means == sims[1].means


@pytest.mark.parametrize("scheme", ["ab3", "rk4"])
def test_exception_in_a_force_keeps_its_traceback_and_spoils_no_checkpoint(scheme):
    keys = {"time.scheme": scheme}
    forced(keys | {"time.end": 0.1}).run()
    with pytest.raises(ZeroDivisionError, match="mine") as caught:
        forced(keys, fail_after=0.145).run()
    assert "in push" in "".join(traceback.format_exception(caught.value))
    sim = forced(keys)
    assert sim.run()
    assert (FOLDER / "series.csv").read_text() == unbroken_series(keys)


def test_run_with_forces_is_not_resumed_without_them(command):
    sim = forced()
    sim.every(0.1, lambda sim: (FOLDER / "STOP").touch())
    assert sim.run() is False
    assert whorl_post.open_run(FOLDER).forced
    Path("case.ini").write_text(sim.case_text)
    for keys in ([], ["forcing.user_forces=default"]):
        assert "Python" in command("run", "case.ini", *keys, status=2).stderr
    with pytest.raises(whorl.CaseError, match="was 2 and is now 0"):
        whorl.Simulation(WRITING).run()


def test_finished_run_gives_its_last_state_or_none(capsys):
    first, again = whorl.Simulation(WRITING), whorl.Simulation(WRITING)
    assert first.run() and again.run() and first.run()
    assert "already finished" in capsys.readouterr().out
    assert first.means == again.means
    with pytest.raises(whorl.CaseError, match="make a new one"):
        first.run(overwrite=True)

    unsaved = WRITING | {"output.checkpoint_minutes": 0}
    whorl.Simulation(unsaved).run(overwrite=True)
    sim = whorl.Simulation(unsaved)
    assert sim.run()
    with pytest.raises(whorl.CaseError, match="without a checkpoint"):
        sim["u"]


def test_progress_bar_shows_simulated_time(monkeypatch, capsys):
    monkeypatch.setattr("whorl.progress.PATIENCE_SECONDS", 0)
    whorl.Simulation(SMALL).advance(to=0.1, progress=True)
    assert "t = 0.1 of 0.1 100%" in capsys.readouterr().err


def test_dropped_simulations_leave_nothing_behind():
    def use():
        sim = whorl.Simulation(SMALL, {"grid.n": 32})
        sim.add_force(scaled_in_place, space="physical")
        sim.every(1, lambda sim: None)
        sim.step()
        return weakref.ref(sim._solver)

    def resident_bytes():
        return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE")

    gc.collect()
    assert all(use()() is None for _ in range(3))
    before = resident_bytes(), len(list(Path("/proc/self/fd").iterdir()))
    for _ in range(15):
        use()
    assert resident_bytes() - before[0] < 4e6  # each holds 3 MB
    assert len(list(Path("/proc/self/fd").iterdir())) == before[1]
