"""whorl-post table, and the numbers that follow from the series."""

import csv
import io
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from whorl_post import open_run, time_average
from whorl_post.histories import history
from whorl_post.run_table import Estimate
from whorl_post.table_formats import as_csv, as_latex, as_markdown, plain_number

N, OMEGA, NU = 1.5, -0.4, 0.07


@pytest.fixture(scope="module")
def seeds(solve):
    keys = f"scalar.brunt_vaisala={N}", "scalar.mean_gradient=0", f"fluid.rotation={OMEGA}"
    return [
        solve("forced", *keys, "grid.n=12", f"time.end={end}", f"initial.seed={seed}")
        for seed, end in enumerate([2, 2, 2.5])
    ]


def table(post, *arguments):
    return pd.read_csv(io.StringIO(post("table", *arguments, "-o", "-").out))


def by_definition(folder):
    s = pd.read_csv(folder / "series.csv")
    potential = s.scalar_dissipation / (2 * N**2)
    return s.time, {
        "energy": s.energy,
        "c_epsilon": s.dissipation * s.integral_scale / s.u_rms**3,
        "turnover_time": s.integral_scale / s.u_rms,
        "kolmogorov_time": (NU / s.dissipation) ** 0.5,
        "froude": s.dissipation / (N * s.u_rms**2),
        "re_buoyancy": s.dissipation / (NU * N**2),
        "mixing_efficiency": potential / (s.dissipation + potential),
        "rossby": s.dissipation / (2 * abs(OMEGA) * s.u_rms**2),
    }


def test_each_number_is_the_average_of_its_definition(seeds, forced, post):
    found = table(post, seeds[0], forced, "--average", "1:2")
    time, expected = by_definition(seeds[0])
    for name, values in expected.items():
        average = time_average(time, values, 1, 2)
        assert found[name][0] == pytest.approx(average.mean, rel=1e-10)
        assert found[f"{name}_error"][0] == pytest.approx(average.error, rel=1e-6)
    assert found["froude"].isna().tolist() == [False, True]
    assert found["fluid.rotation"].tolist() == [OMEGA, 0]


def test_an_ensemble_has_the_scatter_of_its_runs_at_one_time(seeds, post):
    [(_, row)] = table(post, *seeds, "--ensemble", "--time", 0.77).iterrows()
    values = [np.interp(0.77, time, each["froude"]) for time, each in map(by_definition, seeds)]
    assert row["froude"] == pytest.approx(np.mean(values))
    assert row["froude_error"] == pytest.approx(np.std(values, ddof=1) / 3**0.5)
    assert table(post, *seeds, "--ensemble", "--average", 1)["end"].tolist() == [2]


def test_a_doubtful_ensemble_is_named(seeds, forced, vortex, copy, post):
    assert "their seeds" not in post("table", *seeds[:2], "--ensemble").err
    assert "their seeds: grid.n" in post("table", seeds[0], forced, "--ensemble").err
    assert "the same flow" in post("table", vortex, copy, "--ensemble").err
    assert "each named once" in post("table", copy, copy, "--ensemble", status=2).err
    assert "copy: no output lies" in post("table", forced, copy, "--average", 9, status=2).err


def test_a_decaying_run_is_taken_at_its_end(vortex, post, tmp_path):
    post("table", shutil.copytree(vortex, tmp_path / "a_b"), "-o", "a.tex")
    energy = open_run(vortex).column("energy")[-1]
    assert (
        rf"a\_b & 12x16x20 & $0.25$ & $0.4$ & $0.4$ & ${energy:.4g}$" in Path("a.tex").read_text()
    )


def test_names_stay_text():
    rows = [{"run": '=1+2,"a"\n|<b>*_$&%\\{', "energy": Estimate(1, 0.1, 20)}]
    [row] = csv.DictReader(io.StringIO(as_csv(rows)))
    assert row["run"] == '\'=1+2,"a" |<b>*_$&%\\{'
    assert r'| =1+2,"a" \|&lt;b&gt;\*\_\$&amp;%\\{ | 1.00 ± 0.10 |' in as_markdown(rows)
    escaped = r"\textbar{}\textless{}b\textgreater{}{*}\_\$\&\%\textbackslash{}\{"
    assert rf"{escaped} & $1.00 \pm 0.10$ \\" in as_latex(rows)


def test_a_number_is_rounded_within_its_error():
    random = np.random.default_rng(2)
    for value, share in zip(
        10 ** random.uniform(-30, 30, 300), 10 ** random.uniform(-9, 1, 300), strict=True
    ):
        digits, _, power = plain_number(Estimate(-value, share * value, 50)).partition("e")
        shown = [float(f"{part}e{power or 0}") for part in digits.strip("()").split(" ± ")]
        assert shown == pytest.approx([-value, share * value], abs=0.051 * share * value)
    assert plain_number(Estimate(2.5, np.nan, np.nan)) == "2.5 ± ? †"


def test_the_stages_of_a_case_set_its_parameters(seeds, tmp_path):
    folder = shutil.copytree(seeds[0], tmp_path / "staged")
    with (folder / "case.ini").open("a") as case:
        case.write("[at 1]\nfluid.rotation = 0 0.8 0\ngrid.n = 24\n")
    time, expected = by_definition(folder)
    run = open_run(folder)
    np.testing.assert_allclose(
        history(run, "rossby"), expected["rossby"] / np.where(time > 1, 2, 1)
    )
    assert run.latest["grid"]["n"] == (24, 24, 24)
