"""Submissions as they arrive, and grades.csv as a spreadsheet leaves it. No kernel runs here."""

import contextlib
import csv
import json
import unicodedata
import zipfile

import pytest
from homework_class import TINY, command, grades, write_master

from seir_course.homework._files import file_stem
from seir_course.homework._gradebook import Gradebook
from seir_course.homework._marking import Result
from seir_course.homework._master import read_master
from seir_course.homework._submissions import collect


def zipped(path, claims):
    with zipfile.ZipFile(path, "w") as archive:
        for name, claim in claims.items():
            cell = {"cell_type": "code", "source": f"STUDENT_ID = {claim!r}  # mine"}
            archive.writestr(name, json.dumps({"cells": [cell]}))
    return path


def students(tmp_path, claims):
    with contextlib.ExitStack() as stack:
        found = collect(zipped(tmp_path / "class.zip", claims), "hw01_sir", stack)
    return [one.student for one in found]


@pytest.mark.parametrize(
    ("name", "claim", "student"),
    [
        ("s1.ipynb", "s2", "s1"),
        ("class/s1 (2).ipynb", "s1", "s1"),
        ("s1.ipynb.json", "s1", "s1"),
        ("hw01_sir_s1.ipynb", "", "s1"),
        ("s1/hw01_sir.ipynb", "", "s1"),
        (unicodedata.normalize("NFD", "Iñaki.ipynb"), "", "Iñaki"),
        ("Ana Pérez_4711_assignsubmission_file_/s1.ipynb", "S1", "s1"),
        ("Ana Pérez_4711_assignsubmission_file/hw01_sir.ipynb", "ana pérez", "Ana Pérez"),
        ("Ana Pérez_4711_assignsubmission_file_s1.ipynb", "s1", "s1"),
        ("Ana Pérez_4711_assignsubmission_file_/Untitled.ipynb", "s2", "Ana Pérez"),
        ("Ana Pérez_4711_assignsubmission_file_/essay.pdf", "", "Ana Pérez"),
        ("perezana_12_3456_s1.ipynb", "s1", "s1"),
        ("perez_ana_12_3456_s1.ipynb", "s1", "s1"),
        ("perezana_LATE_12_3456_s1-2.ipynb", "s1", "s1"),
        ("perezana_12_3456_hw01_sir.ipynb", "", "perezana"),
    ],
)
def test_the_id_comes_from_the_name(tmp_path, name, claim, student):
    clutter = {"__MACOSX/x.ipynb": "", ".ipynb_checkpoints/y.ipynb": "", "notes.txt": ""}
    assert students(tmp_path, {name: claim} | clutter) == [student]


def test_handing_in_a_friends_file_does_not_displace_theirs(tmp_path):
    claims = {f"{name}_7_assignsubmission_file_/s1.ipynb": "s1" for name in ("Ana", "Bo")}
    assert students(tmp_path, claims) == ["Ana 7", "Bo 7"]


def test_a_zip_writes_nothing_outside_and_a_second_file_is_flagged(tmp_path):
    write_master(tmp_path, TINY)
    names = ["../../up.ipynb", "..\\..\\back.ipynb", f"{tmp_path}/abs.ipynb", "again/up.ipynb"]
    archive = zipped(tmp_path / "class.zip", dict.fromkeys(names, ""))
    out = tmp_path / "a" / "b" / "out"
    command("grade", "hw90", archive, "--out", out, "--masters", tmp_path)
    assert list(grades(out)) == ["abs", "back", "up"]
    assert grades(out)["up"]["status"] == "wrong-assignment + several-files"
    outside = {p.name for p in tmp_path.rglob("*") if p.is_file() and out not in p.parents}
    assert outside == {"class.zip", "hw90_tiny.ipynb"}


