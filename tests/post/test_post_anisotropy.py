"""Axisymmetric spectra, probes and their frequencies."""

import numpy as np
import pandas as pd
import pytest

from whorl_post import WhorlError, open_run
from whorl_post.plots.anisotropy import axisymmetric_figure, axisymmetric_sum
from whorl_post.plots.curves import spectrum_panel
from whorl_post.plots.request import Request


@pytest.fixture(scope="module")
def modes(solve):
    """Energies of 1/4 in a toroidal mode, 1 in a poloidal one, and 9/4 in layers. The spacings
    are 1/2 in k_perp and 2 in kz."""
    fields = "initial.v=sin(x+2*z)", "initial.w=2*sin(1.5*y)", "initial.u=3*sin(4*z)"
    keys = "grid.length=4pi 4pi pi", "fluid.rotation=1", "time.end=0"
    return open_run(solve("vortex", "initial.type=formula", *fields, *keys))


@pytest.mark.parametrize(
    ("quantity", "expected"),
    [
        ("perp", {0: 4.5, 1: 0.5, 1.5: 2}),
        ("parallel", {0: 0.5, 2: 0.125, 4: 1.125}),
        ("toroidal", {1: 0.5}),
        ("parallel_poloidal", {0: 0.5}),
    ],
)
def test_sums_along_each_axis_hold_each_mode(modes, quantity, expected):
    total = axisymmetric_sum(modes, quantity)[0].to_series()
    assert total[total > 1e-20].to_dict() == pytest.approx(expected)
    panel = spectrum_panel([modes], quantity, Request())
    at_zero = [expected[0]] if 0 in expected else []
    assert [guide.y[0] for guide in panel.guides] == pytest.approx(at_zero)


def test_the_picture_per_mode_shares_a_rings_energy_among_its_modes(modes):
    """The first ring but one holds 12 modes, at each of kz = 2 and -2."""
    figure = axisymmetric_figure([modes], ["toroidal"], Request(), per_mode=True)
    assert figure.axes[0].collections[0].get_array().reshape(-1).max() == pytest.approx(0.25 / 24)


def write_probes(folder, times, signals):
    rows = {
        "time": np.repeat(times, signals.shape[1]),
        "probe": np.tile(range(signals.shape[1]), len(times)),
    }
    table = pd.DataFrame(rows | {"u": signals.ravel(), "v": 0, "w": 0})
    table.to_csv(folder / "probes.csv", index=False)


@pytest.mark.parametrize("segments", [1, 3])
def test_uneven_samples_give_the_frequency_and_the_variance(copy, segments):
    """The steps are random, and twice as long at the end."""
    random = np.random.default_rng(4)
    times = np.cumsum(random.uniform(0.02, 0.1, 1000) * np.linspace(1, 2, 1000))
    phases = random.uniform(0, 7, 3)
    write_probes(
        copy, times, 50 + np.sin(2 * times[:, None] + phases) + 0.01 * np.sin(7.5 * times[:, None])
    )
    spectrum = open_run(copy).frequency_spectrum("energy", segments=segments)
    for omega, energy in ((2, 1 / 4), (7.5, 1e-4 / 4)):
        peak = spectrum.sel(omega=slice(omega - 1, omega + 1))
        assert float(peak.integrate("omega")) == pytest.approx(energy, rel=0.01)
        assert float((peak * peak["omega"]).sum() / peak.sum()) == pytest.approx(omega, rel=1e-3)


def test_a_time_still_being_written_is_left_out_and_a_gap_is_refused(copy):
    write_probes(copy, [*range(20), 1000, 1001], np.arange(66.0).reshape(22, 3))
    (copy / "probes.csv").write_text((copy / "probes.csv").read_text()[:-3])
    run = open_run(copy)
    np.testing.assert_array_equal(run.probes["u"], np.arange(63).reshape(21, 3))
    with pytest.raises(WhorlError, match="a long gap"):
        run.frequency_spectrum()


def test_the_probes_find_the_frequency_of_an_inertia_gravity_wave(solve, tmp_path, post):
    """omega^2 = (N^2 k_perp^2 + 4 Omega^2 kz^2) / k^2, here with k = (1, 0, 2). probes_every is
    no multiple of the step, so the samples are uneven."""
    (tmp_path / "points.csv").write_text("x,y,z\n0.3,1,2\n4,5,0.7\n")
    wave = "initial.type=formula", "initial.u=-2e-3*sin(x+2*z)", "initial.w=1e-3*sin(x+2*z)"
    fluid = "grid.n=8", "fluid.viscosity=0", "fluid.rotation=0.5", "scalar.brunt_vaisala=3"
    probes = f"output.probes={tmp_path}/points.csv", "output.probes_every=0.13"
    quiet = (f"output.{kind}_every=0" for kind in ("statistics", "snapshot", "slice"))
    steps = "time.end=40", "time.dt=0.1", "time.scheme=rk4"  # AB3 would damp the wave
    run = open_run(solve("vortex", *wave, *fluid, *probes, *quiet, *steps))
    assert run.probes["z"].values.tolist() == [2, 0.7]
    assert np.ptp(np.diff(run.probes["time"])) > 0.04
    post("export", run.folder, "--kind", "frequency-spectrum")
    table = pd.read_csv("frequency-spectrum.csv")
    assert np.average(table["omega"], weights=table["w"]) == pytest.approx(
        (13 / 5) ** 0.5, rel=1e-3
    )
    variance = np.mean(1e-6 * np.sin(run.probes["x"] + 2 * run.probes["z"]).values ** 2) / 2
    assert table["w"].sum() * table["omega"][1] == pytest.approx(variance, rel=0.01)
