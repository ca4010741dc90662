"""Whorl installs from its tarball and from a clone, and runs once the source is gone.
`make test-install` runs this file. Both start from the last commit."""

import csv
import os
import shutil
import subprocess
import tarfile
from pathlib import Path

import pytest
from conftest import MPIRUN

ROOT = Path(__file__).parents[2]


def run(*command, cwd):
    ours = ("MAKEFLAGS", "MFLAGS", "BUILD", "DESTDIR")
    env = {k: v for k, v in os.environ.items() if k not in ours}
    return subprocess.check_output(command, cwd=cwd, env=env, text=True, stdin=subprocess.DEVNULL)


def from_tarball(folder):
    run("make", "dist", f"BUILD={folder}", cwd=ROOT)
    (tarball,) = folder.glob("whorl-*.tar.gz")
    with tarfile.open(tarball) as archive:
        (top,) = {Path(name).parts[0] for name in archive.getnames()}
    run("tar", "xf", tarball, cwd=folder)
    return folder / top


def from_clone(folder):
    run("git", "clone", "--quiet", ROOT.as_uri(), "clone", cwd=folder)
    return folder / "clone"


@pytest.mark.parametrize("fetch", [from_tarball, from_clone])
def test_installed_programs_run_a_case_without_the_source(tmp_path, fetch):
    source, prefix = fetch(tmp_path), tmp_path / "prefix"
    run("make", f"-j{os.cpu_count()}", "install", f"PREFIX={prefix}", cwd=source)
    shutil.rmtree(source)

    case = prefix / "share/whorl/inputs/taylor-green-re1600.ini"
    for program, tolerance in (("whorl", 1e-9), ("whorl-single", 1e-6)):
        keys = ("grid.n=32", "time.dt=0.01", "time.end=0.1", f"output.directory={program}")
        run(*MPIRUN, "-n", "2", prefix / "bin" / program, "run", case, *keys, cwd=tmp_path)
        with (tmp_path / program / "series.csv").open() as series:
            last = list(csv.DictReader(series))[-1]
        # The exact energy of this flow at t = 0.1.
        assert float(last["energy"]) == pytest.approx(0.12495311751674, abs=tolerance)
    assert "--overwrite" in run("man", "-M", prefix / "share/man", "whorl", cwd=tmp_path)
