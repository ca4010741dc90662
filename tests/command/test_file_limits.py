"""Cases that write very many files."""

import os
import signal

import pytest
from runs import RUN, assert_same_results, contents, pid_of_rank, read_arrays, the_message, wait_for

FLOOD = ("time.dt=0.01", "time.end=0.01", "particles.count=1", "output.particles_every=1e-7")


@pytest.mark.parametrize("kind", ["snapshot", "statistics", "slice", "particles"])
def test_over_a_million_files_of_a_kind_are_refused(whorl, out, kind):
    keys = ("particles.count=1", "time.end=1", f"output.{kind}_every=1e-6")
    for command in ("run", "check"):
        message = the_message(whorl(command, "case.ini", *keys, status=2))
        assert f"output.{kind}_every = 1e-06 would write 1000001 files" in message
        assert "limit is 1000000" in message
    assert not out.exists()


def test_a_resumed_run_counts_only_the_files_ahead_of_it(whorl, out):
    whorl(*RUN, "time.end=0.1")
    before = contents(out)
    whorl(*RUN, "time.end=0.2", "output.slice_every=1e-8", status=2)
    assert contents(out) == before
    for command in ("check", "run"):
        whorl(command, "case.ini", "time.end=0.10000002", "output.slice_every=1e-8")
    assert len(list(out.glob("slices/*.h5"))) == 2


def test_a_signal_among_the_files_of_a_step_stops_the_run_before_that_step(whorl, out):
    keys = (*RUN, "time.dt=0.01", "time.end=0.02", "particles.count=3")
    keys += ("output.particle_fields=gradient",)
    whorl(*keys, "time.end=0.01", "output.particles_every=0.005")
    process = whorl.start(*keys, "output.particles_every=1e-7", ranks=2)
    wait_for((out / "particles/000005.h5").exists)
    os.kill(pid_of_rank(process, 1), signal.SIGTERM)
    assert "SIGTERM at t = 0.01 (step 1)" in whorl.finish(process, status=75).stdout
    assert len(list(out.glob("particles/*.h5"))) < 100000  # of that step

    whorl(*keys, "output.particles_every=0.005")
    for end in (0.01, 0.02):
        whorl(*keys, f"time.end={end}", "output.particles_every=0.005", "output.directory=other")
    assert_same_results(out, out.with_name("other"))


def test_such_a_step_begins_with_a_checkpoint(whorl, out):
    process = whorl.start(*RUN, *FLOOD)
    wait_for((out / "particles/000002.h5").exists)
    assert read_arrays(out / "checkpoint.h5")["step"] == 0
    (out / "STOP").touch()
    assert "STOP file at t = 0 (step 0)" in whorl.finish(process, status=75).stdout
    assert not (out / "STOP").exists()
