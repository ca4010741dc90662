"""Reference files, however they were saved, and deviations from them."""

import numpy as np
import pytest

from whorl_post import WhorlError, open_run
from whorl_post.reference import Curve, deviation, read_reference
from whorl_post.tables import read_table

VALUES = [[0.5, 120, np.nan], [1.5, -0.025, 3]]
SPELLINGS = {
    "title and header": "2 runs, 1971\n\nk [1/cm]  a  b\n0.5 1.2E+2 -\n1.5 -2.5E-2 3\n",
    "fortran": " 0.5D0 0.12+003 NaN\n 1.5d0 -0.25D-01 3.\n",
    "mixed blanks and line ends": "0.5\t 120   -  \r\n\r1.5  -.025\t3",
    "csv": '"k","a","b"\n"0.5","120",\n1.5, -0.025, 3\n,,\nSource: a book\n',
    "decimal commas": "sep=;\nk;a;b\n0,5;120;\n1,5;\u22120,025;3\n",
    "decimal commas and blanks": "0,5 120 n/a\n1,5\u00a0-0,025 3\n",
    "spreadsheet errors": "0.5,120,#DIV/0!\n#comment\n1.5,-0.025,3\n",
    "tabs": "0.5\t120\t\n1.5\t-0.025\t3\n",
    "comments": "# 1 2 3\n0.5 120 - # é\n% 4 5 6\n1.5 -0.025 3\n",
}


@pytest.fixture
def table(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "table.txt").write_bytes(text.encode(encoding))
        return tmp_path / "table.txt"

    return write


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_numbers(table, spelling):
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"):
        np.testing.assert_array_equal(
            read_table(table(SPELLINGS[spelling], encoding)).values, VALUES
        )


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


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 1\n1 12abc\n2 3\n", ':2: "12abc" is not a number'),
        ("0 1\n1 2\n2 3e\n", ':3: "3e" is not a number'),
        ("0 1 2\n1 2\n2 3 4\n", ":2: 2 values where other rows have 3"),
        ("0.5;1,234\n1.5;2\n", ':1: "1,234" has a comma'),
        ("0,5;2\n1.5;3\n2,5;4,5\n", ':2: "1.5" has a point'),
        ("k\tE\n1\t950\n2\t1,200\n3\t800\n", ':3: "1,200" may be 1.2 or 1200'),
        ("1 950\n2 1 200\n3 800\n", ":2: 3 values where other rows have 2"),
        ("1,950\n2,900\n3,800\n~4,300\n", ':4: "~4" is not a number'),
        ("O.5,950\n2,900\n3,800\n", ':1: "O.5" is not a number'),
        ("k E\n1 (950)\n2 900\n3 800\n", r':2: "\(950\)" is not a number'),
        ("", "found no table"),
        ("\x89PNG\0\1\2", "found no table"),
    ],
)
def test_doubtful_table_is_refused_with_its_line(table, text, message):
    with pytest.raises(WhorlError, match=message):
        read_table(table(text))


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("q1,950\n2,900\n3,800\n", ':1: "q1,950" is skipped'),
        ("1 950\n2,900\n3,800\n4,700\n", ':1: "1 950" is skipped'),
        ("#DIV/0!,950\n2,900\n3,800\n", ":1: this row has no number in column 1"),
        ("1 950\n#REF! 900\n3 800\n", ":2: this row has no number in column 1"),
        ("k\tE\n\t950\n2\t900\n3\t800\n", ":2: this row has no number in column 1"),
        ("\t950\t7\n2\t900\t6\n3\t800\t5\n", ":1: this row has no number in column 1"),
        ("1,950\n2,1,200\n3,800\n", ":2: this row has 3 cells"),
        ("1;950\n2;1.200\n3;800\n", ':2: "1.200" may be 1.2 or 1200'),
        ("0,0.5,9\n1,1.5,8\n2,2.5,7\n", "only counts the rows"),
    ],
)
def test_what_may_be_misread_gets_one_warning(table, text, doubt):
    (found,) = read_reference(table(text)).doubts
    assert doubt in found


@pytest.mark.parametrize(
    "text",
    [
        ",k,E\n0,0.5,9\n1,1.5,8\n2,2.5,7\n",
        ",0,1\n0,0.5,9\n1,1.5,8\n2,2.5,7\n",
        ",Unnamed: 0,k,E\n0,3,0.5,9\n1,7,1.5,8\n2,8,2.5,7\n",
        '"k" "E"\n"1" 0.5 9\n"2" 1.5 8\n"3" 2.5 7\n',
        "# shell k E\n1 0.5 9\n2 1.5 8\n3 2.5 7\n",
        "E,k\n9,0.5\n8,1.5\n7,2.5\n",
        "time,k,E\n4,0.5,9\n4,1.5,8\n4,2.5,7\n",
        "Re 1600\n0.5 9\n1.5 8\n2.5 7\nTotal 24\n",
    ],
)
def test_header_picks_the_abscissa(table, text):
    reference = read_reference(table(text))
    curve = reference.columns[reference.column_named("E") or max(reference.columns)]
    assert (curve.x.tolist(), curve.y.tolist()) == ([0.5, 1.5, 2.5], [9, 8, 7])
    assert not reference.doubts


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
