"""The built book, and what the build does with a small book made for the purpose."""

import base64
import io
import shutil
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
import yaml
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from PIL import Image
from pypdf import PdfReader

import seir_course
from seir_course._book import build_html, build_pdf

ROOT = Path(__file__).parents[1]
LESSONS = sorted(ROOT.glob("notebooks/*.ipynb"))


def read(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def pages(book):
    return [*book.glob("book/*.html"), *book.glob("notebooks/*.html")]


def test_every_page_and_lesson_is_in_the_book_and_nothing_else(built_book):
    sources = [*LESSONS, *ROOT.glob("book/*.md"), *ROOT.glob("book/*.ipynb")]
    assert sorted(page.stem for page in pages(built_book)) == sorted(path.stem for path in sources)
    assert not [path for path in built_book.rglob("*") if "instructor" in path.parts[-3:]]
    assert "book/welcome.html" in (built_book / "index.html").read_text(encoding="utf-8")


def test_links_are_relative_and_lead_somewhere(built_book):
    for page in pages(built_book):
        for tag in read(page).select("[href], [src]"):
            link = urlsplit(tag.get("href") or tag.get("src") or "")
            if link.scheme == "data" or (tag.name == "a" and link.scheme):
                continue
            assert not link.netloc and not link.path.startswith("/"), (page.name, tag)
            assert (page.parent / unquote(link.path)).exists(), (page.name, tag)


def test_each_lesson_can_be_downloaded(built_book):
    for lesson in LESSONS:
        page = built_book / "notebooks" / f"{lesson.stem}.html"
        link = read(page).select_one("a.btn-download-source-button")["href"]
        assert (page.parent / link).read_bytes() == lesson.read_bytes()


def test_every_picture_has_a_sentence_for_alt_text(built_book):
    pictures = [image for page in pages(built_book) for image in read(page).select("article img")]
    assert pictures
    assert [image["src"][:80] for image in pictures if len(image["alt"].split()) < 4] == []


def test_the_reference_has_every_public_name(built_book):
    page = read(built_book / "book" / "reference.html")
    for module in ("", ".plots", ".data", ".homework"):
        found = __import__(f"seir_course{module}", fromlist=["__all__"])
        for name in found.__all__:
            path = f"seir_course{module}.{name}"
            assert page.find(id=[path, f"module-{path}"]), path
    catalogue = {code.text for code in page.select("table code")}
    assert set(seir_course.models.__all__) <= catalogue


@pytest.fixture
def small_book(tmp_path):
    """A book with the course's settings, one lesson and one assignment."""
    shutil.copy(ROOT / "_config.yml", tmp_path)
    shutil.copytree(ROOT / "book" / "static", tmp_path / "book" / "static")
    part = {"caption": "Lessons", "chapters": [{"file": "notebooks/01_a"}]}
    contents = {"format": "jb-book", "root": "book/welcome", "parts": [part]}
    (tmp_path / "_toc.yml").write_text(yaml.dump(contents), encoding="utf-8")
    (tmp_path / "book" / "welcome.md").write_text("# Front\n\nHello.", encoding="utf-8")
    Image.new("RGB", (4, 4)).save(png := io.BytesIO(), "png")
    picture = new_output("display_data", {"image/png": base64.b64encode(png.getvalue()).decode()})
    picture.metadata["image/png"] = {"alt": 'I < "S" & R'}
    lesson = new_notebook(metadata={"language_info": {"name": "python"}})
    lesson.cells = [
        new_markdown_cell("# 1. First\n\nDo [the homework](homework/hw01.ipynb)."),
        new_code_cell("plotting_code()", outputs=[picture], metadata={"tags": ["hide-input"]}),
        new_code_cell("# Your work here."),
    ]
    (tmp_path / "notebooks" / "homework").mkdir(parents=True)
    for name in ("01_a", "homework/hw01"):
        nbformat.write(lesson, tmp_path / "notebooks" / f"{name}.ipynb")
    return tmp_path


def configure(book, address, hub=""):
    settings = yaml.safe_load((book / "_config.yml").read_text(encoding="utf-8"))
    settings["repository"] = {"url": address, "branch": "main"}
    settings["launch_buttons"]["jupyterhub_url"] = hub
    (book / "_config.yml").write_text(yaml.dump(settings), encoding="utf-8")


def build(book):
    site = build_html(book, book / "_build").parent
    return site, read(site / "notebooks" / "01_a.html")


def test_alt_text_homework_link_and_no_launch_links_without_an_address(small_book):
    configure(small_book, "")
    site, page = build(small_book)
    assert page.select_one("article img")["alt"] == 'I < "S" & R'
    assert page.select_one("article a.download")["href"].endswith("hw01.ipynb")
    assert "plotting_code" in page.text and "Your work here" not in page.text
    assert not page.select(".dropdown-launch-buttons")
    assert not (site / "colab").exists()


def test_an_address_gives_launch_links_and_a_colab_copy_that_installs(small_book):
    configure(small_book, "https://github.com/owner/name.git", hub="https://hub.example")
    site, page = build(small_book)
    binder, hub, colab = (link["href"] for link in page.select(".dropdown-launch-buttons a"))
    assert binder.endswith("/v2/gh/owner/name/main?urlpath=lab/tree/notebooks/01_a.ipynb")
    assert hub.startswith("https://hub.example/hub/user-redirect/git-pull?")
    assert colab.endswith("/github/owner/name/blob/colab/notebooks/01_a.ipynb")
    copy = nbformat.read(site / "colab" / "notebooks" / "01_a.ipynb", 4)
    install = copy.cells.pop(1).source
    assert install == '%pip install --quiet "git+https://github.com/owner/name@main"'
    assert copy == nbformat.read(small_book / "notebooks" / "01_a.ipynb", 4)


def test_a_mistyped_address_is_explained(small_book, capsys):
    configure(small_book, "owner/name")
    with pytest.raises(ValueError, match="faults listed above"):
        build(small_book)
    assert "https://github.com/OWNER/NAME" in capsys.readouterr().err


def test_a_broken_link_stops_the_build(small_book, capsys):
    (small_book / "book" / "welcome.md").write_text("# Front\n\n[a](gone.md)", encoding="utf-8")
    with pytest.raises(ValueError, match="faults listed above"):
        build(small_book)
    assert "gone" in capsys.readouterr().err


def test_without_tex_the_pdf_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(OSError, match="(?s)lacks xelatex and latexmk.*texlive-xetex.*MacTeX"):
        build_pdf(ROOT, tmp_path)


def test_the_pdf_has_every_lesson_and_every_character(tmp_path):
    if not (shutil.which("xelatex") and shutil.which("latexmk")):
        pytest.skip("TeX is not installed. `seir-course book --pdf` says what to install.")
    pdf = build_pdf(ROOT, tmp_path)
    # TeX writes gaps, not spaces, and whether pypdf sees them depends on its version.
    text = "\n".join(page.extract_text() for page in PdfReader(pdf).pages).replace(" ", "")
    assert text.count("\nKeypoints\n") == len(LESSONS)
    assert text.count("\nSolution\n") >= 5 * len(LESSONS)
    log = pdf.with_suffix(".log").read_text(encoding="utf-8", errors="replace")
    assert not {line for line in log.splitlines() if "Missing character" in line}
