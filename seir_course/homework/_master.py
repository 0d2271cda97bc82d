"""Read a master notebook. Headings and comments say what each cell is; no metadata is needed."""

import re
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

import nbformat

FORMAT = 1  # of released notebooks, and of the folder of grades
HEADING = re.compile(r"^## Question (\d+): (.+) \((\d+) marks?\)\s*$", re.MULTILINE)
MARKER = re.compile(r"[#=] *((?:BEGIN|END) +(?:SOLUTION|HIDDEN)[A-Z ]*\b)", re.IGNORECASE)
STRAY_MARKER = re.compile(r"^### *(?:CONDITION|WRONG|ALSO RIGHT).*", re.MULTILINE | re.IGNORECASE)


class Role(StrEnum):
    TEXT = "text"
    GIVEN = "given"
    IDENTITY = "identity"
    ANSWER = "answer"
    WRITTEN = "written"
    CHECK = "check"
    CONDITIONS = "### CONDITIONS"
    WRONG = "### WRONG"
    ALSO_RIGHT = "### ALSO RIGHT"


PRIVATE = (Role.CONDITIONS, Role.WRONG, Role.ALSO_RIGHT)


@dataclass(frozen=True)
class Cell:
    id: str
    role: Role
    question: str  # "" before the first question
    source: str


@dataclass(frozen=True)
class Question:
    name: str
    title: str
    marks: int
    written: bool

    @property
    def column(self) -> str:
        return f"{self.name}_written" if self.written else self.name


@dataclass(frozen=True)
class Master:
    name: str
    cells: list[Cell]
    questions: list[Question]

    @property
    def automatic(self) -> list[Question]:
        return [question for question in self.questions if not question.written]


def identity_source(student: str, secret: str) -> str:
    """Write the cell that says who the student is."""
    return f"STUDENT_ID = {student!r}\nCLASS_SECRET = {secret!r}"


def find_masters(folder: Path, name: str | None = None) -> list[Path]:
    """List every master in a folder, or the one called `name`: hw01 and hw01_sir both do."""
    paths = sorted(folder.glob("*.ipynb"))
    if not paths:
        raise FileNotFoundError(f"There are no masters in {folder}. Name their folder: --masters.")
    if name is None:
        return paths
    found = [path for path in paths if name in (path.name, path.stem, path.stem.split("_")[0])]
    if len(found) != 1:
        names = ", ".join(path.stem for path in found or paths)
        raise ValueError(f"{name!r} does not name one assignment. Choose from: {names}.")
    return found


def _role(kind: str, source: str) -> Role:
    markers = MARKER.findall(source)
    if kind == "code":
        for role in PRIVATE:
            if source.upper().startswith(role):
                return role
        if stray := STRAY_MARKER.search(source):
            raise ValueError(f"{stray[0]!r} must start its cell, as one of {', '.join(PRIVATE)}.")
        if re.search(r"^STUDENT_ID *=", source, re.MULTILINE):
            return Role.IDENTITY
    if not markers:
        return Role.GIVEN if kind == "code" else Role.TEXT
    # Strict, because a misspelt marker would hand the solution to the class.
    if markers == ["BEGIN SOLUTION", "END SOLUTION"] * (len(markers) // 2):
        return Role.ANSWER if kind == "code" else Role.WRITTEN
    if markers == ["BEGIN HIDDEN TESTS", "END HIDDEN TESTS"] and kind == "code":
        return Role.CHECK
    raise ValueError(
        f"A cell has the markers {markers}. It needs BEGIN SOLUTION then END SOLUTION, "
        "or BEGIN HIDDEN TESTS then END HIDDEN TESTS, in capitals."
    )


def _question(name: str, heading: re.Match[str], cells: list[Cell]) -> Question:
    marked = (Role.ANSWER, Role.CHECK, Role.WRITTEN)
    roles = [cell.role for cell in cells if cell.question == name and cell.role in marked]
    if roles not in ([Role.ANSWER, Role.CHECK], [Role.WRITTEN]):
        raise ValueError(
            f"Question {heading[1]} needs one code cell with a solution and then one with hidden "
            "tests, or one Markdown cell with a solution. Is the next heading written like "
            "'## Question 2: Title (3 marks)'?"
        )
    title = re.sub(r"[$`\\{}]|(?<=\b\w)_", "", heading[2])  # feedback shows it as plain text
    return Question(name, title, int(heading[3]), written=roles == [Role.WRITTEN])


def _parse(name: str, notebook: nbformat.NotebookNode) -> Master:
    cells: list[Cell] = []
    headings: dict[str, re.Match[str]] = {}
    question = ""
    for cell in notebook.cells:
        source = cell.source.strip()
        if cell.cell_type == "markdown" and (heading := HEADING.search(source)):
            question = f"q{heading[1]}"
            if question in headings:
                raise ValueError(f"There are two questions numbered {heading[1]}.")
            headings[question] = heading
        role = _role(cell.cell_type, source)
        if not question and role in (Role.ANSWER, Role.CHECK, Role.WRITTEN):
            raise ValueError(
                "Start each question with a line like '## Question 1: Title (2 marks)'."
            )
        # Counted by question and role, so that a corrected master still fits released copies.
        count = sum((earlier.question, earlier.role) == (question, role) for earlier in cells)
        label = f"{name.split('_')[0]}-{question or 'start'}-{role.name.lower()}-{count + 1}"
        cells.append(Cell(re.sub(r"[^A-Za-z0-9_-]", "-", label), role, question, source))
    if [cell.question for cell in cells if cell.role == Role.IDENTITY] != [""] or not headings:
        raise ValueError("It needs one cell that sets STUDENT_ID, and then at least one question.")
    return Master(name, cells, [_question(*item, cells) for item in headings.items()])


def read_master(path: Path) -> Master:
    """Read a master, and refuse one that could not be released or graded safely."""
    try:
        return _parse(path.stem, nbformat.reads(path.read_text("utf-8-sig"), as_version=4))
    except (ValueError, nbformat.ValidationError) as error:
        raise ValueError(f"{path.name} is not a valid master. {error}") from None
