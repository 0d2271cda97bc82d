"""Every lesson has the course's shape, and gives the outputs that it stores.

`pytest tests/test_lessons.py -k 03_seir` checks one lesson.
"""

import copy
import json
import re
from collections import defaultdict
from pathlib import Path

import nbformat
import pytest
from nbval.plugin import IPyNbCell, IPyNbFile, NbCellError

from seir_course import data
from seir_course._book.rerun import tidy

ROOT = Path(__file__).parents[1]
LESSONS = sorted(ROOT.glob("notebooks/*.ipynb"))
NOTEBOOKS = LESSONS + sorted(ROOT.glob("book/*.ipynb"))
each_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)

FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
HINT, SOLUTION = "<details><summary>Hint</summary>", "<details><summary>Solution</summary>"
MOVE_EVERY_SLIDER = """
from ipywidgets.widgets.widget import _instances
for _slider in list(_instances.values()):
    if type(_slider).__name__ in ("FloatSlider", "FloatLogSlider"):
        _ends = [_slider.min, _slider.max]
        if hasattr(_slider, "base"):
            _ends = [_slider.base**_end for _end in _ends]
        for _value in [*_ends, _slider.value]:
            _slider.value = _value
"""


def cells(path, kind):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == kind]


def outputs(path):
    return [output for cell in cells(path, "code") for output in cell.outputs]


def prose(path):
    return FENCED.sub("", "\n\n".join(cell.source for cell in cells(path, "markdown")))


def exercises(path):
    return [c.source for c in cells(path, "markdown") if c.source.startswith("### Exercise")]


def solution_blocks(exercise):
    """Return each block of code in a solution, with what the text says that it prints."""
    blocks = [*FENCED.findall(exercise.partition(SOLUTION)[2]), ("", "")]
    return [
        (code, printed if following == "text" else "")
        for (language, code), (following, printed) in zip(blocks, blocks[1:], strict=False)
        if language == "python"
    ]


def lines(text):
    return [line.rstrip() for line in text.strip("\n").splitlines()]


@each_lesson
def test_sections(path):
    assert re.fullmatch(r"\d\d_[a-z_]+", path.stem)
    assert nbformat.read(path, 4).cells[0].source.startswith(f"# {int(path.stem[:2])}. ")
    headings = re.findall(r"^(#+) (.*)", prose(path), re.MULTILINE)
    levels = [len(marks) for marks, _ in headings]
    assert levels.count(1) == 1, "a lesson has one title"
    assert all(b <= a + 1 for a, b in zip(levels, levels[1:], strict=False)), "a level is skipped"
    sections = [title for marks, title in headings if marks == "##"]
    assert sections[-3:] == ["What the model leaves out", "Key points", "Sources"]
    assert "Exercises" in sections


@each_lesson
def test_exercises_have_hints_and_solutions(path):
    found = exercises(path)
    assert len(found) >= 5
    assert len(found) == prose(path).count("### Exercise"), "each exercise starts its own cell"
    assert prose(path).index("\n## Exercises") < prose(path).index("### Exercise")
    for number, exercise in enumerate(found, start=1):
        assert exercise.startswith(f"### Exercise {number}: ")
        assert HINT in exercise and SOLUTION in exercise, f"exercise {number}"
    assert any(map(solution_blocks, found)), "no solution has code"


@each_notebook
def test_markdown_reads_the_same_everywhere(path):
    text = prose(path)
    assert text.count("<details>") == text.count("</details>")
    assert not re.search(r"</summary>(?! *\n *\n)", text), "leave a blank line after </summary>"
    assert text.replace(r"\$", "").count("$") % 2 == 0, "a $ is not closed"
    for cell in cells(path, "markdown"):
        assert not re.search(r"^(```+|:::+)\{|\{\w+\}`", cell.source, re.MULTILINE), "no MyST"
    for cell in cells(path, "code"):
        assert not re.search(r"^\s*[%!](pip|conda)", cell.source, re.MULTILINE), "no install cell"


@each_notebook
def test_stored_by_rerun(path):
    remedy = f"run: seir-course book --rerun {path.relative_to(ROOT).as_posix()}"
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    tidied = copy.deepcopy(notebook)
    tidy(tidied)
    is_tidy = tidied == notebook
    assert is_tidy, remedy
    counts = [cell.execution_count for cell in cells(path, "code")]
    assert counts == list(range(1, len(counts) + 1)), remedy
    assert any("image/png" in output.get("data", {}) for output in outputs(path)), remedy
    assert path.stat().st_size < 600_000


@each_notebook
def test_outputs_hold_no_warning_and_no_path(path):
    for output in outputs(path):
        assert output.get("name") != "stderr", output.text
        assert output.output_type != "error", output.evalue
        shown = {kind: text for kind, text in output.get("data", {}).items() if kind != "image/png"}
        text = re.sub(r"base64,[\w+/=]+", "", json.dumps([output.get("text"), shown]))
        local = r"(?<![\w.])/(home|Users|root|tmp|work)/|\b[A-Z]:\\\\|site-packages| at 0x"
        assert not re.findall(local, text), text[:200]


@each_notebook
def test_every_picture_says_what_it_shows(path):
    for cell in cells(path, "code"):
        for output in cell.outputs:
            if "image/png" in output.get("data", {}):
                alt = output.metadata.get("image/png", {}).get("alt", "")
                assert len(alt.split()) >= 4, f"no alt text for:\n{cell.source}"


@pytest.fixture
def kernel(request, path):
    """nbval's handle on a notebook, with a fresh kernel."""
    settings = nbformat.read(path, 4).metadata.get("seir_course", {})
    if settings.get("downloads") and not data.is_downloaded():
        pytest.skip("This lesson needs downloads. Run `seir-course data` first.")
    notebook = IPyNbFile.from_parent(request.session, path=path)
    notebook.cells = list(notebook.collect())
    notebook.setup()
    # nbval compares no PNG, as its bytes depend on the machine. Nor can it compare one inside HTML.
    notebook.sanitize_patterns[r"base64,[\w+/=]+"] = "PICTURE"
    yield notebook
    notebook.teardown()


def run(kernel, source):
    """Run more code in a lesson's kernel, and return what it prints."""
    cell = nbformat.v4.new_code_cell(source)
    item = IPyNbCell.from_parent(
        kernel, name="more", cell_num=len(kernel.cells), cell=cell, options=defaultdict(bool)
    )
    item.runtest()
    streams = {output.name: output.text for output in item.test_outputs if "name" in output}
    assert "stderr" not in streams, f"{source}\n{streams['stderr']}"
    return streams.get("stdout", "")


@each_notebook
def test_outputs_solutions_and_sliders(path, kernel):
    """Strict nbval, then all that needs the finished lesson, so that it is run only once."""
    wrong = []
    try:
        for cell in kernel.cells:
            assert cell.options["check"] and not cell.options["skip"], "every cell is compared"
            cell.runtest()
        for exercise in exercises(path):
            run(kernel, "_solution = dict(globals())")
            for code, promised in solution_blocks(exercise):
                printed = run(kernel, f"exec({code!r}, _solution)")
                if lines(printed) != lines(promised):
                    title = exercise.splitlines()[0]
                    wrong.append(f"{title}\nsays:\n{promised}\nprints:\n{printed}")
        run(kernel, MOVE_EVERY_SLIDER)
    except NbCellError as error:
        wrong.append(f"{error}\n{error.source}\n{error.inner_traceback}")
    if wrong:
        pytest.fail("\n\n".join(wrong), pytrace=False)
