"""Rate text in, SymPy expressions out. The text is parsed and never run."""

import ast
import difflib
import operator
import re
from collections.abc import Callable, Collection, Iterable
from typing import Any

import sympy

TIME = sympy.Symbol("t")
NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")

# after(day) is 0 until that day and 1 from then on. Solvers restart there, so none steps over it.
after = sympy.Function("after")

_CONSTANTS = {"t": TIME, "pi": sympy.pi}
_FUNCTIONS: dict[str, tuple[Callable[..., Any], int]] = {
    "exp": (sympy.exp, 1),
    "log": (sympy.log, 1),
    "sqrt": (sympy.sqrt, 1),
    "sin": (sympy.sin, 1),
    "cos": (sympy.cos, 1),
    "tan": (sympy.tan, 1),
    "tanh": (sympy.tanh, 1),
    "abs": (sympy.Abs, 1),
    "min": (sympy.Min, 2),
    "max": (sympy.Max, 2),
    "after": (after, 1),
    "during": (lambda start, end: after(start) * (1 - after(end)), 2),
}
_LARGEST_EXPONENT = 300


def _power(base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
    # SymPy works out powers of numbers exactly, which for 9**9**9 would never end.
    if exponent.is_number and abs(exponent) > _LARGEST_EXPONENT:
        raise ValueError(f"has an exponent above {_LARGEST_EXPONENT}, too large to compute")
    if base.is_number and abs(base) > 10**_LARGEST_EXPONENT:
        raise ValueError("has a number too large to compute")
    return base**exponent


_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: _power,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_NOT_ARITHMETIC = (
    "is not arithmetic. Use names, numbers, brackets, + - * / ** and the functions "
    f"{', '.join(_FUNCTIONS)}. Write every product with *, as in 'beta * S * I'"
)


def suggest(name: object, choices: Iterable[str]) -> str:
    """Return a sentence that offers the nearest of `choices`, or else lists them."""
    choices = list(choices)
    same = [choice for choice in choices if choice.casefold() == str(name).casefold()]
    near = same or difflib.get_close_matches(str(name), choices, n=1)
    if near:
        return f"Did you mean {near[0]!r}?"
    return f"Choose from: {', '.join(choices)}." if choices else "There are none to choose from."


def parse(text: str, names: Collection[str]) -> sympy.Expr:
    """Read `text` as arithmetic in `names`, each of which becomes a plain symbol."""
    words: list[str] = []

    def disguise(match: re.Match[str]) -> str:
        # Python would choke on `lambda` and would merge look-alike letters such as ϕ and φ.
        words.append(match.group())
        return f"_{len(words) - 1}"

    def word(node: ast.Name) -> str:
        return words[int(node.id[1:])]

    def build(node: ast.expr) -> sympy.Expr:
        match node:
            case ast.Constant(value=int() | float() as number):
                return sympy.sympify(number)
            case ast.Name() if word(node) in names:
                return sympy.Symbol(word(node))
            case ast.Name() if word(node) in _CONSTANTS:
                return _CONSTANTS[word(node)]
            case ast.Name():
                raise ValueError(
                    f"uses {word(node)!r}, which is not declared. {suggest(word(node), names)} "
                    "A new name goes in `parameters` or in `initial`"
                )
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](build(left), build(right))
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](build(operand))
            case ast.Call(ast.Name() as called, arguments, []) if word(called) in _FUNCTIONS:
                function, count = _FUNCTIONS[word(called)]
                if len(arguments) != count:
                    raise ValueError(f"must give {word(called)}() {count} argument(s)")
                return function(*map(build, arguments))
        raise ValueError(_NOT_ARITHMETIC)

    source = NAME.sub(disguise, " ".join(text.split())).replace("^", "**")
    try:
        if "#" in source:
            raise SyntaxError
        expression = build(ast.parse(source, mode="eval").body)
    except (SyntaxError, RecursionError, MemoryError):
        raise ValueError(f"The rate {text!r} {_NOT_ARITHMETIC}.") from None
    except ValueError as error:
        raise ValueError(f"The rate {text!r} {error}.") from None
    if expression.has(sympy.zoo, sympy.nan, sympy.oo, -sympy.oo, sympy.I):
        raise ValueError(
            f"The rate {text!r} is not a finite real number. "
            "Look for a division by 0, or a root or logarithm of a negative number."
        )
    return expression
