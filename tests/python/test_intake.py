"""Arrays from the user are read by what they say of themselves, or refused."""

import itertools
from collections import namedtuple

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import whorl

CASE = {"grid.n": (8, 10, 12), "fluid.viscosity": 0.5, "scalar.mean_gradient": 1, "time.dt": 0.01}
PLACES = np.array([[1.0, 2.0, 3.0], [1.5, 2.5, 3.5], [0.25, 4.0, 5.0]])

pytestmark = pytest.mark.filterwarnings("error::whorl.CaseWarning")


@pytest.fixture
def sim():
    return whorl.Simulation(CASE)


def wave(x, y, z):
    return np.sin(x + 1) * np.cos(y - 2) + np.cos(2 * z + y)


def labelled(sim):
    at = sim.to_xarray("u")
    return wave(at.x, at.y, at.z).drop_vars(["time", "step"])


def assert_sets_the_wave(sim, values, tolerance=1e-13):
    sim.set(scalar=0)
    sim.set(scalar=values)
    assert_allclose(sim["scalar"], wave(sim.x, sim.y, sim.z), rtol=0, atol=tolerance)


def test_any_order_direction_and_origin_of_the_axes_gives_the_same_field(sim):
    random = np.random.default_rng(0)
    for order in itertools.permutations("xyz"):
        values = labelled(sim).transpose(*order)
        for axis in order:
            at, shift = values[axis].values, random.uniform(0, 2 * np.pi)
            values = values.assign_coords({axis: np.where(at > shift, at - 2 * np.pi, at)})
            values = values.sortby(axis, ascending=bool(random.integers(2)))
        assert_sets_the_wave(sim, values.expand_dims("time").rename(x="X", z="z_c"))


def test_a_labelled_line_broadcasts_along_the_other_axes(sim):
    sim.set(scalar=np.sin(sim.to_xarray("u").z))
    assert_allclose(sim["scalar"], np.sin(sim.z) + 0 * sim.x * sim.y, atol=1e-14)


def test_other_points_get_a_warning_and_other_dimensions_a_refusal(sim):
    values = labelled(sim)
    with pytest.warns(whorl.CaseWarning, match="lies at other y"):
        sim.set(scalar=values.assign_coords(y=values.y + 0.1))
    for name in ("time", "kz"):
        with pytest.raises(whorl.CaseError, match="must be among x, y and z"):
            sim.set(scalar=values.rename(z=name))


def test_packed_arrays_are_unpacked_once(sim):
    encoding = {"dtype": "i2", "scale_factor": 1e-4, "add_offset": 0.5, "_FillValue": -32768}
    values = labelled(sim).assign_attrs(valid_range=np.array([-26000, 16000], "i2"))
    values.to_dataset(name="s").to_netcdf("s.nc", engine="h5netcdf", encoding={"s": encoding})
    for decode in (True, False):
        with xr.open_dataset("s.nc", mask_and_scale=decode) as file:
            assert_sets_the_wave(sim, file["s"], 3e-4)
    with h5py.File("s.nc") as file:
        assert_sets_the_wave(sim, file["s"], 3e-4)


def test_missing_values_are_refused_and_change_nothing(sim):
    before = sim["u"]
    holed = np.ones(sim.shape)
    holed[3, 2, 1] = -99
    masked = np.ma.masked_less(holed, 0)
    marks = [{"_FillValue": -99}, {"missing_value": [5, -99]}, {"valid_min": 0}]
    for values in (masked, list(masked), *(xr.DataArray(holed, attrs=mark) for mark in marks)):
        with pytest.raises(whorl.CaseError, match=r"masked|missing at \[3, 2, 1\]"):
            sim.set(u=values)
    assert (sim["u"] == before).all()


