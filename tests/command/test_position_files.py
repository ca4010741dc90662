"""Files of positions get the checks that initial fields have."""

import h5py
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from runs import RUN, read_arrays, the_message

PLACES = np.array([[0.5, 1.25, 3], [4, 5.5, 6], [1, 2, 0.75]])
LABELLED = xr.DataArray(PLACES, {"axis": list("xyz")}, ("particle", "axis"), "position")
KEYS = ("particles.path=start", "time.end=0", "output.statistics_every=0")


def save(path, values, **attributes):
    with h5py.File(path, "w") as file:
        file.create_dataset("position", data=values).attrs.update(attributes)


def save_labelled(path, array):
    array.to_netcdf(path, engine="h5netcdf")


def save_npy(path, descr):
    header = f"{{'descr': '{descr}', 'fortran_order': True, 'shape': (3, 3)}}\n".encode()
    path.write_bytes(b"\x93NUMPY\1\0" + bytes([len(header), 0]) + header + PLACES.T.tobytes())


def save_virtual(path):
    layout = h5py.VirtualLayout((3, 3), "f8")
    layout[:] = h5py.VirtualSource("gone.h5", "position", (3, 3))
    with h5py.File(path, "w") as file:
        file.create_virtual_dataset("position", layout)


def save_copied(path):
    """As nccopy leaves short integers that were never written."""
    save(path, np.where(PLACES == 2, -32767, PLACES).astype("i2"))
    with h5py.File(path, "r+") as file:
        file.attrs["_NCProperties"] = np.bytes_("version=2,netcdf=4.9.0,hdf5=1.10.8")


QUARTERS = (4 * (PLACES - 3)).astype("i2")
PACKING = {"scale_factor": 0.25, "add_offset": 3}
SOUND = {
    "packed": lambda path: save(path, QUARTERS, **PACKING, valid_range=[0.5, 6.0]),
    "labelled": lambda path: save_labelled(path, LABELLED.sel(axis=list("zxy")).T),
    "one time": lambda path: save_labelled(path, LABELLED.expand_dims("time")),
    "f8": lambda path: save_npy(path, "f8"),
    "float64": lambda path: save_npy(path, "float64"),
}
UNSOUND = {
    "gone.h5 is missing": save_virtual,
    "/position[2, 1] in": lambda path: save(path, PLACES, missing_value=2),
    "fill value 9.9": lambda path: save(path, np.where(PLACES == 2, 15 * 2.0**119, PLACES)),
    "fill value -32767": save_copied,
    "valid range, 6": lambda path: save(path, PLACES, valid_max=5.5),
    "valid range, -10": lambda path: save(path, QUARTERS, **PACKING, valid_min=np.int16(-9)),
    "at one time": lambda path: save_labelled(path, LABELLED.rename(particle="time")),
}


@pytest.mark.parametrize("write", SOUND.values(), ids=SOUND)
def test_particles_start_where_the_file_means(whorl, out, write):
    write(out.with_name("start"))
    assert "start" not in whorl(*RUN, *KEYS).stderr
    assert_allclose(read_arrays(out / "particles/000000.h5")["position"], PLACES, rtol=0)


@pytest.mark.parametrize(("words", "write"), UNSOUND.items(), ids=UNSOUND)
def test_what_is_missing_is_named(whorl, out, words, write):
    write(out.with_name("start"))
    assert words in the_message(whorl("check", "case.ini", *KEYS, status=2))


def test_check_does_not_read_all_of_a_vast_file(whorl, out):
    with h5py.File(out.with_name("start"), "w") as file:
        file.create_dataset("position", (10**12, 3), "f8", chunks=(1000, 3))
    result = whorl("check", "case.ini", *KEYS)
    assert "was never written" in result.stderr
    assert "more than the" in result.stdout
