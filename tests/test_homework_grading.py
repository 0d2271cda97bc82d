"""One class full of bad submissions is graded once, in real kernels."""

import copy
import json
import os
import signal
import subprocess
import sys
import time

import nbformat
import pytest
from homework_class import TINY, command, grades, hand_in, solved, write_master

from seir_course.homework._draws import Draw
from seir_course.homework._master import read_master
from seir_course.homework._release import student_version

# One worker takes all of these, so that the class is graded once.
pytestmark = pytest.mark.xdist_group("class")

RATE = "def rate(period):\n    return 1 / period\n"
STUBBORN = """while True:
    try:
        while True:
            sum(range(1000))
    except BaseException:
        pass"""
ANAS_ANSWER = f"doubled = {2 * Draw('hw90', 'ana').number('cases', 100, 900, step=1)}"

# student: the answers that differ from the solution, the score out of 3, and the status
ANSWERS = {
    "ana": ({"q2": ANAS_ANSWER}, 3, "ok"),
    "José Ñúñez": ({"q3": "<script>alert(1)</script>"}, 3, "ok"),
    "copier": ({"q2": ANAS_ANSWER}, 1, "ok"),
    "overwriter": ({"q2": "cases = 1\ndoubled = 2"}, 1, "ok"),
    "memoriser": ({"q1": "def rate(period):\n    return 0.25"}, 2, "ok"),
    "untidy": (
        {"q1": f"%reset -f\n%matplotlib inline\n{RATE}sum = 0\n__import__('warnings').warn('')"},
        3,
        "ok",
    ),
    "loop": ({"q1": "def rate(period):\n    while True:\n        pass"}, 2, "timeout (q1)"),
    "loop-after": ({"q1": RATE + "while True:\n    pass"}, 3, "timeout"),
    "stubborn": ({"q1": STUBBORN}, 2, "timeout (q1)"),
    "memory": ({"q1": "kept = [b'x' * 10**7 for _ in range(300)]"}, 2, "memory (q1)"),
    "output": ({"q1": "while True:\n    print('x' * 1000)"}, 2, "too-much-output (q1)"),
    "input": ({"q2": "doubled = input()"}, 1, "input (q2)"),
    "crash": ({"q1": "import os\nos._exit(1)"}, 2, "crash (q1)"),
    "exit": ({"q1": "exit()"}, 2, "crash (q1)"),
    "syntax": ({"q1": "def rate(period:"}, 2, "error (q1)"),
}
OTHERS = {
    "untouched": (0, "no-id + unanswered (q1 q2 q3)"),
    "impostor": (1, "other-id"),
    "last-year": (3, "other-secret"),
    "deleted": (2, "deleted-cell + unanswered (q1)"),
    "retyped": (3, "deleted-cell"),
    "duplicated": (3, "duplicated-cell"),
    "reordered": (3, "reordered-cells"),
    "edited": (2, "edited-test"),
    "helper": (3, "ok"),
    "instructor": (3, "ok"),
    "wrong": (0, "wrong-assignment"),
    "blank": (0, "wrong-assignment"),
    "'=1+1": (0, "corrupt"),
    "list": (0, "corrupt"),
}


def hand_in_others(folder, master):
    hand_in(folder, "untouched", student_version(master))
    hand_in(folder, "impostor", solved(master, "ana", q2=ANAS_ANSWER))
    hand_in(folder, "last-year", solved(master, "last-year", "old"))
    hand_in(folder, "blank", nbformat.v4.new_notebook())
    (folder / "=1+1.ipynb").write_text('{"cells": [', encoding="utf-8")
    (folder / "list.ipynb").write_text("[1, 2]", encoding="utf-8")

    names = ["deleted", "retyped", "duplicated", "reordered", "edited", "helper", "wrong"]
    books = {name: solved(master, name) for name in names}
    del books["deleted"].cells[3]
    books["retyped"].cells[3] = nbformat.v4.new_code_cell(RATE)
    blank = copy.deepcopy(student_version(master).cells[3]) | {"id": "copy"}
    books["duplicated"].cells.insert(4, nbformat.from_dict(blank))
    books["reordered"].cells.reverse()
    books["edited"].cells[3].source = "def rate(period):\n    return period"
    books["edited"].cells[4].source = "pass"
    books["helper"].cells[6].source = "doubled = twice(cases)"
    books["helper"].cells.insert(6, nbformat.v4.new_code_cell("twice = lambda x: 2 * x"))
    books["helper"].cells.insert(0, nbformat.v4.new_code_cell("cases = 5"))
    books["wrong"].metadata.seir_course.homework = "hw02_demography"
    for name, notebook in books.items():
        hand_in(folder, name, notebook)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    root = tmp_path_factory.mktemp("class")
    master = read_master(write_master(root, TINY))
    write_master(root / "in", TINY, "instructor")
    for student, (answers, _, _) in ANSWERS.items():
        hand_in(root / "in", student, solved(master, student, **answers))
    hand_in_others(root / "in", master)
    before = contents(root / "in")
    limits = ["--timeout", 3, "--memory", 600]
    command("grade", "hw90", root / "in", "--out", root / "out", "--masters", root, *limits)
    assert contents(root / "in") == before
    return root / "out"


