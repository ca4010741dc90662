"""Statistics and slices of a random flow, against numpy's own from the snapshot."""

import csv
from types import SimpleNamespace

import h5py
import numpy as np
import pytest
import xarray
from numpy.testing import assert_allclose, assert_array_equal

VISCOSITY, SCHMIDT, DT = 0.02, 0.7, 1e-5
LENGTH = np.array([7.0, 4.3, 5.1])
FIELDS = "u v w pressure vorticity dissipation q_criterion scalar"
CASE = f"""
[grid]
length = {" ".join(map(str, LENGTH))}
[fluid]
viscosity = {VISCOSITY}
[scalar]
schmidt = {SCHMIDT}
[initial]
type = file
path = start.h5
[time]
scheme = rk4
dt = {DT}
end = {2 * DT}
[output]
directory = out
fields = {FIELDS}
statistics = spectrum gradients pdf structure profile axisymmetric
statistics_every = {DT}
snapshot_every = {DT}
slice_every = {DT}
slice_fields = {FIELDS}
slice_position = 0.38
checkpoint_minutes = 0
"""
RUNS = {
    "two_thirds": (3, "grid.n=30 18 20", "output.slice_axis=y"),
    "three_halves": (2, "grid.n=18 20 12", "grid.dealias=3/2", "output.slice_axis=x"),
    "phase_shift": (1, "grid.n=20 15 16", "grid.dealias=phase-shift", "run.threads=2"),
    "fftw": (2, "grid.n=21 14 11", "run.engine=fftw", "run.instruction_set=portable"),
}
AXES = (-3, -2, -1)


def read(path):
    datasets = {}
    with h5py.File(path) as file:
        names = []
        file.visit(names.append)
        for name in names:
            if isinstance(file[name], h5py.Dataset):
                datasets[name] = file[name][()]
    return datasets


def modes(shape):
    """Integer wavevectors as [axis, z, y, x]."""
    lines = [np.rint(np.fft.fftfreq(n) * n).astype(int) for n in shape]
    return np.array(np.meshgrid(*lines, indexing="ij"))[::-1]


def forward(field):
    return np.fft.fftn(field, axes=AXES, norm="forward")


def backward(coefficients):
    return np.fft.ifftn(coefficients, axes=AXES, norm="forward").real


def prepare(folder):
    """Skewed noise with a mean, so that no moment vanishes."""
    noise = np.random.default_rng(4).exponential(size=(4, 20, 20, 30))
    with h5py.File(folder / "start.h5", "w") as file:
        for name, values in zip(("u", "v", "w", "scalar"), noise, strict=True):
            file[name] = values
    (folder / "case.ini").write_text(CASE)


@pytest.fixture(scope="module", params=RUNS)
def run(request, tmp_path_factory, whorl_in):
    """The middle one of three outputs, a step apart."""
    folder = tmp_path_factory.mktemp(request.param)
    prepare(folder)
    ranks, *settings = RUNS[request.param]
    whorl_in(folder)("run", "case.ini", *settings, ranks=ranks)
    snapshot = read(folder / "out/snapshots/000001.h5")
    state = np.array([snapshot[name] for name in ("u", "v", "w", "scalar")])
    m = modes(state.shape[1:])
    k = m * (2 * np.pi / LENGTH)[:, None, None, None]
    return SimpleNamespace(
        out=folder / "out",
        stored=read(folder / "out/statistics/000001.h5"),
        snapshot=snapshot,
        state=state,
        m=m,
        k=k,
        gradient=backward(1j * k[None] * forward(state[:3])[:, None]),
    )


def assert_close(stored, expected, tolerance=1e-11):
    assert_allclose(stored, expected, rtol=0, atol=tolerance * np.abs(expected).max())


