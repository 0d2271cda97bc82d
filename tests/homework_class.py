"""Make up submissions, and run the homework commands as the command line does."""

import argparse
import csv
from pathlib import Path

import nbformat

from seir_course.homework._commands import add_commands
from seir_course.homework._master import Role, identity_source
from seir_course.homework._release import student_version

ROOT = Path(__file__).parents[1]
MASTERS = ROOT / "instructor" / "homework"


def command(*words):
    parser = argparse.ArgumentParser()
    add_commands(parser.add_subparsers())
    args = parser.parse_args([str(word) for word in words])
    args.run(args)


def solved(master, student, secret="", **answers):
    """The released notebook with the master's solutions typed in, or others such as q1="..."."""
    notebook = student_version(master)
    originals = {cell.id: cell for cell in master.cells}
    for cell in notebook.cells:
        original = originals[cell.id]
        if original.role == Role.IDENTITY:
            cell.source = identity_source(student, secret)
        elif original.role in (Role.ANSWER, Role.WRITTEN):
            lines = [line for line in original.source.splitlines() if " SOLUTION" not in line]
            cell.source = answers.get(original.question, "\n".join(lines))
    return notebook


def hand_in(folder, name, notebook):
    path = folder / f"{name}.ipynb"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(nbformat.v4.writes(notebook), encoding="utf-8")


def grades(folder):
    with open(folder / "grades.csv", encoding="utf-8-sig", newline="") as file:
        return {row["student"]: row for row in csv.DictReader(file)}


def write_master(folder, cells, name="hw90_tiny"):
    """Write a master from cell sources. Those that start with '## ' or '===' are Markdown."""
    new = nbformat.v4
    notebook = new.new_notebook()
    for source in cells:
        is_text = source.startswith(("## ", "==="))
        notebook.cells.append((new.new_markdown_cell if is_text else new.new_code_cell)(source))
    hand_in(folder, name, notebook)
    return folder / f"{name}.ipynb"


TINY = [
    'STUDENT_ID = "instructor"\nCLASS_SECRET = ""',
    "from seir_course import homework as hw\n"
    'cases = hw.Draw("hw90", STUDENT_ID, CLASS_SECRET).number("cases", 100, 900, step=1)',
    "## Question 1: Rate (1 mark)",
    "def rate(period):\n    ### BEGIN SOLUTION\n    return 1 / period\n    ### END SOLUTION",
    'hw.check_call(rate, [4], 0.25)\nhw.passed(not_checked="other periods")\n'
    "### BEGIN HIDDEN TESTS\nhw.check_call(rate, [5], 0.2)\n### END HIDDEN TESTS",
    "## Question 2: Double (2 marks)",
    "### BEGIN SOLUTION\ndoubled = 2 * cases\n### END SOLUTION",
    'hw.check_number("doubled", doubled)\n### BEGIN HIDDEN TESTS\n'
    'hw.check_close("doubled", doubled, sum([cases, cases]))\n### END HIDDEN TESTS',
    "## Question 3: Explain (4 marks)",
    "=== BEGIN SOLUTION ===\nBecause it doubles.\n=== END SOLUTION ===",
]
