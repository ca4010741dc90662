"""Kulkarni's Taylor-Green test of FOCUSS, against an even grid and the power series."""

import sys

from bounds import Bound, judge
from taylor_green_series import series_dissipation
from timed_run import Runner

# Up to the times for which he compares with Taylor and Green's own series.
END_BY_REYNOLDS = {20: 1.5, 50: 2.0, 100: 2.5}
SERIES_END = 0.5


def measure(runner: Runner, reynolds: int) -> list[Bound]:
    case = (f"fluid.viscosity=1/{reynolds}", f"time.end={END_BY_REYNOLDS[reynolds]}")
    even = runner.run("focuss.ini", f"even-{reynolds}", *case, "grid.n=32 32 40")
    stretched = (*case, "grid.stretch=1.25", "grid.stretch_method=focuss")
    focuss = runner.run("focuss.ini", f"focuss-{reynolds}", *stretched)
    print(f"CPU seconds: even {even.cpu_seconds:.2f}, focuss {focuss.cpu_seconds:.1f}")
    dissipation = focuss.run.column("dissipation")
    from_even = max(abs(dissipation / even.run.column("dissipation") - 1))
    from_series = max(
        abs(value / series_dissipation(time, reynolds) - 1)
        for time, value in zip(focuss.run.column("time"), dissipation, strict=True)
        if time <= SERIES_END
    )
    label = f"Re = {reynolds}: against"
    return [
        Bound(f"{label} the even grid", from_even, high=1e-5, form=".1e"),
        Bound(f"{label} the series to t = {SERIES_END}", from_series, high=1e-4, form=".1e"),
    ]


if __name__ == "__main__":
    chosen = Runner.from_command_line(__doc__)
    sys.exit(judge(lambda: [bound for re in END_BY_REYNOLDS for bound in measure(chosen, re)]))
