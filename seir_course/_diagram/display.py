"""How a model shows in a notebook: its diagram, its equations and its table of values.

Each is an output of its own, in the one form that every viewer shows without running a script.
"""

import html
import re
from functools import lru_cache
from typing import Any

import numpy as np

from .._declaration import Steps, Values
from .._equations import System
from .drawing import Diagram
from .notation import Writer, name_html, name_tex, signed

# A larger model is abridged: it would fill pages, and every notebook stores what it displays.
_MOST_ROWS, _LONGEST_SUM = 24, 6
# How many symbols fit on a printed line.
_LINE_LENGTH = 52
_ARRANGING = {r"\mathrm", r"\text", r"\operatorname", r"\frac", r"\left", r"\right"}
_HEADINGS = ("Symbol", "In code", "Value", "Unit", "Meaning")
_TEX_SPECIALS = {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}"}


@lru_cache(maxsize=32)
def diagram(system: System) -> Diagram:
    """Return the flow diagram, which is laid out once for each model."""
    return Diagram(system)


def show(system: System, values: Values) -> None:
    """Display the diagram, the equations and the table."""
    from IPython.display import display

    display(diagram(system))
    display(equations(system), raw=True)
    display(table(system, values), raw=True)


def equations(system: System) -> dict[str, str]:
    """Return the differential equations, each with its inflows first, by media type."""
    rates = [
        Writer(flow.rate, system.compartments, _LONGEST_SUM).terms(rate)
        for flow, rate in zip(system.flows, system.rates, strict=True)
    ]
    lines = []
    names, more = _abridged(system.compartments)
    for name, row in zip(names, system.stoichiometry, strict=False):
        terms = [
            (minus != (sign < 0), tex)
            for sign in (1, -1)
            for j in np.flatnonzero(row == sign)
            for minus, tex in rates[j]
        ]
        space = r"\," * name_tex(name).startswith((r"\mathrm", r"\text"))
        lines.append(rf"\frac{{d{space}{name_tex(name)}}}{{dt}} &= {_wrapped(signed(terms))}")
    if more:
        lines.append(rf"&\text{{{more}: see equations()}}")
    for row in (row for row in system.rationed if row < len(names)):
        lines.append(rf"&\text{{(no flow takes }} {name_tex(names[row])} \text{{ below 0)}}")
    body = " \\\\[4pt]\n".join(lines)
    return {
        "text/latex": f"$$\\begin{{aligned}}\n{body}\n\\end{{aligned}}$$",
        "text/plain": f"<Equations of {system.name}>",
    }


def _abridged(names: tuple[str, ...]) -> tuple[tuple[str, ...], str]:
    """Return the names to show, and a phrase for those left out."""
    if len(names) <= _MOST_ROWS:
        return names, ""
    shown = _MOST_ROWS // 2
    return names[:shown], f"and {len(names) - shown} more"


def _wrapped(terms: list[str]) -> str:
    """Join terms, starting a new line where they would run off the page."""
    lines = [""]
    for term in terms or ["0"]:
        # Count a command as one symbol, and those that only arrange others as none.
        symbols = re.findall(r"\\[a-zA-Z]+|[^{}_^ ]", lines[-1] + term)
        if lines[-1] and sum(it not in _ARRANGING for it in symbols) > _LINE_LENGTH:
            lines.append("")
        lines[-1] += f" {term}"
    return " \\\\\n&\\quad {}".join(lines).strip()


def table(system: System, values: Values) -> dict[str, str]:
    """Return the table of parameters and initial values, by media type."""
    rows = []
    for group, suffix in ((system.parameters, ""), (system.compartments, "(0)")):
        names, more = _abridged(group)
        for name in names:
            about = system.about[name]
            texts = [name, _value(values[name]), str(about.unit), str(about.meaning)]
            rows.append((name_html(name) + suffix, f"${name_tex(name)}{suffix}$", texts))
        if more:
            rows.append(("…", r"\ldots", ["", more, "", ""]))
    used = [i for i in range(4) if any(texts[i] for *_, texts in rows)]
    headings = [_HEADINGS[0], *(_HEADINGS[i + 1] for i in used)]
    as_html = [[symbol, *(_html(texts[i], i) for i in used)] for symbol, _, texts in rows]
    as_tex = [[symbol, *(_tex(texts[i], i) for i in used)] for _, symbol, texts in rows]
    return {
        "text/html": _html_table(system.name, headings, as_html),
        "text/latex": _tex_table(headings, as_tex),
        "text/plain": f"<Parameters and initial values of {system.name}>",
    }


def _value(value: Any) -> str:
    if isinstance(value, Steps):
        steps = [f"{_value(value(day))} from t = {day:g}" for day in value.times]
        return "; ".join(steps if len(steps) < 5 else [*steps[:2], "…", steps[-1]])
    if isinstance(value, np.ndarray):
        return f"{value.size:,} values, {_value(value.min())} to {_value(value.max())}"
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e12 else f"{value:,.6g}"


_POWER = re.compile(r"e(?:\+|(-))0*(\d+)")


def _html(text: str, column: int) -> str:
    # A dollar sign in an element of its own cannot open a formula.
    text = re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(text))
    if column == 1:
        return _POWER.sub(r"&nbsp;×&nbsp;10<sup>\1\2</sup>", text).replace("-", "−")
    return f"<code>{text}</code>" if column == 0 and text else text


def _tex(text: str, column: int) -> str:
    text = re.sub(r"[\\^~#$%&_{}]", lambda it: _TEX_SPECIALS.get(it[0], f"\\{it[0]}"), text)
    text = " ".join(text.split())
    if column == 1:
        return _POWER.sub(r"${}\\times 10^{\1\2}$", text)
    return rf"\texttt{{{text}}}" if column == 0 else text


def _html_table(name: str, headings: list[str], rows: list[list[str]]) -> str:
    def row(tag: str, cells: list[str]) -> str:
        style = 'style="text-align:left;padding:.3em .6em"'
        return f"<tr>{''.join(f'<{tag} {style}>{cell}</{tag}>' for cell in cells)}</tr>"

    body = "\n".join(row("td", cells) for cells in rows)
    title = f"Parameters and initial values of {html.escape(name)}"
    # On a phone the table scrolls, which reads better than a word to a line.
    width = 38 if "Meaning" in headings else 0
    # The class is the one that notebooks and the book style for pandas, in light and in dark.
    return (
        f'<div style="overflow-x:auto" tabindex="0" role="group" aria-label="{title}">'
        f'<table class="dataframe" style="min-width:{width}em">'
        f"<thead>{row('th', headings)}</thead>\n<tbody>{body}</tbody></table></div>"
    )


def _tex_table(headings: list[str], rows: list[list[str]]) -> str:
    """Return the table for print, where the book sets it as a formula."""
    head, *body = (" & ".join(rf"\text{{{cell}}}" for cell in cells) for cells in [headings, *rows])
    lines = f"{head} \\\\ \\hline\n" + " \\\\\n".join(body)
    return f"$$\\begin{{array}}{{{'l' * len(headings)}}}\n{lines}\n\\end{{array}}$$"
