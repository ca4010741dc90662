import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
CASE = "[grid]\nn = 8\n[fluid]\nviscosity = 0.1\n[time]\nend = 0.1\n"


def test_the_reference_page_is_current(whorl):
    page = (ROOT / "docs/keys.md").read_text(encoding="utf-8")
    generated = page.split("-->\n", 1)[1]
    assert generated == whorl("--help=markdown").stdout, "run `make case-reference`"


@pytest.mark.parametrize("command", [[], ["run"], ["check"], ["bench"]])
def test_help_lists_every_key_with_its_default(whorl, command):
    text = whorl(*command, "--help").stdout
    keys = re.findall(r"^\| `(\w+)` \| `?([^|`]+)`? \|", whorl("--help=markdown").stdout, re.M)
    assert ("k_max", "2.5") in keys
    for name, default in keys:
        spellings = (f"= {default}", f"(default: {default})", f"({default.strip('*')})")
        assert any(f"  {name} {spelling}\n" in text for spelling in spellings), name
    assert max(map(len, text.splitlines())) <= 80


def test_each_program_names_its_version_and_precision(whorl):
    assert re.fullmatch(r"whorl \d+\.\d+\.\d+ \(double precision\)\n", whorl("--version").stdout)
    assert "single" in whorl("--version", program="whorl-single").stdout


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ([], 2, "name a command"),
        (["rnu", "a.ini"], 2, 'did you mean "run"?'),
        (["a.ini"], 2, "whorl run a.ini"),
        (["check"], 2, "needs a case file"),
        (["check", "a.ini", "--overwrite"], 2, "no option --overwrite"),
        (["check", "a.ini", "--ranks"], 2, "--ranks needs"),
        (["check", "a.ini", "--ranks=0"], 2, "--ranks needs"),
        (["check", "a.ini", "grid.n=8", "8", "16"], 2, "grid.n=32,32,64"),
        (["check", "absent.ini"], 4, "absent.ini: No such file"),
        (["check", "."], 4, "Is a directory"),
    ],
)
def test_a_bad_command_line_gets_one_line(whorl, arguments, status, cause):
    (whorl.folder / "a.ini").write_text(CASE)
    result = whorl(*arguments, status=status)
    assert re.fullmatch(f"whorl: .*{re.escape(cause)}.*\n", result.stderr)
    assert not result.stdout


def test_a_huge_case_file_is_refused_unread(whorl):
    with (whorl.folder / "a.ini").open("wb") as file:
        file.truncate(10**10)
    assert "over 1 MB" in whorl("check", "a.ini", status=2).stderr


@pytest.mark.parametrize("command", ["run", "check"])
def test_under_mpirun_an_error_appears_once_and_nothing_is_written(whorl, command):
    (whorl.folder / "a.ini").write_text(CASE + "dtt = 1\n")
    result = whorl(command, "a.ini", ranks=3, status=2)
    assert result.stderr.count('a.ini:7: unknown key "dtt"') == 1
    assert [path.name for path in whorl.folder.iterdir()] == ["a.ini"]


def test_under_mpirun_the_version_appears_once(whorl):
    assert whorl("--version", ranks=3).stdout == whorl("--version").stdout


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "latin-1"])
def test_a_case_and_its_table_saved_on_windows_give_the_same_run(whorl, encoding):
    folder = whorl.folder / "Re=40 R&D été"
    folder.mkdir()
    case = f"# café\n{CASE}[initial]\ntype = spectrum\npath = données 1.csv"

    def check(table, **saving):
        (folder / "a.ini").write_text(case, **saving)
        (folder / "données 1.csv").write_text(table, **saving)
        return whorl("check", folder / "a.ini").stdout

    clean = check("0.5 1.5\n4 0.25\n", encoding="utf-8")
    assert "2 rows from k = 0.5 to 4" in clean
    assert check("k;Énergie\n0,5;1,5\n4;0,25", encoding=encoding, newline="\r\n") == clean
