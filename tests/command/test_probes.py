"""Probes, against Fourier sums of the snapshots and against the theory of waves."""

import numpy as np
import pytest
from runs import ONE_STEP, RUN, assert_same_results, read_arrays, read_series, the_message

LENGTH = np.array([7.0, 5.0, 6.0])
PROBED = (*RUN, "grid.length=7 5 6", "output.probes=points.csv")
POINTS = np.vstack([np.random.default_rng(3).uniform(-9, 9, (9, 3)), [0, 0, -1e-30], LENGTH])


@pytest.fixture(autouse=True)
def points(out):
    save(out.parent / "points.csv", POINTS)


def save(path, xyz):
    np.savetxt(path, xyz, delimiter=",", header="x,y,z", comments="")


def read_probes(folder):
    return np.genfromtxt(folder / "probes.csv", delimiter=",", names=True)


def fourier_sum(field, fractions):
    """At positions in units of the box, and the bound that the manual gives for a probe's error."""
    modes = np.fft.fftn(field, norm="forward")
    mz, my, mx = (np.fft.fftfreq(n, 1 / n) for n in field.shape)
    ex, ey, ez = (
        np.exp(2j * np.pi * np.outer(f, m)) for f, m in zip(fractions.T, (mx, my, mz), strict=True)
    )
    top = abs(mz)[abs(modes).max((1, 2)) > 1e-6 * abs(modes).max()].max()
    ratio = abs(mz) / (max(64, 4 * top) - abs(mz))
    bound = (2.1 * ratio**8 * abs(modes).sum((1, 2))).sum()
    return np.einsum("zyx,px,py,pz->p", modes, ex, ey, ez, optimize=True).real, bound


@pytest.mark.parametrize(
    ("keys", "names", "options"),
    [
        ("grid.n=54,10,60 magnetic.diffusivity=1 magnetic.energy=1", "u w bx bz", {"ranks": 3}),
        ("grid.n=40,12,9 grid.dealias=cycled-shift run.threads=2", "u v w", {}),
        ("grid.n=14,11,13 grid.dealias=3/2 run.instruction_set=portable", "v w", {}),
        (
            "grid.n=54,16,8 scalar2.initial=100+sin(2pi*x/Lx)",
            "u scalar2",
            {"program": "whorl-single"},
        ),
    ],
)
def test_probes_equal_the_fourier_series_of_the_snapshot(whorl, out, keys, names, options):
    whorl(*PROBED, "time.end=0.02", "scalar.mean_gradient=1", *keys.split(), **options)
    rows, snapshot = read_probes(out), read_arrays(out / "snapshots/000001.h5")
    assert rows.dtype.names[:6] == ("time", "probe", "u", "v", "w", "scalar")
    assert (rows["time"] == np.repeat(read_series(out)["time"], len(POINTS))).all()
    assert (rows["probe"] == np.tile(np.arange(len(POINTS)), 3)).all()
    round_off = 2e-6 if "program" in options else 1e-13
    for name in ("scalar", *names.split()):
        expected, bound = fourier_sum(snapshot[name], POINTS / LENGTH)
        error = abs(rows[name][-len(POINTS) :] - expected).max()
        assert error < bound + round_off * abs(snapshot[name]).max(), name
    assert (np.loadtxt(out / "probe-points.csv", delimiter=",", skiprows=1) == POINTS).all()


@pytest.mark.parametrize("method", ["mapped", "focuss"])
def test_probes_on_the_points_of_a_stretched_grid_equal_the_snapshot(whorl, out, method):
    keys = ("grid.n=8,8,24", "grid.stretch=1.5", f"grid.stretch_method={method}", "time.end=0")
    keys += ("initial.type=abc",)
    whorl(*RUN, *keys, "output.directory=plain")
    snapshot = read_arrays(out.with_name("plain") / "snapshots/000000.h5")
    save(
        out.parent / "points.csv", [[snapshot["x"][3], snapshot["y"][1], z] for z in snapshot["z"]]
    )
    whorl(*RUN, *keys, "output.probes=points.csv")
    np.testing.assert_allclose(read_probes(out)["u"], snapshot["u"][:, 1, 3], atol=1e-7)


