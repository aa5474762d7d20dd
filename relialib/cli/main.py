"""Argument parsing and error reporting for the ``relialib`` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from relialib.cli import book
from relialib.errors import InputError
from relialib.notebook.chapters import ChapterError


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="relialib")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser(
        "build", help="execute the chapters and build the book"
    )
    commands.add_parser("lab", help="open the notebooks in JupyterLab")
    refresh = commands.add_parser("refresh", help="store new notebook outputs")
    refresh.add_argument("chapters", nargs="*", metavar="CHAPTER")
    options = parser.parse_args(arguments)
    try:
        if options.command == "build":
            book.build(Path.cwd())
        elif options.command == "lab":
            book.lab(Path.cwd())
        else:
            book.refresh(Path.cwd(), options.chapters)
    except (InputError, ChapterError) as error:
        print(f"relialib: {error}", file=sys.stderr)
        return 1
    return 0
