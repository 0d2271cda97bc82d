"""What a run offers: counts of flows, tables and figures."""

import io

import matplotlib.pyplot as plt
import numpy as np
import pytest
from PIL import Image

from seir_course import Flow, Model, models, plots
from seir_course._figures import to_png


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_a_flow_is_counted_per_interval():
    run = models.sir.simulate([1, 3], beta=0, I=10)
    assert run.flow("I", "R") == pytest.approx(10 * -np.diff(np.exp([0, -1, -3])))


def test_parallel_flows_are_counted_together():
    run = models.seirv.simulate(20)
    assert run.flow("S", "E") == pytest.approx(run.incidence)


def test_unknown_names_are_explained():
    run = models.sir.simulate(1)
    with pytest.raises(KeyError, match="Did you mean 'I'"):
        run["i"]
    with pytest.raises(ValueError, match=r"Choose from: \('S', 'I'\), \('I', 'R'\)"):
        run.flow("S", "R")


def test_the_table_of_a_sweep_is_indexed_by_member_and_time():
    frame = models.sir.simulate(3, beta=0, gamma=[1, 2]).to_frame()
    assert frame.loc[(1, 3.0), "I"] == pytest.approx(np.exp(-6))


def test_a_plot_has_the_curves_their_meanings_and_their_units():
    run = models.seirv.simulate(30)
    ax = run.plot("I", "V", log=True)
    assert [text.get_text() for text in ax.get_legend().texts] == [
        "I, ill",
        "V, virus in the environment",
    ]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Time (days)", "People; virus units")
    assert list(ax.lines[0].get_ydata()) == list(run["I"])
    assert ax.lines[0].get_color() == plots.style("I")["color"]


def test_no_two_compartments_of_a_model_look_alike():
    lines = models.seihqr.simulate(5).plot().lines
    assert len({line.get_color() for line in lines}) == 7


def test_many_compartments_still_get_a_look():
    names = [*"SEIRVQHD", *(f"X{k}" for k in range(20))]
    model = Model("Many", [Flow("S", "E", "S")], [], {}, dict.fromkeys(names, 1))
    assert len(model.simulate(1).plot().lines) == 28


def test_a_picture_keeps_its_flat_colours_exactly():
    ax = models.seihqr.simulate(100).plot()
    ax.axvspan(20, 60, color="#efefef")
    colours = Image.open(io.BytesIO(to_png(ax.figure)[0])).convert("RGB").getcolors()
    assert [colour for _, colour in sorted(colours)[-2:]] == [(239, 239, 239), (255, 255, 255)]


def test_show_displays_a_picture_with_its_description(monkeypatch):
    shown = []
    monkeypatch.setattr("IPython.display.display", shown.append)
    models.sir.simulate(10, beta=[0.02, 0.05]).plot()
    plots.show("Two outbreaks.")
    data, metadata = shown[0]._repr_mimebundle_()
    assert metadata["image/png"]["alt"] == "Two outbreaks."
    assert Image.open(io.BytesIO(shown[0].data)).width > 900
    with pytest.raises(ValueError, match="no figure to show"):
        plots.show("Nothing.")
