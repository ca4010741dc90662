"""What clusters do that one machine does not. nfs_client.c stands in for NFS."""

import errno
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from runs import (
    ONE_STEP,
    RUN,
    assert_same_results,
    contents,
    copy_run,
    read_arrays,
    read_series,
    the_message,
    wait_until_stepping,
)


@pytest.fixture(scope="session")
def nfs(tmp_path_factory):
    """The environment that puts a run on the stand-in for NFS."""
    source = Path(__file__).with_name("nfs_client.c")
    library = tmp_path_factory.mktemp("nfs") / "nfs_client.so"
    subprocess.run(["cc", "-D_GNU_SOURCE", "-shared", "-fPIC", source, "-o", library], check=True)
    sanitizer = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
    return {"LD_PRELOAD": str(library), "ASAN_OPTIONS": sanitizer}


def test_cached_names_and_whole_pages_change_no_bit(whorl, out, unbroken, nfs):
    whorl(*RUN, "output.checkpoint_minutes=1e-9", ranks=3, env=nfs)
    assert_same_results(out, unbroken)
    assert read_arrays(out / "checkpoint.previous.h5")["step"] == 9


def test_a_run_removes_the_partial_files_of_any_release_and_no_others(whorl, out):
    ours = ["checkpoint.h5.partial", "checkpoint.h5.18a2b3c4d5e6f708.partial"]
    ours += ["snapshots/000007.h5.partial", "snapshots/000007.h5.18a2b3c4d5e6f708.partial"]
    (out / "snapshots").mkdir(parents=True)
    for name in [*ours, "notes.partial"]:
        (out / name).touch()
    whorl(*RUN)
    assert list(out.rglob("*.partial")) == [out / "notes.partial"]


def namespaces_work():
    trial = ["unshare", "--ipc", "true"]
    return shutil.which("unshare") and not subprocess.run(trial, check=False).returncode


@pytest.mark.skipif(not namespaces_work(), reason="cannot make an IPC namespace")
@pytest.mark.parametrize("ranks", [2, 3])
def test_ranks_in_containers_of_their_own_use_messages(whorl, out, unbroken, ranks):
    """Every rank's segment then has the number 0. On 3 ranks some have the same size too."""
    command = whorl.command(*RUN, ranks=ranks)
    if "mpich" in command[0]:
        pytest.skip("Debian's MPICH uses TCP here, and then can hang in MPI_Finalize (its PR 6596)")
    command[-3:-3] = ["unshare", "--ipc"]
    assert "cannot share memory" in the_message(whorl.finish(whorl.launch(command)))
    assert_same_results(out, unbroken)


@pytest.fixture
def stopped(whorl, out, unbroken):
    """The command that takes a run on from its checkpoints at steps 10 and 11."""
    copy_run(unbroken, out)
    whorl(*RUN, "time.end=0.11")
    return (*RUN, "time.end=0.12")


def on_second_rank(whorl, command, variables):
    """On two ranks, of which the second alone has the variables."""
    program = whorl.command(*command)
    settings = [f"{name}={value}" for name, value in variables.items()]
    launch = whorl.command(*command, ranks=2)[: -len(program) - 1]
    return whorl.launch([*launch, "1", *program, ":", "-n", "1", "env", *settings, *program])


@pytest.mark.parametrize("fault", [f"{errno.EIO} 0 1", f"{errno.ESTALE} 6 2", f"{errno.EIO} 20 1"])
def test_a_passing_read_error_costs_no_step(whorl, stopped, nfs, fault):
    result = whorl(*stopped, env=nfs | {"READ_FAULT": fault})
    assert "failed" in result.stderr
    assert "whorl:" not in result.stderr
    assert "(step 11)" in result.stdout


def test_a_lasting_read_error_on_one_node_changes_nothing(whorl, out, stopped, nfs):
    before = contents(out)
    process = on_second_rank(whorl, stopped, nfs | {"READ_FAULT": f"{errno.EIO} 6 1000"})
    message = the_message(whorl.finish(process, status=4))
    assert "out/checkpoint.h5: Input/output error" in message
    assert "--overwrite" not in message
    assert contents(out) == before


def test_a_node_that_remembers_the_older_checkpoint_asks_again(whorl, stopped, nfs):
    result = whorl.finish(on_second_rank(whorl, stopped, nfs | {"STALE_NAME": "1"}))
    assert "(step 11)" in result.stdout
    assert result.stderr == ""


WILD = (*RUN, "grid.n=12", "fluid.viscosity=1e-4", "initial.type=taylor-green", "time.dt=1")
WILD += ("time.end=100", "output.snapshot_every=0", "output.statistics_every=0")
EVERY_STEP = "output.checkpoint_minutes=1e-9"


def test_after_a_blow_up_the_run_goes_on_from_before_the_growth(whorl, out):
    assert "is spoilt" in the_message(whorl(*WILD, EVERY_STEP, status=3))
    lowest = read_series(out)["energy"].argmin()
    assert read_arrays(out / "checkpoint.h5")["step"] > lowest + 1
    gently = (*WILD, "time.dt=0.01")
    process = whorl.start(*gently, "time.end=1e6", "run.wall_time=2")
    wait_until_stepping(process)
    process.kill()  # before a checkpoint has replaced the spoilt one
    whorl.finish(process, status=None)
    result = whorl(*gently, env=ONE_STEP, status=75)
    assert "checkpoint.h5 is spoilt" in the_message(result)
    assert f"resuming from t = {lowest} (step {lowest})" in result.stdout
    assert (out / ".whorl-stage").read_text() == "checkpointed\n"


def test_a_checkpoint_is_known_as_spoilt_though_the_run_stopped_on_it(whorl, out):
    whorl(*WILD, status=3)
    first_growth = read_series(out)["energy"].argmin() + 1
    whorl(*WILD, f"time.end={first_growth}", "--overwrite")
    assert "is spoilt; start again" in whorl(*WILD, status=3).stderr
    assert "is spoilt" in the_message(whorl(*WILD, "time.dt=0.01", status=4))


@pytest.mark.parametrize(
    ("variables", "warns"),
    [({"MV2_COMM_WORLD_SIZE": "4"}, True), ({"SLURM_NTASKS": "4"}, False)],
    ids=["another MPI's mpirun", "a job script"],
)
def test_a_rank_that_is_alone_by_mistake_says_so(whorl, out, variables, warns):
    said = whorl(*RUN, "time.end=0", env=variables).stderr
    assert ("started 4 processes" in said and "another MPI" in said) == warns


def test_check_knows_that_fftw_counts_reals_in_an_int(whorl, out):
    """2048 x 2048 x 2050 reals on 4 ranks are just over 2^31 each, and on 5 well under."""
    check = ("check", "case.ini", "grid.n=2048", "initial.type=abc", "--ranks")
    assert "under 16 GiB" in the_message(whorl(*check, 4, "run.engine=fftw"))
    assert "FFTW-MPI" not in whorl(*check, 5, "run.engine=fftw").stderr
    assert "--no-baseline" in whorl(*check, 4).stdout
