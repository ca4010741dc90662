"""Bad files and bad requests get one line; the fixture `post` checks that it is one."""

import shutil
from pathlib import Path

import h5py
import pytest


def halve(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def foreign_hdf5(path):
    with h5py.File(path, "w") as file:
        file["u"] = [1, 2]


def from_the_future(path):
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 3


def tear_a_row(path):
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join([*lines[:3], lines[3][:20], *lines[4:]]))


def prose(path):
    path.write_text("Dear colleague,\nhere is the run.\n")


@pytest.mark.parametrize(
    ("name", "damage", "command", "message"),
    [
        ("", shutil.rmtree, "report", "no such folder"),
        ("case.ini", Path.unlink, "report", "it has no case.ini"),
        ("case.ini", prose, "report", "case.ini:1: not a line of a Whorl case"),
        ("series.csv", Path.unlink, "plot series", "no series"),
        ("series.csv", prose, "report", "not a Whorl series"),
        ("series.csv", tear_a_row, "plot series", "series.csv:4: "),
        ("statistics", shutil.rmtree, "plot flux", "no statistics"),
        ("statistics/000001.h5", halve, "export", "000001.h5: damaged, half-written"),
        ("statistics/000001.h5", foreign_hdf5, "plot pdf", "000001.h5: not a Whorl file"),
        ("snapshots/000002.h5", from_the_future, "plot slice", "needs a newer whorl-post"),
        ("slices/000000.h5", prose, "movie", "000000.h5: damaged"),
    ],
)
def test_bad_file_is_named(copy, post, name, damage, command, message):
    damage(copy / name)
    assert message in post(*command.split(), copy, status=2).err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("plot series RUN --quantity enrgy", "there are: step, time"),
        ("plot series RUN --label a b", "2 labels were given for 1 runs"),
        ("plot series RUN -o a.docx", "must end in .png"),
        ("plot series RUN -o RUN/case.ini/a.png", "cannot be written"),
        ("plot series RUN --reference none.txt", "none.txt: No such file"),
        ("plot spectrum RUN --time 7", "output from 0 to 0.4"),
        ("plot spectrum RUN --time nan", "invalid number"),
        ("plot spectrum RUN --average 3:1", "no output lies between"),
        ("plot spectrum RUN --quantity scalar", '/spectrum has no "scalar"'),
        ("plot spectrum RUN --quantity along_q", '/spectrum has no "along_q"'),
        ("plot structure RUN --order 9", "there are: 2, 3"),
        ("plot slice RUN --field pressure", "there are: vorticity"),
        ("plot slice RUN --position 3", "not a fraction"),
        ("plot series RUN --quantity spectrum_energy", "longitudinal_skewness"),
        ("report RUN RUN --average 7", "no output lies between"),
        ("report RUN RUN --label a", "1 labels were given for 2 runs"),
        ("report RUN elsewhere", "elsewhere: no such folder"),
        ("export RUN --kind pdf --quantity scalar", "there are: dissipation"),
        ("export RUN --kind pdf --quantity u qr", "by itself"),
        ("export RUN --kind structure --along x", "--along is for spectra"),
        ("export RUN -o RUN/series.csv", "a run's own series"),
    ],
)
def test_bad_request_says_what_there_is(copy, post, arguments, message):
    assert message in post(*arguments.replace("RUN", "copy").split(), status=2).err
