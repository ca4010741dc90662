"""k_max in the files, and for the files of releases that did not write it."""

from pathlib import Path

import pytest

from whorl_post import open_run
from whorl_post.grid import k_max_of

STRETCHED = ("grid.stretch=2", "grid.n=32,32,12", "grid.length=2pi")


@pytest.mark.parametrize(
    ("keys", "k_max"),
    [
        (("grid.n=12,30,16", "grid.length=pi,4pi,2pi"), 4.5),
        (("grid.dealias=3/2",), 7),
        (("grid.dealias=cycled-shift", "grid.length=pi"), 14),
        (STRETCHED, 6),
        ((*STRETCHED, "grid.stretch_method=focuss"), 7),
    ],
)
def test_the_file_and_its_case_give_the_same(whorl_in, tmp_path, keys, k_max):
    (tmp_path / "a.ini").write_text("[grid]\nn = 16\n[fluid]\nviscosity = 0\n[time]\nend = 0")
    whorl_in(tmp_path)("run", "a.ini", *keys)
    run = open_run(tmp_path / "runs/a")
    assert run.statistics.attrs["k_max"] == run.k_max == pytest.approx(k_max)
    assert k_max_of({"case": run.case_text}) == pytest.approx(k_max)


def test_a_run_of_an_old_release_has_the_k_max_of_its_series():
    run = open_run(Path(__file__).parents[1] / "fixtures/format-1")
    assert run.k_max == pytest.approx(run.column("kmax_eta")[0] / run.column("kolmogorov_scale")[0])
