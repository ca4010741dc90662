"""The page docs/gallery.md, and the script that runs its commands and draws its pictures."""

import re
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/gallery.md").read_text(encoding="utf-8")
COMMANDS = dict(re.findall(r"^build/whorl run inputs/(\S+)\.ini(.*)$", PAGE, re.MULTILINE))


def gallery(whorl, *cases, status=0):
    command = [sys.executable, ROOT / "scripts/gallery/gallery.py", whorl.command()[0]]
    process = whorl.launch(
        [*command, "runs", "figures", *cases], env={"PYTHONPATH": str(ROOT / "scripts")}
    )
    return whorl.finish(process, status)


def test_each_command_has_its_picture_and_the_pictures_are_small():
    pictures = {path.stem: path for path in (ROOT / "docs/figures/gallery").glob("*.png")}
    assert re.findall(r"\(figures/gallery/(\S+)\.png\)", PAGE) == list(COMMANDS)
    assert set(pictures) == set(COMMANDS)
    assert max(path.stat().st_size for path in pictures.values()) < 120_000


@pytest.mark.parametrize("name", [name for name, keys in COMMANDS.items() if keys])
def test_a_command_that_changes_its_case_is_valid_and_resolved(whorl, name):
    result = whorl("check", ROOT / f"inputs/{name}.ini", *shlex.split(COMMANDS[name]))
    assert "warning" not in result.stdout + result.stderr


def test_the_script_runs_a_case_and_draws_the_picture_of_the_page(whorl):
    assert "abc took" in gallery(whorl, "abc").stdout
    # Blurred this far, the picture hardly depends on the version of Matplotlib.
    drawn, shipped = (
        np.ravel(Image.open(folder / "figures/gallery/abc.png").convert("RGB").resize((24, 8)))
        for folder in (whorl.folder, ROOT / "docs")
    )
    assert np.corrcoef(drawn, shipped)[0, 1] > 0.9


def test_an_unknown_case_is_refused_before_any_run(whorl):
    assert "has no case abd; it has" in gallery(whorl, "abc", "abd", status=2).stderr
    assert not (whorl.folder / "runs").exists()
