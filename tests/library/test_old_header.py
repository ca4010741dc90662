"""A program that was compiled against the whorl.h of release 1.3.0 works with today's library."""

import os
import re
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pytest

from whorl_post import __version__

ROOT = Path(__file__).parents[2]
BUILD = Path(os.environ.get("WHORL_BUILD", ROOT / "build")).resolve()
OLD, NEW = ROOT / "tests/fixtures/header-1.3", ROOT / "src/include"
DECLARED = re.sub(r"/\*.*?\*/", "", (OLD / "whorl.h").read_text(), flags=re.S)


def run_program(whorl, text, headers):
    source, program = whorl.folder / "program.c", whorl.folder / "program"
    source.write_text(text)
    compiler = shlex.split(os.environ.get("MPICC", "mpicc"))
    flags = ["-std=c11", "-Wall", "-Werror", f"-I{headers}", f"-L{BUILD}", f"-Wl,-rpath,{BUILD}"]
    subprocess.run([*compiler, source, *flags, "-lwhorl", "-o", program], check=True, timeout=120)
    return whorl(program=program).stdout


def printing(numbers, declarations=()):
    lines = [f'printf("%s %ld\\n", "{number}", (long)({number}));' for number in numbers]
    head = ["#include <stddef.h>", "#include <stdio.h>", "#include <whorl.h>", *declarations]
    return "\n".join([*head, "int main(void) {", *lines, "}"])


def test_structs_constants_and_functions_are_as_they_were(whorl):
    numbers = sorted(set(re.findall(r"\bWHORL_[A-Z_]{2,}", DECLARED)))
    for body, name in re.findall(r"typedef struct \{(.*?)\} (\w+);", DECLARED, re.S):
        body = re.sub(r"\(\*(\w+)\)\(.*?\)", r"\1", body)
        numbers.append(f"sizeof({name})")
        for member in re.findall(r"(\w+)(?:\[\d+\])?[,;]", body):
            numbers += [f"offsetof({name}, {member})", f"sizeof((({name} *)0)->{member})"]
    # To declare them again is an error if their types differ, and to use them if they are gone.
    functions = re.findall(r"^(?:typedef )?[\w *]+\w\([^;{]*\);", DECLARED, re.M)
    names = sorted(set(re.findall(r"\bwhorl_\w+", DECLARED)))
    assert len(functions) == len(names) + 3  # the types of a callback, a visitor and a force
    assert {"WHORL_STOPPED", "offsetof(WhorlOptions, interrupted)"} <= set(numbers)
    table = (
        f"void (*volatile all[])(void) = {{{', '.join(f'(void (*)(void)){n}' for n in names)}}};"
    )
    text = printing(numbers, [*functions, table])
    assert run_program(whorl, text, NEW) == run_program(whorl, text, OLD)


def test_the_example_runs_when_compiled_against_the_old_header(whorl):
    said = run_program(whorl, (ROOT / "scripts/examples/drag.c").read_text(), OLD)
    time, energy = np.array(re.findall(r"t = (.*): energy (.*)", said), float).T
    assert energy[:3] == pytest.approx(np.exp(-2 * 0.53 * time[:3]) / 8, rel=2e-3)


def test_header_library_and_package_name_one_version(whorl):
    major, minor, patch = (int(part) for part in __version__.split(".")[:3])
    tests = [
        f"WHORL_VERSION_AT_LEAST({major}, {minor}, {patch})",
        f"!WHORL_VERSION_AT_LEAST({major}, {minor}, {patch + 1})",
        "WHORL_VERSION_AT_LEAST(0, 99, 99)",
        "!strcmp(whorl_version(), version)",
    ]
    text = printing(tests, ["#include <string.h>", f'const char *version = "{__version__}";'])
    assert [line[-1] for line in run_program(whorl, text, NEW).splitlines()] == ["1"] * 4
