"""Real runs that the tests share, and the command whorl-post."""

import shutil
from types import SimpleNamespace

import pytest

from whorl_post.cli import main

# Its first field is known in closed form. The box and the grid differ along every axis.
VORTEX = """
[grid]
n = 12 16 20
length = 2pi 4pi 2pi
[fluid]
viscosity = 1/4
[time]
end = 0.4
dt = 0.01
[output]
statistics_every = 0.2
snapshot_every = 0.2
slice_every = 0.1
slice_fields = u vorticity
slice_axis = y
slice_position = 0.25
"""
FORCED = """
[grid]
n = 16
[fluid]
viscosity = 0.07
[initial]
type = pope
energy = 0.5
dissipation = 0.03
[time]
end = 40
[forcing]
type = constant-power
power = 0.1
[scalar]
schmidt = 0.7
mean_gradient = 1
[output]
statistics_every = 5
"""


@pytest.fixture(scope="session")
def solve(tmp_path_factory, whorl_in):
    """solve("vortex", "time.end=1") runs that case with those keys, and gives its folder."""

    def run(name, *keys):
        root = tmp_path_factory.mktemp(name)
        (root / "case.ini").write_text({"vortex": VORTEX, "forced": FORCED}[name])
        whorl_in(root)("run", "case.ini", f"output.directory={name}", *keys)
        return root / name

    return run


@pytest.fixture(scope="session")
def vortex(solve):
    return solve("vortex")


@pytest.fixture(scope="session")
def forced(solve):
    return solve("forced")


@pytest.fixture(scope="session")
def stretched(solve):
    return solve("vortex", "grid.stretch=1.5", "grid.n=12 16 48", "time.end=0.1", "time.dt=0.002")


@pytest.fixture
def copy(vortex, tmp_path):
    """A run that the test may damage."""
    return shutil.copytree(vortex, tmp_path / "copy")


@pytest.fixture
def post(capsys, tmp_path, monkeypatch):
    """Runs whorl-post in the test's folder. A failure must be one line, and leave no litter."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("whorl_post.report.FIGURE_DPI", 40)  # for speed

    def run(*arguments, status=0):
        try:
            found = main(list(map(str, arguments)))
        except SystemExit as stop:
            found = stop.code
        out, err = capsys.readouterr()
        assert found == status, err
        assert not status or (err.startswith("whorl-post: ") and err.count("\n") == 1)
        assert not list(tmp_path.rglob(".whorl-post-*"))
        return SimpleNamespace(out=out, err=err)

    return run
