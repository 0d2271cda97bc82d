"""Lay out the lessons for a student, and open them in JupyterLab."""

import shutil
import subprocess
from pathlib import Path

_PACKAGE = Path(__file__).parent
# A wheel carries the course inside the package. In a clone, the course is all around it.
_IN_WHEEL = (_PACKAGE / "_course").is_dir()
_COURSE = _PACKAGE / "_course" if _IN_WHEEL else _PACKAGE.parent
# A style sheet, and defaults that keep explorers alive in a saved notebook and fetch no news.
_SETTINGS = _PACKAGE / "_lab_settings"
# The book's pages come too, because lessons link to them.
_FOR_STUDENTS = ("notebooks/*.ipynb", "notebooks/homework/*.ipynb", "book/*.md")


def open_lab(folder: Path | None, port: int, browser: bool) -> None:
    """Run JupyterLab on the first lesson until the student stops it."""
    from jupyterlab.labapp import LabApp

    if not 0 <= port <= 65535:
        raise ValueError(f"There is no port {port}. Choose one from 1024 to 65535.")
    # Students work on copies, so that an update cannot clash with their answers.
    default = (Path() if _IN_WHEEL else _COURSE) / "my-course"
    folder = (folder or default).expanduser().resolve()
    added = lay_out(folder)
    print(f"Your lessons are in {folder / 'notebooks'} ({added} files added).", flush=True)
    trust_originals()
    server = LabApp.initialize_server(
        [
            f"--ServerApp.root_dir={folder}",
            f"--ServerApp.port={port}",
            f"--ServerApp.open_browser={browser}",
            f"--LabApp.open_browser={browser}",
            "--LabApp.default_url=/lab/tree/notebooks/01_sir.ipynb",
            f"--LabApp.app_settings_dir={_SETTINGS}",
            "--LabApp.custom_css=True",
            # In a container, root is often the only user.
            "--ServerApp.allow_root=True",
        ],
        tornado_settings={"static_custom_path": [str(_SETTINGS)]},
    )
    server.start()


def lay_out(folder: Path) -> int:
    """Copy into `folder` the files that it lacks, and return how many those were."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file. Name a folder, which need not exist yet.")
    added = 0
    for pattern in _FOR_STUDENTS:
        for original in _COURSE.glob(pattern):
            copy = folder / original.relative_to(_COURSE)
            if not copy.exists():
                copy.parent.mkdir(parents=True, exist_ok=True)
                # Half a file would be taken for the student's work, and never replaced.
                partial = copy.with_name(f".{copy.name}.partial")
                shutil.copyfile(original, partial)
                partial.replace(copy)
                added += 1
    return added


def trust_originals() -> None:
    """Let JupyterLab run the stored explorers of the lessons as we shipped them.

    A signature covers a notebook's contents, so a changed or foreign notebook gains nothing.
    """
    import nbformat
    from nbformat.sign import NotebookNotary

    notary = NotebookNotary()
    for lesson in _COURSE.glob("notebooks/*.ipynb"):
        if original := _as_shipped(lesson):
            notary.sign(nbformat.reads(original.decode("utf-8"), as_version=4))
    notary.store.close()


def _as_shipped(lesson: Path) -> bytes:
    if _IN_WHEEL:
        return lesson.read_bytes()
    # Anything may have been saved into a clone, so only Git knows what is ours there.
    if not shutil.which("git"):
        return b""
    command = ["git", "show", f"HEAD:./{lesson.name}"]
    return subprocess.run(command, cwd=lesson.parent, capture_output=True).stdout
