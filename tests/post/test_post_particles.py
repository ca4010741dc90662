"""Particles as a Dataset, their statistics, and their plots."""

import h5py
import numpy as np
import pandas as pd
import pytest

from whorl_post import WhorlError, open_run
from whorl_post.clustering import radial_distribution
from whorl_post.plots.particles import path_panel, trajectory_figure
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


def by_brute_force(points, box, edges):
    r = points[:, None] - points
    distances = np.linalg.norm(r - box * np.round(r / box), axis=2)[np.triu_indices(len(points), 1)]
    shares = 4 / 3 * np.pi * np.diff(edges**3) / box.prod()
    return np.histogram(distances, edges)[0] / len(distances) / shares


def test_rdf_counts_every_pair_across_the_sides_of_the_box(cloud):
    free, edges = open_run(cloud).species[1], np.linspace(0, np.pi, 9)
    x, box = free.data["position"].values, np.array([2, 4, 2]) * np.pi
    laps = np.random.default_rng(0).integers(-3, 3, x.shape)
    free.data["position"] = free.data["position"] + laps * box
    expected = [by_brute_force(x[index], box, edges) for index in (4, 8)]
    np.testing.assert_allclose(free.rdf(edges), expected[1])
    np.testing.assert_allclose(free.rdf(edges, [4, 8]), np.mean(expected, axis=0))
    with pytest.raises(WhorlError, match="half the box"):
        free.rdf([0, 3.2])


def test_rdf_from_subsets_is_that_of_theory_within_its_error():
    """A density 1 + cos kx has g = 1 + sin(kr) / (2 kr), here averaged over each shell."""
    random, edges, k = np.random.default_rng(5), np.geomspace(0.02, 0.5, 7), 2 * np.pi
    inside = (np.sin(k * edges) - k * edges * np.cos(k * edges)) / k**3
    expected, misses = 1 + 1.5 * np.diff(inside) / np.diff(edges**3), []
    for _ in range(20):
        points = random.uniform(size=(4000, 3))
        points = points[random.uniform(0, 2, 4000) < 1 + np.cos(k * points[:, 0])]
        g, error = radial_distribution(points[points[:, 0].argsort()], np.ones(3), edges, 30_000)
        misses.append((g - expected) / error)
    assert abs(np.mean(misses)) < 3 / np.sqrt(len(misses))
    assert 0.7 < np.std(misses) < 1.3


def test_pairs_part_as_theory_says_even_across_a_side(solve, cloud, tmp_path, monkeypatch):
    """u = exp(-t/4) sin z draws a pair apart by 4 (1 - exp(-t/4)) times its difference in sin z."""
    monkeypatch.setattr("whorl_post.particles.PARTICLES_READ_AT_ONCE", 20)
    z = np.repeat(np.linspace(0, 2 * np.pi, 21)[1:], 2) + [-0.1, 0.1] * 20
    with h5py.File(tmp_path / "start.h5", "w") as file:
        file["position"] = np.outer([*z % (2 * np.pi), 1], [0, 0, 1])  # the last has no partner
    keys = "initial.type=formula", "initial.u=sin(z)", f"particles.path={tmp_path}/start.h5"
    [tracers] = open_run(solve("vortex", *keys, "output.particles_every=0.2")).species
    squares = np.diff(np.sin(z))[::2] ** 2 * (4 * (1 - np.exp(-0.1))) ** 2
    last = tracers.pair_dispersion()[-1]
    assert float(last) - 0.04 == pytest.approx(squares.mean(), rel=1e-3)
    assert float(last["error"]) == pytest.approx(squares.std(ddof=1) / np.sqrt(20), rel=1e-3)
    later = squares.mean() * ((np.exp(-0.05) - np.exp(-0.1)) / (1 - np.exp(-0.1))) ** 2
    assert float(tracers.pair_dispersion(1)["change"][-1]) == pytest.approx(later, rel=1e-3)
    with pytest.raises(WhorlError, match="pair_separation"):
        open_run(cloud).species[0].pair_dispersion()


def test_gradients_along_paths_are_those_of_the_vortex(cloud):
    run = open_run(cloud)
    x, y, z = run.particles["position"].values[0, 7]
    expected = {
        "gradient_xz": -np.sin(x) * np.cos(y / 2) * np.sin(z),
        "vorticity_z": 2.5 * np.sin(x) * np.sin(y / 2) * np.cos(z),
    }
    for name, value in expected.items():
        curve = path_panel([run], name, Request(number=7)).curves[0]
        assert curve.y[0] == pytest.approx(value, abs=1e-3)
    q, rate, enstrophy = (
        next(run.species[0].blocks(name, [3]))[1]
        for name in ("q_criterion", "strain_rate", "enstrophy")
    )
    np.testing.assert_allclose(q, enstrophy / 2 - rate**2 / 4, atol=1e-12)
    assert run.species[0].autocorrelation("gradient")[0] == 1


def test_the_table_of_species(solve, post, monkeypatch):
    monkeypatch.setattr("whorl_post.particles.PARTICLES_READ_AT_ONCE", 30)
    keys = "particles.count=100", "particles.stokes_time=0 0.02", "particles.gravity=0 -30 40"
    run = open_run(solve("vortex", *keys, "output.particle_fields=velocity acceleration"))
    post("table", run.folder, "--particles")
    _, heavy = pd.read_csv("table.csv").itertuples()
    epsilon = run.column("dissipation")[-1]
    assert heavy.stokes_number == pytest.approx(0.02 * np.sqrt(epsilon / 0.25))
    assert run.species[1].label_at([1]) == f"St = {heavy.stokes_number:.3g}"
    v, a = (run.species[1].data[name].values[-1] for name in ("velocity", "acceleration"))
    assert heavy.settling_speed == pytest.approx(v.mean(axis=0) @ [0, -0.6, 0.8])
    assert heavy.terminal_speed == pytest.approx(1)
    assert heavy.acceleration_a0 == pytest.approx(a.var(axis=0).mean() * 0.5 / epsilon**1.5)
    fourth = ((a - a.mean(axis=0)) ** 4).mean(axis=0).sum()
    assert heavy.acceleration_flatness == pytest.approx(fourth / (a.var(axis=0) ** 2).sum())


def test_pairs_keep_the_separation_that_was_asked_for_though_it_is_over_half_the_box(solve, post):
    folder = solve("vortex", "particles.count=40", "particles.pair_separation=4", "time.end=0.02")
    post("export", folder, "--kind", "pair-dispersion")
    assert pd.read_csv("pair-dispersion.csv")["separation"][0] == pytest.approx(16)
