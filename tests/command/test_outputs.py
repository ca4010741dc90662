"""What `whorl run` writes, against closed forms."""

import xml.etree.ElementTree as ET

import h5py
import numpy as np
import pytest
import xarray
from runs import RUN, assert_same_results, read_arrays, read_series, the_message

TAYLOR_GREEN = ("initial.type=taylor-green", "time.end=0.01")
ALL_FIELDS = "output.fields=u,v,w,pressure,vorticity,dissipation,q_criterion"
COLUMNS = (
    "step,time,dt,energy,enstrophy,dissipation,helicity,power,u_rms,re_lambda,taylor_scale,"
    "kolmogorov_scale,integral_scale,kmax_eta,cfl,divergence,step_error"
)


def taylor_green_fields(x, y, z, nu):
    sx, sy, sz, cx, cy, cz = np.sin(x), np.sin(y), np.sin(z), np.cos(x), np.cos(y), np.cos(z)
    vorticity = [-cx * sy * sz, -sx * cy * sz, 2 * sx * sy * cz]
    strain = 2 * (cx * cy * cz) ** 2 + ((sx * cy * sz) ** 2 + (cx * sy * sz) ** 2) / 2
    return {
        "u": sx * cy * cz,
        "v": -cx * sy * cz,
        "w": 0 * x,
        "pressure": (np.cos(2 * x) + np.cos(2 * y)) * (np.cos(2 * z) + 2) / 16,
        **{f"vorticity_{axis}": part for axis, part in zip("xyz", vorticity, strict=True)},
        "dissipation": 2 * nu * strain,
        "q_criterion": (sum(part**2 for part in vorticity) / 2 - strain) / 2,
    }


@pytest.mark.parametrize(
    ("options", "ranks", "program", "tolerance"),
    [
        ([], 1, "whorl", 1e-14),
        (["grid.n=9,14,11", "run.threads=2"], 3, "whorl", 1e-14),
        (["grid.dealias=3/2", "run.transfer_limit=100", "run.threads=2"], 2, "whorl", 1e-14),
        (["output.precision=single"], 1, "whorl", 2e-7),
        ([], 1, "whorl-single", 3e-6),
    ],
)
def test_first_snapshot_is_taylor_green(whorl, out, options, ranks, program, tolerance):
    whorl(*RUN, *TAYLOR_GREEN, ALL_FIELDS, *options, ranks=ranks, program=program)
    found = read_arrays(out / "snapshots/000000.h5")
    z, y, x = np.meshgrid(found["z"], found["y"], found["x"], indexing="ij")
    for name, expected in taylor_green_fields(x, y, z, nu=0.02).items():
        np.testing.assert_allclose(found[name], expected, rtol=0, atol=tolerance, err_msg=name)
        assert found[name].itemsize == (4 if "output.precision=single" in options else 8)


def test_first_row_is_taylor_green(whorl, out):
    whorl(*RUN, *TAYLOR_GREEN, "grid.n=16")
    nu, u_rms, dissipation = 0.02, np.sqrt(1 / 12), 0.02 * 3 / 4
    taylor_scale = np.sqrt(15 * nu * u_rms**2 / dissipation)
    eta = (nu**3 / dissipation) ** 0.25
    expected = [0, 0, 0.01, 1 / 8, 3 / 8, dissipation, 0, 0, u_rms, u_rms * taylor_scale / nu]
    expected += [taylor_scale, eta, 3 * np.pi / 4 / np.sqrt(3), 5 * eta, 0.01 * 16 / (2 * np.pi)]
    expected += [0, 0]  # divergence and step_error
    assert (out / "series.csv").read_text().splitlines()[0] == COLUMNS
    np.testing.assert_allclose(list(read_series(out)[0]), expected, rtol=1e-13, atol=1e-15)


def test_scalar_columns_match_the_snapshot(whorl, out):
    whorl(*RUN, "scalar.schmidt=0.5", "scalar.mean_gradient=2")
    last, fields = read_series(out)[-1], read_arrays(out / "snapshots/000003.h5")
    scalar = fields["scalar"]
    k = np.meshgrid(*(np.fft.fftfreq(n, 1 / n) for n in scalar.shape), indexing="ij")
    gradient = np.sum(np.square(k).sum(axis=0) * abs(np.fft.fftn(scalar) / scalar.size) ** 2)
    assert last["scalar_variance"] == pytest.approx(np.mean(scalar**2), rel=1e-12)
    assert last["scalar_dissipation"] == pytest.approx(2 * 0.04 * gradient, rel=1e-12)
    assert last["scalar_flux"] == pytest.approx(np.mean(scalar * fields["w"]), rel=1e-12)


def test_undefined_scales_are_inf_or_nan(whorl, out):
    whorl(*RUN, *TAYLOR_GREEN, "fluid.viscosity=0")
    row = read_series(out)[0]
    assert (row["re_lambda"], row["kolmogorov_scale"]) == (np.inf, 0)
    assert row["taylor_scale"] == pytest.approx(np.sqrt(5 / 3))
    whorl(*RUN, *TAYLOR_GREEN, "initial.amplitude=0", "--overwrite")
    assert ",nan," in (out / "series.csv").read_text()
    assert "-nan" not in (out / "series.csv").read_text()


def test_outputs_come_at_their_intervals_and_at_the_end(unbroken):
    series = read_series(unbroken)
    assert list(series["step"]) == list(range(11))
    assert series["time"][-1] == 0.1
    for name, times in {"snapshots": [0, 0.04, 0.08, 0.1], "statistics": [0, 0.05, 0.1]}.items():
        paths = sorted((unbroken / name).iterdir())
        assert [path.name for path in paths] == [f"{i:06}.h5" for i in range(len(times))]
        assert [read_arrays(path)["time"] for path in paths] == times


