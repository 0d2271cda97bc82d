"""grades.csv, which the instructor edits too.

What the grader last wrote is kept apart, so any cell that differs from it was entered by hand.
"""

import codecs
import csv
import io
import json
import re
import zlib
from pathlib import Path

from seir_course.homework._draws import canonical
from seir_course.homework._files import write_whole
from seir_course.homework._marking import Result
from seir_course.homework._master import FORMAT, Master

Row = dict[str, str]
OURS = ["student", "score", "max_score", "status"]
FORMULA = r"(?='*[=+\-@\t\r])"


def _decode(path: Path) -> str:
    content = path.read_bytes()
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        # The file does not say which code page it is in, so keep it in case this one is wrong.
        copy = path.with_name(f"grades-not-utf8-{zlib.crc32(content):08x}.csv")
        if not copy.exists():
            copy.write_bytes(content)
            print(f"{path} is not UTF-8, and was read as cp1252. Yours is kept as {copy.name}.")
        return content.decode("cp1252", errors="replace")


def _read_rows(path: Path, columns: list[str]) -> list[Row]:
    text = _decode(path)
    for delimiter in ",;\t":
        lines = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
        table = ([re.sub(f"^'{FORMULA}", "", cell.strip()) for cell in line] for line in lines)
        for header in table:
            if set(OURS) <= {name.lower() for name in header}:
                names = [n.lower() if n.lower() in [*columns, "comment"] else n for n in header]
                return [_row(path, names, line) for line in table if any(line)]
    raise ValueError(f"{path} must keep the columns {', '.join(OURS)}. Put them back.")


def _row(path: Path, names: list[str], line: list[str]) -> Row:
    row = {name: cell for name, cell in zip(names, line, strict=False) if name}
    if sum(map(bool, row.values())) != sum(map(bool, line)):
        raise ValueError(f"{path}: the row of {line[0]!r} needs a heading of its own on each cell.")
    return dict.fromkeys(filter(None, names), "") | row


def _as_saved(student: str) -> str:
    """Excel drops a number's leading zeros, and letters that its code page lacks."""
    return canonical(student.encode("cp1252", errors="replace").decode("cp1252")).lstrip("0")


class Gradebook:
    def __init__(self, folder: Path, master: Master) -> None:
        self.path = folder / "grades.csv"
        self.record = folder / ".grading" / "grades.json"
        self.master = master
        self.columns = OURS + [question.column for question in master.questions]

    def _last_written(self) -> dict[str, Row]:
        if not self.record.exists():
            raise ValueError(f"{self.path} was not written by this command. Choose another --out.")
        record = json.loads(self.record.read_bytes())
        if (record["format"], record["assignment"]) != (FORMAT, self.master.name):
            raise ValueError(
                f"{self.path} holds {record['assignment']} in format {record['format']}, not "
                f"{self.master.name} in format {FORMAT}. Choose another --out."
            )
        return record["rows"]

    def _whose(self, row: Row, known: dict[str, Row]) -> str:
        for spelling in (canonical, _as_saved):
            matches = [name for name in known if spelling(name) == spelling(row["student"])]
            if len(matches) == 1:
                return matches[0]
        if row["status"] or not row["student"]:
            raise ValueError(
                f"{self.path} has a row for {row['student']!r}, who was not graded. If the "
                "spreadsheet changed that ID, type it again as text, and save as CSV UTF-8."
            )
        return row["student"]  # a row that the instructor added

    def _mark(self, text: str, most: int, where: str) -> str:
        number = text.replace(",", ".")
        if re.fullmatch(r"\d*\.?\d+", number) and float(number) <= most:
            return f"{float(number):g}"
        raise ValueError(f"{self.path}: {where} is {text!r}. Enter a mark from 0 to {most}.")

    def entered(self) -> dict[str, Row]:
        """Read what was entered by hand. Raise ValueError rather than lose or misread any."""
        if not self.path.exists():
            return {}
        known = self._last_written()
        most = {question.column: question.marks for question in self.master.questions}
        most["score"] = sum(most.values())
        entries: dict[str, Row] = {}
        for row in _read_rows(self.path, self.columns):
            student = self._whose(row, known)
            if student in entries:
                raise ValueError(f"{self.path} has two rows for {student!r}. Keep one.")
            entries[student] = {}
            for column, text in row.items():
                if text and column in most:
                    text = self._mark(text, most[column], f"{column} of {student!r}")
                ours = known.get(student, {}).get(column)
                if column not in self.columns or (text and text != ours and column in most):
                    entries[student][column] = text
        return entries

    def _automatic(self, result: Result) -> Row:
        row = {"student": result.student, "status": result.status}
        row["max_score"] = str(sum(question.marks for question in self.master.automatic))
        if not {"not-graded", "no-file"} & set(result.flags):
            for question in self.master.automatic:
                right = result.questions.get(question.name, {}).get("status") == "right"
                row[question.column] = str(question.marks * right)
        return row

    def write(self, results: list[Result]) -> dict[str, Row]:
        """Merge the results with what was entered by hand, and return the rows by student."""
        entries = self.entered()
        graded = {canonical(result.student) for result in results}
        results = results + [
            Result(student, {"no-file": ""})
            for student, entry in entries.items()
            if canonical(student) not in graded and any(entry.values())
        ]
        entries = {canonical(student): entry for student, entry in entries.items()}
        scored = [question.column for question in self.master.automatic]
        record, rows = {}, {}
        for result in results:
            ours, entry = self._automatic(result), entries.get(canonical(result.student), {})
            marks = [float(mark) for column, mark in (ours | entry).items() if column in scored]
            ours["score"] = f"{sum(marks):g}" if marks else ""
            record[result.student], rows[result.student] = ours, ours | entry
            if set(entry) & {"score", *scored}:
                rows[result.student]["status"] += " + adjusted"

        columns = dict.fromkeys(self.columns + [name for row in rows.values() for name in row])
        text = io.StringIO()
        table = [list(columns)] + [[row.get(c, "") for c in columns] for row in rows.values()]
        # An apostrophe stops a spreadsheet from running a cell, and the BOM keeps accents in Excel.
        csv.writer(text).writerows([re.sub(f"^{FORMULA}", "'", c) for c in line] for line in table)
        write_whole(self.path, "\ufeff" + text.getvalue())
        contents = {"format": FORMAT, "assignment": self.master.name, "rows": record}
        write_whole(self.record, json.dumps(contents))
        return rows
