"""The README's examples work as printed, and the citation names this version."""

import re
import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
README = (ROOT / "README.md").read_text(encoding="utf-8")
EXAMPLE = dict(re.findall(r"^```(ini|python)\n(.*?)^```$", README, re.MULTILINE | re.DOTALL))


def test_the_case_file_is_valid_and_resolved(whorl):
    (whorl.folder / "first.ini").write_text(EXAMPLE["ini"])
    result = whorl("check", "first.ini", "--ranks", "4")
    assert "warning" not in result.stdout + result.stderr


def test_the_script_drives_the_vortex_against_its_viscosity(whorl):
    result = whorl.finish(whorl.launch([sys.executable, "-c", EXAMPLE["python"]]))
    assert "warning" not in result.stderr.lower()
    time, energy, _ = np.loadtxt(result.stdout.splitlines()).T
    # Until the cascade sets in, all energy is at k^2 = 3, and grows at 2 (0.1 - 0.02 k^2).
    assert energy[0] == pytest.approx(0.125 * np.exp(0.08 * time[0]), rel=0.01)


def test_the_citation_has_the_version_of_the_program(whorl):
    version = re.search(r"^version: (\S+)$", (ROOT / "CITATION.cff").read_text(), re.MULTILINE)[1]
    assert version in whorl("--version").stdout.split()
