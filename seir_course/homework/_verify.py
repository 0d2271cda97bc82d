"""Try a master before a class does. It is the instructor's own code, so it needs no kernel."""

import contextlib
import io
import numbers
import traceback
from collections import Counter
from collections.abc import Iterator
from typing import Any

import matplotlib
import matplotlib.pyplot as plt

from seir_course.homework._master import Cell, Master, Role, identity_source
from seir_course.homework._release import student_version
from seir_course.homework._scope import Scope

SOLVED_IDS = ["ana", "José Ñúñez", "20231234", "s0042", "li.wei"]
POSED_IDS = [f"student{number}" for number in range(200)]

Namespace = dict[str, Any]


def _run(cell: Cell, namespace: Namespace) -> None:
    exec(compile(cell.source, cell.id, "exec"), namespace)


def _set_up(master: Master, student: str) -> Scope:
    namespace: Namespace = {"__name__": "__main__"}
    exec(identity_source(student, ""), namespace)
    for cell in master.cells:
        if cell.role == Role.GIVEN and not cell.question:
            _run(cell, namespace)
    plt.close("all")
    return Scope(namespace)


def _failure(scope: Scope, answer: str, tests: str) -> str | None:
    """Try another answer, leave no trace of it, and say why it fails if it does."""
    before = dict(scope.namespace)
    try:
        exec(answer, scope.namespace)
        scope.test(tests)
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    finally:
        scope.namespace.clear()
        scope.namespace.update(before)
    return None


def _try_examples(master: Master, check: Cell, scope: Scope, visible: str) -> Iterator[str]:
    for cell in master.cells:
        if cell.question != check.question:
            continue
        if cell.role == Role.ALSO_RIGHT and (why := _failure(scope, cell.source, check.source)):
            yield f"{cell.id} should pass, but: {why}"
        if cell.role == Role.WRONG:
            words = cell.source.splitlines()[0].partition(":")[2].strip()
            why = _failure(scope, cell.source, visible if words else check.source)
            if why is None or words not in why:
                yield f"{cell.id} should fail with {words!r}, but: {why or 'it passes'}"


def _solve(
    master: Master, student: str, released: dict[str, str], theirs: dict[str, str]
) -> tuple[list[str], dict[str, str], set[str]]:
    """Return the faults, each answer's numbers as code, and where `theirs` earn nothing."""
    scope = _set_up(master, student)
    faults: list[str] = []
    mine: dict[str, str] = {}
    caught: set[str] = set()
    for cell in master.cells:
        before = dict(scope.namespace)
        if cell.question and cell.role in (Role.GIVEN, Role.ANSWER):
            _run(cell, scope.namespace)
        if cell.role == Role.ANSWER:
            mine[cell.question] = "\n".join(
                f"{name} = {value}"
                for name, value in scope.namespace.items()
                if isinstance(value, numbers.Real) and value is not before.get(name)
            )
        if cell.role == Role.CHECK:
            scope.test(cell.source, cell.id)
            faults += _try_examples(master, cell, scope, released[cell.id])
            if (copy := theirs.get(cell.question)) and _failure(scope, copy, cell.source):
                caught.add(cell.question)
    return [f"With the ID {student!r}, {fault}" for fault in faults], mine, caught


def _faults(master: Master) -> Iterator[str]:
    released = {cell.id: cell.source for cell in student_version(master).cells}
    copies: dict[str, str] = {}
    caught: Counter[str] = Counter()
    for student in SOLVED_IDS:
        with _blaming(master, student):
            faults, copies, questions = _solve(master, student, released, copies)
        yield from faults
        caught.update(questions)
    if not caught:
        yield "No question fails when given another student's numbers."
    for question, count in caught.items():
        # Two students may agree by chance, but not often.
        if count < len(SOLVED_IDS) - 2:
            yield f"{question} often accepts another student's numbers. Widen the draws."

    scope = _set_up(master, SOLVED_IDS[0])
    for cell in master.cells:
        if cell.question and cell.role in (Role.GIVEN, Role.ANSWER):
            with contextlib.suppress(Exception):
                exec(released[cell.id], scope.namespace)
        if cell.role == Role.CHECK and _failure(scope, "", cell.source) is None:
            yield f"{cell.question} gives marks to the untouched notebook."

    for student in POSED_IDS:
        with _blaming(master, student):
            namespace = _set_up(master, student).namespace
            for cell in master.cells:
                if cell.role == Role.CONDITIONS:
                    _run(cell, namespace)


@contextlib.contextmanager
def _blaming(master: Master, student: str) -> Iterator[None]:
    """Say which line of the master raised an error, and for whom."""
    try:
        yield
    except Exception as error:
        lines = {cell.id: cell.source.splitlines() for cell in master.cells}
        frames = traceback.extract_tb(error.__traceback__)
        place = "".join(
            f"\n  {frame.filename}: {lines[frame.filename][frame.lineno - 1].strip()}"
            for frame in frames
            if frame.filename in lines and frame.lineno
        )
        raise ValueError(
            f"{master.name} fails with the ID {student!r}. {type(error).__name__}: {error}{place}"
        ) from error


def verify(master: Master) -> None:
    """Raise ValueError, listing the faults, unless the master is fit to release."""
    matplotlib.use("agg")
    with contextlib.redirect_stdout(io.StringIO()):
        faults = list(_faults(master))
    plt.close("all")
    if faults:
        raise ValueError("\n  ".join([f"{master.name} is not ready:", *faults]))
