"""Fixtures for the tests of `whorl run`."""

import pytest
from runs import CASE, RUN


@pytest.fixture
def out(tmp_path):
    """Saves runs.CASE as case.ini, and gives its output folder."""
    (tmp_path / "case.ini").write_text(CASE)
    return tmp_path / "out"


@pytest.fixture(scope="session")
def unbroken(whorl_in, tmp_path_factory):
    """The output folder of runs.CASE, run in one go. Leave it as it is."""
    folder = tmp_path_factory.mktemp("unbroken")
    (folder / "case.ini").write_text(CASE)
    whorl_in(folder)(*RUN)
    return folder / "out"