@pytest.mark.parametrize(
    ("source", "out", "words"),
    [
        ("nowhere", "out", "no folder or zip"),
        ("hw90_tiny.ipynb", "out", "nor a whole zip"),
        ("empty", "out", "no .ipynb files"),
        ("empty", "empty", "Choose another --out"),
    ],
)
def test_bad_arguments(tmp_path, monkeypatch, source, out, words):
    monkeypatch.chdir(tmp_path)
    write_master(tmp_path, TINY)
    (tmp_path / "empty").mkdir()
    with pytest.raises((ValueError, OSError), match=words):
        command("grade", "hw90", source, "--out", out, "--masters", ".")


def test_file_names_are_safe_and_distinct():
    stems = [file_stem(name) for name in ["a/b", "a?b", "a_b", "..", "nul", "Zoë", "x" * 300]]
    assert len(set(stems)) == 7
    assert not any(
        set(stem) & set("/?") or stem in ("..", "nul") or len(stem) > 60 for stem in stems
    )


NAMES = ["007", "=cmd", "José", "Łukasz"]


def results(q2="wrong"):
    return [Result(name, {}, {"q1": {"status": "right"}, "q2": {"status": q2}}) for name in NAMES]


@pytest.fixture
def book(tmp_path):
    book = Gradebook(tmp_path, read_master(write_master(tmp_path, TINY)))
    book.write(results())
    return book


def edit(book, changes, encoding="utf-8-sig", delimiter=","):
    rows = [row | changes.get(name, {}) for name, row in grades(book.path.parent).items()]
    with open(book.path, "w", encoding=encoding, errors="replace", newline="") as file:
        writer = csv.DictWriter(file, {key: 0 for row in rows for key in row}, delimiter=delimiter)
        writer.writeheader()
        writer.writerows(rows)


@pytest.mark.parametrize(
    ("encoding", "delimiter"), [("utf-8-sig", ","), ("cp1252", ";"), ("utf-16", "\t")]
)
def test_entries_by_hand_survive_excel_and_reruns(book, encoding, delimiter):
    changes = {
        "007": {"student": "7", "q3_written": "2,5", "Comment": "=très bien; oui"},
        "Łukasz": {"q2": "1"},
    }
    edit(book, changes, encoding, delimiter)
    book.write(results())
    book.write(results(q2="right"))
    rows = grades(book.path.parent)
    assert list(rows) == ["007", "'=cmd", "José", "Łukasz"]
    assert (rows["007"]["q3_written"], rows["007"]["comment"]) == ("2.5", "'=très bien; oui")
    assert [row["score"] for row in rows.values()] == ["3", "3", "3", "2"]
    assert rows["Łukasz"]["status"] == "ok + adjusted"


def test_a_file_in_an_unknown_code_page_is_kept(book, capsys):
    edit(book, {"007": {"comment": "très bien"}, "Łukasz": {"student": "?ukasz"}}, "cp1252")
    before = book.path.read_bytes()
    book.write(results())
    [copy] = book.path.parent.glob("grades-*.csv")
    assert copy.read_bytes() == before
    assert copy.name in capsys.readouterr().out


def test_marks_outlive_their_submission(book):
    edit(book, {"José": {"q3_written": "4"}})
    for _ in range(2):
        rows = book.write(results()[:1])
    assert list(rows) == ["007", "José"]
    assert (rows["José"]["q3_written"], rows["José"]["status"]) == ("4", "no-file")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"q3_written": "5"}, "from 0 to 4"),
        ({"q3_written": "02-May"}, "from 0 to 4"),
        ({"student": "1.2E+11"}, "type it again as text"),
        ({"student": "007"}, "two rows"),
        ({"": "a note"}, "heading"),
    ],
)
def test_a_doubtful_file_is_left_alone(book, change, words):
    edit(book, {"José": change})
    before = book.path.read_bytes()
    with pytest.raises(ValueError, match=words):
        book.write(results())
    assert book.path.read_bytes() == before


def test_another_assignments_grades_are_not_overwritten(book, tmp_path):
    other = read_master(write_master(tmp_path, TINY, "hw91_other"))
    with pytest.raises(ValueError, match="holds hw90_tiny"):
        Gradebook(tmp_path, other).write([])
