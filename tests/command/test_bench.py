"""What `whorl bench` prints. How fast it is belongs to `make bench`."""

import subprocess

import pytest

LAST_LINES = ["seconds_per_step", "baseline_seconds", "speedup", "bytes_per_point"]


def rows_of(output):
    return [line.split() for line in output.splitlines() if line]


def test_bench_ends_with_the_step_the_baseline_and_their_ratio(whorl):
    figures = dict(rows_of(whorl("bench", "grid.n=8").stdout)[-4:])
    assert list(figures) == LAST_LINES
    step, baseline, speedup, _ = map(float, figures.values())
    assert speedup == pytest.approx(baseline / step, rel=2e-3)  # each has four digits


@pytest.mark.parametrize(
    ("ranks", "options", "lines", "figures_per_turn"),
    [(1, [], 0, 2), (2, ["--no-baseline"], 2, 1)],
)
def test_a_paced_bench_takes_one_turn_and_another_for_each_line(
    whorl, ranks, options, lines, figures_per_turn
):
    process = whorl.start(
        "bench", "grid.n=8", "--paced", *options, ranks=ranks, stdin=subprocess.PIPE
    )
    process.stdin.write("go on\n" * lines)
    rows = rows_of(whorl.finish(process).stdout)
    turns = [row[1:] for row in rows if row[0] == "turn"]
    assert [len(turn) for turn in turns] == [figures_per_turn] * (1 + lines)
    assert rows[-1][0] == "bytes_per_point"
