"""Signals, the STOP file and limits on wall time end a run with a checkpoint and status 75."""

import os
import signal

import pytest
from runs import (
    ENDLESS,
    RUN,
    assert_same_results,
    pid_of_rank,
    read_arrays,
    read_series,
    the_message,
    wait_for,
    wait_until_stepping,
)


def assert_checkpoint_is_at_the_last_row(out):
    assert read_arrays(out / "checkpoint.h5")["step"] == read_series(out)["step"][-1]


@pytest.mark.parametrize(("name", "rank"), [("SIGTERM", 1), ("SIGINT", 0), ("SIGUSR1", 2)])
def test_a_signal_to_one_rank_stops_all(whorl, out, name, rank):
    process = whorl.start(*RUN, *ENDLESS, ranks=3)
    wait_until_stepping(process)
    os.kill(pid_of_rank(process, rank), signal.Signals[name])
    assert whorl.finish(process, status=75).stdout.count(f"stopped by {name}") == 1
    assert_checkpoint_is_at_the_last_row(out)


def test_a_second_run_is_refused_until_the_stop_file_ends_the_first(whorl, out):
    process = whorl.start(*RUN, *ENDLESS, ranks=2)
    wait_until_stepping(process)
    try:
        second = whorl(*RUN, *ENDLESS, "--overwrite", status=2)
    finally:
        (out / "STOP").touch()
    assert "STOP file" in whorl.finish(process, status=75).stdout
    assert "another run" in the_message(second)
    assert_checkpoint_is_at_the_last_row(out)
    assert read_series(out)["step"][0] == 0


def test_a_stop_before_the_first_step_is_obeyed_once(whorl, out, unbroken):
    out.mkdir()
    (out / "STOP").touch()
    whorl(*RUN, status=75)
    assert read_arrays(out / "checkpoint.h5")["step"] == 0
    whorl(*RUN)
    assert_same_results(out, unbroken)


def test_wall_time_stops_the_run(whorl, out):
    assert "run.wall_time" in whorl(*RUN, *ENDLESS, "run.wall_time=0:01", status=75).stdout
    assert_checkpoint_is_at_the_last_row(out)


def test_checkpoints_come_at_their_interval(whorl, out):
    process = whorl.start(*RUN, *ENDLESS, "output.checkpoint_minutes=0.001")
    try:
        wait_for((out / "checkpoint.previous.h5").exists)
    finally:
        process.terminate()
    whorl.finish(process, status=75)
    newest, previous = (read_arrays(out / f"checkpoint{end}.h5") for end in ("", ".previous"))
    assert 0 < previous["step"] < newest["step"]


@pytest.mark.parametrize(
    ("answer", "status", "warns"),
    [
        ("8 9:00:00\n7 0:00", 75, False),
        ("70 0:00\n7 1-00:00:00", 0, False),
        ("7 UNLIMITED", 0, False),
        ("7 INVALID", 0, True),
    ],
)
def test_an_older_slurm_is_asked_through_squeue(whorl, out, answer, status, warns):
    squeue = whorl.folder / "squeue"
    squeue.write_text(f"#!/bin/sh\necho '{answer}'\n")
    squeue.chmod(0o755)
    job = {"SLURM_JOB_ID": "7", "PATH": f"{whorl.folder}:{os.environ['PATH']}"}
    result = whorl(*RUN, env=job, status=status)
    assert ("SLURM's time limit" in result.stdout) == (status == 75)
    assert ("squeue did not tell" in result.stderr) == warns
    assert_checkpoint_is_at_the_last_row(out)


def test_a_closed_standard_output_does_not_end_the_run(whorl, out, unbroken):
    reader, writer = os.pipe()
    os.close(reader)
    whorl(*RUN, stdout=writer)
    os.close(writer)
    assert_same_results(out, unbroken)
