"""Large-eddy simulation and truncated snapshots, against NumPy's own transforms."""

import itertools
import xml.etree.ElementTree as ET

import h5py
import numpy as np
import pytest
from runs import ONE_STEP, RUN, assert_same_results, read_arrays, read_series, the_message

LENGTH = (7.0, 5.0, 6.0)
PAIRS = list(itertools.combinations_with_replacement(range(3), 2))
# A short run, whose last snapshot has begun to cascade.
CASCADE = (*RUN, "grid.n=24 18 20", "grid.length=7 5 6", "output.snapshot_every=default")


def modes(shape):
    """Integer modes along x, y and z, for an array of shape (nz, ny, nx)."""
    return np.meshgrid(*(np.fft.fftfreq(n, 1 / n) for n in shape), indexing="ij")[::-1]


def within(shape, top):
    return np.all([abs(m) <= most for m, most in zip(modes(shape), top, strict=True)], axis=0)


def filtered(f, mask):
    return np.fft.ifftn(np.fft.fftn(f, axes=(-3, -2, -1)) * mask, axes=(-3, -2, -1)).real


def derivative(f, axis):
    return filtered(f, 2j * np.pi / LENGTH[axis] * modes(f.shape)[axis])


def resampled(f, shape):
    """The modes with 2 |m| < n on both grids, at the points of the new one."""
    top = [(min(a, b) - 1) // 2 for a, b in zip(f.shape, shape, strict=True)]
    common = np.ix_(*(np.arange(-most, most + 1) for most in top))
    spectrum = np.zeros(shape, complex)
    spectrum[common] = np.fft.fftn(f, norm="forward")[common]
    return np.fft.ifftn(spectrum, norm="forward").real


def strain(u):
    """S_ij and |S|."""
    gradient = np.array([[derivative(u[i], j) for j in range(3)] for i in range(3)])
    tensor = (gradient + gradient.swapaxes(0, 1)) / 2
    return tensor, np.sqrt(2 * (tensor**2).sum(axis=(0, 1)))


def velocity(snapshot):
    return np.array([snapshot[name] for name in "uvw"])


def last_snapshot(folder):
    return read_arrays(folder / "snapshots/000001.h5")


@pytest.mark.parametrize(("program", "tolerance"), [("whorl", 1e-12), ("whorl-single", 1e-4)])
def test_the_dynamic_model_is_lillys(whorl, out, program, tolerance):
    whorl(*CASCADE, "les.model=dynamic", "output.fields=pressure", program=program)
    snapshot, row = last_snapshot(out), read_series(out)[-1]
    u, top = velocity(snapshot), np.array([7, 5, 6])
    kept, test = within(u[0].shape, top), within(u[0].shape, top // 2)
    coarse = filtered(u, test)
    (s, size), (coarse_s, coarse_size) = strain(u), strain(coarse)
    leonard = filtered(u[:, None] * u - coarse[:, None] * coarse, test)
    model = 2 * filtered(size * s - 4 * coarse_size * coarse_s, test)
    length_squared = (leonard * model).mean() / (model**2).mean()
    k_max = min(2 * np.pi * top / LENGTH)
    assert length_squared > 0
    assert row["les_constant"] == pytest.approx(length_squared**0.5 * k_max / np.pi, rel=tolerance)
    dissipation = length_squared * (size**3).mean()
    assert row["subgrid_dissipation"] == pytest.approx(dissipation, rel=tolerance)

    flux = filtered(2 * length_squared * size * s - u[:, None] * u, kept)
    source = sum(derivative(derivative(flux[i, j], i), j) for i in range(3) for j in range(3))
    laplacian = sum(derivative(derivative(snapshot["pressure"], i), i) for i in range(3))
    assert abs(laplacian - source).max() < tolerance * abs(source).max()


@pytest.mark.parametrize(
    ("keys", "coarse_n", "options"),
    [
        ([], (12, 9, 14), {"ranks": 3}),
        (["grid.dealias=cycled-shift"], (10, 10, 10), {}),
        (["grid.dealias=phase-shift"], (8, 8, 8), {"program": "whorl-single"}),
        (["grid.dealias=3/2", "run.engine=fftw"], (24, 16, 4), {}),
    ],
)
def test_truncated_snapshots_hold_the_exact_subgrid_stress(whorl, out, keys, coarse_n, options):
    common = (*CASCADE, *keys, "scalar.mean_gradient=1")
    fields = "output.fields=pressure scalar vorticity"
    whorl(*common, fields, "output.directory=whole", **options)
    snapshot_n = "output.snapshot_n={} {} {}".format(*coarse_n)
    whorl(*common, f"{fields} subgrid_stress", snapshot_n, **options)
    whole, coarse = last_snapshot(out.with_name("whole")), last_snapshot(out)
    shape = coarse_n[::-1]
    expected = {
        name: resampled(whole[name], shape)
        for name in ("u", "v", "w", "scalar", "pressure", "vorticity_y")
    }
    padded = [resampled(f, tuple(2 * n for n in f.shape)) for f in velocity(whole)]
    bar = velocity(expected)
    for i, j in PAIRS:
        stress = resampled(padded[i] * padded[j], shape) - bar[i] * bar[j]
        expected[f"subgrid_{'xyz'[i]}{'xyz'[j]}"] = stress
    tolerance = 1e-5 if "program" in options else 1e-13
    for name, values in expected.items():
        np.testing.assert_allclose(coarse[name], values, rtol=0, atol=tolerance, err_msg=name)
    np.testing.assert_allclose(coarse["x"], np.arange(coarse_n[0]) * LENGTH[0] / coarse_n[0])
    assert (out / "series.csv").read_text() == (out.parent / "whole/series.csv").read_text()
    listed = ET.parse(out / "snapshots.xdmf").find(".//Attribute[@Name='subgrid_yz']/DataItem")
    assert listed.get("Dimensions") == "{} {} {}".format(*shape)


def filter_factor(name, width, shape):
    k = np.array([2 * np.pi / side * m for side, m in zip(LENGTH, modes(shape), strict=True)])
    return {
        "sharp": (k**2).sum(0) <= (np.pi / width) ** 2,
        "gaussian": np.exp(-(k**2).sum(0) * width**2 / 24),
        "box": np.sinc(k * width / (2 * np.pi)).prod(0),
    }[name]


@pytest.mark.parametrize(
    ("name", "width", "keys", "coarse_n", "options"),
    [
        ("gaussian", None, [], (12, 9, 14), {"ranks": 3}),
        ("box", 0.9, ["grid.dealias=cycled-shift", "run.threads=2"], (10, 10, 10), {}),
        ("sharp", 0.93, ["grid.dealias=phase-shift"], (8, 8, 8), {}),
        ("sharp", 0.01, ["grid.dealias=3/2", "run.engine=fftw"], (24, 16, 4), {}),
        ("box", None, ["grid.n=48 18 20", "run.exchange_bits=16"], (30, 9, 12), {"ranks": 2}),
    ],
)
def test_filtered_snapshots_hold_the_stress_that_a_coarse_run_lacks(
    whorl, out, name, width, keys, coarse_n, options
):
    common = (*CASCADE, *keys, "scalar.mean_gradient=1", "scalar3.initial=5+sin(2pi*y/Ly)")
    fields = "output.fields=pressure scalar vorticity"
    whorl(*common, fields, "output.directory=whole", **options)
    coarsely = ("output.snapshot_n={} {} {}".format(*coarse_n), f"output.filter={name}")
    coarsely += (f"output.filter_width={width or 'default'}",)
    whorl(*common, f"{fields} subgrid_stress", *coarsely, **options)
    whole, coarse = last_snapshot(out.with_name("whole")), last_snapshot(out)
    width = width or 2 * max(np.divide(LENGTH, coarse_n))
    shape, wide = coarse_n[::-1], tuple(2 * n for n in whole["u"].shape)

    def bar(f):
        return filtered(resampled(f, shape), filter_factor(name, width, shape))

    def stress(f, g):
        resolved = resampled(bar(f), wide) * resampled(bar(g), wide)
        return bar(resampled(f, wide) * resampled(g, wide)) - resampled(resolved, shape)

    u = velocity(whole)
    expected = {each: bar(whole[each]) for each in ("u", "w", "scalar3", "pressure", "vorticity_y")}
    expected |= {f"subgrid_{'xyz'[i]}{'xyz'[j]}": stress(u[i], u[j]) for i, j in PAIRS}
    for scalar, i in itertools.product(("scalar", "scalar3"), range(3)):
        expected[f"subgrid_{scalar}_{'xyz'[i]}"] = stress(u[i], whole[scalar])
    for each, values in expected.items():
        np.testing.assert_allclose(coarse[each], values, rtol=0, atol=1e-13, err_msg=each)
    with h5py.File(max((out / "snapshots").iterdir())) as file:
        assert (file.attrs["filter"], file.attrs["filter_width"]) == (name, pytest.approx(width))


def test_a_filter_brings_the_stress_by_default_and_a_wind_costs_it_no_digits(whorl, out):
    """For u = U + a sin y and a filter with the factors G(k), the stress is
    a^2 (1 - G(1)^2 - (G(2) - G(1)^2) cos 2y) / 2."""
    keys = ("time.end=0", "initial.type=formula", "initial.u=1000+sin(y)", "output.filter=gaussian")
    assert "set output.snapshot_n" in the_message(whorl(*RUN, *keys, status=2))
    whorl(*RUN, *keys, "output.snapshot_n=6", "output.filter_width=2", program="whorl-single")
    snapshot = read_arrays(out / "snapshots/000000.h5")
    once, twice = np.exp(-4 / 24), np.exp(-16 / 24)
    expected = (1 - once**2 - (twice - once**2) * np.cos(2 * snapshot["y"])) / 2
    np.testing.assert_allclose(snapshot["subgrid_xx"][0, :, 0], expected, atol=1e-4)


def test_a_stopped_large_eddy_simulation_goes_on_to_the_same_bits(whorl, out):
    keys = (*RUN, "les.model=dynamic", "grid.dealias=cycled-shift", "fluid.hyperviscosity=1e-4")
    keys += ("fluid.drag=0.1", "scalar.mean_gradient=1", "time.dt=default", "time.end=0.4")
    keys += ("output.snapshot_every=0.2", "output.statistics_every=0.2")
    assert "warning" not in whorl(*keys, "output.directory=unbroken").stderr
    whorl(*keys, env=ONE_STEP, status=75)
    whorl(*keys, ranks=2)
    assert_same_results(out, out.with_name("unbroken"))
    row = read_series(out)[-1]
    assert row["drag_dissipation"] == pytest.approx(0.2 * row["energy"])
    assert row["dissipation"] == pytest.approx(2 * 0.02 * row["enstrophy"])
    assert row["hyper_dissipation"] > 0


@pytest.mark.usefixtures("out")
def test_a_subgrid_stress_that_would_not_be_exact_is_refused(whorl):
    keys = ("grid.n=24", "output.snapshot_n=17", "output.fields=subgrid_stress")
    for command in ("check", "run"):
        assert "lower it to 16" in the_message(whorl(command, "case.ini", *keys, status=2))
