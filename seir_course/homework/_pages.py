"""A feedback page for each student, and the summary for the instructor."""

import re
from collections import Counter
from pathlib import Path
from typing import Any

import jinja2

from seir_course.homework._files import file_stem, write_whole
from seir_course.homework._gradebook import Row
from seir_course.homework._marking import Result
from seir_course.homework._master import Master, Question

TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("seir_course.homework"), autoescape=True, trim_blocks=True
)
TEMPLATES.filters["file_stem"] = file_stem


def _difficulty(question: Question, results: list[Result]) -> dict[str, Any]:
    outcomes = [result.questions[question.name] for result in results]
    # Without the student's own value, the same mistake gives the same message.
    reasons = Counter(
        re.sub(r" gives .*?, which is| = \S+ is(?= too )", " is", outcome["message"], flags=re.S)
        for outcome in outcomes
        if outcome["status"] != "right"
    )
    right = len(outcomes) - reasons.total()
    return {"question": question, "right": right, "reasons": reasons.most_common(3)}


def write_pages(folder: Path, master: Master, results: list[Result], rows: dict[str, Row]) -> None:
    """Write feedback/<student>.html and summary.html."""
    for result in results:
        page = TEMPLATES.get_template("feedback.html").render(
            master=master, result=result, row=rows[result.student]
        )
        write_whole(folder / "feedback" / f"{file_stem(result.student)}.html", page)
    marked = [result for result in results if result.questions]
    questions = [_difficulty(question, marked) for question in master.automatic]
    page = TEMPLATES.get_template("summary.html").render(
        master=master,
        results=results,
        marked=marked,
        rows=rows,
        scores=[float(rows[result.student]["score"]) for result in marked],
        questions=sorted(questions, key=lambda entry: entry["right"]),
    )
    write_whole(folder / "summary.html", page)
