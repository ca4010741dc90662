"""whorl-single against whorl, whose kernels the Check tests hold to the exact convolution."""

from pathlib import Path

import h5py
import numpy as np
import pytest

CASE = """
[fluid]
viscosity = 0.02
rotation = 1
[initial]
type = pope
energy = 1
dissipation = 0.5
[scalar]
mean_gradient = 1
[time]
dt = 0.002
end = 0.01
[output]
statistics_every = 0
checkpoint_minutes = 0
"""
FLAGS = Path("/proc/cpuinfo").read_text().split()
INSTRUCTION_SETS = ["portable", *(s for s in ("avx2", "avx512f") if s in FLAGS)]


def last_fields(whorl, program, name, *keys):
    (whorl.folder / "case.ini").write_text(CASE)
    whorl("run", "case.ini", f"output.directory={name}", *keys, program=program)
    with h5py.File(whorl.folder / name / "snapshots/000001.h5") as file:
        return np.array([file[field] for field in ("u", "v", "w", "scalar")])


GRIDS = ["n=100,36,10", "n=15,64,12 dealias=phase-shift", "n=14,11,8"]
GRIDS_WITH_GAPS = ["n=128,10,128", "n=9,256,6"]


@pytest.mark.parametrize("grid", GRIDS + GRIDS_WITH_GAPS)
@pytest.mark.long
def test_single_precision_equals_double_to_its_round_off(whorl, grid):
    keys = [f"grid.{key}" for key in grid.split()]
    expected = last_fields(whorl, "whorl", "double", *keys)
    for flag in INSTRUCTION_SETS:
        chosen = f"run.instruction_set={flag.removesuffix('f')}"
        fields = last_fields(whorl, "whorl-single", flag, *keys, chosen)
        for field, exact in zip(fields, expected, strict=True):
            assert np.abs(field - exact).max() < 20 * np.finfo(np.float32).eps * np.abs(exact).max()


def test_single_precision_keeps_a_viscosity_below_its_own_round_off(whorl):
    """A step takes about 1e-8 of a mode, which a factor stored near 1 would round to nothing."""
    (whorl.folder / "case.ini").write_text(CASE)
    keys = ["grid.n=8", "fluid.viscosity=1e-6", "time.dt=0.001", "time.end=4"]
    whorl("run", "case.ini", *keys, program="whorl-single")
    series = np.genfromtxt(whorl.folder / "runs/case/series.csv", delimiter=",", names=True)
    lost = series["energy"][0] - series["energy"][-1]
    assert lost == pytest.approx(series["dissipation"].mean() * 4, rel=0.1)


def test_a_flow_that_dies_away_below_single_precision_is_no_blow_up(whorl):
    """Rotation moves energy between components, whose squares underflow and come back."""
    (whorl.folder / "case.ini").write_text("[fluid]\nviscosity = 0.02\n[time]\nend = 40\n")
    keys = ["grid.n=8", "initial.amplitude=3e-18", "time.dt=0.05", "fluid.rotation=1"]
    whorl("run", "case.ini", *keys, program="whorl-single")
    series = np.genfromtxt(whorl.folder / "runs/case/series.csv", delimiter=",", names=True)
    assert series["time"][-1] == 40
    assert series["energy"][-1] < series["energy"][0] / 50
