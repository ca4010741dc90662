"""A checkpoint of release 1.3.0 opens whole and goes on.

tests/fixtures/release-1.3 is what that release wrote for the case.ini there: a magnetic field, a
scalar, particles, constant-energy forcing and the automatic step. Never renew it.
"""

from pathlib import Path

import h5py
import numpy as np
import pytest
from runs import ONE_STEP, copy_run, read_arrays, read_series, the_message

FIXTURE = Path(__file__).parents[1] / "fixtures/release-1.3"
RUN = ("run", FIXTURE / "case.ini")
FIELDS = ("u", "v", "w", "scalar", "bx", "by", "bz")


@pytest.fixture
def out(tmp_path):
    copy_run(FIXTURE, tmp_path / "out")
    return tmp_path / "out"


def read_records(folder):
    with h5py.File(folder / "checkpoint.h5") as file:
        return dict(file["records"].attrs)


def test_an_instant_later_all_is_as_it_was(whorl, out):
    whorl(*RUN, f"time.end={0.5 + 1e-9}", ranks=2)
    old, new = (read_arrays(run / "checkpoint.h5") for run in (FIXTURE, out))
    for name in FIELDS:
        np.testing.assert_allclose(new[f"state/{name}"], old[f"state/{name}"], rtol=0, atol=1e-8)
    np.testing.assert_array_equal(new["history_2/scalar"], old["history_1/scalar"])
    old, new = (read_arrays(out / f"particles/00000{i}.h5") for i in (1, 2))
    for name in ("position", "velocity"):
        np.testing.assert_allclose(new[name], old[name], rtol=0, atol=1e-7)
    assert (out / "series.csv").read_text().startswith((FIXTURE / "series.csv").read_text())
    records = read_records(out)
    with h5py.File(FIXTURE / "checkpoint.h5") as file:
        assert records["forcing.band_energy"] == file.attrs["band_energy"]
        assert records["past_dt"][1] == file.attrs["past_dt"][0]
        assert records["outputs.series_rows"] == file.attrs["series_rows"] + 1


def test_its_step_control_goes_on(whorl, out):
    """A control that began anew would know one state, and take a far shorter step."""
    whorl(*RUN, "time.end=1", env=ONE_STEP, status=75)
    series, records = read_series(out)[::-1][:5], read_records(out)
    assert series["time"][0] - 0.5 > series["dt"][1] / 4
    np.testing.assert_array_equal(records["step_control.sample_times"][:5], series["time"])
    assert records["step_control.jumps.slope"] == -1  # unknown, or a steady force would "jump"
    for name, expected in (
        ("scalar.fluctuation.energy", (series["scalar_variance"] - 3**2) / 2),  # its mean is 3
        ("magnetic.whole.energy", series["magnetic_energy"]),
    ):
        np.testing.assert_allclose(records[f"step_control.{name}"][:5], expected, rtol=1e-12)


def test_it_ends_like_an_unbroken_run_of_short_steps(whorl, out):
    """The program warns of an error of 1%, so a run that it does not warn of must be better."""
    whorl(*RUN, "time.end=1")
    whorl(*RUN, "time.end=1", "time.dt=0.004", "output.directory=fine")
    found, expected = (read_arrays(run / "checkpoint.h5") for run in (out, out.with_name("fine")))
    for name in (f"state/{name}" for name in FIELDS):
        assert np.linalg.norm(found[name] - expected[name]) < 0.01 * np.linalg.norm(expected[name])
    found, expected = (
        read_arrays(max(run.glob("particles/*.h5")))["position"]
        for run in (out, out.with_name("fine"))
    )
    np.testing.assert_allclose(found, expected, rtol=0, atol=0.01)  # they travel about 1


@pytest.mark.parametrize("part", ["step_control", "band_energy"])
def test_damage_to_it_is_still_found(whorl, out, part):
    with h5py.File(out / "checkpoint.h5", "r+") as file:
        if part in file:
            file[part][360] *= 2
        else:
            file.attrs[part] *= 2
    assert "checksum is wrong" in the_message(whorl(*RUN, "time.end=1", status=4))
