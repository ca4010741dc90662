"""Particles as a Dataset, their statistics, and their plots."""

import h5py
import numpy as np
import pytest

from whorl_post import open_run
from whorl_post.plots.particles import trajectory_figure
from whorl_post.plots.request import Request
from whorl_post.sampling import fair_sample


@pytest.fixture(scope="module")
def cloud(solve):
    return solve(
        "vortex",
        "particles.count=300",
        "particles.stokes_time=0 1e9",
        "output.particles_every=0.05",
        "output.particle_fields=velocity acceleration gradient",
    )


def test_particles_are_a_lazy_dataset_over_time_and_particle(cloud):
    particles = open_run(cloud).particles
    assert dict(particles.sizes) == {"time": 9, "particle": 600, "axis": 3, "along": 3}
    assert not particles["position"].variable._in_memory
    assert particles["stokes_time"][[0, 299, 300]].values.tolist() == [0, 0, 1e9]
    assert particles["species"][298:302].values.tolist() == [0, 0, 1, 1]
    assert np.abs(np.einsum("tpii", particles["gradient"].values)).max() < 1e-12


def test_particles_that_feel_no_drag_keep_their_velocity_and_spread_as_t_squared(cloud):
    _, free = open_run(cloud).species
    variance = float(free.data["velocity"].isel(time=0).var("particle").sum())
    spread = free.dispersion()
    assert spread.values == pytest.approx(variance * spread["lag"].values ** 2, rel=1e-6)
    assert free.autocorrelation().values == pytest.approx(1)


def test_the_report_has_every_figure_of_particles(post, cloud):
    post("report", cloud, "-o", "report.html")
    page = (cloud.cwd() / "report.html").read_text()
    titles = ("Trajectories", "Dispersion", "Velocity autocorrelation", "PDF of acceleration")
    for title in (*titles, "Particles over vorticity"):
        assert f'<img alt="{title}"' in page


def test_plots_take_their_options_and_say_what_is_missing(post, cloud, vortex):
    post("plot", "particles", cloud, "--time", 0.2, "--thickness", 0.1, "--dpi", 40)
    post("plot", "dispersion", cloud, "--since", 0.1, "--dpi", 40)
    assert "no particles" in post("plot", "trajectories", vortex, status=2).err
    missing = post("plot", "particle-pdf", cloud, "--quantity", "fluid_velocity", status=2)
    assert "output.particle_fields" in missing.err


def test_statistics_are_those_of_all_the_particles_however_they_are_read(cloud, monkeypatch):
    monkeypatch.setattr("whorl_post.particles.PARTICLES_READ_AT_ONCE", 128)
    tracers = open_run(cloud).species[0]
    x, v = (tracers.data[name].values[2:] for name in ("position", "velocity"))
    np.testing.assert_allclose(tracers.dispersion(2), (x - x[0]).var(axis=1).sum(axis=1))
    v = v - v.mean(axis=1, keepdims=True)
    norms = np.linalg.norm(v, axis=(1, 2))
    expected = (v * v[0]).sum(axis=(1, 2)) / (norms * norms[0])
    np.testing.assert_allclose(tracers.autocorrelation(first=2), expected)
    values = v[:2] / v[:2].std()
    reach = np.abs(values).max()
    density, _ = np.histogram(values, 61, (-reach, reach), density=True)
    np.testing.assert_allclose(tracers.pdf("velocity", [2, 3]), density)


def test_a_lattice_in_a_shear_flow_spreads_as_theory_says(solve, tmp_path, monkeypatch):
    """u = exp(-t/4) sin z moves a tracer by 4 (1 - exp(-t/4)) sin z. Every eighth one stays put."""
    monkeypatch.setattr("whorl_post.particles.PARTICLES_READ_AT_ONCE", 500)
    wide, tall = (np.arange(n) * 2 * np.pi / n for n in (12, 8))
    with h5py.File(tmp_path / "start.h5", "w") as file:
        file["position"] = np.stack(np.meshgrid(wide, wide, tall, indexing="ij"), -1).reshape(-1, 3)
    keys = "initial.type=formula", "initial.u=sin(z)", f"particles.path={tmp_path}/start.h5"
    run = open_run(solve("vortex", *keys))
    expected = (4 * (1 - np.exp(-0.1))) ** 2 / 2
    assert float(run.species[0].dispersion()[-1]) == pytest.approx(expected, rel=1e-3)
    paths = trajectory_figure([run], Request()).axes[0].lines
    assert len({round(path.get_ydata()[0], 6) for path in paths}) >= 4


def test_a_sample_falls_in_step_with_no_lattice():
    random = np.random.default_rng(3)
    for period, stride in random.integers(2, 17, (50, 2)):
        picked = fair_sample(20_000 * period * stride, 20_000)
        assert np.all(np.diff(picked) > 0)
        shares = np.bincount(picked % period) / len(picked)
        assert np.abs(shares - 1 / period).max() < 5 / np.sqrt(len(picked) * period)  # 5 sigma
