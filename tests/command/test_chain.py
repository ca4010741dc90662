"""When jobs/chain.sbatch goes back into the queue. Here scontrol is a stand-in that takes notes;
tests/slurm has the real one."""

import os
from pathlib import Path

import pytest
from runs import CASE, ENDLESS, ONE_STEP

CHAIN = Path(__file__).parents[2] / "jobs" / "chain.sbatch"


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
    scontrol = whorl.folder / "scontrol"
    scontrol.write_text('#!/bin/sh\necho "scontrol was asked to $*"\n')
    scontrol.chmod(0o755)
    job = {"SLURM_JOB_ID": "7", "WHORL": whorl.command()[0], "WHORL_LAUNCHER": "env"}
    job["PATH"] = f"{whorl.folder}:{os.environ['PATH']}"
    process = whorl.launch(["bash", CHAIN, "my case.ini", *keys], env=job | ONE_STEP | variables)
    assert ("asked to requeue 7" in whorl.finish(process, status).stdout) == requeued
