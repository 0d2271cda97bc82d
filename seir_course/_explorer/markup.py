"""An explorer as HTML, and as the module that its notebook widget runs."""

import base64
import hashlib
import html
import json
import re
from dataclasses import asdict
from functools import cache
from importlib.resources import files
from typing import Any

from .._declaration import Steps
from .._diagram.notation import split_name
from .._simulation.slopes import can_hit_zero
from .curves import Curve
from .javascript import maths
from .measure import people
from .picture import draw
from .plan import Plan
from .sliders import Slider

# The scripts that compute, then those that draw.
_SHARED = ["steppers", "solver", "outcome", "scales"]
_SHARED += ["elements", "chart", "orbit", "cursor", "plots", "readouts", "explorer"]

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<link rel="icon" href="data:,">
<title>{title}</title>
</head>
<body>
<main style="max-width:900px;margin:auto">
<h1 style="font:600 20px system-ui,sans-serif;overflow-wrap:anywhere">{title}</h1>
{fragment}
</main>
</body>
</html>
"""


@cache
def _source(name: str) -> str:
    """Return a file of `page/` without comments, imports or layout: every output stores a copy."""
    text = (files(__package__) / "page" / name).read_text(encoding="utf-8")
    text = re.sub(r"^\s*(//.*|/\*.*\*/|import .*|export )", "", text, flags=re.MULTILINE)
    # Space beside punctuation goes too, except inside quotes.
    quoted = r"""("[^"\n]*"|`(?:[^`$]|\$\{(?:[^{}]|\{[^{}]*\})*\}|\$)*`)"""
    marks = "{};:,>" if name.endswith(".css") else "-+*/=<>?:;,&|{}()%"
    return re.sub(rf"{quoted}|\s*([{marks}])\s*|\s*(\n)\s*", lambda it: it[it.lastindex or 0], text)


def _scripts(last: str) -> str:
    return "".join(_source(f"{name}.js") for name in (*_SHARED, last))


def _symbol(name: str) -> list[str]:
    stem, indices = split_name(name) if name.isidentifier() else (name, [])
    return [stem, ",".join(indices)]


def _slider(slider: Slider) -> dict[str, Any]:
    return asdict(slider) | {"symbol": _symbol(slider.name)}


def _curve(curve: Curve) -> dict[str, Any]:
    own = {"incidence": ["New infections", ""], "r_effective": ["R", "t"]}
    kept = ("name", "text", "meaning", "unit", "axis", "ratio", "shown", "offered")
    return {
        **{key: getattr(curve, key) for key in kept},
        **dict(zip(("colour", "dashes"), curve.look, strict=True)),
        **({"data": curve.data} if curve.data else {}),
        "symbol": own.get(curve.name) or _symbol(curve.name),
    }


def _field(plan: Plan) -> list[int] | None:
    """Return the phase plane's compartments, if nothing else moves them and so it has arrows."""
    system = plan.model._system
    pair = [plan.curves[c].expression for c in plan.phase or []]
    if len({*pair} & {*system.states}) < 2 or len(system.pieces(plan.model._values, plan.days)) > 1:
        return None
    places = [system.states.index(symbol) for symbol in pair]
    others = [*({*system.states} - {*pair}), *system.clocks, *system.switches]
    return None if any(system.derivatives[i].has(*others) for i in places) else places


def _spec(plan: Plan) -> dict[str, Any]:
    """Return all that the page needs to know besides the equations."""
    system = plan.model._system
    place = system.compartments.index
    catching = {system.flows[j].source for j in system.infections}
    return {
        "name": system.name,
        "alt": plan.alt,
        "days": plan.days,
        "timeUnit": system.time_unit,
        "inYears": plan.in_years,
        "moment": system.time_unit.removesuffix("s"),
        "compartments": system.compartments,
        "parameters": system.parameters,
        "values": {name: _value(value) for name, value in plan.model._values.items()},
        "flows": [[f.source, f.target, f.rate, f.infection] for f in system.flows],
        "infected": [*map(place, system.infected)],
        "people": [*map(place, people(system))],
        "canHitZero": can_hit_zero(system),
        # Births and waning immunity bring new susceptibles, so no outbreak is the last.
        "renewals": [
            j
            for j, flow in enumerate(system.flows)
            if flow.target in catching - {None} and flow.source not in catching - {None}
        ],
        "sliders": [*map(_slider, plan.sliders)],
        "curves": [*map(_curve, plan.curves)],
        "readouts": [*map(asdict, plan.readouts)],
        "phase": plan.phase,
        "field": _field(plan),
        "log": plan.log,
    }


def _value(value: Any) -> Any:
    if isinstance(value, Steps):
        return [*zip(value.times, map(_value, value.levels), strict=True)]
    return value


def _literal(value: Any) -> str:
    """Return JSON in which no text can close a script or open a formula."""
    text = json.dumps(value, separators=(",", ":"), allow_nan=False)
    return re.sub(r"[<>&$]", lambda it: f"\\u{ord(it[0]):04x}", text)


class Markup:
    """The forms of one explorer. They hold nothing random, so a rerun stores the same text."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        png, self.width = draw(plan)
        self.picture = base64.b64encode(png).decode()
        self._spec, self._maths = _spec(plan), maths(plan)

    def _arguments(self, spec: dict[str, Any]) -> str:
        css = json.dumps(_source("explorer.css") + _source("sliders.css"))
        return f"{_literal(spec)},{self._maths},{css}"

    def fragment(self) -> str:
        """Return a picture, and the script that puts the explorer in its place."""
        # The last digits of a computed value, such as an equilibrium, differ between machines.
        spec = json.loads(json.dumps(self._spec), parse_float=lambda it: float(f"{float(it):.10g}"))
        arguments = self._arguments(spec)
        key = hashlib.sha256(arguments.encode()).hexdigest()[:12]
        return (
            f'<div class="seir-explorer" data-key="{key}">'
            f'<img alt="{html.escape(self._plan.alt)}" style="max-width:100%;max-height:380px" '
            f'src="data:image/png;base64,{self.picture}"></div>'
            f'<script>(()=>{{{_scripts("sliders")}inPage("{key}",{arguments})}})()</script>'
        )

    def page(self) -> str:
        """Return a whole web page."""
        return _PAGE.format(title=html.escape(self._plan.model.name), fragment=self.fragment())

    def module(self) -> str:
        """Return the source of the notebook's widget."""
        render = f"(view)=>inNotebook(view,{self._arguments(self._spec)})"
        return f"{_scripts('notebook')}\nexport default {{render:{render}}}"
