"""Pictures and budgets of a sheared run."""

import numpy as np
import pytest

from whorl_post import open_run
from whorl_post.budget import energy_budget
from whorl_post.planes import find_planes

# A Kelvin wave in the plane of the shear, where it keeps its vorticity.
CASE = """
[grid]
n = 8 6 12
[fluid]
viscosity = 0
shear = 1
[initial]
type = formula
u = -0.001 * cos(x + z)
w = 0.001 * cos(x + z)
[time]
end = 5.2
dt = 0.01
[output]
directory = out
precision = double
snapshot_every = 1.3
"""


@pytest.fixture(scope="module")
def run(whorl_in, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sheared")
    (folder / "case.ini").write_text(CASE)
    whorl_in(folder)("run", "case.ini")
    return open_run(folder / "out")


def test_the_vorticity_of_a_wave_is_derived_and_refined_between_the_points(run):
    plane = find_planes(run, "vorticity_y", "y")[0].at(1)
    x, z = plane["x"].values, plane["z"].values[:, None]
    assert len(z) > 12
    assert plane.values == pytest.approx(0.002 * np.sin(x - 1.3 * (z - np.pi) + z), abs=1e-8)


def test_the_budget_counts_the_wave_as_it_leaves_the_grid(run):
    assert run.column("lost_energy")[-1] > 0.1 * run.column("energy")[0]
    assert np.abs(energy_budget(run).residual()).max() < 1e-3
