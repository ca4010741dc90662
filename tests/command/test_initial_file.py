"""initial.type = file takes a field at any resolution, and refuses what is not one."""

import h5py
import numpy as np
import pytest
from runs import RUN, assert_same_results, read_arrays, the_message

FROM_FILE = (*RUN, "initial.type=file", "initial.path=field.h5", "time.end=0.01")


def grid(shape):
    return np.meshgrid(*(2 * np.pi * np.arange(n) / n for n in shape), indexing="ij")


def smooth_field(shape):
    """Solenoidal, with a mean, and unlike along each axis."""
    z, y, x = grid(shape)
    return {
        "u": np.sin(2 * y + z) + 0.5,
        "v": np.cos(3 * x - z),
        "w": np.sin(x - 2 * y + 1),
        "scalar": np.cos(x + 2 * y - 2 * z),
    }


def save(whorl, arrays, **options):
    with h5py.File(whorl.folder / "field.h5", "w") as file:
        for name, values in arrays.items():
            file.create_dataset(name, data=values, **options)


def assert_starts_as(out, expected, tolerance):
    found = read_arrays(out / "snapshots/000000.h5")
    assert found["time"] == 0
    for name, values in expected.items():
        np.testing.assert_allclose(found[name], values, rtol=0, atol=tolerance, err_msg=name)


@pytest.mark.parametrize(
    ("shape", "options", "ranks", "tolerance"),
    [
        ((6, 5, 8), {}, 3, 1e-14),
        ((7, 11, 13), {"dtype": ">f8"}, 2, 1e-14),
        ((24, 20, 40), {"dtype": "f4", "compression": "gzip"}, 1, 2e-7),
    ],
)
def test_any_resolution_gives_the_same_field(whorl, out, shape, options, ranks, tolerance):
    save(whorl, smooth_field(shape), **options)
    whorl(*FROM_FILE, "scalar.schmidt=1", "run.transfer_limit=64", ranks=ranks)
    assert_starts_as(out, smooth_field((10, 16, 12)), tolerance)


def test_gradients_and_fine_scales_are_removed_without_aliasing(whorl, out):
    field, (z, y, x) = smooth_field((32, 32, 32)), grid((32, 32, 32))
    field["u"] += np.sin(x + y) + np.sin(9 * z)
    field["v"] += np.sin(x + y) + np.cos(11 * x)
    del field["scalar"]
    save(whorl, field)
    assert "scalar starts at 0" in whorl(*FROM_FILE, "scalar.schmidt=1").stdout
    assert_starts_as(out, smooth_field((10, 16, 12)) | {"scalar": 0}, 1e-14)


def test_a_snapshot_starts_either_program_on_any_ranks(whorl, out, unbroken):
    snapshot = unbroken / "snapshots/000003.h5"
    expected = {name: read_arrays(snapshot)[name] for name in "uvw"}
    (whorl.folder / "field.h5").write_bytes(snapshot.read_bytes())
    whorl(*FROM_FILE)
    assert_starts_as(out, expected, 1e-14)
    whorl(*FROM_FILE, "output.directory=three", ranks=3)
    assert_same_results(whorl.folder / "three", out)
    whorl(*FROM_FILE, "--overwrite", program="whorl-single")
    assert_starts_as(out, expected, 3e-6)
    (whorl.folder / "field.h5").unlink()
    assert "resuming" in whorl(*FROM_FILE, "time.end=0.02", program="whorl-single").stdout


def with_nan():
    values = np.zeros((8, 8, 8))
    values[7, 2, 3] = np.nan
    return values


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"w": None}, "has no /w"),
        ({"v": np.zeros((8, 8, 9))}, "(8, 8, 9), unlike /u"),
        ({"u": np.zeros((8, 8))}, "(nz, ny, nx)"),
        ({"u": np.zeros((8, 8, 8), complex)}, "real numbers"),
        ({"z": np.arange(8.0) ** 2}, "/z"),
        ({"v": with_nan()}, "/v[7, 2, 3]"),
    ],
)
def test_a_bad_field_is_refused_with_its_cause(whorl, out, change, cause):
    arrays = smooth_field((8, 8, 8)) | change
    save(whorl, {name: values for name, values in arrays.items() if values is not None})
    assert cause in the_message(whorl(*FROM_FILE, ranks=2 if "[" in cause else 1, status=2))
    assert not out.exists()


def test_check_names_a_file_that_cannot_be_read(whorl, out):
    check = ("check", *FROM_FILE[1:])
    assert "field.h5: No such file" in the_message(whorl(*check, status=4))
    (whorl.folder / "field.h5").write_text("u,v,w\n")
    assert "not an HDF5 file" in the_message(whorl(*check, status=4))
