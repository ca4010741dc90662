"""What the plots draw, and the commands plot, movie and export."""

import io
import shutil
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from PIL import Image

from whorl_post import open_run
from whorl_post.planes import find_planes
from whorl_post.plots import curves
from whorl_post.plots.maps import pixels
from whorl_post.plots.panels import draw_panels
from whorl_post.plots.request import Request
from whorl_post.selection import Selection


def test_compensated_curves_follow_kolmogorovs_scaling(forced):
    run, request = open_run(forced), Request(compensated=True)
    epsilon, eta = run.series.iloc[-1][["dissipation", "kolmogorov_scale"]]
    with h5py.File(forced / "statistics/000008.h5") as file:
        k, energy, flux = (file["spectrum"][name][1:6] for name in ("k", "energy", "flux"))
        r, third = file["structure/rx"][()], file["structure/longitudinal_x"][1]
    for panel, quantity, x, y in [
        (curves.spectrum_panel, "energy", k * eta, energy * k ** (5 / 3) / epsilon ** (2 / 3)),
        (curves.flux_panel, "flux", (k + 0.5) * eta, flux / epsilon),
        (curves.structure_panel, "longitudinal_x", r / eta, -third / (epsilon * r)),
    ]:
        [curve] = panel([run], quantity, request).curves
        np.testing.assert_allclose([curve.x, curve.y], [x, y])


def test_a_uniform_flow_changes_neither_popes_model_nor_the_level_at_zero(solve, tmp_path):
    z, y, x = np.meshgrid(*3 * [np.arange(16) * np.pi / 8], indexing="ij")
    found = []
    for mean in (0, 5):
        with h5py.File(tmp_path / "start.h5", "w") as file:
            file["u"], file["v"], file["w"] = mean + np.sin(y), np.cos(2 * x - z) ** 2 - 0.5, 0 * x
        keys = "initial.type=file", f"initial.path={tmp_path}/start.h5", "fluid.viscosity=0.01"
        run = open_run(solve("forced", *keys, "forcing.type=none", "time.end=0"))
        [model] = curves.spectrum_panel([run], "energy", Request(pope=True)).guides
        [level] = curves.spectrum_panel([run], "along_x", Request()).guides
        np.testing.assert_allclose(level.y, 1)  # <u'u'> = 1/2 lies within half an interval of k
        found.append(model.y)
    np.testing.assert_allclose(*found, rtol=1e-9)


def test_each_run_and_time_gets_its_own_curve(vortex, copy):
    request = Request(Selection(times=[0.19, 0.4]))
    panel = curves.spectrum_panel([open_run(vortex), open_run(copy)], "energy", request)
    labels = [f"{name}, t = {time}" for name in ("vortex", "copy") for time in (0.2, 0.4)]
    assert [curve.label for curve in panel.curves] == labels


def test_picture_of_a_stretched_grid_is_not_distorted(stretched):
    planes = find_planes(open_run(stretched), "u", "y", position=0)[0]
    values = pixels(planes, planes.at(0))
    z, x = (np.linspace(0, 2 * np.pi, size) for size in values.shape)
    np.testing.assert_allclose(values, np.outer(np.cos(z), np.sin(x)), atol=1e-4)


@pytest.mark.parametrize(
    "arguments",
    [
        "series --quantity re_lambda",
        "spectrum --average 10 --quantity scalar along_z",
        "spectrum --time 0 --pope --compensated",
        "flux --average 10:30",
        "pdf --quantity dissipation",
        "pdf --quantity qr",
        "structure --order 4 --quantity transverse_y",
        "slice --field speed --axis x",
    ],
)
def test_plot_puts_coloured_ink_on_the_page(forced, post, arguments):
    kind, *options = arguments.split()
    out = post("plot", kind, forced, "--dpi", 60, *options).out
    assert out == f"{Path.cwd() / kind}.png\n"
    with Image.open(f"{kind}.png") as image:
        assert (np.ptp(np.array(image.convert("RGB")), axis=2) > 60).sum() > 40


def test_pdf_has_no_type_3_font_and_labels_stay_text(vortex, forced, post):
    post("plot", "series", vortex, forced, "--label", r"$\nonsense{$", "_b", "-o", "new/a.pdf")
    content = Path("new/a.pdf").read_bytes()
    assert content.startswith(b"%PDF")
    assert b"Type3" not in content


