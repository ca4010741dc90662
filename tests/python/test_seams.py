"""Where a script, its particles and its output folder meet."""

import os
import pickle
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest

import whorl
from whorl_post import open_run

pytestmark = pytest.mark.filterwarnings("ignore::whorl.CaseWarning")

SMALL = {"grid.n": 8, "fluid.viscosity": 0.2, "time.dt": 0.05}
WRITING = SMALL | {"time.end": 0.2, "output.directory": "out"}
FIXTURES = Path(__file__).parents[1] / "fixtures"


def stopped_at(time, keys=None):
    sim = whorl.Simulation(WRITING, keys)
    sim.every(time, lambda sim: sim.time == time and os.kill(os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        sim.run()
    return sim


def test_steps_in_memory_leave_a_gap_that_is_told_and_recorded():
    sim = stopped_at(0.1)
    sim.advance(to=0.2)
    with pytest.warns(whorl.CaseWarning, match="lacks outputs between t = 0.1 and t = 0.2"):
        assert sim.run()
    assert open_run("out").snapshots["time"].values.tolist() == [0, 0.2]
    assert "lacks outputs" in open_run("out").solver_warnings[-1]


def test_a_spin_up_in_memory_begins_the_folder_with_all_first_outputs():
    sim = whorl.Simulation(WRITING)
    sim.advance(to=0.1)
    sim.run()
    assert open_run("out").statistics["time"].values.tolist() == [0.1, 0.2]


def test_a_change_between_two_stops_at_one_step_reaches_the_checkpoint_and_the_case():
    sim = stopped_at(0.1)
    sim.set(u=np.sin(sim.z), v=0, w=0)
    sim.set_particles([[1, 2, 3]])
    Path("out/STOP").touch()
    assert not sim.run()
    later = whorl.Simulation("out/case.ini")
    assert later.run()
    assert later.means["energy"] == pytest.approx(np.exp(-2 * 0.2 * 0.1) / 4, rel=1e-12)
    assert later.particles.sizes["particle"] == 1


def test_callbacks_come_again_when_a_checkpoint_takes_the_time_back():
    whorl.Simulation(WRITING, {"time.end": 0.05}).run()
    sim, times = whorl.Simulation(WRITING), []
    sim.every(0.1, lambda sim: times.append(sim.time))
    sim.advance(to=0.1)
    sim.run()
    assert times == [0, 0.1, 0.1, 0.2]


def test_a_random_force_is_the_same_after_a_set_and_after_going_back():
    keys = {"forcing": {"type": "random", "power": 0.1, "correlation_time": 0.1}}
    keys |= {"time.scheme": "rk4", "scalar.mean_gradient": 1}
    plain, disturbed = whorl.Simulation(SMALL, keys), whorl.Simulation(WRITING, keys)
    plain.advance(to=0.2)
    whorl.Simulation(WRITING, keys | {"time.end": 0.05}).run()
    disturbed.every(0.05, lambda sim: sim.set(scalar=0))
    disturbed.advance(to=0.4)
    disturbed.run()
    assert abs(disturbed["u"] - plain["u"]).max() < 1e-14


def test_keys_for_particle_files_wait_for_the_particles():
    keys = {"output.particles_every": 0.1, "output.particle_fields": "gradient"}
    sim = whorl.Simulation(WRITING, keys)
    sim.set_particles([[1, 2, 3]])
    sim.run()
    assert open_run("out").particles["gradient"]["time"].values.tolist() == [0, 0.1, 0.2]

    sim = whorl.Simulation(WRITING, {"output.particles_every": 1e-9, "output.directory": "new"})
    sim.set_particles([[1, 2, 3]])
    with pytest.raises(whorl.CaseError, match="limit is 1000000 files"):
        sim.run()
    assert not Path("new").exists()


def test_heavy_particles_may_wait_for_a_spin_up_but_not_for_a_run():
    sim = whorl.Simulation(WRITING, {"particles.stokes_time": 0.1})
    sim.advance(to=0.1)
    with pytest.raises(whorl.CaseError, match="there are no particles"):
        _ = sim.particles
    with pytest.raises(whorl.CaseError, match="set_particles"):
        sim.run()
    sim.set_particles([[1, 2, 3]])
    assert sim.run()
    assert open_run("out").particles["position"].sel(time=0.1).values.tolist() == [[1, 2, 3]]


def test_random_particles_never_stand_in_for_those_that_were_set():
    sim = whorl.Simulation(SMALL, {"initial.amplitude": 1000, "particles.count": 5})
    sim.set_particles([[1, 2, 3]])
    with pytest.warns(whorl.CaseWarning) as heard:
        with pytest.raises(whorl.BlowUp):
            sim.advance(to=10)
        sim.set(u=0, v=0, w=0)
    assert "set them again" in str(heard[-1].message)
    with pytest.raises(whorl.CaseError, match="there are no particles"):
        _ = sim.particles


def test_a_script_hears_that_its_checkpoint_has_other_particles():
    first, second = whorl.Simulation(WRITING), whorl.Simulation(WRITING, {"time.end": 0.3})
    first.set_particles([[1, 2, 3]])
    first.run()
    second.set_particles([[1, 2, 3], [4, 5, 6]])
    with pytest.warns(whorl.CaseWarning, match="replace the 2 that were set"):
        second.run()


def test_particles_that_a_script_set_under_release_1_3_go_on():
    Path("out").mkdir()
    shutil.copy(FIXTURES / "set-particles-1.3/checkpoint.h5", "out")
    sim = whorl.Simulation(WRITING, {"grid.n": 4, "initial": {"type": "formula", "u": 1}})
    sim.set_particles([[1, 2, 3]])
    assert sim.run()
    assert sim.particles["position"].values == pytest.approx(np.array([[1.2, 2, 3]]))
    assert open_run("out").series["time"][0] == 0.15


def test_none_leaves_out_a_key_a_path_or_a_section_of_a_file():
    plain = "[grid]\nn = 8\n[fluid]\nviscosity = 0.2\n"
    Path("case.ini").write_text(plain)
    expected = whorl.Simulation("case.ini", {"particles.count": 2}).case_text
    more = "rotation = 5\n[scalar]\nschmidt = 2\n[particles]\npath = a.csv\n[output]\ndirectory = b"
    Path("case.ini").write_text(plain + more)
    names = ("fluid.rotation", "scalar", "particles.path", "output.directory", "magnetic.energy")
    keys = dict.fromkeys(names) | {"particles.count": 2}
    assert whorl.Simulation("case.ini", keys).case_text == expected
    with pytest.raises(whorl.CaseError, match=r'did you mean "fluid\.rotation"'):
        whorl.Simulation("case.ini", {"fluid.rotaton": None})


def test_a_simulation_is_not_pickled_by_halves():
    with pytest.raises(TypeError, match="cannot be pickled"):
        pickle.dumps(whorl.Simulation(SMALL))


@pytest.mark.parametrize(
    "keys",
    [
        {"initial": {"type": "file", "path": "absent.h5"}},
        {"initial": {"type": "file", "path": "absent.npy"}},
        {"initial": {"type": "spectrum", "path": "absent.csv"}},
        {"particles.path": "absent.csv"},
    ],
)
def test_a_missing_input_is_a_fault_of_the_case(keys):
    with pytest.raises(whorl.CaseError, match="absent"):
        whorl.Simulation(SMALL, keys)


def test_the_bar_replaces_the_table_of_progress_and_no_other_line(capsys):
    for bar in (True, False):
        with pytest.warns(whorl.CaseWarning, match="ignored"):
            whorl.Simulation(WRITING, {"forcing.power": 1}).run(overwrite=True, progress=bar)
        said = capsys.readouterr().out
        assert ("s/step" in said, "  forcing.power: ignored" in said) == (not bar, True)
