"""Runs the commands of docs/gallery.md, and draws a picture of each run."""

import argparse
import re
import resource
import shlex
import subprocess
import sys
from pathlib import Path

from drawing import save
from flows import FIGURES, vortex_breakdown

from whorl_post import WhorlError, open_run
from whorl_post.plots.style import paper_style

ROOT = Path(__file__).parents[2]
PAGE = ROOT / "docs/gallery.md"


def page_commands() -> dict[str, list[str]]:
    """The section.key=value arguments that the page gives to each case of inputs/."""
    text = PAGE.read_text(encoding="utf-8")
    found = re.findall(r"^build/whorl run inputs/(\S+)\.ini(.*)$", text, re.MULTILINE)
    return {name: shlex.split(keys) for name, keys in found}


def processor_seconds() -> float:
    """The user and system time of all the programs that this one has waited for."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run_case(program: Path, name: str, keys: list[str], folder: Path) -> None:
    case, before = ROOT / f"inputs/{name}.ini", processor_seconds()
    command = [program.resolve(), "run", case, *keys, "run.threads=1", f"output.directory={folder}"]
    subprocess.run([str(word) for word in command], check=True)
    print(f"gallery: {name} took {processor_seconds() - before:.1f} s of one core", flush=True)


def draw_case(name: str, folder: Path, figures: Path) -> None:
    run = open_run(folder)
    with paper_style():
        save(FIGURES[name](run), figures / f"gallery/{name}.png")
        if name == "taylor-green-re1600":
            save(vortex_breakdown(run), figures / "vorticity.png")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="whorl")
    parser.add_argument("runs", type=Path, help="gets an output folder for each case")
    parser.add_argument("figures", type=Path, help="gets vorticity.png and gallery/CASE.png")
    parser.add_argument("cases", nargs="*", help="by default, all")
    arguments, commands = parser.parse_args(), page_commands()
    if unknown := [name for name in arguments.cases if name not in commands]:
        parser.error(f"the gallery has no case {unknown[0]}; it has {', '.join(commands)}")
    for name in arguments.cases or commands:
        try:
            run_case(arguments.program, name, commands[name], arguments.runs / name)
            draw_case(name, arguments.runs / name, arguments.figures)
        except (OSError, WhorlError, subprocess.CalledProcessError) as error:
            print(f"gallery: {name} was not drawn: {error}", file=sys.stderr)
            return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
