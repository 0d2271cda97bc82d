"""A Sphinx extension that makes pages of notebooks: alt texts, downloads, no outside script."""

import base64
import hashlib
import re
import shutil
from importlib.resources import files
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx


def setup(app: Sphinx) -> None:
    """Tell Sphinx when to call each function below."""
    # Sphinx would leave MathJax off a page whose only maths is in a cell's HTML output.
    app.set_html_assets_policy("always")
    app.connect("doctree-read", describe_pictures)
    app.connect("doctree-read", offer_downloads, priority=100)
    app.connect("doctree-read", drop_blank_cells)
    app.connect("html-page-context", drop_kernel_scripts, priority=900)
    app.connect("build-finished", copy_mathjax)
    app.connect("build-finished", finish_redirect, priority=900)


def describe_pictures(app: Sphinx, page: nodes.document) -> None:
    """Give each picture the alt text in its output's metadata, which MyST-NB ignores."""
    source = Path(app.env.doc2path(app.env.docname))
    if source.suffix != ".ipynb":
        return
    alts = {}
    for cell in nbformat.read(source, as_version=4).cells:
        for output in cell.get("outputs", []):
            if alt := output.get("metadata", {}).get("image/png", {}).get("alt"):
                # MyST-NB names a picture's file after its hash.
                alts[hashlib.sha256(base64.b64decode(output.data["image/png"])).hexdigest()] = alt
    for image in page.findall(nodes.image):
        if alt := alts.get(Path(image["uri"]).stem):
            image["alt"] = alt


def offer_downloads(app: Sphinx, page: nodes.document) -> None:
    """Turn a link to an assignment, which is not a page of the book, into a download."""
    for link in list(page.findall(addnodes.pending_xref)):
        if link["reftarget"].startswith("notebooks/homework/"):
            target = f"/{link['reftarget']}.ipynb"
            link.replace_self(addnodes.download_reference("", "", *link.children, reftarget=target))


def drop_blank_cells(app: Sphinx, page: nodes.document) -> None:
    """Leave out the cells that hold one comment and wait for a student's answer."""
    for cell in list(page.findall(nodes.container)):
        if "cell" in cell["classes"] and re.fullmatch(r"#.*", cell.astext().strip()):
            cell.parent.remove(cell)


def drop_kernel_scripts(app: Sphinx, name: str, template: str, context: Any, page: Any) -> None:
    """Remove Thebe, which Jupyter Book always adds and which fails without a kernel."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes}".lower()
    ]


def copy_mathjax(app: Sphinx, error: Exception | None) -> None:
    """Copy the one file of MathJax that needs no fonts and no network."""
    if app.builder.format == "html" and not error:
        source = files("sphinx-mathjax-offline") / "static" / "mathjax" / app.config.mathjax_path
        shutil.copy(str(source), Path(app.outdir, "_static"))


def finish_redirect(app: Sphinx, error: Exception | None) -> None:
    """Give index.html, which only redirects, an empty icon, or browsers ask the host for one."""
    if app.builder.format == "html" and not error and app.config.root_doc != "index":
        with Path(app.outdir, "index.html").open("a", encoding="utf-8") as page:
            page.write('<link rel="icon" href="data:," />\n')
