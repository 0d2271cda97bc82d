"""Names and rates as a textbook writes them, in TeX that MathJax, LaTeX and Matplotlib all read.

SymPy's own printer sorts factors alphabetically (IS beta) and changes between releases.
"""

import html
import re
from collections.abc import Collection

import sympy

from .._expressions import NAME, after

_GREEK = dict(
    zip(
        re.findall(
            r"\w+",
            "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda "
            "mu nu xi pi rho sigma tau upsilon phi varphi chi psi omega "
            "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega",
        ),
        "αβγδϵεζηθϑικλμνξπρστυϕφχψωΓΔΘΛΞΠΣΥΦΨΩ",
        strict=True,
    )
)
_LETTERS = _GREEK | {"lam": "λ", "µ": "μ"}  # the second is a keyboard's micro sign
_COMMANDS = {letter: name for name, letter in _GREEK.items()}


def split_name(name: str) -> tuple[str, list[str]]:
    """Return the stem of a name and its subscripts: beta_E1 gives β and [E1]."""
    stem, *indices = name.split("_")
    if numbered := re.fullmatch(r"(\D+)(\d+)", stem):
        stem, indices = numbered[1], [numbered[2], *indices]
    stem = _LETTERS.get(stem, stem)
    if len(stem) != 1 or not all(indices):
        return name, []
    return stem, [_LETTERS.get(index, index) for index in indices]


def _word(word: str) -> str:
    if word in _COMMANDS:
        return f"\\{_COMMANDS[word]}"
    if word.isascii() and (word.isdigit() or (len(word) == 1 and word.isalpha())):
        return word
    font = "mathrm" if word.isascii() else "text"
    return r"\_".join(rf"\{font}{{{part}}}" if part else "" for part in word.split("_"))


def name_tex(name: str) -> str:
    """Return a name in TeX: Greek where it spells a Greek letter, upright where it is a word."""
    stem, indices = split_name(name)
    return _word(stem) + (f"_{{{','.join(map(_word, indices))}}}" if indices else "")


def name_html(name: str) -> str:
    """Return the same symbol in HTML, which needs no script to show."""
    stem, indices = split_name(name)
    below = f"<sub>{html.escape(','.join(indices))}</sub>" if indices else ""
    return (f"<i>{stem}</i>" if len(stem) == 1 else html.escape(stem)) + below


def _number(number: float) -> str:
    """Return a number in TeX, with any power of ten written out."""
    digits, _, power = f"{number:.10g}".partition("e")
    if not power:
        return digits
    return ("" if digits == "1" else rf"{digits} \times ") + f"10^{{{int(power)}}}"


def signed(terms: list[tuple[bool, str]]) -> list[str]:
    """Put a sign before each (negative, TeX) term, but no plus before the first."""
    return [("- " if minus else "+ " if i else "") + tex for i, (minus, tex) in enumerate(terms)]


class Writer:
    """Writes one flow's rate: parameters before compartments, otherwise in the order typed."""

    def __init__(self, typed: str, compartments: Collection[str], longest_sum: int) -> None:
        self._places = {name: i for i, name in enumerate(dict.fromkeys(NAME.findall(typed)))}
        self._compartments, self._longest_sum = set(compartments), longest_sum

    def terms(self, expression: sympy.Expr) -> list[tuple[bool, str]]:
        """Return each term of a sum as (negative, TeX), the positive ones first."""
        parts = [
            (bool(term.as_coeff_Mul()[0] < 0), term) for term in sympy.Add.make_args(expression)
        ]
        parts.sort(key=lambda part: (part[0], self._place(part[1])))
        if len(parts) > self._longest_sum:
            parts[1:-1] = [(parts[1][0], None)]
        return [
            (minus, r"\cdots" if term is None else self._product(-term if minus else term))
            for minus, term in parts
        ]

    def tex(self, expression: sympy.Expr) -> str:
        """Return a whole expression."""
        return " ".join(signed(self.terms(expression)))

    def _place(self, part: sympy.Expr) -> tuple[list[int], str]:
        names = [symbol.name for symbol in part.free_symbols] + ["pi"] * part.has(sympy.pi)
        return sorted(self._places.get(name, 0) for name in names), str(part)

    def _rank(self, factor: sympy.Expr) -> tuple[object, ...]:
        of_state = any(symbol.name in self._compartments for symbol in factor.free_symbols)
        return not factor.is_Number, bool(factor.is_Function), of_state, self._place(factor)

    def _product(self, term: sympy.Expr) -> str:
        above, below = [], []
        for factor in sorted(sympy.Mul.make_args(term), key=self._rank):
            if factor.is_Rational:
                above.append(sympy.Integer(factor.p))
                below.append(sympy.Integer(factor.q))
            elif factor.is_Pow and factor.exp.is_negative:
                below.append(1 / factor)
            else:
                above.append(factor)
        above, below = ([factor for factor in side if factor != 1] for side in (above, below))
        if not below:
            return self._row(above)
        top, bottom = (
            self.tex(side[0]) if len(side) == 1 else self._row(side) for side in (above, below)
        )
        return rf"\frac{{{top}}}{{{bottom}}}"

    def _row(self, factors: list[sympy.Expr]) -> str:
        starts = [factor for factor in factors if isinstance(factor, after)]
        ends = [factor for factor in factors if factor.is_Add and isinstance(1 - factor, after)]
        # The parser has spelt during(a, b) out as after(a) * (1 - after(b)).
        if len(starts) == len(ends) == 1:
            span = sympy.Function("during")(*starts[0].args, *(1 - ends[0]).args)
            factors = [*(factor for factor in factors if factor not in starts + ends), span]
        written = [self._factor(factor) for factor in factors]
        dotted = any(f.is_Symbol and len(split_name(f.name)[0]) > 1 for f in factors)
        dotted |= any(tex[0].isdigit() for tex in written[1:])  # 2 3^a would read as 23^a
        return (r" \cdot " if dotted else " ").join(written) or "1"

    def _factor(self, factor: sympy.Expr) -> str:
        if factor.is_Symbol or factor is sympy.pi:
            return name_tex(str(factor))
        if factor.is_Float or factor.is_Integer:
            return _number(float(factor))
        if factor is sympy.E:
            return r"\mathrm{e}"
        if factor.is_Pow and factor.exp == sympy.S.Half:
            return rf"\sqrt{{{self.tex(factor.base)}}}"
        if factor.is_Pow or isinstance(factor, sympy.exp):
            base, power = factor.as_base_exp()
            tex = self.tex(base)
            bare = base.is_Symbol or base.is_NumberSymbol or re.fullmatch(r"[\d.]+", tex)
            return f"{tex if bare else _bracket(tex)}^{{{self.tex(power)}}}"
        if isinstance(factor, sympy.Abs):
            return rf"\left|{self.tex(factor.args[0])}\right|"
        if factor.is_Add:
            return _bracket(self.tex(factor))
        arguments = factor.args
        if isinstance(factor, sympy.Min | sympy.Max):
            arguments = sorted(arguments, key=self._place)
        inside = _bracket(", ".join(map(self.tex, arguments)))
        return rf"\operatorname{{{type(factor).__name__.lower()}}}{inside}"


def _bracket(tex: str) -> str:
    return rf"\left({tex}\right)" if r"\frac" in tex else f"({tex})"
