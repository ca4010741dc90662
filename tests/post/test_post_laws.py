"""Fitted power laws, the four-fifths law, and statistics whose groups or grids change."""

import re
import shutil

import h5py
import numpy as np
import pandas as pd
import pytest

from whorl_post import open_run
from whorl_post.histories import history
from whorl_post.plots import curves
from whorl_post.plots.panels import draw_panels
from whorl_post.plots.request import Request
from whorl_post.selection import Selection
from whorl_post.structure import structure_function


def test_a_fit_finds_the_exponent_of_its_range_alone(copy, post):
    series = open_run(copy).series
    time = series["time"].clip(0.1, 0.3)
    series.assign(energy=3 * time**-1.2).to_csv(copy / "series.csv", index=False)
    out = post("plot", "series", copy, "--loglog", "--fit", "0.1:0.3", "--dpi", 30).out
    assert "energy has the exponent -1.2000 and amplitude 3, from 0.1 to 0.3" in out
    assert [bool(re.search("no single", line)) for line in out.splitlines()] == [0, 1, 0]
    assert "a fit needs 3" in post("plot", "series", copy, "--fit", "5:50", status=2).err
    assert (
        "never above 0"
        in post("plot", "series", copy, "--loglog", "--quantity", "power", status=2).err
    )


def test_the_four_fifths_law_has_both_directions_and_the_exact_viscous_term(forced):
    run = open_run(forced)
    u, v = (run.snapshots[name][-1].values for name in "uv")
    epsilon, k = run.column("dissipation")[-1], np.fft.fftfreq(16, 1 / 16)
    panel = curves.structure_panel([run], "longitudinal", Request(compensated=True))
    third, viscous = [], []
    for steps in (1, 2, 3, 4, 6, 8):
        r, terms = steps * np.pi / 8, []
        for f in (u, v.swapaxes(1, 2)):
            step, slope = np.roll(f, -steps, 2) - f, np.fft.ifft(1j * k * np.fft.fft(f)).real
            terms.append([-np.mean(step**3), 12 * 0.07 * np.mean(step * np.roll(slope, -steps, 2))])
        third.append(np.mean(terms, axis=0)[0] / (epsilon * r))
        viscous.append(np.mean(terms, axis=0)[1] / (epsilon * r))
    np.testing.assert_allclose(panel.curves[0].y, third, atol=1e-10)
    np.testing.assert_allclose(panel.companions[0].y, np.add(third, viscous), atol=1e-10)


def test_directions_with_other_spacings_are_averaged_at_one_separation(vortex):
    """The vortex has S_2 = (1 - cos r) / 4 along x, and 1 - cos(r / 2) along y."""
    second = structure_function(open_run(vortex), "longitudinal").sel(time=0, order=2)
    r = second["r"].values
    assert r[[0, -1]] == pytest.approx([np.pi / 4, np.pi])
    np.testing.assert_allclose(second, ((1 - np.cos(r)) / 4 + 1 - np.cos(r / 2)) / 2, rtol=1e-3)


def test_a_gradient_that_vanishes_does_not_raise_the_flatness(vortex):
    """Two of the A_ii are products of three cosines, whose flatness is (3/2)^3."""
    assert float(history(open_run(vortex), "weighted_flatness")[0]) == pytest.approx(27 / 8)


def test_the_level_at_zero_lies_within_the_axes(solve):
    keys = (
        "initial.type=formula",
        "initial.u=9*sin(z)+sin(x+z)",
        "initial.w=-sin(x+z)",
        "time.end=0",
    )
    panel = curves.spectrum_panel([open_run(solve("vortex", *keys))], "along_x", Request())
    assert panel.guides[0].y[0] < draw_panels([panel]).axes[0].get_ylim()[1]


def test_a_group_is_taken_from_the_files_that_have_it(copy, vortex, post):
    for number, groups in enumerate(["gradients", "pdf gradients", "spectrum gradients"]):
        with h5py.File(copy / f"statistics/00000{number}.h5", "r+") as file:
            for group in groups.split():
                del file[group]
    run, whole = open_run(copy), open_run(vortex)
    assert run.average("pdf_u").mean.equals(whole.statistics["pdf_u"][::2].mean("time"))
    [last] = curves.spectrum_panel([run], "energy", Request(compensated=True)).curves
    assert last.label == "t = 0.2"
    assert curves.spectrum_panel([run], "along_x", Request()).curves
    assert (
        "viscous term is left out"
        in post("plot", "structure", copy, "--compensated", "--dpi", 30).err
    )
    assert (
        "output.statistics" in post("plot", "series", copy, "--quantity", "skewness", status=2).err
    )


def test_each_file_has_its_own_grid_and_viscosity(copy, vortex, solve, post):
    finer = solve("vortex", "grid.n=18 24 30", "fluid.viscosity=0.1")
    for kind in ("statistics", "snapshots"):
        shutil.copy(finer / kind / "000002.h5", copy / kind)
    run = open_run(copy)
    assert run.snapshots["u"].shape == (1, 30, 24, 18)
    kinds = {"energy": curves.spectrum_panel, "longitudinal_y": curves.structure_panel}
    for time, source in ((0.2, vortex), (0.4, finer)):
        request = Request(Selection([time]), compensated=True)
        for quantity, kind in kinds.items():
            got, want = (kind([each], quantity, request) for each in (run, open_run(source)))
            for a, b in zip(
                got.curves + got.companions, want.curves + want.companions, strict=True
            ):
                np.testing.assert_allclose([a.x, a.y], [b.x, b.y], atol=1e-12)
    post("export", copy, "--kind", "structure", "--quantity", "longitudinal_x")
    assert pd.read_csv("structure.csv").groupby("time").size().tolist() == [5, 5, 7]
