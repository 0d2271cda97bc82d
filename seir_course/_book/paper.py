"""A Sphinx extension that fits the book to paper, where nothing folds or scrolls."""

import re

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx


def setup(app: Sphinx) -> None:
    """Tell Sphinx to rearrange each page as it is read."""
    app.connect("doctree-read", rearrange, priority=200)


def rearrange(app: Sphinx, page: nodes.document) -> None:
    """Leave web pages alone, and adapt those of the PDF."""
    if app.builder.format == "latex":
        _unfold(page)
        _shrink_wide_maths(page)
        _wrap_tables(page)
        if app.env.docname == app.config.root_doc:
            _make_parts(page)


def _unfold(page: nodes.document) -> None:
    """Print hints and solutions under their names, and leave out the folded plotting code."""
    for raw in list(page.findall(nodes.raw)):
        if summary := re.search(r"<details>\s*<summary>(.*?)</summary>", raw.astext()):
            raw.replace_self(nodes.paragraph("", "", nodes.strong(text=summary[1])))
    for part in list(page.findall(nodes.container)):
        if "cell_input" in part["classes"] and "tag_hide-input" in part.parent["classes"]:
            part.parent.remove(part)


def _shrink_wide_maths(page: nodes.document) -> None:
    for maths in list(page.findall(nodes.math_block)):
        # A blank line would end the formula, and a numbered one cannot go in a box.
        formula = re.sub(r"\n\s*\n", "\n", maths.astext().strip())
        if not maths.get("nowrap") and not re.search(r"\\tag|\\begin\{(align|gather)\b", formula):
            box = rf"$\displaystyle\begin{{gathered}}{formula}\end{{gathered}}$"
            maths.replace_self(_latex(rf"\[\adjustbox{{max width=\linewidth}}{{{box}}}\]"))


def _wrap_tables(page: nodes.document) -> None:
    """Let tables run over pages, and share the width so that long columns get more of it."""
    for table in list(page.findall(nodes.table)):
        rows = [[entry.astext() for entry in row.children] for row in table.findall(nodes.row)]
        needs = [min(max(map(len, column)) + 4, 80) ** 0.7 for column in zip(*rows, strict=False)]
        spec = "".join(
            rf">{{\raggedright\arraybackslash}}\Y{{{n / sum(needs):.3f}}}" for n in needs
        )
        table["classes"].append("longtable")
        table.parent.insert(table.parent.index(table), addnodes.tabular_col_spec(spec=spec))


def _make_parts(page: nodes.document) -> None:
    """Make the front page a chapter, and each caption of the table of contents a part."""
    front = next(page.findall(nodes.section))
    welcome = nodes.section("", nodes.title(text="Welcome"), ids=["welcome-chapter"])
    parts: list[nodes.Node] = []
    for child in front.children[1:]:
        contents = next(child.findall(addnodes.toctree), None)
        if contents is None:
            welcome.append(child)
        else:
            parts += [_latex(rf"\part{{{contents['caption']}}}"), child]
    front[1:] = [welcome, *parts]


def _latex(text: str) -> nodes.raw:
    return nodes.raw("", f"\n{text}\n", format="latex")
