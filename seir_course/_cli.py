"""The `seir-course` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return the exit status."""
    parser = argparse.ArgumentParser(prog="seir-course")
    book = parser.add_subparsers(required=True).add_parser("book")
    book.add_argument("--rerun", nargs="+", type=Path, required=True)
    from ._book.rerun import rerun

    try:
        for path in parser.parse_args(arguments).rerun:
            print(f"{path}: {'stored' if rerun(path) else 'unchanged'}")
    except (ValueError, OSError, ImportError) as error:
        print(f"seir-course: {error}", file=sys.stderr)
        return 1
    return 0
