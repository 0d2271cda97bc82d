"""Turn a master into the notebook that students get, with nbgrader's preprocessors."""

import json
from pathlib import Path

import nbformat
from nbgrader.preprocessors import ClearHiddenTests, ClearSolutions, LockCells

from seir_course.homework._master import FORMAT, PRIVATE, Cell, Master, Role

KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}


def _node(cell: Cell, master: Master, secret: str) -> nbformat.NotebookNode:
    source = cell.source
    if cell.role == Role.IDENTITY:
        source = (
            'STUDENT_ID = ""  # your ID, between the quotes\n'
            f"CLASS_SECRET = {json.dumps(secret, ensure_ascii=False)}"
            "  # change this only if your instructor gave you a word for it"
        )
    grade = cell.role in (Role.CHECK, Role.WRITTEN)
    metadata = {
        "schema_version": 3,
        "grade_id": cell.id,
        "grade": grade,
        "solution": cell.role in (Role.ANSWER, Role.WRITTEN),
        "locked": cell.role in (Role.TEXT, Role.GIVEN, Role.CHECK),
    }
    if grade:
        metadata["points"] = next(q.marks for q in master.questions if q.name == cell.question)
    is_text = cell.role in (Role.TEXT, Role.WRITTEN)
    new_cell = nbformat.v4.new_markdown_cell if is_text else nbformat.v4.new_code_cell
    node = new_cell(source, id=cell.id, metadata={"nbgrader": metadata})
    if cell.role == Role.CHECK:
        # Folded to this first line, so that a hint is read when it is needed and not before.
        node.source = f"# Run this cell to check your answer.\n{source}"
        node.metadata["jupyter"] = {"source_hidden": True}
    return node


def student_version(master: Master, secret: str = "") -> nbformat.NotebookNode:
    """Build the notebook afresh, so that no output or metadata of the master can reach it."""
    notebook = nbformat.v4.new_notebook(
        cells=[_node(cell, master, secret) for cell in master.cells if cell.role not in PRIVATE],
        metadata={"kernelspec": KERNEL, "seir_course": {"homework": master.name, "format": FORMAT}},
    )
    for preprocessor in (ClearSolutions(), ClearHiddenTests(), LockCells()):
        notebook, _ = preprocessor.preprocess(notebook, {})
    for cell in notebook.cells:
        cell.source = cell.source.strip()
    return notebook


def release(master: Master, folder: Path, secret: str = "") -> Path:
    """Write the student version into a folder."""
    path = folder / f"{master.name}.ipynb"
    if path.exists() and b"BEGIN SOLUTION" in path.read_bytes():
        raise ValueError(f"{path} is a master, and would be lost. Choose another folder: --out.")
    folder.mkdir(parents=True, exist_ok=True)
    text = nbformat.writes(student_version(master, secret))
    path.write_text(text + "\n", encoding="utf-8", newline="\n")
    return path