def test_shell_spectra_equal_sums_over_the_snapshots_modes(run):
    dk = 2 * np.pi / LENGTH.min()
    k_squared = (run.k**2).sum(0)
    shell = np.floor(np.sqrt(k_squared) / dk + 0.5).astype(int)
    u, s = forward(run.state[:3]), forward(run.state[3])
    energy = (abs(u) ** 2).sum(0) / 2
    per_mode = {
        "energy": energy,
        "dissipation": 2 * VISCOSITY * k_squared * energy,
        "helicity": (u.conj() * np.cross(1j * run.k, u, axis=0)).sum(0).real,
        "scalar": abs(s) ** 2,
        "scalar_dissipation": 2 * VISCOSITY / SCHMIDT * k_squared * abs(s) ** 2,
    }
    count = len(run.stored["spectrum/k"])
    assert_close(run.stored["spectrum/k"], dk * np.arange(count))
    assert_array_equal(
        run.stored["spectrum/modes"], np.bincount(shell[abs(s) > 1e-13], minlength=count)
    )
    for name, values in per_mode.items():
        expected = np.bincount(shell.ravel(), values.ravel(), count)[:count] / dk
        assert_close(run.stored[f"spectrum/{name}"], expected)


def test_spectra_sum_to_the_series(run):
    row = list(csv.DictReader((run.out / "series.csv").read_text().splitlines()))[1]
    dk = run.stored["spectrum/k"][1]
    for name in ("energy", "dissipation", "helicity"):
        assert_close(run.stored[f"spectrum/{name}"].sum() * dk, float(row[name]))


@pytest.mark.parametrize(("spectrum", "prefix"), [("energy", ""), ("scalar", "scalar_")])
def test_transfer_is_the_change_of_the_spectrum_plus_its_dissipation(run, spectrum, prefix):
    before, after = (
        read(run.out / f"statistics/00000{i}.h5")[f"spectrum/{spectrum}"] for i in (0, 2)
    )
    transfer, dissipation, flux = (
        run.stored[f"spectrum/{prefix}{name}"] for name in ("transfer", "dissipation", "flux")
    )
    # The central difference is the limit: its error falls as DT^2.
    assert_close(transfer, (after - before) / (2 * DT) + dissipation, 1e-6)
    assert_close(flux, -np.cumsum(transfer) * run.stored["spectrum/k"][1])
    assert abs(flux[-1]) < 1e-11 * abs(flux).max()


def test_one_dimensional_spectra_equal_those_of_the_snapshots_lines(run):
    for axis, letter in enumerate("xyz"):
        dk = 2 * np.pi / LENGTH[axis]
        count = len(run.stored[f"spectrum/k{letter}"])
        lines = np.moveaxis(run.state, -1 - axis, -1)
        expected = 2 * (abs(np.fft.rfft(lines, norm="forward")) ** 2).mean((1, 2)) / dk
        expected[:, 0] /= 2
        assert expected[:, count:].sum() < 1e-25
        assert_close(run.stored[f"spectrum/k{letter}"], dk * np.arange(count))
        assert_close(run.stored[f"spectrum/along_{letter}"], expected[:3, :count])
        assert_close(run.stored[f"spectrum/scalar_along_{letter}"], expected[3, :count])


