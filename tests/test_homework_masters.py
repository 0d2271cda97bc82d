"""Every assignment in instructor/homework, from release to grades."""

import shutil

import nbformat
import pytest
from homework_class import MASTERS, ROOT, command, grades, hand_in, solved

from seir_course.homework._master import PRIVATE, Role, read_master
from seir_course.homework._verify import verify

RELEASED = ROOT / "notebooks" / "homework"
PATHS = sorted(MASTERS.glob("*.ipynb"))


@pytest.fixture(params=PATHS, ids=lambda path: path.stem)
def path(request):
    return request.param


def split(master):
    """The master's lines inside and outside its markers, found without nbgrader."""
    secret, public = set(), set()
    for cell in master.cells:
        hidden = cell.role in PRIVATE
        for line in map(str.strip, cell.source.splitlines()):
            hidden |= line.startswith(("### BEGIN", "=== BEGIN"))
            (secret if hidden else public).add(line)
            hidden &= not line.startswith(("### END", "=== END"))
    return secret, public


def test_each_lesson_has_an_assignment_and_each_released_copy_a_master():
    names = [path.name for path in PATHS]
    assert names == sorted(path.name for path in RELEASED.glob("*.ipynb"))
    assert {f"hw{path.name}" for path in (ROOT / "notebooks").glob("*.ipynb")} <= set(names)


def test_shape(path):
    master = read_master(path)
    roles = [cell.role for cell in master.cells]
    assert len(master.automatic) >= 5
    assert roles.count(Role.WRITTEN) == 1
    assert Role.CONDITIONS in roles
    assert Role.WRONG in roles
    for cell in master.cells:
        if cell.role == Role.CHECK:
            assert "not_checked=" in cell.source.partition("BEGIN HIDDEN")[0], cell.id
    assert not any(cell.get("outputs") for cell in nbformat.read(path, 4).cells)


def test_the_released_copy_is_in_step(path, tmp_path):
    command("release", path.stem, "--masters", MASTERS, "--out", tmp_path)
    fresh, stored = (nbformat.read(folder / path.name, 4) for folder in (tmp_path, RELEASED))
    assert fresh == stored, f"Run: seir-course release {path.stem}"


def test_nothing_hidden_is_released(path):
    secret, public = split(read_master(path))
    cells = nbformat.read(RELEASED / path.name, 4).cells
    released = {line.strip() for cell in cells for line in cell.source.splitlines()}
    assert secret - public
    assert not released & (secret - public)


def test_solutions_hints_copies_and_conditions_under_many_ids(path):
    assert verify(read_master(path)) is None


def test_the_solution_earns_everything_and_the_untouched_notebook_nothing(path, tmp_path):
    master = read_master(path)
    students = ["Zoë Müller", "00417"]
    for student in students:
        hand_in(tmp_path / "in", student, solved(master, student, "otter"))
    shutil.copy(RELEASED / path.name, tmp_path / "in" / "idle.ipynb")
    out = tmp_path / "out"
    command("grade", path.stem, tmp_path / "in", "--out", out, "--secret", "otter")

    rows = grades(out)
    full = str(sum(question.marks for question in master.automatic))
    assert [(rows[one]["score"], rows[one]["status"]) for one in students] == [(full, "ok")] * 2
    every = " ".join(question.name for question in master.questions)
    assert rows["idle"]["score"] == "0"
    assert f"unanswered ({every})" in rows["idle"]["status"]
