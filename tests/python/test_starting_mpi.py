"""How the command and the package start and end MPI."""

import os
import sys
from pathlib import Path

import pytest

SCRIPTS = Path(__file__).parents[2] / "scripts"
CASE = "[grid]\nn = 8\n[fluid]\nviscosity = 0.1\n[time]\nend = 0.01\n"


@pytest.mark.parametrize("from_python", [False, True])
def test_lone_process_needs_no_session_folder(command, from_python):
    """So it can neither race with another for one, nor leave one behind. Here none can be made."""
    Path("case.ini").write_text(CASE)
    line = command.command("run", "case.ini")
    if from_python:
        line = [sys.executable, "-c", "import whorl; whorl.Simulation('case.ini').run()"]
    line = ["env", "-u", "OMPI_MCA_ess_singleton_isolated", *line]
    variables = {"OMPI_MCA_orte_tmpdir_base": os.devnull, "PYTHONPATH": str(SCRIPTS)}
    assert command.finish(command.launch(line, env=variables)).stderr == ""
    assert Path("runs/case/checkpoint.h5").exists()
