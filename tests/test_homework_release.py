"""Releasing and verifying an instructor's own assignment."""

import nbformat
import pytest
from homework_class import TINY, command, write_master


def changed(old, new):
    assert any(old in source for source in TINY)
    return [source.replace(old, new) for source in TINY]


def release(folder, cells, *options):
    write_master(folder, cells)
    command("release", "--masters", folder, "--out", folder / "out", *options)
    return nbformat.read(folder / "out" / "hw90_tiny.ipynb", 4)


def test_the_student_version(tmp_path):
    private = ["### CONDITIONS\nassert cases > 0", "### WRONG\ndoubled = 7"]
    notebook = release(tmp_path, [*TINY[:8], *private, *TINY[8:]], "--check", "--secret", 'a"ñ')
    nbformat.validate(notebook)
    sources = [cell.source for cell in notebook.cells]
    identity = {}
    exec(sources[0], identity)
    assert (identity["STUDENT_ID"], identity["CLASS_SECRET"]) == ("", 'a"ñ')
    assert sources[3] == "def rate(period):\n    # YOUR CODE HERE\n    raise NotImplementedError()"
    assert sources[7].splitlines()[1:] == ['hw.check_number("doubled", doubled)']
    assert sources[8:] == [TINY[8], "YOUR ANSWER HERE"]
    editable = [n for n, cell in enumerate(notebook.cells) if cell.metadata.get("editable", True)]
    assert editable == [0, 3, 6, 9]


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (changed("### END SOLUTION", ""), "markers"),
        (changed("BEGIN HIDDEN TESTS", "BEGIN HIDDEN TEST"), "markers"),
        (changed("SOLUTION", "solution"), "markers"),
        ([*TINY, "x = 1\n### WRONG\ndoubled = 7"], "must start its cell"),
        (changed("Question 2: Double (2 marks)", "Question 2"), "next heading"),
        (changed("Question 2", "Question 1"), "two questions"),
        (TINY[1:], "STUDENT_ID"),
    ],
)
def test_a_master_that_might_leak_is_refused(tmp_path, cells, words):
    with pytest.raises(ValueError, match=f"hw90_tiny.ipynb is not a valid master.*{words}"):
        release(tmp_path, cells)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (changed("2 * cases", "3 * cases"), "hw90-q2-check-1"),
        ([*TINY, "### CONDITIONS\nassert cases < 880"], "assert cases < 880"),
        (changed("100, 900", "100, 100"), "another student's numbers"),
        (changed("hw.check_call(rate,", "print(rate,"), "q1 gives marks to the untouched"),
        ([*TINY[:5], "### WRONG: signs\nrate = abs", *TINY[5:]], "should fail with 'signs'"),
        ([*TINY[:5], "### ALSO RIGHT\nrate = abs", *TINY[5:]], "should pass"),
    ],
)
def test_check_finds_a_faulty_master(tmp_path, cells, words):
    with pytest.raises(ValueError, match=words):
        release(tmp_path, cells, "--check")


def test_release_never_overwrites_a_master(tmp_path):
    path = write_master(tmp_path, TINY)
    before = path.read_bytes()
    with pytest.raises(ValueError, match="would be lost"):
        command("release", "--masters", tmp_path, "--out", tmp_path)
    assert path.read_bytes() == before


def test_a_missing_folder_or_assignment_is_named(tmp_path):
    with pytest.raises(OSError, match="--masters"):
        command("release", "--masters", tmp_path)
    with pytest.raises(ValueError, match="Choose from: hw90_tiny"):
        release(tmp_path, TINY, "hw9")
