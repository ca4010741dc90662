"""ParaView sees the snapshots as they are. Only `make test-paraview` runs these tests."""

import os
import subprocess
from itertools import product
from pathlib import Path

import h5py
import numpy as np
import pytest

LENGTH = (2.0, 3.0, 5.0)
POINTS = (16, 24, 32)
TIMES = [0, 0.01, 0.02, 0.03]
VECTORS = {"velocity": "uvw", "vorticity": [f"vorticity_{axis}" for axis in "xyz"]}
CASE = """
[grid]
n = 16 24 32
length = 2 3 5
[fluid]
viscosity = 0.05
[initial]
type = file
path = start.h5
[time]
end = 0.03
dt = 0.005
[output]
directory = first
snapshot_every = 0.01
fields = u v w pressure vorticity
"""
VARIANTS = {
    "double": [],
    "single": ["output.precision=single"],
    "stretched": ["grid.stretch=1.2"],
}

pytestmark = pytest.mark.parametrize("reader", ["XDMFReader", "Xdmf3ReaderS", "Xdmf3ReaderT"])


def velocity(x, y, z):
    """Solenoidal, since no component depends on its own axis, and without any symmetry."""
    a, b, c = (2 * np.pi * point / length for point, length in zip((x, y, z), LENGTH, strict=True))
    return np.sin(b + 0.3) + np.cos(c + 1), 2 * np.sin(a + c + 0.5), 0.5 * np.cos(a - 2 * b + 0.2)


@pytest.fixture(scope="module", params=VARIANTS)
def folder(request, tmp_path_factory, whorl_in):
    """A run that was resumed on other ranks, and then moved."""
    root = tmp_path_factory.mktemp(request.param)
    axes = [np.arange(n) * length / n for n, length in zip(POINTS, LENGTH, strict=True)]
    z, y, x = np.meshgrid(*axes[::-1], indexing="ij")
    with h5py.File(root / "start.h5", "w") as file:
        file["u"], file["v"], file["w"] = velocity(x, y, z)
    (root / "case.ini").write_text(CASE)
    whorl_in(root)("run", "case.ini", "time.end=0.01", *VARIANTS[request.param])
    whorl_in(root)("run", "case.ini", *VARIANTS[request.param], ranks=2)
    moved = (root / "first").rename(root / "moved & renamed")
    script = Path(__file__).with_name("dump.py")
    command = [os.environ["PVPYTHON"], script, moved / "snapshots.xdmf", moved]
    subprocess.run(command, check=True, timeout=300)
    return moved


def test_times_are_those_of_the_snapshots(folder, reader):
    np.testing.assert_allclose(np.load(folder / f"{reader}.npz")["times"], TIMES, atol=1e-12)


def test_points_have_the_axes_and_spacing_of_the_box(folder, reader):
    points = np.load(folder / f"{reader}.npz")["points"].reshape(*POINTS[::-1], 3)
    x, y, z = (np.arange(n) * length / n for n, length in zip(POINTS, LENGTH, strict=True))
    if "stretched" in folder.parent.name:
        z = 2.5 + 5 / np.pi * np.arctan(np.tan(np.pi * (z / 5 - 0.5)) / 1.2)
    expected = np.stack(np.meshgrid(z, y, x, indexing="ij")[::-1], axis=-1)
    np.testing.assert_allclose(points, expected, atol=1e-6)


def test_first_velocity_is_the_formula_at_paraviews_own_points(folder, reader):
    seen = np.load(folder / f"{reader}.npz")
    found = [seen[f"{name} 0"] for name in "uvw"]
    np.testing.assert_allclose(found, velocity(*seen["points"].T), atol=1e-5)


def test_every_time_shows_its_own_snapshot(folder, reader):
    seen = np.load(folder / f"{reader}.npz")
    for index in range(len(TIMES)):
        with h5py.File(folder / f"snapshots/{index:06}.h5") as file:
            for name in ("pressure", *VECTORS["velocity"], *VECTORS["vorticity"]):
                np.testing.assert_array_equal(seen[f"{name} {index}"], file[name][()].ravel())


def test_vectors_are_made_of_their_components(folder, reader):
    """The Xdmf3 readers skip a vector that is joined from three datasets."""
    seen = np.load(folder / f"{reader}.npz")
    for index, (vector, names) in product(range(len(TIMES)), VECTORS.items()):
        expected = np.column_stack([seen[f"{name} {index}"] for name in names])
        if reader == "XDMFReader" or f"{vector} {index}" in seen:
            np.testing.assert_array_equal(seen[f"{vector} {index}"], expected)