def test_axisymmetric_spectra_equal_sums_over_the_snapshots_modes(run):
    dk, dkz = 2 * np.pi / LENGTH[:2].min(), 2 * np.pi / LENGTH[2]
    k_perp = np.hypot(*run.k[:2])
    u, s = forward(run.state[:3]), forward(run.state[3])
    energy = (abs(u) ** 2).sum(0) / 2
    vorticity = run.k[0] * u[1] - run.k[1] * u[0]
    toroidal = abs(vorticity) ** 2 / (2 * np.where(k_perp > 0, k_perp, 1) ** 2)
    per_mode = {
        "modes": (abs(s) > 1e-13) * dk * dkz,
        "energy": energy,
        "toroidal": toroidal,
        "poloidal": (energy - toroidal) * (k_perp > 0),
        "scalar": abs(s) ** 2,
    }
    kz, rings = run.stored["axisymmetric/kz"], run.stored["axisymmetric/k_perp"]
    assert_close(kz, dkz * np.arange(len(kz)))
    assert_close(rings, dk * np.arange(len(rings)))
    edges = [[*(kz - dkz / 2), kz[-1] + dkz / 2], [*(rings - dk / 2), rings[-1] + dk / 2]]
    for name, values in per_mode.items():
        sums = np.histogram2d(abs(run.k[2]).ravel(), k_perp.ravel(), edges, weights=values.ravel())
        assert_close(run.stored[f"axisymmetric/{name}"], sums[0] / (dk * dkz))
    assert_close(run.stored["axisymmetric/energy"].sum() * dk * dkz, energy.sum())

    before, after = (read(run.out / f"statistics/00000{i}.h5") for i in (0, 2))
    change = (after["axisymmetric/energy"] - before["axisymmetric/energy"]) / (2 * DT)
    decay = (2 * VISCOSITY * (run.k**2).sum(0) * energy).ravel() / (dk * dkz)
    decay = np.histogram2d(abs(run.k[2]).ravel(), k_perp.ravel(), edges, weights=decay)[0]
    assert_close(run.stored["axisymmetric/transfer"], change + decay, 1e-6)


@pytest.mark.parametrize(
    ("keys", "names"),
    [
        ("scalar.mean_gradient=1", set()),
        ("fluid.rotation=-1", {"energy"}),
        ("scalar.brunt_vaisala=1", {"energy", "scalar"}),
        ("magnetic.diffusivity=1 magnetic.mean_field=0,0,1", {"energy", "magnetic"}),
    ],
)
def test_a_flow_with_an_axis_gets_axisymmetric_spectra_by_default(whorl, keys, names):
    (whorl.folder / "case.ini").write_text("[grid]\nn=8\n[fluid]\nviscosity=1\n[time]\nend=0.01")
    whorl("run", "case.ini", "output.directory=out", *keys.split())
    stored = read(whorl.folder / "out/statistics/000001.h5")
    assert {n for n in ("energy", "scalar", "magnetic") if f"axisymmetric/{n}" in stored} == names
    for name in names:
        assert_close(stored[f"axisymmetric/{name}"].sum(), stored[f"spectrum/{name}"].sum())


def pools(gradient):
    diagonal = np.eye(3, dtype=bool)
    return {"longitudinal": gradient[diagonal], "transverse": gradient[~diagonal]}


def test_tensors_and_gradient_moments_equal_means_over_the_snapshot(run):
    u, a = run.state[:3].reshape(3, -1), run.gradient.reshape(3, 3, -1)
    expected = {
        "mean_velocity": u.mean(1),
        "reynolds_stress": np.cov(u, bias=True),
        "mean_square": (a**2).mean(-1),
        "dissipation_tensor": 2 * VISCOSITY * np.einsum("ilp,jlp->ij", a, a) / u.shape[1],
    }
    for name, p in (("skewness", 3), ("flatness", 4)):
        expected[name] = (a**p).mean(-1) / (a**2).mean(-1) ** (p / 2)
        for pool, values in pools(a).items():
            expected[f"{pool}_{name}"] = (values**p).mean() / (values**2).mean() ** (p / 2)
    for name, values in expected.items():
        assert_close(run.stored[f"gradients/{name}"], values)