def test_an_interval_of_zero_turns_an_output_off(whorl, out):
    keys = ["series_every", "snapshot_every", "statistics_every", "checkpoint_minutes"]
    whorl(*RUN, *(f"output.{key}=0" for key in keys))
    assert {path.name for path in out.glob("[!.]*")} == {"case.ini", "whorl-warnings.txt"}


def test_every_file_carries_the_root_attributes(unbroken):
    for path in unbroken.rglob("*.h5"):
        with h5py.File(path) as file:
            assert file.attrs["format_version"] == (2 if "checkpoint" in path.name else 1)
            assert file.attrs["whorl_version"].count(".") == 2
            assert file.attrs["time"] == pytest.approx(0.01 * file.attrs["step"])
            assert file.attrs["viscosity"] == 0.02
            assert list(file.attrs["length"]) == [2 * np.pi] * 3
            assert file.attrs["case"] == (unbroken / "case.ini").read_text()


def test_xarray_opens_a_snapshot_with_its_coordinates(unbroken):
    with xarray.open_dataset(unbroken / "snapshots/000000.h5") as snapshot:
        assert snapshot.u.dims == ("z", "y", "x")
        assert snapshot.u.shape == (10, 16, 12)
        np.testing.assert_allclose(snapshot.y, np.arange(16) * 2 * np.pi / 16)


def test_xdmf_describes_each_snapshot_as_it_is(whorl, out):
    whorl(*RUN, "time.end=0.04")
    (out / "snapshots/000000.h5").unlink()
    whorl(*RUN, "time.end=0.08", "output.fields=vorticity", "output.precision=single")
    grids = ET.parse(out / "snapshots.xdmf").findall(".//Grid[@GridType='Uniform']")
    assert [float(grid.find("Time").get("Value")) for grid in grids] == [0.04, 0.08]
    vectors = [grid.findall("Attribute[@AttributeType='Vector']") for grid in grids]
    assert [[item.get("Name") for item in found] for found in vectors] == [
        ["velocity"],
        ["velocity", "vorticity"],
    ]
    for item in (item for grid in grids for item in grid.iterfind(".//DataItem[@Format='HDF']")):
        path, name = item.text.split(":/")
        array = read_arrays(out / path)[name]
        assert tuple(map(int, item.get("Dimensions").split())) == array.shape
        assert int(item.get("Precision")) == array.itemsize


def test_the_resolved_case_repeats_the_run_in_a_folder_of_any_name(whorl, unbroken):
    name = "été & <co>: 100% a/b"
    result = whorl("run", unbroken / "case.ini", f"output.directory={name}", ranks=2)
    assert_same_results(whorl.folder / name, unbroken)
    assert result.stdout.count("engine: simd") == result.stdout.count("finished at t = 0.1") == 1
    assert "\r" not in result.stdout
    assert "\x1b" not in result.stdout


def test_a_blow_up_says_whether_the_checkpoint_is_spoilt(whorl, out):
    wild = ["grid.n=12", "fluid.viscosity=1e-4", *TAYLOR_GREEN, "time.dt=1", "time.end=100"]
    wild += ["output.snapshot_every=0", "output.statistics_every=0"]
    whorl(*RUN, *wild, "time.end=2")
    assert "spoilt" not in the_message(whorl(*RUN, *wild, status=3))
    message = the_message(whorl(*RUN, *wild, "output.checkpoint_minutes=1e-9", status=3))
    energy = read_series(out)["energy"]
    assert f"after step {energy.argmin()}, so checkpoint.h5 (step {len(energy) - 1})" in message


@pytest.mark.parametrize("program", ["whorl", "whorl-single"])
@pytest.mark.parametrize(
    "keys",
    [
        "grid.n=30,15,30 fluid.rotation=1 grid.dealias=phase-shift",
        "grid.n=14,11,22 fluid.rotation=1",
        "grid.n=16 grid.stretch=2 fluid.nonlinear_form=rotational",
    ],
)
def test_a_scalar_that_only_round_off_stirs_is_no_blow_up(whorl, keys, program):
    """A smooth wake has no w, so the mean gradient should make no scalar."""
    case = "[fluid]\nviscosity = 0.01\n[time]\ndt = 0.01\nend = 0.2\n[scalar]\nmean_gradient = 1\n"
    (whorl.folder / "wake.ini").write_text(f"{case}[initial]\ntype = wake\nnoise = 0\n")
    whorl("run", "wake.ini", *keys.split(), program=program)
    assert read_series(whorl.folder / "runs/wake")["scalar_variance"].max() < 1e-12


def test_a_blow_up_keeps_what_came_before(whorl, out):
    wild = ["fluid.viscosity=0", *TAYLOR_GREEN, "time.dt=2", "time.end=1000"]
    wild += ["output.snapshot_every=4", "output.statistics_every=0"]
    result = whorl(*RUN, *wild, "output.checkpoint_minutes=1e-9", ranks=2, status=3)
    assert "blew up" in the_message(result)
    assert np.isfinite(read_series(out)["energy"]).all()
    for path in out.rglob("*.h5"):
        assert all(np.isfinite(values).all() for values in read_arrays(path).values())
    assert (out / "checkpoint.h5").exists()


@pytest.mark.parametrize(
    "bad",
    [
        ["fluid.viscocity=1"],
        ["forcing.type=constant-energy", "forcing.k_max=0.5"],
        ["forcing.type=constant-energy", "forcing.k_max=1", *TAYLOR_GREEN],
    ],
)
def test_bad_input_writes_nothing(whorl, out, bad):
    the_message(whorl(*RUN, *bad, ranks=2, status=2))
    assert not out.exists()
