"""Random fields and closures in flat, long and small boxes are right, or say that they are not."""

import numpy as np
import pytest
from runs import RUN, read_series

FLAT = ("grid.n=32,32,4", "grid.length=2pi,2pi,pi/64")
LONG = ("grid.n=32,4,4", "grid.length=2pi,0.1,0.1")


@pytest.mark.parametrize(("box", "ranks"), [(FLAT, 2), (LONG, 1)])
def test_eddies_wider_than_the_box_is_deep_keep_their_spectrum(whorl, out, box, ranks):
    """E = k^-2 in the shells 2 to 8, each of which the grid holds whole."""
    out.with_name("e.txt").write_text("1.5 0.4444444444444444\n8.5 0.01384083044982699\n")
    keys = ("initial.type=spectrum", "initial.path=e.txt", "time.end=0")
    unset = ("initial.energy=default", "initial.dissipation=default")
    assert "energy" not in whorl(*RUN, *box, *keys, *unset, ranks=ranks).stderr
    assert read_series(out)["energy"][0] == pytest.approx(np.sum(np.arange(2.0, 9) ** -2))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (("grid.length=0.3",), "too few shells for the largest eddies"),
        (("grid.n=32,32,4", "les.model=smagorinsky"), "100 times too large"),
        ((*FLAT, "les.model=spectral"), "holds the large eddies too"),
        ((*FLAT, "magnetic.energy=1", "magnetic.diffusivity=1"), "magnetic field's energy"),
        ((*FLAT, "les.model=smagorinsky"), None),
    ],
)
def test_what_the_box_spoils_is_said(whorl, out, keys, words):
    said = whorl("check", "case.ini", *keys).stderr
    assert words in said if words else not said
