"""The package within programs that have ranks, forks, signals and open files of their own."""

import ctypes
import faulthandler
import os
import signal
from pathlib import Path

import pytest

import whorl
from whorl import library, signals

KEYS = {"grid.n": 8, "fluid.viscosity": 0.1, "time.dt": 0.01}
START = f"import os, sys, whorl\nKEYS = {KEYS}\n"


@pytest.fixture(params=["", "from mpi4py import MPI\n"], ids=["alone", "after-mpi4py"])
def start(request, command):
    if request.param and "mpich" in command.command(ranks=2)[0]:
        pytest.skip("mpi4py loads the machine's default MPI, which this build does not use")
    return request.param + START


@pytest.mark.parametrize(
    ("ending", "next_call", "message"),
    [
        ("raise LookupError('only here')", "sim.advance(to=1)", "only here"),
        ("sys.exit('no input')", "sim['u']", "rank 1 has ended"),
        ("return", "whorl.Simulation(KEYS)", "rank 1 has ended"),
    ],
)
def test_rank_that_ends_early_ends_the_job(python, start, ending, next_call, message):
    script = f"""{start}
def main():
    sim = whorl.Simulation(KEYS)
    if sim.rank == 1:
        {ending}
    {next_call}
main()
"""
    result = python(script, ranks=2, status=None, timeout=60)
    assert result.returncode > 0
    assert message in result.stderr


def test_rank_may_go_on_alone_but_its_forks_may_not(python, start):
    script = f"""{start}
sim = whorl.Simulation(KEYS)
sim.step()
if sim.rank == 1:
    sys.exit(75)
if os.fork() == 0:
    try:
        whorl.Simulation(KEYS)
    except whorl.CaseError as error:
        print(error, flush=True)
    os._exit(0)
os.wait()
import time
time.sleep(0.3)
print("at step " + str(sim.means["step"]), flush=True)
"""
    output = python(script, ranks=2, status=75, timeout=60).stdout
    assert "forked" in output
    assert "at step 1" in output


FORKING = """
import multiprocessing
def finish(sim=None):
    sim = sim or whorl.Simulation(KEYS | {"run.threads": 2})
    sim.advance(to=0.05)
    return sim.means["enstrophy"]
def finish_inherited():
    return finish(begun)
begun = whorl.Simulation(KEYS | {"run.threads": 2})
begun.step()
with multiprocessing.get_context("fork").Pool(1) as pool:
    found = [pool.apply_async(work).get(50) for work in (finish, finish_inherited)]
assert found == [finish(), finish_inherited()]
"""


def test_forked_worker_has_threads_of_its_own(python):
    python(START + FORKING, timeout=60)


def test_solver_is_refused_once_mpi_has_ended(python):
    script = f"""{START}
sim = whorl.Simulation(KEYS)
whorl.library.load("double").MPI_Finalize()
sim.step()
"""
    assert "CaseError: MPI has ended" in python(script, status=1).stderr


def test_foreign_launcher_is_warned_of_and_recorded(monkeypatch):
    whorl.Simulation(KEYS)  # starts MPI, which must not see the variable
    monkeypatch.setenv("MV2_COMM_WORLD_SIZE", "4")
    with pytest.warns(whorl.CaseWarning, match="started 4 processes"):
        whorl.Simulation(KEYS | {"time.end": 0.01, "output.directory": "run"}).run()
    assert "started 4 processes" in Path("run/whorl-warnings.txt").read_text()


@pytest.mark.parametrize("number", [signal.SIGUSR1, signal.SIGINT])
def test_handler_of_faulthandler_serves_during_a_run_and_after(number):
    sim = whorl.Simulation(KEYS | {"time.end": 0.02})
    sim.every(1, lambda _: signal.raise_signal(number))
    with Path("dumps").open("w") as dumps:
        faulthandler.register(number, dumps, all_threads=False)
        try:
            assert sim.run()
            assert signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler)
            assert not signals.is_unhandled(number)  # or the next line would end pytest
            signal.raise_signal(number)
        finally:
            faulthandler.unregister(number)
    assert Path("dumps").read_text().count("most recent call first") == 2


def test_handler_that_a_callback_sets_stays():
    sim = whorl.Simulation(KEYS | {"time.end": 0.02})
    sim.every(1, lambda _: signal.signal(signal.SIGINT, print))
    sim.run()
    assert signal.getsignal(signal.SIGINT) is print
    assert signals.is_unhandled(signal.SIGTERM)