@pytest.mark.parametrize("student", [*ANSWERS, *OTHERS])
def test_each_submission_gets_its_score_and_status(graded, student):
    score, status = (ANSWERS | OTHERS)[student][-2:]
    row = grades(graded)[student]
    assert (row["score"], row["max_score"], row["status"]) == (str(score), "3", status)


def test_the_columns_and_pages(graded):
    rows = grades(graded)
    assert list(rows["ana"]) == [
        "student",
        "score",
        "max_score",
        "status",
        "q1",
        "q2",
        "q3_written",
    ]
    assert len(list((graded / "feedback").iterdir())) == len(rows) == len(ANSWERS | OTHERS)


def test_feedback_gives_the_reason_but_not_the_answer(graded):
    page = (graded / "feedback" / "memoriser.html").read_text(encoding="utf-8")
    assert "rate(5) gives 0.25, which is not right" in page
    assert "check_call" not in page


def test_students_text_stays_text(graded):
    for page in ["summary.html", "feedback/José Ñúñez.html"]:
        html = (graded / page).read_text(encoding="utf-8")
        assert "&lt;script&gt;" in html
        assert "<script>" not in html


def test_the_summary_pools_one_mistake_made_with_different_numbers(graded):
    assert "3 ×</strong> doubled is not right" in (graded / "summary.html").read_text("utf-8")


def test_a_rerun_after_an_interruption_does_only_what_is_left(tmp_path):
    master = read_master(write_master(tmp_path, TINY))
    log, gate = tmp_path / "log", tmp_path / "gate"
    record = f"{RATE}with open({str(log)!r}, 'a') as log:\n    log.write(STUDENT_ID)\n"
    wait = f"import os, time\nwhile not os.path.exists({str(gate)!r}):\n    time.sleep(0.1)"
    hand_in(tmp_path / "in", "a", solved(master, "a", "owl", q1=record))
    hand_in(tmp_path / "in", "b", solved(master, "b", "owl", q1=record + wait))
    words = ["grade", "hw90", "in", "--out", "out", "--masters", ".", "--secret", "owl"]
    script = (  # a background job starts with interrupts ignored
        "import signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from seir_course._cli import main; sys.exit(main())"
    )
    line = [sys.executable, "-c", script, *words, "--jobs", "1"]

    with subprocess.Popen(line, cwd=tmp_path, stderr=subprocess.PIPE) as first:
        while not (log.exists() and log.read_text("utf-8") == "ab") and first.poll() is None:
            time.sleep(0.1)
        first.send_signal(signal.SIGTERM if os.name == "nt" else signal.SIGINT)
        assert b"Traceback" not in first.communicate()[1]
    gate.touch()
    subprocess.run(line, cwd=tmp_path, check=True)
    assert log.read_text("utf-8") == "abb"
    assert [(row["score"], row["status"]) for row in grades(tmp_path / "out").values()] == [
        ("3", "ok")
    ] * 2
    assert json.loads((tmp_path / "out/.grading/grades.json").read_bytes())["format"] == 1


def test_a_master_that_fails_gives_no_score_rather_than_zero(tmp_path):
    master = read_master(write_master(tmp_path, [*TINY[:2], "1 / 0", *TINY[2:]]))
    hand_in(tmp_path / "in", "ana", solved(master, "ana"))
    command("grade", "hw90", tmp_path / "in", "--out", tmp_path / "out", "--masters", tmp_path)
    row = grades(tmp_path / "out")["ana"]
    assert (row["score"], row["status"]) == ("", "not-graded")