def test_a_labelled_force_equals_the_plain_one():
    plain, other = whorl.Simulation(CASE), whorl.Simulation(CASE)
    at = other.to_xarray("u")
    parts = {"w": np.sin(at.x + at.y), "u": np.cos(at.z), "v": np.sin(2 * at.x)}
    force = xr.Dataset(parts).to_array().transpose("y", "x", "variable", "z")
    x, y, z = plain.x, plain.y, plain.z
    plain.add_force(lambda t, u: (np.cos(z), np.sin(2 * x), np.sin(x + y)), space="physical")
    other.add_force(lambda t, u: force, space="physical")
    plain.step()
    other.step()
    assert all((plain[name] == other[name]).all() for name in "uvw")


def test_positions_are_read_by_their_headings(sim):
    x, y, z = PLACES.T
    table = pd.DataFrame({"v_x": z, "pos_z": z, "name": list("abc"), "pos_y": y, "pos_x": x})
    array = xr.DataArray(PLACES, {"axis": list("xyz")}, ("particle", "axis"))
    row = namedtuple("row", "z y x")
    for given in (
        table,
        table.to_records(),
        pd.DataFrame(PLACES),
        {"Z": z, "X": x, "Y": y},
        [row(*place[::-1]) for place in PLACES],
        array.T,
        array.sel(axis=list("zxy")),
    ):
        sim.set_particles(given)
        assert (sim.particles["position"] == PLACES).all()
    with pytest.raises(whorl.CaseError, match="no column is headed z"):
        sim.set_particles(pd.DataFrame(PLACES, columns=["id", "x", "y"]))
    with pytest.warns(whorl.CaseWarning, match="headings are in doubt"):
        sim.set_particles(pd.DataFrame(PLACES, columns=["lat", "lon", "depth"]))


def test_set_warns_once_of_the_energy_that_the_projection_takes(sim):
    """Indexed [x, y, z], the Taylor-Green vortex loses k.u: a third of its energy."""
    x, y, z = sim.z, sim.y, sim.x
    swapped = {"u": np.sin(x) * np.cos(y) * np.cos(z), "v": -np.cos(x) * np.sin(y) * np.cos(z)}
    with pytest.warns(whorl.CaseWarning, match="removes 33.3% of its energy"):
        sim.set(**swapped, w=0)
    sim.set(u=np.sin(sim.x), v=0, w=0)


def test_a_weak_component_is_judged_by_its_own_energy(sim):
    sim.set(w=1e-14 * np.sin(sim.x))
    with pytest.warns(whorl.CaseWarning, match="removes 100% of its energy"):
        sim.set(w=1e-3 * np.sin(sim.z))


def test_set_warns_of_modes_that_the_grid_drops_beside_a_large_mean(sim):
    with pytest.warns(whorl.CaseWarning, match="scalar that was set loses 50% of its energy"):
        sim.set(scalar=300 + np.sin(sim.x) + np.sin(3 * sim.x))


def test_a_smooth_field_on_a_stretched_grid_loses_nothing():
    sim = whorl.Simulation(CASE, {"grid.n": (8, 8, 32), "grid.stretch": 2, "time.dt": 1e-3})
    at = sim.to_xarray("u")
    sim.set(u=np.cos(at.z) * np.cos(at.y), v=1, w=0, scalar=300)
    assert_allclose(sim["u"], np.cos(sim.z) * np.cos(sim.y) + 0 * sim.x, atol=1e-2)


@pytest.mark.parametrize("space", ["spectral", "physical"])
def test_a_force_that_starts_late_warns_once_of_its_divergence(sim, space):
    """Half of either force lies along k."""

    def on_modes(t, k, u):
        along_x = (k[0] == 1) & (k[1] == 0) & (k[2] == 0)
        return t * np.array([along_x, along_x, 0 * along_x], complex)

    def at_points(t, u):
        return t * np.sin(sim.x), t * np.sin(sim.x), 0

    sim.add_force(*((on_modes, 2) if space == "spectral" else (at_points,)), space=space)
    with pytest.warns(whorl.CaseWarning, match="force 1 has divergence.* 50% of its") as heard:
        sim.advance(to=0.05)
    assert len(heard) == 1