def test_handler_of_a_c_library_steps_aside_for_a_run_and_comes_back():
    libc = ctypes.CDLL(None)
    sim = whorl.Simulation(KEYS | {"time.end": 0.02})
    sim.every(1, lambda _: signal.raise_signal(signal.SIGTERM))
    libc.signal(signal.SIGTERM, harmless := ctypes.cast(libc.getpid, ctypes.c_void_p))
    try:
        with pytest.raises(SystemExit, match="75"):
            sim.run()
        assert signals.handler_in_c(signal.SIGTERM) == harmless.value
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def open_in_our_hdf5(path, close_degree=0):
    """As h5py does where it shares the library. Returns a function that closes the file."""
    hdf5, handle = library.load("double"), ctypes.c_int64
    hdf5.H5Pcreate.restype = hdf5.H5Fopen.restype = handle
    access = handle(hdf5.H5Pcreate(handle.in_dll(hdf5, "H5P_CLS_FILE_ACCESS_ID_g")))
    hdf5.H5Pset_fclose_degree(access, close_degree)
    file = hdf5.H5Fopen(os.fsencode(path), 0, access)
    hdf5.H5Pclose(access)
    assert file >= 0
    return lambda: hdf5.H5Fclose(handle(file))


def run_until(end):
    keys = {"time.end": end, "output.directory": "run", "output.snapshot_every": 0.02}
    sim = whorl.Simulation(KEYS | keys)
    assert sim.run()
    return sim


@pytest.mark.filterwarnings("error")
def test_run_goes_on_from_files_that_the_program_has_open():
    run_until(0.02)
    closers = [open_in_our_hdf5(f"run/{name}.h5") for name in ("checkpoint", "snapshots/000001")]
    assert run_until(0.04).steps == 4
    assert all(close() == 0 for close in closers)
    assert Path("run/snapshots.xdmf").read_text().count("<Time ") == 3


def test_checkpoint_that_hdf5_refuses_to_open_is_not_damaged():
    run_until(0.02)
    close = open_in_our_hdf5("run/checkpoint.h5", close_degree=3)
    with pytest.raises(whorl.Error, match=r"refuses to open.*nothing was changed") as caught:
        run_until(0.04)
    close()
    assert "overwrite" not in str(caught.value)
    assert run_until(0.04).steps == 4


def test_folder_is_locked_against_another_solver_of_the_same_process():
    sim = whorl.Simulation(KEYS | {"time.end": 0.02, "output.directory": "./run/"})
    sim.every(0.02, lambda sim: sim.time > 0 and run_until(0.04))
    with pytest.raises(whorl.CaseError, match="another run is using"):
        sim.run()


IN_A_DAEMON_THREAD = """
import threading
begun, forked = threading.Event(), threading.Event()
sim = whorl.Simulation(KEYS | {"time.end": 1e6, "output.directory": "run", "grid.n": 32})
sim.every(1e6, lambda _: (begun.set(), forked.wait()))
threading.Thread(target=sim.run, daemon=True).start()
begun.wait()
if os.fork() == 0:
    try:
        whorl.Simulation(KEYS)
    except whorl.Error as error:
        print(error, flush=True)
    os._exit(0)
os.wait()
forked.set()
while sim.steps < 2:
    pass
"""


def test_run_in_a_daemon_thread_hangs_no_fork_and_stops_at_the_exit(python):
    assert "when this process was forked" in python(START + IN_A_DAEMON_THREAD, timeout=60).stdout
    assert Path("run/checkpoint.h5").exists()


def test_run_keeps_its_folder_when_the_program_changes_directory(tmp_path):
    Path("elsewhere/run").mkdir(parents=True)
    sim = whorl.Simulation(KEYS | {"time.end": 0.04, "output.directory": "run"})
    sim.every(0.02, lambda sim: sim.time > 0 and os.chdir(tmp_path / "elsewhere"))
    assert sim.run()
    assert list(Path("run").iterdir()) == []
    os.chdir(tmp_path)
    assert not Path("run/.whorl-lock").exists()
    assert len(list(Path("run/snapshots").iterdir())) == 2
    assert Path("run/checkpoint.h5").exists()
