"""The files of runs with a magnetic field and several scalars, against NumPy's own transforms."""

import xml.etree.ElementTree as ET

import h5py
import numpy as np
import pytest
from runs import ONE_STEP, RUN, assert_same_results, read_arrays, read_series, the_message

from whorl_post import open_run
from whorl_post.health import budget_residual
from whorl_post.report import make_report

CASE = """
[grid]
n = 12 16 10
length = 5 6 7
[fluid]
viscosity = 0.05
[initial]
type = pope
energy = 0.5
dissipation = 0.2
[scalar]
mean_gradient = 1
[scalar2]
schmidt = 0.5
initial = sin(2 * pi * x / Lx)
[scalar3]
[scalar4]
mean_gradient = -2
[magnetic]
diffusivity = 0.04
mean_field = 0.3 -0.2 0.5
energy = 0.2
[time]
end = 0.05
dt = 0.005
[output]
directory = out
fields = scalar magnetic current pressure
slice_every = 0.05
slice_fields = vorticity magnetic current scalar2
slice_axis = y
"""
LENGTHS, MEAN_FIELD = (5, 6, 7), np.array([0.3, -0.2, 0.5])[:, None, None, None]


@pytest.fixture(scope="module")
def folder(whorl_in, tmp_path_factory):
    whorl = whorl_in(tmp_path_factory.mktemp("magnetic"))
    (whorl.folder / "case.ini").write_text(CASE)
    whorl(*RUN)
    return whorl.folder / "out"


def vector(arrays, *names):
    return np.array([arrays[name] for name in names])


def modes(field):
    return np.fft.fftn(field, axes=(-3, -2, -1))


def points(coefficients):
    return np.fft.ifftn(coefficients, axes=(-3, -2, -1)).real


def wavevectors(shape):
    """k, and which modes the 2/3 rule keeps."""
    m = np.array(np.meshgrid(*(np.fft.fftfreq(n, 1 / n) for n in shape), indexing="ij"))[::-1]
    kept = np.all([3 * abs(m[axis]) < shape[2 - axis] - 0.5 for axis in range(3)], axis=0)
    return np.array([2 * np.pi / LENGTHS[axis] * m[axis] for axis in range(3)]), kept


def curl(field):
    return points(1j * np.cross(wavevectors(field.shape[1:])[0], modes(field), axis=0))


def inverse_laplacian(field):
    squared = (wavevectors(field.shape[-3:])[0] ** 2).sum(axis=0)
    return points(-modes(field) / np.where(squared > 0, squared, np.inf))


def mean_product(a, b):
    return (a * b).sum(axis=0).mean()


@pytest.mark.parametrize("form", ["divergence", "convective"])
def test_pressure_is_that_of_the_fluid_alone(whorl, form):
    (whorl.folder / "case.ini").write_text(CASE)
    whorl(*RUN, "time.end=0", f"fluid.nonlinear_form={form}")
    snapshot = read_arrays(whorl.folder / "out/snapshots/000000.h5")
    u, b = vector(snapshot, *"uvw"), vector(snapshot, "bx", "by", "bz")
    k, kept = wavevectors(u.shape[1:])
    advection = sum(u[j] * points(1j * k[j] * modes(u)) for j in range(3))
    force = np.cross(curl(b), b + MEAN_FIELD, axis=0) - advection
    expected = inverse_laplacian(points((1j * k * modes(force)).sum(axis=0) * kept))
    np.testing.assert_allclose(snapshot["pressure"], expected, rtol=0, atol=1e-13)


