"""Reference files, however they were saved, and deviations from them."""

import ast
import itertools
import re
from pathlib import Path

import numpy as np
import pytest

from whorl_post import WhorlError, open_run
from whorl_post.reference import Curve, deviation, read_reference
from whorl_post.tables import read_table

ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")
SHARED = (Path(__file__).parents[1] / "fixtures/tables.inc").read_text()


def shared(kinds):
    """The kind and the arguments of those of the solver's own test tables."""
    lines = re.findall(rf"^({kinds})(\(.*)", SHARED, re.MULTILINE)
    assert lines
    return [(kind, *ast.literal_eval(arguments)) for kind, arguments in lines]


@pytest.fixture
def table(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "table.txt").write_bytes(text.encode(encoding))
        return tmp_path / "table.txt"

    return write


def test_every_spelling_gives_the_rows_that_the_solver_reads(table):
    for kind, text, column, *rows in shared("READ|READ_OR_REFUSED"):
        for encoding, end in zip(ENCODINGS, itertools.cycle(("\n", "\r\n", "\r"))):
            try:
                reference = read_reference(table(text.replace("\n", end), encoding))
            except WhorlError as error:
                assert kind == "READ_OR_REFUSED" and "values where other rows" in str(error), text
                continue
            by_header = reference.column_named("E") or reference.column_named("energy")
            first = min(reference.columns)
            curve = reference.columns[column if column > 2 else by_header or first]
            assert np.column_stack([curve.x, curve.y]).ravel().tolist() == rows, text
            assert not reference.doubts, text


def test_what_the_solver_refuses_or_doubts_is_named_here_too(table):
    for kind, text, words in shared("REFUSED|DOUBTED|NAMED"):
        try:
            outcome, (said,) = "DOUBTED", read_reference(table(text)).doubts
        except WhorlError as error:
            outcome, said = "REFUSED", str(error)
        assert kind in (outcome, "NAMED") and words in said, text


def test_random_tables_come_back_exactly(table):
    random = np.random.default_rng(4)
    for _ in range(100):
        shape = random.integers(2, 6, 2)
        values = random.standard_normal(shape) * 10.0 ** random.integers(-200, 200, shape)
        separator = random.choice([" ", "\t", ",", ", ", ";"])
        text = random.choice(["\n", "\r\n"]).join(separator.join(map(str, row)) for row in values)
        if "," not in separator and random.random() < 0.5:
            text = text.replace(".", ",")
        np.testing.assert_array_equal(read_table(table("µ\n" + text, "latin-1")).values, values)


def test_a_binary_file_is_no_table(table):
    with pytest.raises(WhorlError, match="found no table"):
        read_table(table("\x89PNG\0\1\2"))


def test_a_long_table_is_refused_from_its_first_lines(table, monkeypatch):
    lines = iter(enumerate(["1 2", "2 abc", *["3 4"] * 5000], 1))
    monkeypatch.setattr("whorl_post.tables.read_lines", lambda path: lines)
    with pytest.raises(WhorlError, match=':2: "abc"'):
        read_table(table(""))
    assert len(list(lines)) > 4000


def test_columns_are_found_by_their_headers(table):
    header = "# A code - 8*8*8\n# Time  -  Energy  -  Dissipation rate (-dE/dt) - Enstrophy\n"
    reference = read_reference(table(header + "0 1 2 3\n1 1 2 3\n"))
    found = [reference.column_named(name) for name in ("energy", "dissipation", "enstrophy", "cfl")]
    assert found == [2, 3, 4, None]


def test_units_row_and_text_column_do_not_hide_the_curve(table):
    reference = read_reference(table("source,energy,time\n,J/kg,s\nLES,3,0\nDNS,4,1\n"))
    curve = reference.columns[reference.column_named("energy")]
    assert (curve.x.tolist(), curve.y.tolist()) == ([0, 1], [3, 4])


def test_deviation_is_taken_where_the_curves_overlap():
    fine, coarse = np.linspace(0, 2, 201), np.array([1.0, 2, 3])
    found = deviation(Curve(fine, fine**2 + 0.1), Curve(coarse, coarse**2))
    assert (found.largest, found.largest_at, found.end) == pytest.approx((0.1, 1, 2))
    assert found.of_peak == pytest.approx(0.1 / 9)


def test_power_laws_are_interpolated_exactly_and_zero_padding_ignored():
    k, theirs = np.array([2.0, 5, 50]), np.array([1.0, 3, 4, 10, 100])
    padded = Curve(theirs, theirs ** (-5 / 3) * (theirs < 100))
    assert deviation(Curve(k, k ** (-5 / 3)), padded, logarithmic=True).largest < 1e-14


def test_unnamed_column_goes_to_the_quantity_it_resembles(vortex, post):
    series = open_run(vortex).series
    np.savetxt("curve.txt", np.column_stack([series["time"], series["dissipation"] / 1.02])[::4])
    out = post("plot", "series", vortex, "--reference", "curve.txt").out
    assert "vortex: dissipation against column 2 of curve.txt: largest deviation 2% " in out
    assert "energy" not in out


def test_series_of_another_run_serves_as_a_reference(vortex, post):
    out = post("plot", "series", vortex, "--reference", vortex / "series.csv").out
    assert out.count("largest deviation 0% ") == 2


def test_spectrum_is_compared_with_the_nearest_column_in_the_runs_units(forced, post):
    energy = open_run(forced).statistics["spectrum_energy"].isel(time=-1)
    np.savetxt("e.txt", np.column_stack([energy.k / 100, energy * 1e7, energy * 1e6 / 1.1]))
    command = ["plot", "spectrum", forced, "--reference", "e.txt"]
    assert "--reference-scale" in post(*command, status=2).err
    out = post(*command, "--reference-scale", 100, 1e-6).out
    assert "column 3 of e.txt: largest deviation 10% " in out
    out = post(*command, "--reference-scale", 100, 1e-6, "--time", 35, 40).out
    assert "t = 35: energy against column 2" in out
