"""Warnings reach the user, and the shells of the spectra can be chosen."""

import h5py
import numpy as np
import pytest
from runs import RUN, the_message


def test_run_and_check_give_the_same_doubts_and_run_repeats_them(whorl, out):
    keys = ("forcing.power=1", "scalar.schmidt=1")
    checked, ran = whorl("check", "case.ini", *keys), whorl(*RUN, *keys, ranks=2)
    assert checked.stderr == ran.stderr
    repeated = ran.stdout.split("warnings of this run")[1]
    for words in ("forcing.power: ignored", "no source"):
        assert ran.stderr.count(words) == repeated.count(words) == 1
    assert repeated.count("k_max eta") == 1


@pytest.mark.long
def test_a_stretched_grid_is_judged_by_its_tail(whorl, out):
    wake = ("initial.type=wake", "initial.width=1", "initial.noise=0.3", "grid.length=8 4 128")
    keys = (*RUN, *wake, "grid.n=24 12 192", "grid.stretch=2", "time.end=8", "time.dt=default")
    quiet = ("output.snapshot_every=0", "output.statistics_every=0", "fluid.viscosity=0.009")
    assert "the last third of the modes" in the_message(whorl(*keys, *quiet))
    assert whorl(*keys, *quiet, "initial.noise=0", "--overwrite").stderr == ""


def test_shells_of_a_flat_box_have_the_width_that_is_asked_for(whorl, out):
    flat = (*RUN, "time.end=0", "grid.n=32 32 8", "grid.length=8pi 8pi 2pi")
    whorl(*flat, "output.directory=default")
    whorl(*flat, "output.shell_width=0.25", ranks=2)
    with h5py.File(out / "snapshots/000000.h5") as file:
        velocity = np.array([file[name] for name in "uvw"])
    with h5py.File(whorl.folder / "default/snapshots/000000.h5") as file:
        np.testing.assert_array_equal(velocity[0], file["u"])
    with h5py.File(out / "statistics/000000.h5") as file:
        k, energy = file["spectrum/k"][()], file["spectrum/energy"][()]
    horizontal = np.fft.fftfreq(32, 4 / 32)
    wavevector = np.meshgrid(np.fft.fftfreq(8, 1 / 8), horizontal, horizontal, indexing="ij")
    shell = np.rint(np.linalg.norm(wavevector, axis=0) / 0.25).astype(int)
    power = (abs(np.fft.fftn(velocity, axes=(1, 2, 3), norm="forward")) ** 2).sum(0) / 2
    np.testing.assert_array_equal(k, 0.25 * np.arange(k.size))
    expected = np.bincount(shell.ravel(), power.ravel())[: k.size] / 0.25
    np.testing.assert_allclose(energy, expected, rtol=1e-12, atol=1e-20)
    assert "shells" in the_message(whorl(*flat, "output.shell_width=1e-9", status=2))


def test_a_buoyancy_that_would_change_the_stated_frequency_is_warned_of(whorl, out):
    for buoyancy, words in ((-1, "drives convection"), (4, "frequency is not N"), (1, None)):
        result = whorl("check", "case.ini", "scalar.brunt_vaisala=2", f"scalar.buoyancy={buoyancy}")
        assert words in result.stderr if words else "brunt_vaisala" not in result.stderr
