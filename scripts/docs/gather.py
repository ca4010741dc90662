"""Gathers the manual into a folder that MkDocs can build, with the README's table as its menu."""

import argparse
import json
import re
import shutil
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
# Laid out as in the repository, so that the links hold.
FILES = ("README.md", "CITATION.cff")
FOLDERS = ("docs", "scripts/examples", "scripts/whorl", "scripts/whorl_post")
REFERENCE = "python-reference.md"


def menu() -> list[object]:
    """A row in bold begins a section, and each other row names a page."""
    table = (ROOT / "README.md").read_text(encoding="utf-8").split("\n## Manual\n")[1]
    sections: list[object] = [{"Overview": "README.md"}]
    pages: list[dict[str, str]] = []
    rows = re.findall(r"^\| (?:\*\*(.+?)\*\*|\[(.+?)\]\((.+?)\)) \|", table, re.MULTILINE)
    for section, title, path in rows:
        if section:
            pages = []
            sections.append({section: pages})
        else:
            pages.append({title: path})
        if path == "docs/python.md":
            pages.append({"Python reference": f"docs/{REFERENCE}"})
    return sections


def gather(folder: Path) -> None:
    source = folder / "source"
    if source.exists():
        shutil.rmtree(source)
    for name in FOLDERS:
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in FILES:
        shutil.copy(ROOT / name, source)
    shutil.copy(HERE / REFERENCE, source / "docs")
    settings = {
        "INHERIT": str(HERE / "mkdocs.yml"),
        "docs_dir": "source",
        "exclude_docs": "/scripts/whorl*/",
        "nav": menu(),
    }
    (folder / "mkdocs.yml").write_text(json.dumps(settings, ensure_ascii=False), encoding="utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="gets source/ and mkdocs.yml")
    gather(parser.parse_args().folder)
