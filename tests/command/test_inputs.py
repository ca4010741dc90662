import csv
import math
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
CASES = sorted((ROOT / "inputs").glob("*.ini"))
each_case = pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)


@each_case
def test_a_shipped_case_is_valid_resolved_and_documented(whorl, case):
    result = whorl("check", case)
    assert "warning" not in result.stdout + result.stderr
    assert f"`{case.name}`" in (ROOT / "docs/gallery.md").read_text(encoding="utf-8")


@each_case
@pytest.mark.long
def test_a_shipped_case_runs_on_a_tiny_grid(whorl, case):
    # A plane is small as it is, and its force may need its grid.
    grid = [] if re.search(r"^n = \d+ \d+ 1\b", case.read_text(), re.MULTILINE) else ["grid.n=16"]
    whorl("run", case, *grid, "time.dt=0.001", "time.end=0.005")
    with (whorl.folder / "runs" / case.stem / "series.csv").open() as file:
        last = list(csv.DictReader(file))[-1]
    assert float(last["time"]) == 0.005
    assert 0 < float(last["energy"]) < math.inf
    assert float(last["divergence"]) < 1e-12 * math.sqrt(float(last["enstrophy"]))
