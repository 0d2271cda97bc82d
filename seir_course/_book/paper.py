"""A Sphinx extension that fits the book to paper, where nothing folds or scrolls."""

import re

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

_ON_PAPER = (
    "This is the printed form of an interactive book. Each chart with sliders is shown at its "
    "starting values: to move them, open the website or the notebooks. Hints and solutions follow "
    "their exercises, and the folded plotting code is left out."
)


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
            name = nodes.paragraph("", "", nodes.strong(text=summary[1]))
            # The name must not be left alone at the foot of a page.
            raw.replace_self([_latex(r"\par\needspace{5\baselineskip}"), name])
    for part in list(page.findall(nodes.container)):
        if "cell_input" in part["classes"] and "tag_hide-input" in part.parent["classes"]:
            part.parent.remove(part)


def _shrink_wide_maths(page: nodes.document) -> None:
    for maths in list(page.findall(nodes.math_block)):
        # A blank line would end the formula, and a numbered one cannot go in a box.
        formula = re.sub(r"\n\s*\n", "\n", maths.astext().strip())
        if not maths.get("nowrap") and not re.search(r"\\tag|\\begin\{(align|gather)\b", formula):
            # Fractions in the rows of a matrix would touch.
            rows = r"\renewcommand{\arraystretch}{1.4}" if r"\frac" in formula else ""
            box = rf"${rows}\displaystyle\begin{{gathered}}{formula}\end{{gathered}}$"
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
    welcome.append(nodes.note("", nodes.paragraph(text=_ON_PAPER)))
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
