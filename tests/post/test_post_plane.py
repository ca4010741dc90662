"""Two-dimensional runs, whose means and neighbourhoods have two axes."""

import numpy as np
import pytest

from whorl_post import open_run
from whorl_post.budget import energy_budget
from whorl_post.cli import main


@pytest.fixture(scope="module")
def folder(solve):
    keys = "grid.n=24,20,1", "scalar.mean_gradient=0", "scalar.initial=sin(y)", "time.end=1"
    particles = "particles.count=2000", "output.particles_every=0.5"
    fields = "output.particle_fields=velocity,gradient"
    return solve("forced", *keys, *particles, fields, "output.statistics_every=0.25")


def test_the_budget_closes_and_k_max_is_that_of_the_plane(folder):
    run = open_run(folder)
    assert run.k_max == pytest.approx(6)
    assert run.fluctuation_energy() == pytest.approx(run.column("energy"))
    assert abs(energy_budget(run).residual()).max() < 1e-3


def test_uniform_particles_have_no_clusters_and_two_components(folder):
    (species,) = open_run(folder).species
    g = species.rdf([0.2, 0.5, 1, 2])
    assert (abs(g - 1) < 5 * g["error"]).all()
    gradient = species.data["gradient"].values[-1]
    for name, pool in (
        ("velocity", species.data["velocity"].values[-1, :, :2]),
        ("transverse_gradient", gradient[:, [0, 1], [1, 0]]),
    ):
        assert species.moments(name, [-1])[-1].variance == pytest.approx(np.var(pool, axis=0))


def test_the_report_has_the_enstrophy_flux_and_no_four_fifths_law(folder, tmp_path):
    assert main(["report", str(folder), "-o", str(tmp_path / "report.html")]) == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Enstrophy flux" in page
    assert "four-fifths" not in page