def test_pdfs_equal_histograms_of_the_snapshot(run):
    a, transposed = run.gradient, run.gradient.swapaxes(0, 1)
    signed = {name: run.snapshot[name] for name in ("u", "v", "w", "scalar")}
    signed |= {f"{pool}_gradient": values for pool, values in pools(a).items()}
    positive = {
        "dissipation": VISCOSITY / 2 * ((a + transposed) ** 2).sum((0, 1)),
        "enstrophy": ((a - transposed) ** 2).sum((0, 1)) / 4,
    }
    samples = {name: (values - values.mean(), values.std()) for name, values in signed.items()}
    samples |= {name: (values, values.mean()) for name, values in positive.items()}
    for name, (values, scale) in samples.items():
        centre, width, below, above = (
            run.stored[f"pdf/{name}_{part}"] for part in ("bin", "width", "below", "above")
        )
        edges = [-np.inf, centre[0] - width[0] / 2, *(centre + width / 2), np.inf]
        shares = np.histogram(values / scale, edges)[0] / values.size
        assert_close(run.stored[f"pdf/{name}_scale"], scale)
        assert_close([below, *(run.stored[f"pdf/{name}"] * width), above], shares)


def test_the_joint_pdf_equals_a_histogram_of_the_snapshots_invariants(run):
    a = run.gradient.reshape(3, 3, -1)
    scale = ((a - a.swapaxes(0, 1)) ** 2).sum((0, 1)).mean() / 8
    q = -np.einsum("ijp,jip->p", a, a) / 2 / scale
    r = -np.einsum("ijp,jkp,kip->p", a, a, a) / 3 / scale**1.5
    edges = [[*(run.stored[f"pdf/{name}_bin"] - 0.1), 16.1] for name in "qr"]
    shares = np.histogram2d(q, r, edges)[0] / q.size
    assert_close(run.stored["pdf/qr_scale"], scale)
    assert_close(run.stored["pdf/qr"] * 0.2**2, shares)
    assert run.stored["pdf/qr_outside"] == pytest.approx(1 - shares.sum(), abs=1e-12)


