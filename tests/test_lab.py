"""Laying out the lessons, vouching for them, and opening them."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import nbformat
import pytest
from nbformat.sign import NotebookNotary
from nbformat.v4 import new_code_cell, new_notebook

from seir_course import _lab

ROOT = Path(__file__).parents[1]


def write(path, source):
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(new_notebook(cells=[new_code_cell(source)]), path)


def trusted(path):
    notary = NotebookNotary()
    answer = notary.check_signature(nbformat.read(path, 4))
    notary.store.close()
    return answer


@pytest.fixture
def course(tmp_path, monkeypatch):
    course = tmp_path / "course"
    for name in ("notebooks/01_a", "notebooks/02_b", "notebooks/homework/hw01", "instructor/hw01"):
        write(course / f"{name}.ipynb", name)
    monkeypatch.setattr(_lab, "_COURSE", course)
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path / "jupyter"))
    return course


def test_lay_out_adds_what_is_missing_and_keeps_the_rest(course, tmp_path):
    folder = tmp_path / "mis lecciones" / "año 2"
    assert _lab.lay_out(folder) == 3
    files = sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.*"))
    assert files == [f"notebooks/{name}.ipynb" for name in ("01_a", "02_b", "homework/hw01")]

    (folder / files[0]).write_bytes(b"my work")
    (folder / files[1]).unlink()
    assert _lab.lay_out(folder) == 1
    assert (folder / files[0]).read_bytes() == b"my work"
    assert (folder / files[1]).read_bytes() == (course / files[1]).read_bytes()


def test_a_wheel_vouches_only_for_its_own_lessons(course, tmp_path, monkeypatch):
    monkeypatch.setattr(_lab, "_IN_WHEEL", True)
    _lab.lay_out(tmp_path)
    write(tmp_path / "notebooks/02_b.ipynb", "from a classmate")
    _lab.trust_originals()
    assert trusted(tmp_path / "notebooks/01_a.ipynb")
    assert not trusted(tmp_path / "notebooks/02_b.ipynb")


def test_a_clone_vouches_only_for_what_is_committed(course):
    if not shutil.which("git"):
        pytest.skip("Git is not installed.")
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.com"]
    for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Lessons"]):
        subprocess.run([*git, *words], cwd=course, check=True, capture_output=True)
    write(course / "notebooks/02_b.ipynb", "from a classmate")
    write(course / "notebooks/03_c.ipynb", "from the web")
    _lab.trust_originals()
    assert list(map(trusted, sorted(course.glob("notebooks/*.ipynb")))) == [True, False, False]


def test_lab_serves_the_lessons_from_the_folder(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    own = {f"JUPYTER_{name}_DIR": str(tmp_path / name) for name in ("CONFIG", "DATA", "RUNTIME")}
    program = shutil.which("seir-course", path=Path(sys.executable).parent) or "seir-course"
    server = subprocess.Popen(
        [program, "lab", tmp_path / "mine", "--no-browser", "--port", str(port)],
        env=os.environ | own | {"JUPYTER_TOKEN": "test"},
    )
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    opener.addheaders = [("Authorization", "token test")]
    address, names = f"http://127.0.0.1:{port}/api", []
    try:
        deadline = time.monotonic() + 120
        while not names and server.poll() is None and time.monotonic() < deadline:
            try:
                with opener.open(f"{address}/contents/notebooks") as reply:
                    names = sorted(entry["name"] for entry in json.load(reply)["content"])
            except OSError:
                time.sleep(0.3)
        opener.open(f"{address}/shutdown", data=b"").close()
        assert server.wait(60) == 0
    finally:
        server.kill()
    assert names == [*sorted(path.name for path in ROOT.glob("notebooks/*.ipynb")), "homework"]
