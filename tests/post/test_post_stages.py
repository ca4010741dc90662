"""A run whose grid, viscosity, forcing and fields change on the way."""

import h5py
import numpy as np
import pandas as pd
import pytest
from PIL import Image

from whorl_post import open_run
from whorl_post.health import BUDGET_TOLERANCE, budget_residual, default_window, find_warnings
from whorl_post.plots import curves
from whorl_post.plots.comparison_figures import DECAY
from whorl_post.plots.request import Request
from whorl_post.selection import Selection
from whorl_post.subject import examine

STAGES = (
    *("grid.n=8", "time.end=1", "output.statistics_every=0.1", "output.slice_every=0.2"),
    *("grid.n@0.2=12", "fluid.viscosity@0.2=0.2", "output.shell_width@0.2=0.5"),
    *("forcing.type@0.2=constant-power", "forcing.power@0.2=0.1", "scalar.brunt_vaisala@0.2=1"),
    *("magnetic.diffusivity@0.2=0.2", "magnetic.energy@0.2=0.1", "forcing.type@0.6=none"),
    *("output.snapshot_every@0.5=0.5",),
)


@pytest.fixture(scope="module")
def staged(solve):
    return solve("vortex", *STAGES)


def test_the_last_forced_stage_is_averaged_with_its_own_viscosity(staged, post):
    run = open_run(staged)
    assert default_window(run) == pytest.approx((0.4, 0.6))
    assert "mixes" not in post("table", staged).err
    [row] = pd.read_csv("table.csv").itertuples()
    assert (row.grid, row.viscosity, row.end) == ("12x12x12", 0.2, 0.6)
    assert "changes at t = 0.2, 0.6" in post("export", staged, "--average", 0).err


def test_the_budget_closes_though_fields_come_in(staged):
    run = open_run(staged)
    assert np.abs(budget_residual(run)).max() < BUDGET_TOLERANCE / 10
    assert not [warning for warning in find_warnings(run, None) if "nan" in warning]


@pytest.mark.parametrize(("number", "viscosity", "width"), [(2, 0.25, 1), (4, 0.2, 0.5)])
def test_a_spectrum_has_the_scales_of_its_own_stage(staged, number, viscosity, width):
    run, request = open_run(staged), Request(Selection([number / 10]), compensated=True)
    epsilon = np.interp(number / 10, run.column("time"), run.column("dissipation"))
    with h5py.File(staged / f"statistics/00000{number}.h5") as file:
        k, flux, modes = (file["spectrum"][name][()] for name in ("k", "flux", "modes"))
        whole = (k > 0) & (modes > 0) & (k <= max(file.attrs["k_max"], 2 * width))
    [curve] = curves.flux_panel([run], "flux", request).curves
    np.testing.assert_allclose(curve.x, (k[whole] + width / 2) * (viscosity**3 / epsilon) ** 0.25)
    np.testing.assert_allclose(curve.y, flux[whole] / epsilon)


def test_figures_go_through_the_stages(staged, post):
    run = open_run(staged)
    assert curves.series_panel([run], "energy", Request()).stages == [0.2, 0.5, 0.6]
    run.series["u_rms"] = (run.series["time"] - 0.6).clip(0.1) ** -0.5
    assert "exponent -1.0000" in DECAY[2](examine([run], ["a"], None)).notes[0]
    post("movie", staged, "-o", "a.gif", "--dpi", 30)
    with Image.open("a.gif") as movie:
        assert movie.n_frames == 6
