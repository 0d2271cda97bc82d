"""The `seir-course` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from . import _book, _lab
from .homework._commands import add_commands


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return the exit status."""
    options = _parser().parse_args(arguments)
    try:
        options.run(options)
    except (ValueError, OSError, ImportError) as error:
        print(f"seir-course: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="seir-course", description="A Jupyter course on epidemic models."
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    lab = commands.add_parser("lab", help="open the lessons in JupyterLab")
    lab.add_argument(
        "folder",
        nargs="?",
        type=Path,
        metavar="FOLDER",
        help="where your copies of the lessons go (my-course); files that exist are kept",
    )
    lab.add_argument("--no-browser", action="store_true", help="only print the address")
    lab.add_argument("--port", type=int, default=8888, help="the first port to try (8888)")
    lab.set_defaults(run=lambda it: _lab.open_lab(it.folder, it.port, not it.no_browser))

    book = commands.add_parser("book", help="build the book in _build/")
    instead = book.add_mutually_exclusive_group()
    instead.add_argument("--pdf", action="store_true", help="build a PDF, which needs TeX")
    instead.add_argument(
        "--rerun",
        nargs="+",
        type=Path,
        metavar="NOTEBOOK",
        help="build nothing, but run these notebooks and store their outputs",
    )
    book.set_defaults(run=_make_book)

    data = commands.add_parser("data", help="download the data that some lessons use")
    data.set_defaults(run=_download)

    add_commands(commands)
    return parser


def _make_book(options: argparse.Namespace) -> None:
    if options.rerun:
        from ._book.rerun import rerun

        for path in options.rerun:
            print(f"{path}: {'stored' if rerun(path) else 'unchanged'}", flush=True)
    else:
        build = _book.build_pdf if options.pdf else _book.build_html
        print("Building the book. This takes a minute or two.", flush=True)
        print(f"Open {build(Path.cwd(), Path.cwd() / '_build')}")


def _download(options: argparse.Namespace) -> None:
    from . import data

    print(f"The files are in {data.download()}")
