"""The diagram's geometry, checked with exact intersections rather than the layout's own tiles."""

import base64
import io
import random
from itertools import combinations, permutations

import numpy as np
import pytest
from drawn_models import MODELS, age_groups, deaths, declare
from matplotlib.path import Path
from matplotlib.transforms import Bbox
from PIL import Image

from seir_course import models

EVERY = {name: getattr(models, name) for name in models.__all__} | MODELS


def faults(model):
    layout = model.diagram()._layout
    lines = {ends: Path(line.points) for ends, (line, _) in layout.arrows.items()}
    shapes = layout.boxes | {ends: label for ends, (_, label) in layout.arrows.items()}
    areas = {key: Bbox(box.corners()) for key, box in shapes.items()}
    return [
        *(("overlap", a, b) for a, b in combinations(areas, 2) if areas[a].overlaps(areas[b])),
        *(
            ("through", a, b)
            for a in lines
            for b in areas
            if lines[a].intersects_bbox(areas[b], filled=False)
        ),
        *(
            ("crossing", a, b)
            for a, b in combinations(lines, 2)
            if lines[a].intersects_path(lines[b], filled=False)
        ),
    ]


@pytest.mark.parametrize("name", EVERY)
def test_nothing_touches(name):
    assert faults(EVERY[name]) == []


@pytest.mark.parametrize("seed", range(12))
def test_nothing_touches_in_a_chain_with_three_random_extra_flows(seed):
    # A path and three more links cannot hold K5 or K3,3, so it can be drawn without a crossing.
    chance = random.Random(seed)
    names = "SEIQHR"[: chance.randint(4, 6)]
    links = list(zip(names, names[1:], strict=False))
    links += [tuple(chance.sample(names, 2)) for _ in range(3)]
    lines = [f"{a} {b} k{i}*{a}" for i, (a, b) in enumerate(links)]
    assert faults(declare("E I", *lines, "- S Lambda", *deaths(" ".join(names)))) == []


def test_a_graph_that_must_cross_keeps_its_boxes_and_labels_clear():
    lines = [f"{a} {b} k*{a}" for a, b in combinations("SEIQR", 2)]
    assert {kind for kind, *_ in faults(declare("E I", *lines))} == {"crossing"}


@pytest.mark.parametrize("name", EVERY)
def test_every_arrow_runs_from_its_source_to_its_target(name):
    layout = EVERY[name].diagram()._layout
    assert set(layout.boxes) == set(EVERY[name].compartments)
    assert {(f.source, f.target) for f in EVERY[name].flows if f.source} <= set(layout.arrows)
    for ends, (line, _) in layout.arrows.items():
        for end, point in zip(ends, line.points[[0, -1]], strict=True):
            near = [n for n, box in layout.boxes.items() if Bbox(box.corners(7)).contains(*point)]
            assert near == ([end] if end else [])


@pytest.mark.parametrize(
    ("name", "chain"),
    [("seiqrdv", "S E I Q R"), ("seirv", "S E I R"), ("seihqr", "S E I1 R"), ("ages", "S2 I2 R2")],
)
def test_the_disease_runs_from_left_to_right(name, chain):
    boxes = EVERY[name].diagram()._layout.boxes
    steps = np.diff([boxes[compartment].centre for compartment in chain.split()], axis=0)
    assert (steps[:, 0] > 0).all() and (steps[:, 1] == 0).all()


def test_shedding_is_drawn_from_those_who_shed():
    assert models.seirv.diagram()._shed == {("E", "V"), ("I", "V")}


@pytest.mark.parametrize("rate", ["Lambda", "p*mu*I", "xi*E + Lambda", "mu*(S + E)", "xi*E**2"])
def test_other_inflows_come_from_outside(rate):
    diagram = declare("E I", "S E beta*S*I", "S I k*S", f"- I {rate}").diagram()
    assert (None, "I") in diagram._layout.arrows and not diagram._shed


@pytest.mark.parametrize("name", ["seirv", "seihqr", "many_stages", "long_names", "timed"])
def test_the_picture_fits_the_page_and_nothing_is_clipped(name):
    data, metadata = EVERY[name].diagram()._repr_mimebundle_()
    grey = np.array(Image.open(io.BytesIO(base64.b64decode(data["image/png"]))).convert("L"))
    assert metadata["image/png"]["width"] < 900
    assert grey.min() < 60 and min(grey[[0, -1]].min(), grey[:, [0, -1]].min()) > 245


def test_alt_text_lists_the_flows():
    assert models.sir.diagram()._repr_mimebundle_()[1]["image/png"]["alt"] == (
        "Flow diagram of SIR. Flows: S to I at beta * S * I; I to R at gamma * I."
    )


def test_a_large_model_is_abridged_and_says_so():
    model = age_groups(16, "SEIR")
    assert model.diagram().alt.endswith("Showing 12 of 64 compartments.")
    assert faults(model) == []


def test_a_tangle_is_abridged():
    lines = [f"{a} {b} k*{a}" for a, b in permutations("SEIQRHV", 2)]
    assert declare("E I", *lines).diagram().alt.endswith("Showing 4 of 7 compartments.")


@pytest.mark.parametrize(
    ("kind", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")]
)
def test_save(tmp_path, kind, start):
    models.seir.diagram().save(tmp_path / f"seir.{kind}")
    assert (tmp_path / f"seir.{kind}").read_bytes().startswith(start)


def test_save_refuses_other_kinds_of_file(tmp_path):
    with pytest.raises(ValueError, match=r"\.png, \.svg, \.pdf"):
        models.seir.diagram().save(tmp_path / "lesson.ipynb")
    assert not list(tmp_path.iterdir())
