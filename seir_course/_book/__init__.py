"""Build the book, as a website or as a PDF, from the outputs that the notebooks store."""

import shutil
import subprocess
from pathlib import Path

_TEX_ADVICE = """A PDF needs TeX, and this machine lacks {}. Install it with:
  Debian, Ubuntu: sudo apt-get install texlive-xetex texlive-latex-extra \\
                    texlive-fonts-recommended fonts-freefont-otf latexmk
  macOS: MacTeX     Windows: TeX Live"""


def build_html(root: Path, output: Path) -> Path:
    """Build the website in a folder under `output`, and return its front page."""
    return _run_sphinx(root, output, "html") / "index.html"


def build_pdf(root: Path, output: Path) -> Path:
    """Build the PDF in a folder under `output`, and return it."""
    if missing := [name for name in ("xelatex", "latexmk") if not shutil.which(name)]:
        raise OSError(_TEX_ADVICE.format(" and ".join(missing)))
    folder = _run_sphinx(root, output, "latex")
    (source,) = folder.glob("*.tex")
    command = ["latexmk", "-pdfxe", "-interaction=nonstopmode", "-halt-on-error", source.name]
    typeset = subprocess.run(command, cwd=folder, capture_output=True)
    if typeset.returncode:
        log = (typeset.stdout + typeset.stderr).decode("utf-8", "replace")
        error = log[max(0, log.find("\n!")) :][:600]
        raise ValueError(f"TeX stopped. Its log is {source.with_suffix('.log')}.\n{error}")
    return source.with_suffix(".pdf")


def _run_sphinx(root: Path, output: Path, builder: str) -> Path:
    if not all((root / name).is_file() for name in ("_config.yml", "_toc.yml")):
        raise ValueError(
            f"{root} has no _config.yml and _toc.yml. "
            "Run this in the top folder of a copy of the course's repository."
        )
    try:
        from jupyter_book.sphinx import build_sphinx
    except ImportError as error:
        raise ImportError('The book needs more packages: pip install -e ".[book]"') from error

    # Start afresh, so that a page that was removed is not published and every warning is repeated.
    folder = output / builder
    if folder.exists():
        shutil.rmtree(folder)
    failed = build_sphinx(
        root,
        folder,
        doctreedir=output / "doctrees",
        noconfig=True,
        path_config=str(root / "_config.yml"),
        confoverrides={"latex_individualpages": False},
        builder=builder,
        freshenv=True,
        quiet=True,
        warningiserror=True,
        keep_going=True,
    )
    if isinstance(failed, KeyboardInterrupt):
        raise failed
    if failed:
        raise ValueError("The book has the faults listed above. Mend them, and build it again.")
    return folder
