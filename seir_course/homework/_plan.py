"""Merge a submission with its master: the student's answers, the master's order and tests."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from seir_course.homework._master import PRIVATE, Cell, Master, Role, identity_source
from seir_course.homework._submissions import Notebook

PIN = "from seir_course.homework._scope import Scope as _Scope\n_scope = _Scope(globals())"
# Installing would change the instructor's machine, and %reset would wipe the set-up.
UNWANTED = re.compile(r"^([ \t]*)[%!].*\b(?:pip3? install|conda install|reset)\b.*", re.MULTILINE)
IMPORT = re.compile(r"^(?:from \S+ )?import [^(\n]+$", re.MULTILINE)


@dataclass(frozen=True)
class Step:
    role: Role | None  # None for a cell that the student added
    question: str
    code: str


@dataclass
class Plan:
    set_up: str
    steps: list[Step] = field(default_factory=list)
    answers: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    flags: dict[str, str] = field(default_factory=dict)


def _locate(master: Master, released: dict[str, str], notebook: Notebook) -> dict[int, Cell]:
    """Find the master's cells by position. Editors drop IDs or metadata, so try three ways."""
    found: dict[int, Cell] = {}
    for cell in master.cells:
        is_blank = cell.role in (Role.ANSWER, Role.WRITTEN)  # blanks all look alike
        clues = [("id", cell.id), ("grade_id", cell.id), ("source", cell.source)]
        clues += [] if is_blank else [("source", released.get(cell.id, cell.source))]
        matches = (
            position
            for key, clue in clues
            for position, theirs in enumerate(notebook.cells)
            if theirs[key] == clue and position not in found
        )
        if (position := next(matches, None)) is not None:
            found[position] = cell
    return found


def _changes(
    master: Master, released: dict[str, str], notebook: Notebook, found: dict[int, Cell]
) -> dict[str, str]:
    watched = [c for c in master.cells if c.role in (Role.ANSWER, Role.WRITTEN, Role.CHECK)]
    present = [found[position] for position in sorted(found) if found[position] in watched]
    labels = [theirs["grade_id"] for theirs in notebook.cells]
    edited = any(
        notebook.cells[position]["source"].split()
        not in (released[cell.id].split(), cell.source.split())
        for position, cell in found.items()
        if cell.role in (Role.GIVEN, Role.CHECK)
    )
    flags = {}
    if missing := sorted({cell.question for cell in watched if cell not in present}):
        flags["deleted-cell"] = f"A cell is missing from {', '.join(missing)}."
    if any(labels.count(cell.id) > 1 for cell in watched):
        flags["duplicated-cell"] = "A cell was copied. Copies of answers were run in their order."
    if present != [cell for cell in watched if cell in present]:
        flags["reordered-cells"] = "Cells were moved. They were run in the original order."
    if edited:
        flags["edited-test"] = "A check or a given cell differs. The original was used."
    return flags


def make_plan(
    master: Master, released: dict[str, str], notebook: Notebook, student: str, secret: str
) -> Plan | None:
    """Say what to run, or return None if the notebook is not this assignment."""
    found = _locate(master, released, notebook)
    if notebook.assignment not in ("", master.name) or not any(c.question for c in found.values()):
        return None
    given = [cell.source for cell in master.cells if cell.role == Role.GIVEN and not cell.question]
    plan = Plan("\n".join([identity_source(student, secret), *given, PIN]))
    plan.flags = _changes(master, released, notebook, found)

    # A cell that the student added stays behind the cell that it followed.
    theirs: dict[Cell, list[Step]] = defaultdict(list)
    written = {question.name for question in master.questions if question.written}
    labels = [cell["grade_id"] for cell in notebook.cells]
    anchor = master.cells[0]
    for position, cell in enumerate(notebook.cells):
        anchor = found.get(position, anchor)
        role = anchor.role if position in found else None
        source = cell["source"]
        unchanged = source == released.get(anchor.id if role else cell["grade_id"])
        is_answer_kind = cell["kind"] == "code" or anchor.question in written
        if role in PRIVATE or (unchanged and labels.count(cell["grade_id"]) > 1):
            continue
        if role in (Role.GIVEN, Role.CHECK):
            source = "" if unchanged else "\n".join(IMPORT.findall(source))
        elif source and not unchanged and role != Role.TEXT and is_answer_kind:
            plan.answers[anchor.question].append(source)
        if source and cell["kind"] == "code":
            code = UNWANTED.sub(r"\1pass", source)
            theirs[anchor].append(
                Step(role if role == Role.ANSWER else None, anchor.question, code)
            )

    for original in master.cells:
        if original.role == Role.CHECK:
            plan.steps.append(
                Step(Role.CHECK, original.question, f"_scope.test({original.source!r})")
            )
        elif original.role == Role.GIVEN and original.question:
            plan.steps.append(Step(Role.GIVEN, original.question, original.source))
        elif original.role == Role.GIVEN:
            # What the student put above the set-up has run after it, so give it the last word.
            plan.steps.append(Step(Role.GIVEN, "", "_scope.restore()"))
        plan.steps += theirs[original]
    return plan
