"""The `release` and `grade` commands. What they need is imported only when they run."""

import argparse
import importlib.util
import os
from pathlib import Path

MASTERS = Path("instructor", "homework")
RELEASED = Path("notebooks", "homework")


def _require_nbgrader() -> None:
    if importlib.util.find_spec("nbgrader") is None:
        raise ImportError('This needs nbgrader. In the course folder: pip install ".[instructor]"')


def _course_folder() -> Path:
    """The current folder if it has masters, or else the clone that is installed, if one is."""
    clone = Path(__file__).parents[2]
    return clone if (clone / MASTERS).is_dir() and not MASTERS.is_dir() else Path()


def _release(args: argparse.Namespace) -> None:
    _require_nbgrader()
    from seir_course.homework._master import find_masters, read_master
    from seir_course.homework._release import release
    from seir_course.homework._verify import verify

    course = Path() if args.masters else _course_folder()
    for path in find_masters(args.masters or course / MASTERS, args.assignment):
        master = read_master(path)
        if args.check:
            verify(master)
        written = release(master, args.out or course / RELEASED, args.secret)
        print(f"{'Checked and wrote' if args.check else 'Wrote'} {written}")


def _grade(args: argparse.Namespace) -> None:
    _require_nbgrader()
    from seir_course.homework._grade import grade
    from seir_course.homework._kernel import Limits
    from seir_course.homework._master import find_masters, read_master

    [path] = find_masters(args.masters or _course_folder() / MASTERS, args.assignment)
    limits = Limits(args.timeout, args.memory)
    grade(read_master(path), args.submissions, args.out, args.secret, limits, args.jobs)


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def add_commands(subparsers: argparse._SubParsersAction) -> None:
    """Register `release` and `grade`."""
    release = subparsers.add_parser(
        "release",
        help="write the students' versions of the homework",
        description="Write the students' versions of the homework, without solutions.",
    )
    release.add_argument("assignment", nargs="?", help="such as hw01 (default: all)")
    release.add_argument("--out", type=Path, metavar="DIR", help=f"default: {RELEASED}")
    release.add_argument(
        "--check", action="store_true", help="first try the solutions and hints under many IDs"
    )
    release.set_defaults(run=_release)

    grade = subparsers.add_parser(
        "grade",
        help="grade a class's homework",
        description="Grade a class's homework. This runs the students' code with your rights: "
        "the book's page on homework says how to isolate it.",
    )
    grade.add_argument("assignment", help="such as hw01")
    grade.add_argument(
        "submissions", type=Path, help="a folder of <student>.ipynb, or a zip from Moodle or Canvas"
    )
    grade.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="for grades and feedback"
    )
    for name, default, meaning in [
        ("--timeout", 60, "seconds of processor time for one cell"),
        ("--memory", 2000, "megabytes for one notebook"),
        ("--jobs", os.cpu_count() or 1, "notebooks to run at once"),
    ]:
        grade.add_argument(
            name, type=_positive, default=default, metavar="N", help=f"{meaning} ({default})"
        )
    grade.set_defaults(run=_grade)

    for parser in (release, grade):
        parser.add_argument("--masters", type=Path, metavar="DIR", help=f"default: {MASTERS}")
        parser.add_argument("--secret", default="", metavar="WORD", help="the class secret")
