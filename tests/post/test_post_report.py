"""The report and its warnings."""

import shutil
from html.parser import HTMLParser
from pathlib import Path
from types import SimpleNamespace

import h5py
import numpy as np
import pytest

from whorl_post import __version__, open_run
from whorl_post.health import budget_residual, find_warnings
from whorl_post.plots.comparison_figures import PDFS, peak_spectra
from whorl_post.plots.request import Request
from whorl_post.plots.style import COLOURS
from whorl_post.report import make_report
from whorl_post.report_tables import NO_VALUE, numbers_of_one
from whorl_post.subject import Subject, examine


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.text += {"tr": "\n", "td": "\t"}.get(tag, "")
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data

    def row(self, heading):
        """The cells of the first row with this heading."""
        return self.text.split(f"\n{heading}\t")[1].split("\n")[0].split("\t")


def test_report_is_self_contained_and_keeps_users_text_as_text(forced, post, tmp_path):
    hostile = "<script>alert('&amp;{0}')<"
    folder = shutil.copytree(forced, tmp_path / hostile)
    with (folder / "case.ini").open("a") as case:
        case.write(f"# </pre>{hostile}/script>\n")
    (folder / "whorl-warnings.txt").write_bytes(hostile.encode() + b" \xff\n")
    result = post("report", folder)
    assert result.out == f"{folder / 'report.html'}\n"
    assert f"warning: From the solver: {hostile}" in result.err
    page = Page(folder / "report.html")
    assert len(page.links) == 10
    assert all(link.startswith("data:image/png;base64,") for link in page.links)
    assert "script" not in page.tags
    assert page.text.count(hostile) == 4
    assert f"Whorl {__version__}" in page.text


def test_comparison_tells_runs_of_one_name_apart_and_keeps_text_as_text(
    vortex, forced, post, tmp_path
):
    hostile = "<i>&amp;$x^{"
    first = shutil.copytree(vortex, tmp_path / hostile / "run")
    second = shutil.copytree(forced, tmp_path / "b" / "run")
    with (first / "case.ini").open("a") as case:
        case.write(f"[initial]\npath = {hostile}\n")
    (first / "whorl-warnings.txt").unlink()
    result = post("report", first, second, "--average", 10)
    assert result.out == f"{tmp_path / 'comparison.html'}\n"
    assert result.err.startswith(f"warning: {hostile}/run: Not averaged")
    page = Page(tmp_path / "comparison.html")
    assert "i" not in page.tags
    assert page.text.count("were not recorded") == 1
    assert page.row("grid.n") == ["12 16 20", "16"]
    assert page.row("initial.path") == [hostile, NO_VALUE]
    assert page.row("Power P") == [NO_VALUE, "0.1"]
    assert f"{hostile}/run: Dissipation is largest at the start" in page.text


def test_a_run_keeps_its_colour_where_another_is_left_out(stretched, vortex):
    subjects = examine([open_run(stretched), open_run(vortex)], ["a", "b"], None)
    figure, [note] = PDFS[2](subjects)
    assert note.startswith("a is left out: a stretched grid")
    assert figure.axes[0].get_legend().legend_handles[0].get_color() == COLOURS[1]


def test_names_of_runs_always_differ():
    random = np.random.default_rng(0)
    for _ in range(100):
        folders = [Path("/", *random.choice(["a", "b"], random.integers(1, 4))) for _ in range(4)]
        names = Request().names([SimpleNamespace(folder=folder) for folder in folders])
        assert len(set(names)) == 4
        assert all(str(f).endswith(name.split()[0]) for f, name in zip(folders, names, strict=True))


def test_an_old_folder_is_not_said_to_have_no_warnings(copy, monkeypatch):
    monkeypatch.setattr("whorl_post.plots.report_figures.FIGURES", ())
    assert "No warnings" in make_report(open_run(copy))[0]
    (copy / "whorl-warnings.txt").unlink()
    for number, version in enumerate(["1.2.0", "1.2.0", "1.10.0", "1.11.0", "1.11.0"]):
        with h5py.File(copy / f"slices/00000{number}.h5", "r+") as file:
            file.attrs["whorl_version"] = version
    page, _ = make_report(open_run(copy))
    assert "not recorded" in page
    assert "no warnings" not in page.lower()
    assert f"Whorl 1.2.0 and {__version__} and 1.10.0 and 1.11.0" in page


