"""Building, opening and refreshing a copy of the book."""

import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from relialib import _checks as check
from relialib.notebook import chapters


def build(root: Path) -> None:
    command = "from jupyter_book.cli.main import main; main()"
    arguments = ["build", "-W", "-n", "--keep-going", str(root)]
    if subprocess.call([sys.executable, "-c", command, *arguments]):
        raise chapters.ChapterError("the build failed; the cause is above")
    print(f"Open {(root / '_build/html/index.html').as_uri()}")


def lab(root: Path) -> None:
    subprocess.call([sys.executable, "-m", "jupyterlab", "book"], cwd=root)


def refresh(root: Path, names: Sequence[str]) -> None:
    def update(path: Path) -> None:
        notebook = chapters.execute(path, static=False)
        chapters.write(chapters.tidy(notebook), path)
        print(f"refreshed {path.stem}", flush=True)

    found = chapters.find_chapters(root)
    chosen = [check.one_of("chapter", name, found) for name in names or found]
    chapters.for_each([found[name] for name in chosen], update)
