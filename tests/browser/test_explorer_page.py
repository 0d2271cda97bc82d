"""A saved explorer, used as a reader would: by mouse and keyboard, on a phone and on paper."""

import re

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from explorer_checks import MOVE, offline_page, opened, read  # noqa: F401

from seir_course import Flow, Model, Parameter, explore, models

CURVES = ".time svg > g:not(.faint) > .curve"
FAINT = ".time .faint > .curve"


@pytest.fixture
def host(page, tmp_path):
    explorer = explore(
        models.sir,
        20,
        show=["S", "I"],
        data={"I": ([1, 2, 4], [25, 42, 8])},
        phase=("S", "I"),
        readouts=["R0", "peak", "final size", "error"],
        beta=(0.01, 0.1),
        gamma=(0.01, 2),
    )
    return opened(page, tmp_path, explorer)


def shapes(page, selector):
    return [path.get_attribute("d") for path in page.locator(selector).all()]


def ticks(page):
    return page.locator(".time .tick").all_text_contents()


def press(page, name):
    page.get_by_role("button", name=name).click()


@pytest.mark.parametrize("log", [False, True])
def test_the_line_on_screen_reads_true_against_its_axes(page, tmp_path, log):
    opened(page, tmp_path, explore(models.sir, 8, show="I", log=log))
    labels = page.locator(".time .tick").evaluate_all(
        "all => all.map(it => [+it.textContent, +it.getAttribute('x'), it.getAttribute('y') - 4])"
    )
    up = np.array([label for label in labels if label[1] == labels[0][1]])
    across = np.array(labels[len(up) :])
    scale = np.log10 if log else np.asarray
    x, y = np.array(re.findall(r"[ML](\S+) ([^ML]+)", shapes(page, CURVES)[0]), float).T
    t = np.polyval(np.polyfit(across[:, 1], across[:, 0], 1), x)
    fine = models.sir.simulate(np.linspace(0, 8, 4001))
    heights = np.polyval(np.polyfit(scale(up[:, 0]), up[:, 2], 1), scale(fine["I"]))
    assert len(t) > 100 and np.abs(y - np.interp(t, fine.t, heights)).max() < 0.5


def test_hover_and_arrow_keys_read_out_values(page, host):
    page.locator(".datum").nth(2).hover(force=True)
    run = models.sir.simulate([2, 3])
    tip = page.get_by_role("status")
    assert tip.inner_text().split() == (
        f"day 2 S {run['S'][0]:.4g} I {run['I'][0]:.4g} data, day 2 42".split()
    )
    page.locator(".plots").press("ArrowRight")
    assert tip.inner_text().startswith("day 3") and f"{run['I'][1]:.4g}" in tip.inner_text()


def test_keys_and_typing_move_a_slider(page, host):
    def beta():
        return read(host)["values"]["beta"]

    slider, box = page.get_by_role("slider").first, page.get_by_role("textbox").first
    assert slider.get_attribute("aria-label") == "beta, transmission, per person per day"
    slider.press("ArrowRight")
    assert beta() == 0.0509
    slider.press("End")
    assert beta() == 0.1 and page.locator("dd b").first.inner_text() == "10.00"
    for typed, value in [("0.0333", 0.0333), ("0,02", 0.02), ("1-2", 0.02), ("", 0.02), ("7", 0.1)]:
        box.fill(typed)
        box.press("Enter")
        assert beta() == value == float(box.input_value())


def test_axes_hold_still_during_a_drag(page, host):
    press(page, "susceptible")
    before, curves = ticks(page), shapes(page, CURVES)
    page.get_by_role("slider").last.hover()
    page.mouse.down()
    page.mouse.move(0, 0)
    page.wait_for_timeout(700)
    assert ticks(page) == before and shapes(page, CURVES) != curves
    page.mouse.up()
    page.locator(".time .tick", has_text="100").wait_for()


def test_the_faint_curves_are_the_start_or_those_kept(page, host):
    # A moment after each move, the curve is solved again through other points. So stop the clock.
    page.clock.install(time=0)
    page.clock.pause_at(3600)
    page.reload()
    start = shapes(page, CURVES)
    host.evaluate(MOVE, ["beta", "min"])
    assert shapes(page, FAINT) == start != shapes(page, CURVES)
    press(page, "Keep to compare")
    assert shapes(page, FAINT) == shapes(page, CURVES)
    press(page, "Reset")
    assert shapes(page, FAINT) == shapes(page, CURVES) == start


def test_buttons_choose_curves_and_the_axis(page, host):
    press(page, "recovered")
    assert len(shapes(page, CURVES)) == 3 and not page.locator(".ratio").is_visible()
    page.locator(".legend button").last.click()
    assert page.locator(".ratio").is_visible()
    assert read(host)["curves"][-1][0] == pytest.approx(4.95)
    press(page, "Log axis")
    assert "0.01" in ticks(page)


def test_a_final_size_is_claimed_only_when_it_is_final(page, host, tmp_path):
    tile = page.locator('[data-name="final size"]')
    assert re.match(r"Final size\s+99.31", tile.inner_text())
    host.evaluate(MOVE, ["gamma", "min"])
    assert re.match(r"Cases by day 20\s.*not over", tile.inner_text(), re.DOTALL)
    host = opened(page, tmp_path, explore(models.sir_demography, 20, mu=(0, 0.1)))
    assert tile.inner_text().startswith("Cases by day 20")
    host.evaluate(MOVE, ["mu", "min"])
    assert tile.inner_text().startswith("Final size")


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_it_fits_a_phone_and_passes_axe(page, host, theme):
    page.set_viewport_size({"width": 360, "height": 740})
    page.emulate_media(color_scheme=theme)
    page.reload()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator(".plane").bounding_box()["width"] > 300
    assert [fault["id"] for fault in Axe().run(page).response["violations"]] == []


def test_it_is_a_picture_in_print_and_without_scripts(page, host, browser):
    assert not page.locator("img").is_visible()
    page.emulate_media(media="print")
    assert page.locator("img").is_visible() and not page.locator(".card").is_visible()
    with browser.new_context(java_script_enabled=False) as plain:
        (tab := plain.new_page()).goto(page.url)
        assert tab.get_by_alt_text("S, I over 20 days").bounding_box()["width"] > 400


def test_a_saved_page_starts_where_the_sliders_are(page, tmp_path):
    explorer = explore(models.sir)
    explorer.sliders["gamma"].value = 0.25
    assert read(opened(page, tmp_path, explorer))["values"]["gamma"] == 0.25


@pytest.mark.filterwarnings("ignore:constrained_layout")  # the labels crowd out the picture
def test_names_and_labels_stay_text(page, tmp_path):
    text = """</script><img src=x onerror="window.ran=1"> ${a} `b` $\\frac$ & é <!--"""
    model = Model(
        text,
        [Flow("y1", "Math", "p0 * y1 * Math"), Flow("Math", None, "constructor * Math")],
        ["Math"],
        {"p0": Parameter(0.05, text, text), "constructor": 1},
        {"y1": Parameter(99, text, text), "Math": 1},
        time_unit=text,
    )
    explorer = explore(model, 9, show=["y1", {text: "Math"}], readouts={text: "p0"}, alt=text)
    opened(page, tmp_path, explorer)
    assert page.title() == text and page.locator("img").get_attribute("alt") == text
    for part in ("h1", "dl", ".legend", ".sliders", ".time"):
        assert text in page.locator(part).text_content()
    assert page.locator("dd b").first.inner_text() == "5.00"
    assert page.evaluate("window.ran") is None
