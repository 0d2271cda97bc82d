"""Find who handed in what. A zip is read in place and never unpacked, so it can write nothing."""

import contextlib
import json
import re
import unicodedata
import zipfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from seir_course.homework._draws import canonical

MOST_BYTES = 50_000_000
UTF8_NAME_FLAG = 0x800
NOTEBOOK = re.compile(r"\.ipynb(\.json|\.txt)?$", re.IGNORECASE)  # browsers add these endings
MOODLE = re.compile(r"(?P<name>[^/]+)_(?P<number>\d+)_assignsubmission_file")
CANVAS = re.compile(r"(?P<name>\D+?)_(?:LATE_|late_)?(?P<number>\d+)_\d+_(?=[^/]+$)")


@dataclass(frozen=True)
class Notebook:
    """The little that grading takes from a submitted file. Outputs are never trusted."""

    assignment: str
    cells: list[dict[str, str]]  # each has kind, source, id and grade_id

    def claimed(self, variable: str) -> str:
        """Find what the student typed for STUDENT_ID or CLASS_SECRET, without running it."""
        code = "\n".join(cell["source"] for cell in self.cells if cell["kind"] == "code")
        typed = re.findall(rf"""^{variable} *= *(?:"(.*?)"|'(.*?)'|([^#\n]*))""", code, re.M)
        return "".join(typed[-1]).strip() if typed else ""


def _cell(cell: dict[str, Any]) -> dict[str, str]:
    if cell["cell_type"] not in ("code", "markdown", "raw"):
        raise ValueError(f"a cell has the unknown type {cell['cell_type']!r}")
    return {
        "kind": str(cell["cell_type"]),
        "source": "".join(cell["source"]).encode(errors="replace").decode().strip(),
        "id": str(cell.get("id")),
        "grade_id": str(cell.get("metadata", {}).get("nbgrader", {}).get("grade_id")),
    }


@dataclass(frozen=True)
class Submission:
    student: str
    file: str
    open: Callable[[], IO[Any]]
    modified: Any
    owner: str = ""  # the name and number that Moodle or Canvas gave it
    passed_over: tuple[str, ...] = ()  # the same student's other notebooks

    def read(self) -> Notebook:
        """Raise ValueError, with the reason, unless the file is a notebook."""
        try:
            with self.open() as file:
                content = file.read(MOST_BYTES + 1)
            if len(content) > MOST_BYTES:
                raise ValueError(f"it is larger than {MOST_BYTES // 10**6} MB")
            notebook = json.loads(content)
            course = notebook.get("metadata", {}).get("seir_course", {})
            cells = [_cell(cell) for cell in notebook["cells"]]
            return Notebook(str(course.get("homework", "")), cells)
        except Exception as error:  # damaged zips and JSON of the wrong shape raise many kinds
            raise ValueError(
                f"The file cannot be read as a notebook ({type(error).__name__}: {error})."
            ) from None


def _member_name(member: zipfile.ZipInfo) -> str:
    name = member.filename
    if not member.flag_bits & UTF8_NAME_FLAG:
        with contextlib.suppress(UnicodeError):  # macOS writes UTF-8 without saying so
            name = name.encode("cp437").decode("utf-8")
    return name.replace("\\", "/")


def _files(source: Path, stack: contextlib.ExitStack) -> Iterator[Submission]:
    if source.is_dir():
        for path in source.rglob("*"):
            if path.is_file():
                name = path.relative_to(source).as_posix()
                yield Submission("", name, partial(path.open, "rb"), path.stat().st_mtime)
        return
    if not source.exists():
        raise FileNotFoundError(f"There is no folder or zip called {source}.")
    try:
        archive = stack.enter_context(zipfile.ZipFile(source))
    except zipfile.BadZipFile:
        raise ValueError(f"{source} is not a folder of notebooks, nor a whole zip.") from None
    for entry in archive.infolist():
        if not entry.is_dir():
            yield Submission("", _member_name(entry), partial(archive.open, entry), entry.date_time)


def _identify(submission: Submission, assignment: str) -> Submission:
    """Take the ID from the file's name. Where that offers several, the notebook picks one."""
    file = unicodedata.normalize("NFC", submission.file.encode(errors="replace").decode())
    path = PurePosixPath(file)
    export = MOODLE.search(file) or CANVAS.match(path.name)
    stem = PurePosixPath(export.string[export.end() :]).name if export else path.name
    stem = re.sub(r" ?\(\d+\)$", "", NOTEBOOK.sub("", stem)).strip("_ ")
    title = f"{re.escape(assignment)}|{re.escape(assignment.split('_')[0])}"
    untitled = re.sub(title, "", stem, flags=re.IGNORECASE).strip("_- ")
    names = [untitled or path.parent.name.strip(". ") or stem or file, stem]
    if export:
        # Canvas adds -1, -2 and so on to a file that is handed in again.
        names = [export["name"], export["number"], *names, re.sub(r"-\d+$", "", stem)]
    try:
        claimed = canonical(submission.read().claimed("STUDENT_ID"))
    except ValueError:
        claimed = ""
    student = next((name for name in names if claimed and canonical(name) == claimed), names[0])
    owner = f"{export['name']} {export['number']}" if export else ""
    return replace(submission, student=student.strip(), file=file, owner=owner)


def _is_clutter(file: str) -> bool:
    return any(re.match(r"\.[^.]|__MACOSX", part) for part in file.split("/"))


def collect(source: Path, assignment: str, stack: contextlib.ExitStack) -> list[Submission]:
    """List one submission for each student. A zip stays open until `stack` closes."""
    by_person: dict[str, list[Submission]] = defaultdict(list)
    for file in _files(source, stack):
        if _is_clutter(file.file):
            continue
        found = _identify(file, assignment)
        if found.owner or NOTEBOOK.search(found.file):
            by_person[found.owner or canonical(found.student)].append(found)
        else:
            print(f"Not a notebook, so left out: {found.file!r}")
    if not by_person:
        raise ValueError(f"There are no .ipynb files in {source}.")

    chosen = []
    for files in by_person.values():
        notebooks = [file for file in files if NOTEBOOK.search(file.file)] or files[:1]
        *older, newest = sorted(notebooks, key=lambda file: (file.modified, file.file))
        chosen.append(replace(newest, passed_over=tuple(file.file for file in older)))
    # Two people who give the same ID must not become one row.
    uses = Counter(canonical(one.student) for one in chosen)
    chosen = [
        replace(one, student=one.owner) if one.owner and uses[canonical(one.student)] > 1 else one
        for one in chosen
    ]
    return sorted(chosen, key=lambda one: canonical(one.student))
