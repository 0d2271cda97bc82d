"""The ipywidgets form of an explorer, for a notebook with a kernel."""

import html
import math
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import Any

import anywidget
import ipywidgets
import traitlets

from .._diagram.notation import name_html
from .sliders import Slider


class Chart(anywidget.AnyWidget):
    """The curves and read-outs. They follow the sliders in the browser, without the kernel."""

    sliders: Any = traitlets.List().tag(sync=True, **ipywidgets.widget_serialization)

    def __init__(self, module: str, sliders: Sequence[Any]) -> None:
        self._esm = module
        self._css = (files(__package__) / "page" / "notebook.css").read_text(encoding="utf-8")
        super().__init__(sliders=sliders)


def make_slider(slider: Slider) -> Any:
    """Return the ipywidgets slider for one value."""
    kind = ipywidgets.FloatLogSlider if slider.log else ipywidgets.FloatSlider
    low, high = (math.log10(end) if slider.log else end for end in (slider.low, slider.high))
    return kind(
        value=slider.start,
        min=low,
        max=high,
        step=None,  # with a step, the front end would round the value that it is given
        description=slider.name,
        readout_format=_format(slider),
        style={"handle_color": "#1f7fc4"},
        layout={"width": "auto", "margin": "0"},
    )


def _format(slider: Slider) -> str:
    if slider.step >= 1 and slider.start.is_integer():
        return ".0f"
    if slider.high < 1e-3 or (slider.log and slider.low < 1e-4):
        return ".3e"
    return ".4r" if slider.high >= 1e4 else ".4g"


def _row(slider: Slider, control: Any) -> Any:
    notes = ", ".join(filter(None, [slider.unit, "log scale" * slider.log]))
    title = ipywidgets.HTML(
        f"<b>{name_html(slider.name)}</b> {html.escape(slider.meaning)} "
        f"<small>{html.escape(notes)}</small>"
    )
    # The class keeps a dollar sign in a label from opening a formula.
    title.add_class("mathjax_ignore")
    return ipywidgets.VBox([title, control], layout={"justify_content": "flex-end"})


def assemble(module: str, sliders: Sequence[Slider], controls: Mapping[str, Any]) -> Any:
    """Return the chart with its sliders beneath it."""
    grid = ipywidgets.GridBox(
        [_row(slider, controls[slider.name]) for slider in sliders],
        layout={
            "grid_template_columns": "repeat(auto-fit, minmax(min(270px, 100%), 1fr))",
            "grid_gap": "6px 28px",
            "margin": "10px 0 0",
        },
    )
    chart = Chart(module, [*controls.values()])
    whole = ipywidgets.VBox([chart, grid], layout={"max_width": "900px", "padding": "6px"})
    return whole.add_class("seir-widget")
