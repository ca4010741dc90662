"""Follows docs/tutorial.md as a reader would, and checks what the page claims."""

import re
import sys
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from runs import read_series

from whorl_post import time_average

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"^```(\w+)\n(.*?)^```$", PAGE, re.MULTILINE | re.DOTALL)
# Re_lambda, viscosity, eta and n.
TABLE = np.array(re.findall(r"^\| (\d+) \| ([\d.]+) \| ([\d.]+) \| (\d+) \|$", PAGE, re.M), float)
POWER = 0.1
# The page says that the report may give this warning by chance, so it depends on the processor.
BY_CHANCE = "between the two halves"
MARK = "-- the next block --"
NUMBER = r"[-+]?\d[\d.:]*(e[-+]\d+)?"

# This sbatch runs the job script at once, as one process, and only for a few steps.
# It takes the grid and the viscosity of the finer run, since the job's own are for a cluster.
PREAMBLE = """set -euo pipefail
exec 2>&1
mpirun() { command ${MPIRUN:-mpirun} "$@"; }
sbatch() {
    while [[ $1 == --* ]]; do shift; done
    WHORL_LAUNCHER=env bash "$@" grid.n@135=48 fluid.viscosity@135=0.01 time.end=135.1
}
"""


@pytest.fixture(scope="module")
def tutorial(whorl_in, tmp_path_factory):
    """Saves the page's files, and runs its commands in one shell, in a stand-in for a checkout."""
    folder = tmp_path_factory.mktemp("tutorial")
    whorl = whorl_in(folder)
    (folder / "build").symlink_to(Path(whorl.command()[0]).parent)
    (folder / ".venv").symlink_to(sys.prefix)
    (folder / "jobs").symlink_to(ROOT / "jobs")
    script = PREAMBLE
    for language, text in BLOCKS:
        if language == "sh":
            script += f"echo '{MARK}'\n{text}"
        elif language != "text":
            (folder / text.splitlines()[0].removeprefix("# ")).write_text(text)
    process = whorl.launch(["bash", "-c", script], env={"PYTHONPATH": str(ROOT / "scripts")})
    outputs = whorl.finish(process, timeout=300).stdout.split(MARK)[1:]
    commands = [text for language, text in BLOCKS if language == "sh"]
    return SimpleNamespace(runs=folder / "runs", printed=dict(zip(commands, outputs, strict=True)))


def printed_by(tutorial, words):
    """The output of the one block of commands that holds these words."""
    (output,) = (output for command, output in tutorial.printed.items() if words in command)
    return output


def without_numbers(text):
    return [re.sub(NUMBER, "#", line).split() for line in text.splitlines()]


def test_the_commands_print_the_lines_that_the_page_shows(tutorial):
    shown = [(one[1], other[1]) for one, other in pairwise(BLOCKS) if other[0] == "text"]
    assert shown
    for command, text in shown:
        printed = without_numbers(tutorial.printed[command])
        for line in without_numbers(text):
            assert line == ["..."] or line in printed, tutorial.printed[command]


def test_only_the_run_that_is_meant_to_be_too_coarse_gets_a_warning(tutorial):
    for command, output in tutorial.printed.items():
        warnings = [line for line in output.splitlines() if "warning" in line]
        if "too-coarse" not in command:
            assert all(BY_CHANCE in line for line in warnings)
    assert "under-resolved" in printed_by(tutorial, "too-coarse")
    assert read_series(tutorial.runs / "too-coarse")["kmax_eta"].min() < 1
    for name in ("decay", "forced"):
        assert read_series(tutorial.runs / name)["kmax_eta"].min() > 1


def test_the_table_follows_from_the_three_steps():
    re_lambda, viscosity, eta, n = TABLE.T
    assert viscosity == pytest.approx(16 / re_lambda**2, rel=0.02)
    assert eta == pytest.approx((viscosity**3 / POWER) ** 0.25, rel=0.02)
    assert n == pytest.approx(2.8 / eta, rel=0.05)


def averages(output):
    """The mean and the number of independent samples of each line of average.py."""
    found = re.findall(r"^(\w+) = (\S+) \+- \S+ from (\d+) samples$", output, re.MULTILINE)
    return {name: SimpleNamespace(mean=float(m), samples=int(n)) for name, m, n in found}


@pytest.mark.parametrize(("row", "start"), [(0, 20), (1, 125)])
def test_a_forced_run_reaches_the_reynolds_number_of_the_table(tutorial, row, start):
    found = averages(printed_by(tutorial, f"average.py runs/forced {start}"))
    assert found["re_lambda"].mean == pytest.approx(TABLE[row, 0], rel=0.15)
    assert found["kmax_eta"].mean == pytest.approx(1.3, rel=0.1)


def test_the_forced_run_is_continued_and_becomes_stationary(tutorial):
    assert "resuming" in printed_by(tutorial, "time.end=120")
    assert printed_by(tutorial, "whorl-post report").split()[-1].endswith("report.html")
    series = read_series(tutorial.runs / "forced")
    early, late = (
        time_average(series["time"], series["energy"], *half).mean for half in ((20, 70), (70, 120))
    )
    # Between two such halves of a stationary run, the standard deviation is 3%.
    assert late == pytest.approx(early, rel=0.1)
    dissipation = averages(printed_by(tutorial, "average.py runs/forced 20"))["dissipation"]
    assert dissipation.mean == pytest.approx(POWER, rel=0.05)
    assert dissipation.samples >= 10


def test_the_job_goes_on_from_the_finer_stage_and_would_be_resolved(tutorial):
    checked = printed_by(tutorial, "sbatch")
    assert "resuming from t = 135" in checked
    k_max = max(map(float, re.findall(r"points, k_max = (\d+)", checked)))
    viscosity = float(re.findall(r"^fluid.viscosity = (\S+)", checked, re.MULTILINE)[-1])
    assert viscosity == TABLE[2, 1]
    assert k_max * (viscosity**3 / POWER) ** 0.25 >= 1.3
