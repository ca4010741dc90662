"""The dissipation of the Taylor-Green vortex, as a power series in t and 1/Re up to t^7."""

# (n, p, c) for the term c t^n / Re^p, from the equations in exact rational arithmetic.
TERMS = (
    *((0, 0, 1), (1, 1, -6), (2, 0, 5 / 48), (2, 2, 18), (3, 1, -5 / 3), (3, 3, -36)),
    *((4, 0, 25 / 3168), (4, 2, 1835 / 144), (4, 4, 54)),
    *((5, 1, -361 / 1408), (5, 3, -761 / 12), (5, 5, -324 / 5)),
    *((6, 0, -52439 / 141250560), (6, 2, 24139 / 6336), (6, 4, 50449 / 216), (6, 6, 324 / 5)),
    *((7, 1, -166377 / 32958464), (7, 3, -1504561 / 41580), (7, 5, -683), (7, 7, -1944 / 35)),
)


def series_dissipation(time: float, reynolds: float) -> float:
    return 0.75 / reynolds * sum(c * time**n / reynolds**p for n, p, c in TERMS)
