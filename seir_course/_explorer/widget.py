"""The ipywidgets form of an explorer, for a notebook with a kernel."""

import html
import math
from collections.abc import Mapping, Sequence
from typing import Any

import anywidget
import ipywidgets
import traitlets

from .._notation import name_html
from .sliders import Slider


class Chart(anywidget.AnyWidget):
    """The curves and read-outs. They follow the sliders in the browser, without the kernel."""

    sliders = traitlets.List().tag(sync=True, **ipywidgets.widget_serialization)

    def __init__(self, module: str, sliders: Sequence[Any]) -> None:
        self._esm = module
        super().__init__(sliders=sliders)


def make_slider(slider: Slider) -> Any:
    """Return the ipywidgets slider for one value."""
    kind = ipywidgets.FloatLogSlider if slider.log else ipywidgets.FloatSlider
    low, high = (math.log10(end) if slider.log else end for end in (slider.low, slider.high))
    return kind(
        value=slider.start,
        min=low,
        max=high,
        step=slider.step,
        description=slider.name,
        readout_format=",.0f" if slider.step >= 1 else ".2e" if slider.high < 1e-3 else ".3g",
        style={"description_width": "0", "handle_color": "#1f7fc4"},
        layout={"width": "auto", "margin": "0"},
    )


def _row(slider: Slider, control: Any) -> Any:
    notes = ", ".join(filter(None, [slider.unit, "log scale" * slider.log]))
    meaning = f"{slider.meaning} at the start" if slider.initial else slider.meaning
    title = ipywidgets.HTML(
        f'<div style="line-height:1.4"><b style="font-size:15px">{name_html(slider.name)}</b> '
        f'{html.escape(meaning)} <small style="opacity:.75">{html.escape(notes)}</small></div>'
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
    return ipywidgets.VBox([chart, grid], layout={"max_width": "900px", "padding": "6px"})
