"""Exports of particles, profiles and training sets."""

import shutil
import tracemalloc

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from whorl_post import open_run

STRESS = "output.snapshot_n=6", "output.fields=subgrid_stress"


def read(name):
    return pd.DataFrame(np.genfromtxt(name, delimiter=",", names=True))


def test_particles_have_the_bits_of_their_files(solve, post, monkeypatch):
    monkeypatch.setattr("whorl_post.export_particles.ROWS_AT_ONCE", 7)
    keys = "particles.count=10", "particles.stokes_time=0 2", "output.particle_fields=gradient"
    folder = solve("vortex", *keys, "output.particles_every=0.2")
    post("export", folder, "--kind", "particles", "--between", 0.1)
    table = read("particles.csv")
    assert table.groupby("time").size().to_dict() == {0.2: 20, 0.4: 20}
    with h5py.File(folder / "particles/000002.h5") as file:
        np.testing.assert_array_equal(table[["x", "y", "z"]][20:], file["position"])
        np.testing.assert_array_equal(table["gradient_xz"][20:], file["gradient"][:, 0, 2])
    assert table["stokes_time"][8:12].tolist() == [0, 0, 2, 2]
    post("export", folder, "--kind", "rdf", "--bins", "1:3:2")
    expected = open_run(folder).species[1].rdf([1, 3**0.5, 3])
    np.testing.assert_allclose(read("rdf.csv").query("species == 1")["rdf"], expected)


def test_profiles_are_those_of_the_vortex(vortex, post):
    post("export", vortex, "--kind", "profile", "--time", 0)
    table = read("profiles.csv")
    np.testing.assert_allclose(table["rms_u"], np.abs(np.cos(table["z"])) / 2, atol=1e-7)


def test_a_training_set_holds_the_snapshots_of_every_run(solve, vortex, post):
    runs = [solve("vortex", *STRESS, f"fluid.viscosity={nu}") for nu in (0.2, 0.3)]
    result = post("export", *runs, "-o", "a.nc", "--label", "=a", "ü", "--between", 0.1)
    assert "without output.filter" in result.err
    with xr.open_dataset("a.nc") as joined:
        assert joined["run"].values.tolist() == ["=a", "=a", "ü", "ü"]
        assert joined["viscosity"].values.tolist() == [0.2, 0.2, 0.3, 0.3]
        assert joined["time"].values.tolist() == [0.2, 0.4, 0.2, 0.4]
        with h5py.File(runs[1] / "snapshots/000001.h5") as file:
            np.testing.assert_array_equal(joined["subgrid_xy"][2], file["subgrid_xy"])
    assert "differ from those" in post("export", runs[0], vortex, "-o", "b.nc", status=2).err
    assert "only a training set" in post("export", *runs, status=2).err


def test_a_training_set_passes_through_memory_in_parts(solve, post, monkeypatch, tmp_path):
    monkeypatch.setattr("whorl_post.training_set.POINTS_AT_ONCE", 4 * 64**2)
    folder = solve("vortex", "grid.n=64", "time.end=0", "output.statistics_every=0")
    runs = [folder, shutil.copytree(folder, tmp_path / "again")]
    post("export", folder, "-o", "a.nc", "--quantity", "w")  # loads the libraries
    tracemalloc.start()
    post("export", *runs, "-o", "a.nc", "--quantity", "u")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 64**3
    with xr.open_dataset("a.nc") as joined:
        expected = np.cos(joined.z) * np.cos(joined.y / 2) * np.sin(joined.x)
        assert joined["u"][1].values == pytest.approx(expected.values, abs=1e-12)


def test_a_training_set_keeps_the_filter_of_each_sample(solve, post):
    keys = *STRESS, "output.filter=gaussian", "output.snapshot_every=1"
    runs = [solve("vortex", *keys, f"output.filter_width={width}") for width in (1, 2)]
    assert not post("export", *runs, "--kind", "training", "--time", 0).err
    with xr.open_dataset("training.nc") as joined:
        assert (joined.attrs["filter"], joined["filter_width"].values.tolist()) == (
            "gaussian",
            [1, 2],
        )
        ratio = np.abs(joined["u"][1]).max() / np.abs(joined["u"][0]).max()
        assert float(ratio) == pytest.approx(np.exp(-2.25 * (4 - 1) / 24))  # k^2 = 9/4
