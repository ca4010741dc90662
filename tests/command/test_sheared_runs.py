"""What a sheared run writes, how it starts and stops, and what it refuses."""

import h5py
import numpy as np
import pytest
from runs import ONE_STEP, assert_same_results, read_arrays, read_series, the_message

# Its last block of kx is half empty, whatever the vectors.
CASE = """
[grid]
n = 50 12 16
length = 9 4 5
[fluid]
viscosity = 0.05
shear = 2
[initial]
type = pope
energy = 0.5
dissipation = 0.5
[scalar]
mean_gradient = 1
[time]
end = 1.2
[output]
directory = out
precision = double
snapshot_every = 0.3
fields = u v w scalar pressure vorticity
slice_every = 1.2
slice_fields = u pressure vorticity
slice_axis = y
statistics = spectrum gradients axisymmetric
"""
RUN = ("run", "case.ini")
LENGTH = np.array([9, 4, 5])
OFFSET = 2 * 1.2 * 5 / 9 - 1


@pytest.fixture(scope="module")
def sheared(whorl_in, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sheared")
    (folder / "case.ini").write_text(CASE)
    whorl_in(folder)(*RUN)
    return folder / "out"


@pytest.fixture
def out(tmp_path):
    (tmp_path / "case.ini").write_text(CASE)
    return tmp_path / "out"


def last(folder, kind):
    return read_arrays(max((folder / kind).glob("*.h5")))


def modes_of(values):
    """The coefficients of exp(i k . x) at the end, and k."""
    mz, my, mx = np.meshgrid(*(np.fft.fftfreq(n) * n for n in values.shape[-3:]), indexing="ij")
    lag = OFFSET * mx - np.rint(OFFSET * mx)
    heights = np.arange(len(mz))[:, None, None] / len(mz)
    periodic = np.fft.fft(values, norm="forward") * np.exp(2j * np.pi * lag * heights)
    k = 2 * np.pi * np.array([mx, my, mz - lag]) / LENGTH[:, None, None, None]
    return np.fft.fftn(periodic, axes=(-3, -2), norm="forward"), k


def vector(snapshot, names="uvw"):
    return np.array([snapshot[name] for name in names])


def assert_equal(found, expected):
    assert np.abs(found - expected).max() < 1e-11 * np.abs(expected).max()


def test_snapshots_and_statistics_have_the_present_wavevectors(sheared):
    snapshot, statistics = last(sheared, "snapshots"), last(sheared, "statistics")
    u, k = modes_of(vector(snapshot))
    vorticity = modes_of(vector(snapshot, [f"vorticity_{axis}" for axis in "xyz"]))[0]
    assert_equal(vorticity, 1j * np.cross(k, u, axis=0))

    width, squares = statistics["spectrum/k"][1], np.abs(u) ** 2
    shell = np.floor(np.sqrt((k**2).sum(0)) / width + 0.5).astype(int).ravel()
    for name, values in {
        "energy": squares / 2,
        "dissipation": 0.05 * (k**2).sum(0) * squares,
        "helicity": (u.conj() * vorticity).real,
    }.items():
        found = statistics[f"spectrum/{name}"]
        assert_equal(found * width, np.bincount(shell, values.sum(0).ravel())[: len(found)])
    assert statistics["spectrum/modes"].sum() == 33 * 7 * 9
    assert_equal(statistics["gradients/mean_square"], np.einsum("izyx,jzyx->ij", squares, k**2))
    row = read_series(sheared)[-1]
    assert row["production"] == pytest.approx(-2 * np.mean(snapshot["u"] * snapshot["w"]))
    assert row["shear_offset"] == pytest.approx(OFFSET, abs=1e-13)


def test_the_budgets_close_with_what_leaves_the_grid(sheared):
    series = read_series(sheared)
    budgets = [
        (series["energy"], series["production"], series["dissipation"], series["lost_energy"]),
        (
            series["scalar_variance"],
            -2 * series["scalar_flux"],
            series["scalar_dissipation"],
            series["scalar_lost_variance"],
        ),
    ]
    for held, produced, dissipated, lost in budgets:
        change = np.trapezoid(produced - dissipated, series["time"]) - lost[-1]
        assert abs(held[-1] - held[0] - change) < 0.05 * lost[-1]


@pytest.mark.parametrize("axis", "xyz")
def test_a_slice_is_a_plane_of_the_snapshot(whorl, out, axis):
    whorl(
        *RUN,
        "time.end=0.1",
        "output.slice_every=0.1",
        f"output.slice_axis={axis}",
        "output.slice_position=0.5",
    )
    plane, snapshot = last(out, "slices"), last(out, "snapshots")
    for name in ("u", "pressure", "vorticity_x", "vorticity_y", "vorticity_z"):
        assert_equal(plane[name], snapshot[name].take(len(snapshot[axis]) // 2, "zyx".index(axis)))


def test_a_filter_takes_the_present_wavevectors(whorl, out, sheared):
    whorl(*RUN, "output.snapshot_n=8,6,6", "output.filter=gaussian", "output.filter_width=1")
    coarse, k = modes_of(last(out, "snapshots")["u"])
    inner = np.ix_(range(-2, 3), range(-2, 3), range(-3, 4))
    fine = modes_of(last(sheared, "snapshots")["u"])[0]
    assert_equal(coarse[inner], fine[inner] * np.exp(-(k**2).sum(0)[inner] / 24))


def test_a_broken_run_on_other_ranks_has_the_same_bits(whorl, out, sheared):
    whorl(*RUN, env=ONE_STEP, status=75)
    whorl(*RUN, "run.threads=2", env=ONE_STEP, status=75, ranks=2)
    whorl(*RUN, ranks=3)
    assert_same_results(out, sheared)


def test_a_snapshot_starts_a_run_that_goes_on_as_its_own_did(whorl, out, sheared):
    start = ("initial.type=file", f"initial.path={sheared}/snapshots/000002.h5")
    whorl(*RUN, *start, "time.end=0.6")
    first, then = read_arrays(out / "snapshots/000000.h5"), last(out, "snapshots")
    assert_equal(vector(first), vector(read_arrays(sheared / "snapshots/000002.h5")))
    expected = vector(last(sheared, "snapshots"))
    assert np.linalg.norm(vector(then) - expected) < 0.01 * np.linalg.norm(expected)


def test_only_a_periodic_snapshot_starts_a_run_without_shear(whorl, out, sheared):
    keys = ("case.ini", "fluid.shear=0", "initial.type=file")
    refused = whorl("check", *keys, f"initial.path={sheared}/snapshots/000002.h5", status=2)
    assert "is not periodic along z" in the_message(refused)
    whorl("check", *keys, f"initial.path={sheared}/snapshots/000003.h5")
    with h5py.File(sheared / "snapshots/000003.h5") as file:
        assert file.attrs["format_version"] == 2


@pytest.mark.parametrize(
    "key",
    [
        "grid.n=14",
        "grid.dealias=cycled-shift",
        "run.engine=fftw",
        "forcing.type=constant-energy",
        "les.model=smagorinsky",
        "particles.count=5",
        "output.snapshot_n=7",
    ],
)
def test_what_does_not_work_under_shear_is_refused_by_name(whorl, out, key):
    message = the_message(whorl("check", "case.ini", key, status=2))
    assert f"{key.partition('=')[0]} does not go with fluid.shear" in message


def test_stages_may_begin_and_change_the_shear_but_not_end_it(whorl, out):
    keys = ("fluid.shear=0", "fluid.shear@0.1=3", "fluid.shear@0.2=-1", "grid.n@0.2=54,12,20")
    keys += ("time.end=0.3", "scalar2.initial@0.2=sin(2pi*x/Lx)")
    assert (
        "scalar2.initial is not periodic along z in the box as it is sheared"
        in whorl(*RUN, *keys).stderr
    )
    series = read_series(out)
    assert series["shear_offset"][-1] == pytest.approx((0.3 - 0.1) * 5 / 9)
    after = np.searchsorted(series["time"], 0.2, side="right")
    assert series["enstrophy"][after] == pytest.approx(series["enstrophy"][after - 1], rel=0.01)
    assert series["lost_energy"][after] >= series["lost_energy"][after - 1] > 0
    refused = whorl("check", "case.ini", "fluid.shear@1=0", status=2)
    assert "fluid.shear cannot return to 0" in the_message(refused)


def test_a_checkpoint_starts_a_run_with_its_offset(whorl, out, sheared):
    start = ("initial.type=file", f"initial.path={sheared}/checkpoint.h5", "time.end=0.01")
    whorl(*RUN, *start)
    assert_equal(
        vector(read_arrays(out / "snapshots/000000.h5")), vector(last(sheared, "snapshots"))
    )
    assert "not periodic" in the_message(
        whorl("check", "case.ini", *start, "fluid.shear=0", status=2)
    )


def test_probes_see_the_sheared_box_and_its_images(whorl, out):
    points = np.array([[1.3, 0.7, 4.1], [8, 3.9, 0.2], [2, 1, 7.5]])
    np.savetxt(whorl.folder / "points.csv", points, delimiter=",")
    whorl(*RUN, "output.probes=points.csv")
    found = np.genfromtxt(out / "probes.csv", delimiter=",", names=True)[-3:]
    u, k = modes_of(last(out, "snapshots")["u"])
    expected = (u * np.exp(1j * np.tensordot(points, k, 1))).sum((1, 2, 3)).real
    assert found["u"] == pytest.approx(expected, abs=1e-5)