def test_a_probe_in_an_inertia_gravity_wave_oscillates_at_its_frequency(whorl, out):
    """With k = (1, 0, 2), omega^2 = (N^2 + 4 f^2) / 5. A flow that starts with w alone in its
    balance of forces keeps w = w0 cos(omega t), and one wave has no nonlinear term."""
    wave = ("initial.type=formula", "initial.u=-2*cos(x+2*z)", "initial.w=cos(x+2*z)")
    fluid = ("fluid.viscosity=0", "fluid.rotation=1", "scalar.brunt_vaisala=3", "grid.n=8")
    times = ("time.end=3", "output.snapshot_every=0", "output.statistics_every=0")
    whorl(*RUN, *wave, *fluid, *times, "output.probes=points.csv", "output.probes_every=0.095")
    rows = read_probes(out)
    x, _, z = POINTS[rows["probe"].astype(int)].T
    expected = np.cos(x + 2 * z) * np.cos(np.sqrt((9 + 4 * 4) / 5) * rows["time"])
    np.testing.assert_allclose(rows["w"], expected, atol=1e-4)
    assert len(rows) == 33 * len(POINTS)
    assert len(read_series(out)) == 301


def test_rows_after_the_checkpoint_are_written_again_to_the_same_bits(whorl, out):
    """A stage brings a scalar, and a crash leaves later rows, a hole and half a line."""
    keys = (*PROBED, "scalar.mean_gradient@0.05=1")
    whole = out.with_name("whole")
    whorl(*keys, "output.directory=whole")
    whorl(*keys, env=ONE_STEP, status=75)
    later = b"".join((whole / "probes.csv").read_bytes().splitlines(keepends=True)[:80])
    (out / "probes.csv").write_bytes(later[:-900] + bytes(300) + later[-600:-20])
    whorl(*keys, "run.threads=2", ranks=3)
    assert_same_results(out, whole)
    rows = read_probes(out)
    assert (np.isnan(rows["scalar"]) == (rows["time"] <= 0.05)).all()


def test_probes_may_join_a_run_but_not_move_in_it(whorl, out):
    whorl(*RUN, "grid.length=7 5 6", "time.end=0.02")
    whorl(*PROBED, "time.end=0.04")
    assert sorted(set(read_probes(out)["time"])) == [0.02, 0.03, 0.04]
    save(out.parent / "points.csv", POINTS[::-1])
    assert "not those of the earlier rows" in the_message(whorl(*PROBED, status=2))
    staged = whorl("check", *PROBED[1:], "output.probes@0.07=case.ini", status=2)
    assert "output.probes" in the_message(staged)
    whorl(*RUN, "--overwrite", "time.end=0")
    assert list(out.glob("probe*")) == []


def test_a_users_own_file_of_that_name_is_left_alone(whorl, out):
    out.mkdir()
    save(out / "probes.csv", POINTS)
    before = (out / "probes.csv").read_bytes()
    refused = whorl(*RUN, "output.probes=out/probes.csv", status=2)
    assert "not a table that they wrote" in the_message(refused)
    whorl(*RUN, "--overwrite", "time.end=0")
    assert (out / "probes.csv").read_bytes() == before


@pytest.mark.parametrize(
    ("text", "words"),
    [("1,2,3\n" * 10001, "up to 10000"), ("x,y,z\n1,2\n", "points.csv")],
    ids=["too many", "incomplete"],
)
@pytest.mark.parametrize("key", ["output.probes", "output.probes@0.05"])
def test_a_bad_table_is_refused_before_the_run_begins(whorl, out, text, words, key):
    (out.parent / "points.csv").write_text(text)
    for command in ("check", "run"):
        assert words in the_message(whorl(command, "case.ini", f"{key}=points.csv", status=2))
    assert not (out / "series.csv").exists()
