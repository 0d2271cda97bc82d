"""The `seir-course` command, and start.py, which installs and runs it."""

import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from seir_course import data, start
from seir_course._cli import main


def write_notebook(path, *cells):
    nbformat.write(new_notebook(cells=list(cells)), path)
    return str(path)


@pytest.mark.parametrize("arguments", [[], ["labb"], ["book", "--pdf", "--rerun", "a.ipynb"]])
def test_a_wrong_command_gets_the_usage(arguments, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(arguments)
    assert "usage: seir-course" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["book"], "top folder"),
        (["book", "--rerun", "absent.ipynb"], "absent.ipynb"),
        (["book", "--rerun", "notes.txt"], "notes.txt is not a notebook"),
        (["book", "--rerun", "list.json"], "list.json is not a notebook"),
        (["book", "--rerun", "picture.png"], "picture.png is not a notebook"),
        (["lab", "notes.txt"], "is a file"),
        (["lab", "--port", "70000"], "no port 70000"),
    ],
)
def test_bad_input_gets_a_plain_message(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("notes.txt").write_bytes(b"notes")
    Path("list.json").write_bytes(b"[]")
    Path("picture.png").write_bytes(b"\x89PNG")
    assert main(arguments) == 1
    assert message in capsys.readouterr().err


def test_data_says_where_the_files_are(monkeypatch, capsys):
    monkeypatch.setattr(data, "download", lambda: Path("cache"))
    assert main(["data"]) == 0
    assert capsys.readouterr().out == "The files are in cache\n"


def test_rerun_stores_a_clean_notebook_once(tmp_path, capsys):
    path = tmp_path / "lección.ipynb"
    widget = "from ipywidgets import IntSlider\nIntSlider()"
    cells = [new_markdown_cell("β"), new_markdown_cell("β"), new_code_cell("print(6 * 7)")]
    write_notebook(path, *cells, new_code_cell(widget, metadata={"tags": ["hide-input"]}))
    assert main(["book", "--rerun", str(path)]) == 0
    stored, written = nbformat.read(path, 4), path.stat().st_mtime_ns
    assert len({cell.id for cell in stored.cells}) == 4
    assert stored.cells[2].outputs[0].text == "42\n"
    assert stored.cells[2].metadata == {}
    assert stored.cells[3].metadata.jupyter == {"source_hidden": True}
    assert list(stored.cells[3].outputs[0].data) == ["text/plain"]
    assert set(stored.metadata) == {"kernelspec", "language_info"}

    assert main(["book", "--rerun", str(path)]) == 0
    assert path.stat().st_mtime_ns == written
    assert capsys.readouterr().out == f"{path}: stored\n{path}: unchanged\n"


def test_rerun_keeps_a_notebook_that_fails(tmp_path, capsys):
    path = tmp_path / "broken.ipynb"
    write_notebook(path, new_code_cell("print(1)"), new_code_cell("1 / 0"))
    before = path.read_bytes()
    assert main(["book", "--rerun", str(path)]) == 1
    assert "ZeroDivisionError" in capsys.readouterr().err
    assert path.read_bytes() == before


def test_start_needs_only_the_standard_library():
    done = subprocess.run([sys.executable, "-S", start.__file__, "--help"], capture_output=True)
    assert done.returncode == 0
    assert b"start.py lab" in done.stdout


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """A folder that start.py takes for a clone, with an environment but no installer."""
    (tmp_path / "pyproject.toml").write_bytes(b"")
    monkeypatch.setattr(start, "_ROOT", tmp_path)
    monkeypatch.setattr(start, "_VENV", tmp_path)
    monkeypatch.setattr(start, "_PYTHON", sys.executable)
    monkeypatch.setattr(start, "_pip", lambda: ["pip"])
    return tmp_path


def test_start_installs_only_when_something_changed(clone, monkeypatch):
    installed = []
    monkeypatch.setattr(start, "_succeeds", lambda command: not installed.append(command[-1]))
    for command in ("lab", "lab", "data", "book", "lab"):
        start._set_up(start._NEEDS[command])
    (clone / "pyproject.toml").write_bytes(b"# changed")
    start._set_up(start._NEEDS["lab"])
    assert [name for name in installed if name != "uv"] == [".", ".[book]", "."]


def test_start_tries_again_after_a_failure(clone, monkeypatch):
    monkeypatch.setattr(start, "_succeeds", lambda command: False)
    for _ in range(2):
        with pytest.raises(SystemExit, match="Check the network"):
            start._set_up(".")