def test_peak_names_the_stored_time_nearest_to_it(vortex):
    run = open_run(vortex)
    run.series["dissipation"] = 1 - 10 * (run.series["time"] - 0.27) ** 2
    figure, [note] = peak_spectra(examine([run], ["a"], None))
    assert "peaks at t = 0.27" in note
    assert "that of t = 0.2, when dissipation is 95.1% as large" in note
    with h5py.File(vortex / "statistics/000001.h5") as file:
        assert np.nanmax(figure.axes[0].lines[1].get_ydata()) == file["spectrum/energy"][2]


def test_table_has_the_moments_of_the_vortex_and_marks_doubtful_errors(forced, vortex, tmp_path):
    def table_of(run, window=None):
        (tmp_path / "a.html").write_text(numbers_of_one(Subject(run, "a", window)), "utf-8")
        return Page(tmp_path / "a.html")

    # Two of the three A_ii are products of cosines, so F = (3/8)^3 / (1/2)^6. The third is 0.
    page = table_of(open_run(vortex))
    assert float(page.row("Flatness of ∂ui/∂xi")[0]) == pytest.approx(27 / 8, abs=1e-3)
    assert "†" not in page.text
    run = open_run(forced)
    run.series["energy"] = np.random.default_rng(1).normal(size=len(run.series))
    run.series["u_rms"] = run.series["time"]
    page = table_of(run, (32, None))
    assert "†" not in page.row("Energy K")[-1]
    assert page.row("u′")[-1].endswith("†")
    assert page.row("Skewness of ∂ui/∂xi")[-1].endswith("± ? †t = 35 to 40")
    assert "fewer than 10 independent samples" in page.text


@pytest.mark.parametrize(("kmax_eta", "warnings"), [(0.91, 0), (0.89, 1)])
def test_resolution_is_judged_by_the_solvers_limit(vortex, kmax_eta, warnings):
    run = open_run(vortex)
    run.series["kmax_eta"] = kmax_eta
    assert len(find_warnings(run, None)) == warnings


def test_report_notes_the_output_that_was_turned_off(solve, post):
    kinds = ("series", "statistics", "snapshot", "slice")
    folder = solve("vortex", *(f"output.{kind}_every=0" for kind in kinds))
    assert "No series" in post("report", folder).err
    assert "no statistics" in Page(folder / "report.html").text


def test_report_of_a_stretched_grid_has_profiles(stretched, post, tmp_path):
    post("report", stretched, "-o", "a.html")
    assert "Means over planes of z" in Page(tmp_path / "a.html").text


def test_sound_run_has_no_warning(vortex):
    assert find_warnings(open_run(vortex), None) == []


def test_coarse_grid_is_called_under_resolved(solve):
    [warning] = find_warnings(open_run(solve("vortex", "fluid.viscosity=1e-3")), None)
    assert warning.startswith("Under-resolved")


def test_spin_up_is_called_not_stationary(forced):
    run = open_run(forced)
    assert find_warnings(run, (10, None)) == []
    assert find_warnings(run, (0, 1))[-1].startswith("Not yet stationary")


def test_drifting_energy_is_called_not_stationary(forced):
    run = open_run(forced)
    run.series["energy"] *= np.where(run.series["time"] > 25, 2, 1)
    assert "between the two halves" in find_warnings(run, (10, None))[-1]


def test_a_uniform_flow_hides_no_drift_and_no_leak(forced):
    run = open_run(forced)
    run.series["energy"] *= np.where(run.series["time"] > 25, 2, 1)
    still = find_warnings(run, (10, None))
    run.series["energy"] += 1000
    assert find_warnings(run, (10, None)) == still
    assert len(still) == 2


def test_unfinished_run_and_leaking_budget_are_named(vortex):
    run = open_run(vortex)
    run.case["time"]["end"] = 3
    run.series["dissipation"] *= 2
    unfinished, budget = find_warnings(run, None)
    assert "t = 0.4 of 3" in unfinished
    assert "budget is off" in budget


@pytest.mark.parametrize("gradient", [0, 2])
def test_budget_closes_with_the_work_of_buoyancy(solve, gradient):
    keys = "time.end=0.5", "time.dt=0.005", f"scalar.mean_gradient={gradient}"
    run = open_run(solve("forced", "scalar.brunt_vaisala=2", *keys))
    assert np.abs(budget_residual(run)).max() < 1e-4