def test_structure_functions_equal_moments_of_the_snapshots_increments(run):
    u, orders = run.state[:3], run.stored["structure/order"]
    assert_array_equal(orders, [2, 3, 4, 5, 6])
    for axis, letter in enumerate("xy"):
        n = u.shape[-1 - axis]
        steps = [r for r in (1, 2, 3, 4, 6, 8, 11) if r < n // 2] + [n // 2]
        assert_close(run.stored[f"structure/r{letter}"], np.array(steps) * LENGTH[axis] / n)
        increments = np.array([np.roll(u, -r, -1 - axis) - u for r in steps])
        moments = np.array([(increments ** int(p)).mean(AXES) for p in orders])
        assert_close(run.stored[f"structure/longitudinal_{letter}"], moments[..., axis])
        transverse = np.delete(moments, axis, -1).mean(-1)
        assert_close(run.stored[f"structure/transverse_{letter}"], transverse)


def test_xarray_names_every_dimension_of_the_statistics(run):
    for group in ("spectrum", "gradients", "pdf", "structure", "axisymmetric"):
        with xarray.open_dataset(run.out / "statistics/000001.h5", group=group) as dataset:
            assert dataset.dims
            assert set(dataset.dims) == set(dataset.coords)


def test_a_slice_equals_the_nearest_plane_of_the_snapshot(run):
    with (
        xarray.open_dataset(run.out / "slices/000001.h5") as cut,
        xarray.open_dataset(run.out / "snapshots/000001.h5") as snapshot,
    ):
        normal = cut.attrs["normal"]
        plane = snapshot.sel({normal: 0.38 * LENGTH["xyz".index(normal)]}, method="nearest")
        assert cut.attrs["position"] == plane[normal]
        assert set(cut.data_vars) == set(snapshot.data_vars)
        for name, values in cut.variables.items():
            assert values.dims == plane[name].dims
            assert_close(values, plane[name].values)


def test_single_precision_gives_the_same_statistics_and_slices(whorl):
    prepare(whorl.folder)
    for program, precision in (("whorl", "double"), ("whorl-single", "single")):
        settings = (f"output.directory={precision}", f"output.precision={precision}")
        sliced = ("output.slice_fields=w q_criterion", "output.slice_position=0.99")
        whorl("run", "case.ini", "grid.n=30 18 20", *settings, *sliced, program=program)
    for kind in ("statistics", "slices"):
        double, single = (read(whorl.folder / p / kind / "000000.h5") for p in ("double", "single"))
        assert double.keys() == single.keys()
        for name, values in double.items():
            # A sample on the edge of a bin may fall either way, so compare running sums.
            if name.startswith("pdf/") and f"{name}_width" in double:
                drift = np.cumsum((single[name] - values) * double[f"{name}_width"])
                assert abs(drift).max() < 3 / (30 * 18 * 20)
            elif name != "pdf/qr":
                assert_close(single[name], values, 1e-4)
    assert set(single) == {"x", "y", "w", "q_criterion"}
    assert (single["w"].dtype, double["w"].dtype) == (np.float32, np.float64)
    assert_close(double["w"], read(whorl.folder / "double/snapshots/000000.h5")["w"][0])


def test_statistics_and_slices_leave_the_flow_unchanged_to_the_bit(whorl):
    prepare(whorl.folder)
    settings = ("grid.n=12", "time.scheme=ab3", f"time.end={6 * DT}", "output.snapshot_every=0")
    never = ("output.statistics_every=0", "output.slice_every=0", "output.directory=plain")
    whorl("run", "case.ini", *settings)
    whorl("run", "case.ini", *settings, *never)
    watched, plain = (whorl.folder / name / "series.csv" for name in ("out", "plain"))
    assert watched.read_text() == plain.read_text()


def test_a_resumed_run_writes_the_groups_it_is_told_to_with_the_bits_of_the_full_file(whorl):
    prepare(whorl.folder)
    choices = ["spectrum", "gradients", "pdf", "structure", "profile pdf", "axisymmetric"]
    case = ("run", "case.ini", "grid.n=12 10 16", "grid.dealias=cycled-shift", "time.scheme=ab3")
    case += ("output.snapshot_every=0", "output.slice_every=0", "output.checkpoint_minutes=30")
    whorl(*case, f"time.end={len(choices) * DT}", "output.directory=full")
    for number, groups in enumerate(choices, start=1):
        whorl(*case, f"time.end={number * DT}", f"output.statistics={groups}")
        some, full = (
            read(whorl.folder / name / f"statistics/{number:06}.h5") for name in ("out", "full")
        )
        assert set(some) == {name for name in full if name.split("/")[0] in groups.split()}
        for name, values in some.items():
            assert_array_equal(values, full[name], err_msg=name)


def test_a_stretched_grid_refuses_the_groups_of_homogeneous_flow(whorl):
    prepare(whorl.folder)
    settings = ("grid.n=16", "grid.stretch=2", "initial.type=wake", "output.statistics=pdf profile")
    refused = whorl("check", "case.ini", *settings, status=2)
    assert "output.statistics does not go with grid.stretch" in refused.stderr


@pytest.mark.parametrize("amplitude", [1e-12, 1e12])
def test_high_powers_stay_within_the_range_of_single_precision(whorl, amplitude):
    """For u = a (sin y, 0, 0), <(du/dy)^4> / <(du/dy)^2>^2 = 3/2, and at half a period the mean
    sixth power of the increment is (2 a)^6 5/16. It is pooled with that of w, which is 0."""
    (whorl.folder / "case.ini").write_text(
        f"[grid]\nn = 16\n[fluid]\nviscosity = 1\n[time]\nend = 0\ndt = 1e-20\n"
        f"[initial]\ntype = formula\nu = {amplitude} * sin(y)\n[output]\ndirectory = out\n"
    )
    whorl("run", "case.ini", program="whorl-single")
    stored = read(whorl.folder / "out/statistics/000000.h5")
    assert_close(stored["gradients/flatness"][0, 1], 3 / 2, 1e-5)
    assert_close(stored["structure/transverse_y"][-1, -1], (2 * amplitude) ** 6 * 5 / 32, 1e-5)
