"""The scripts of `make validate` pass within their bounds and fail outside them."""

import importlib
from pathlib import Path

import numpy as np
import pytest

from whorl_post import open_run


@pytest.fixture(scope="module")
def decay(solve):
    return solve(
        "vortex",
        "time.end=10",
        "time.dt=0.05",
        *[f"output.{kind}_every=0" for kind in ("slice", "snapshot", "statistics")],
    )


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "scripts/validation")
    return importlib.import_module


@pytest.mark.parametrize(("factor", "rows", "status"), [(1.01, 201, 0), (1.02, 201, 1), (1, 99, 2)])
def test_status_follows_the_bound(decay, script, tmp_path, factor, rows, status):
    curve = open_run(decay).series[["time", "dissipation"]][:rows] * [1, factor]
    np.savetxt(tmp_path / "curve.txt", curve)
    study = script("taylor_green").against_brachet
    assert script("bounds").judge(lambda: study(decay, tmp_path / "curve.txt")) == status


def test_each_quantity_is_held_to_its_own_column(decay, script, tmp_path):
    table = open_run(decay).series[["time", "energy", "dissipation", "enstrophy"]]
    np.savetxt(tmp_path / "curve.txt", table / [1, 1.003, 1, 1.02])
    energy, enstrophy, _ = script("taylor_green").against_van_rees(decay, tmp_path / "curve.txt")
    assert (energy.measured, enstrophy.measured) == pytest.approx((0.003, 0.02))
    assert (energy.holds, enstrophy.holds) == (False, True)


def test_forced_study_finds_the_resolution_that_the_power_sets(forced, script):
    resolution = script("forced").measure(forced)[1]
    assert resolution.measured == pytest.approx(5 * (0.07**3 / 0.1) ** 0.25, rel=0.02)


@pytest.mark.parametrize(
    ("measured", "limits", "verdict"),
    [(1, {}, ""), (1, {"high": np.inf}, ""), (1, {"high": 2}, "pass"), (np.nan, {}, "FAIL")],
)
def test_only_a_finite_bound_can_be_passed(script, measured, limits, verdict):
    assert str(script("bounds").Bound("it", measured, **limits))[:4].strip() == verdict
