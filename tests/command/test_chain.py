"""What the job scripts decide. Here scontrol is a stand-in that takes notes;
tests/slurm has the real one."""

import os
import sys
from pathlib import Path

import pytest
from runs import CASE, ENDLESS, ONE_STEP

JOBS = Path(__file__).parents[2] / "jobs"
STOPPED = "echo 'stopped by {} at t = 1; the same command continues from this checkpoint'; exit 75"
PREEMPTED = "JobState=RUNNING PreemptEligibleTime=None PreemptTime=2026-01-02T03:04:05"
LEFT_ALONE = "JobState=RUNNING PreemptEligibleTime=2026-01-02T03:04:05 PreemptTime=None"


def write_program(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return str(path)


def run_job(whorl, script, arguments, variables, status):
    """What the script prints, with what it asks of scontrol."""
    write_program(whorl.folder / "scontrol", 'echo "scontrol was asked to $*"; echo "$FACTS"')
    job = {"SLURM_JOB_ID": "7", "WHORL": whorl.command()[0], "WHORL_LAUNCHER": "env"}
    job["PATH"] = f"{whorl.folder}:{os.environ['PATH']}"
    process = whorl.launch(["bash", JOBS / script, *arguments], env=job | ONE_STEP | variables)
    return whorl.finish(process, status).stdout


@pytest.mark.parametrize(
    ("keys", "variables", "status", "requeued"),
    [
        ([], {"SLURM_JOB_END_TIME": "4000000000"}, 0, False),
        ([], {}, 0, True),
        (["grid.n=-1"], {}, 2, False),
        (["--overwrite"], {}, 2, False),
        (["output.checkpoint_minutes=0", *ENDLESS, "run.wall_time=0:01"], {}, 75, False),
        ([], {"SLURM_RESTART_COUNT": "2", "WHORL_MOST_LINKS": "3"}, 75, False),
    ],
    ids=["finished", "time limit", "failure", "overwrite", "no checkpoint", "last link"],
)
def test_chain_goes_on_only_from_a_checkpoint(whorl, keys, variables, status, requeued):
    (whorl.folder / "my case.ini").write_text(CASE)
    said = run_job(whorl, "chain.sbatch", ["my case.ini", *keys], variables, status)
    assert ("asked to requeue 7\n" in said) == requeued


@pytest.mark.parametrize(
    ("run", "facts", "status"),
    [
        (STOPPED.format("SIGTERM"), PREEMPTED, 0),
        ("exit 1", PREEMPTED, 0),
        (STOPPED.format("the STOP file"), PREEMPTED, 75),
        (STOPPED.format("SIGTERM"), LEFT_ALONE, 75),
        ("exit 1", LEFT_ALONE, 1),
        (STOPPED.format("SIGTERM"), "JobState=COMPLETING", 75),
        (STOPPED.format("run.wall_time"), "JobState=COMPLETING", 75),
    ],
    ids=["srun", "mpirun", "stop file", "kill", "crash", "scancel", "scancel at the limit"],
)
def test_chain_outlives_preemption_but_not_a_cancellation(whorl, run, facts, status):
    variables = {"WHORL": write_program(whorl.folder / "run", run), "FACTS": facts}
    said = run_job(whorl, "chain.sbatch", [], variables, status)
    assert ("asked to requeue 7\n" in said) == (status == 0)


def test_task_of_an_array_requeues_itself_alone(whorl):
    variables = {"SLURM_ARRAY_JOB_ID": "7", "SLURM_ARRAY_TASK_ID": "0"}
    variables["WHORL"] = write_program(whorl.folder / "run", STOPPED.format("SIGUSR1"))
    assert "asked to requeue 7_0\n" in run_job(whorl, "chain.sbatch", [], variables, 0)


@pytest.mark.parametrize(("fewest_nodes", "rows", "status"), [(2, ["4", "2"], 0), (8, [], 4)])
def test_scaling_study_ends_where_memory_does(whorl, fewest_nodes, rows, status):
    srun = f"""[ "$6" = --no-baseline ] || exit 2
               [ "${{1#--nodes=}}" -ge {fewest_nodes} ] || exit 4
               echo seconds_per_step 0.5"""
    variables = {"SLURM_JOB_NUM_NODES": "4", "SLURM_NTASKS": "8"}
    variables["WHORL_LAUNCHER"] = write_program(whorl.folder / "launcher", srun)
    run_job(whorl, "scaling.sbatch", [], variables, status)
    lines = (whorl.folder / "scaling-7.csv").read_text().splitlines()
    assert [line.split(",")[0] for line in lines[1:]] == rows


def test_chain_runs_a_python_script_even_if_that_hides_its_stop(whorl):
    (whorl.folder / "case.ini").write_text(CASE)
    (whorl.folder / "a.py").write_text("import sys, whorl; whorl.Simulation(sys.argv[1]).run()")
    variables = {"WHORL_PYTHON": sys.executable, "PYTHONPATH": str(JOBS.parent / "scripts")}
    assert "requeue 7\n" in run_job(whorl, "chain.sbatch", ["a.py", "case.ini"], variables, 0)