def test_current_means_and_spectra_follow_from_the_snapshot(folder):
    snapshot = read_arrays(folder / "snapshots/000001.h5")
    statistics, row = read_arrays(folder / "statistics/000001.h5"), read_series(folder)[-1]
    u, b = vector(snapshot, *"uvw"), vector(snapshot, "bx", "by", "bz")
    j = curl(b)
    current = vector(snapshot, "current_x", "current_y", "current_z")
    np.testing.assert_allclose(current, j, rtol=0, atol=1e-13)
    assert row["current_rms"] ** 2 == pytest.approx(mean_product(j, j), rel=1e-13)
    assert row["magnetic_divergence"] < 1e-15 * row["current_rms"]
    dk = statistics["spectrum/k"][1]
    for column, spectrum, expected in [
        ("magnetic_energy", "magnetic", mean_product(b, b) / 2),
        ("magnetic_dissipation", "magnetic_dissipation", 0.04 * mean_product(j, j)),
        ("cross_helicity", "cross_helicity", mean_product(u, b)),
        ("magnetic_helicity", "magnetic_helicity", mean_product(-inverse_laplacian(j), b)),
        ("current_helicity", "current_helicity", mean_product(j, b)),
        ("scalar2_variance", "scalar2", (snapshot["scalar2"] ** 2).mean()),
        ("scalar4_variance", "scalar4", (snapshot["scalar4"] ** 2).mean()),
    ]:
        assert row[column] == pytest.approx(expected, rel=1e-11)
        assert statistics[f"spectrum/{spectrum}"].sum() * dk == pytest.approx(expected, rel=1e-11)
    conversion = -mean_product(u, np.cross(j, b + MEAN_FIELD, axis=0))
    assert statistics["spectrum/flux"][-1] == pytest.approx(conversion, rel=1e-11)
    assert statistics["spectrum/magnetic_flux"][-1] == pytest.approx(-conversion, rel=1e-11)


def test_slices_are_planes_of_the_snapshots_and_xdmf_offers_every_array(folder):
    snapshot = read_arrays(folder / "snapshots/000001.h5")
    plane = read_arrays(folder / "slices/000001.h5")
    vorticity = curl(vector(snapshot, *"uvw"))
    snapshot |= {f"vorticity_{axis}": vorticity[i] for i, axis in enumerate("xyz")}
    names = [name for name, values in plane.items() if np.ndim(values) == 2]
    assert len(names) == 10
    for name in names:
        np.testing.assert_allclose(plane[name], snapshot[name][:, 8], rtol=0, atol=1e-13)
    offered = {a.get("Name") for a in ET.parse(folder / "snapshots.xdmf").iter("Attribute")}
    assert offered >= {"magnetic", "bz", "current", "current_y", "scalar", "scalar4"}


@pytest.mark.long
def test_report_closes_the_total_budget_and_shows_the_field(folder):
    run = open_run(folder)
    assert abs(budget_residual(run)).max() < 1e-5
    page, warnings = make_report(run)
    assert not any("budget" in warning for warning in warnings)
    assert 'alt="Magnetic spectrum and flux"' in page
    assert "Scalar4 variance" in page


def test_a_run_resumed_on_other_ranks_has_the_same_bits(whorl, folder):
    (whorl.folder / "case.ini").write_text(CASE)
    whorl(*RUN, env=ONE_STEP, status=75)
    whorl(*RUN, ranks=3)
    assert_same_results(whorl.folder / "out", folder)


def test_single_precision_agrees_with_double(whorl, folder):
    (whorl.folder / "case.ini").write_text(CASE)
    whorl(*RUN, program="whorl-single")
    found, expected = read_series(whorl.folder / "out")[-1], read_series(folder)[-1]
    for name in ("energy", "magnetic_energy", "magnetic_helicity", "scalar4_variance"):
        assert found[name] == pytest.approx(expected[name], rel=1e-5)


def test_a_file_gives_the_field_unless_a_seed_replaces_it(whorl, folder):
    (whorl.folder / "case.ini").write_text(CASE)
    path = folder / "snapshots/000001.h5"
    keys = ("initial.type=file", f"initial.path={path}", "time.end=0")
    whorl(*RUN, *keys, "magnetic.energy=default")
    with h5py.File(path) as given, h5py.File(whorl.folder / "out/snapshots/000000.h5") as read:
        for name in ("bx", "by", "bz", "scalar4"):
            np.testing.assert_allclose(read[name], given[name], rtol=0, atol=1e-14)
    whorl(*RUN, *keys, "magnetic.energy=0.01", "output.directory=seeded")
    assert read_series(whorl.folder / "seeded")[0]["magnetic_energy"] == pytest.approx(0.01)


def test_a_field_that_can_only_stay_zero_draws_a_warning(whorl):
    (whorl.folder / "case.ini").write_text(CASE)
    result = whorl("check", "case.ini", "magnetic.energy=default", "magnetic.mean_field=0 0 0")
    assert "magnetic field starts uniform and has no source" in result.stderr
    result = whorl("check", "case.ini", "magnetic.energy=1e-40", program="whorl-single", status=2)
    assert "too small for single precision" in the_message(result)
