"""Executed chapters, kept until their code or the library changes."""

import hashlib
from importlib.metadata import version
from pathlib import Path

from nbformat import NotebookNode

from relialib.notebook import chapters

LIBRARY = Path(__file__).parents[1]


class BuildCache:
    """One executed copy of each chapter, under ``_build/executed``."""

    def __init__(self, root: Path, library: Path = LIBRARY) -> None:
        self._folder = root / "_build" / "executed"
        self._library = hashlib.sha256()
        for module in sorted(library.rglob("*.py")):
            self._library.update(module.read_bytes())
        for package in ("numpy", "scipy", "matplotlib", "pandas", "moorpy"):
            self._library.update(version(package).encode())

    def path(self, chapter: Path) -> Path:
        return self._folder / chapter.name

    def is_current(self, chapter: Path) -> bool:
        stored = self.path(chapter)
        return stored.exists() and (
            chapters.read(stored).metadata.get("build_key")
            == self._key(chapters.read(chapter))
        )

    def update(self, chapter: Path) -> None:
        notebook = chapters.execute(chapter, static=True)
        notebook.metadata["build_key"] = self._key(notebook)
        chapters.write(notebook, self.path(chapter))

    def with_outputs(self, chapter: Path) -> NotebookNode:
        """The chapter's present text with the outputs of its stored run."""
        notebook = chapters.read(chapter)
        stored = chapters.read(self.path(chapter))
        for cell, run in zip(_code(notebook), _code(stored), strict=True):
            cell.outputs = run.outputs
        return notebook

    def _key(self, notebook: NotebookNode) -> str:
        digest = self._library.copy()
        digest.update(repr([cell.source for cell in _code(notebook)]).encode())
        return digest.hexdigest()


def _code(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]