def test_gif_has_a_frame_for_each_slice_without_ffmpeg(vortex, post, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert "frame 5 of 5" in post("movie", vortex, "--dpi", 50).err
    with Image.open("movie.gif") as movie:
        assert movie.n_frames == 5
    assert "needs ffmpeg" in post("movie", vortex, "-o", "a.mp4", status=2).err


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
def test_movie_is_mp4_with_ffmpeg(vortex, post):
    post("movie", vortex, "--dpi", 51)
    assert Path("movie.mp4").read_bytes()[4:8] == b"ftyp"


def test_exported_spectra_have_the_bits_of_the_files(vortex, post):
    post("export", vortex)
    table = np.genfromtxt("spectra.csv", delimiter=",", names=True)
    assert table.dtype.names[:3] == ("time", "k", "energy")
    with h5py.File(vortex / "statistics/000001.h5") as file:
        for name in ("k", "energy", "flux"):
            np.testing.assert_array_equal(table[table["time"] == 0.2][name], file["spectrum"][name])


def test_exported_average_has_errors(forced, post):
    out = post("export", forced, "--average", 10, "--along", "y", "-o", "-").out
    table = pd.read_csv(io.StringIO(out))
    assert list(table)[:5] == ["ky", "u", "u_error", "v", "v_error"]
    mean = open_run(forced).average("spectrum_along_y", 10).mean
    np.testing.assert_allclose(table["v"], mean.sel(i=1))


def test_series_takes_scalar_statistics_and_components(forced):
    run = open_run(forced)
    with h5py.File(forced / "statistics/000003.h5") as file:
        expected = {
            "skewness": file["gradients/longitudinal_skewness"][()],
            "gradients_transverse_flatness": file["gradients/transverse_flatness"][()],
            "mean_square_xz": file["gradients/mean_square"][0, 2],
            "u_scale": file["pdf/u_scale"][()],
        }
    for name, value in expected.items():
        [curve] = curves.series_panel([run], name, Request()).curves
        assert (curve.x[3], curve.y[3]) == (15, value)


def test_a_gradient_that_vanishes_has_no_skewness(vortex):
    """The vortex starts with w = 0."""
    [curve] = curves.series_panel([open_run(vortex)], "skewness_zz", Request()).curves
    assert np.isnan(curve.y).tolist() == [True, False, False]


def test_a_band_from_few_samples_is_marked_in_the_legend(forced):
    panel = curves.flux_panel([open_run(forced)], "flux", Request(Selection(window=(10, None))))
    texts = [text.get_text() for text in draw_panels([panel]).axes[0].get_legend().get_texts()]
    assert texts == ["t = 10 to 40 †", "† under 10 independent samples"]


def test_exported_pdfs_have_unit_area_and_the_variance_of_the_vortex(vortex, post):
    post("export", vortex, "--kind", "pdf", "--time", 0)
    table = pd.read_csv("pdfs.csv").assign(share=lambda rows: rows["density"] * rows["width"])
    u = table[table["quantity"] == "u"]
    assert table.groupby("quantity")["share"].sum()[["u", "transverse_gradient"]].values == (
        pytest.approx(1)
    )
    assert (u["share"] * (u["bin"] * u["scale"]) ** 2).sum() == pytest.approx(1 / 8, rel=0.02)


def test_exported_structure_function_is_that_of_the_vortex(vortex, post):
    post("export", vortex, "--kind", "structure")
    table = pd.read_csv("structure.csv").query("quantity == 'longitudinal_x' and time == 0")
    np.testing.assert_allclose(table["order_2"], (1 - np.cos(table["r"])) / 4)
    np.testing.assert_allclose(table["order_3"], 0, atol=1e-14)


def test_export_counts_the_samples_behind_each_error(forced, post):
    result = post("export", forced, "--kind", "structure", "--average", 10, "-o", "-")
    samples = pd.read_csv(io.StringIO(result.out))["order_2_independent_samples"]
    assert samples.between(1, 7 + 1e-9).all()
    assert "fewer than 10 independent samples" in result.err
