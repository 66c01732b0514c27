"""Colour scales: sequential ones keep their order, and rainbows with a bar are unfolded."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from decolor_core import GrayMap, decolorize, fit
from decolor_core.metrics import score
from decolor_core.steering import Steering
from support import figures
from support.pictures import contrast, grays_of, image_set, lightness

formats = pytest.mark.parametrize("save", [np.asarray, figures.as_jpeg], ids=["exact", "jpeg"])


def field(side=120):
    y, x = np.mgrid[-2 : 2 : side * 1j, -3 : 3 : side * 1j]
    return np.sin(2 * x) * np.cos(1.5 * y) * np.exp(-(x * x + y * y) / 6)


def heat_map(name, steps=256, orientation="vertical", label=None):
    figure = Figure(figsize=(5, 3.5))
    axes = figure.add_subplot()
    shown = axes.imshow(field(), cmap=figures.colormaps[name].resampled(steps), interpolation="nearest")
    if orientation:
        figure.colorbar(shown, orientation=orientation)
    for y, x in np.ndindex(6, 6) if label else ():
        axes.text(20 * x + 10, 20 * y + 10, "8.8", color=label, ha="center", va="center", fontsize=9)
    return figures.pixels(figure)


def along(image, name, steps=256, **parameters):
    colours = figures.colormaps[name].resampled(steps)(np.arange(steps), bytes=True)[:, :3]
    return lightness(grays_of(fit(image, **parameters), colours))


def turning_back(tones):
    tones = tones if tones[-1] > tones[0] else tones[::-1]
    return (np.maximum.accumulate(tones) - tones).max()


@pytest.mark.parametrize(
    "name", ["viridis", "plasma", "inferno", "cividis", "hot", "YlGnBu", "YlOrRd", "Blues"]
)
@pytest.mark.parametrize(("steps", "orientation"), [(7, "vertical"), (256, "horizontal"), (256, None)])
def test_a_sequential_scale_keeps_its_order(name, steps, orientation):
    tones = along(heat_map(name, steps, orientation), name, steps)
    assert turning_back(tones) <= 1.5
    assert np.ptp(tones) >= 50


@pytest.mark.slow
@pytest.mark.parametrize("name", ["viridis", "plasma", "magma", "Blues"])
@pytest.mark.parametrize("side", [6, 10])
def test_the_cells_of_a_heat_map_are_no_palette(name, side):
    for seed in range(3):
        cells = figures.colormaps[name](np.random.default_rng(seed).random((side, side)), bytes=True)
        figure = cells[..., :3].repeat(30, axis=0).repeat(30, axis=1)
        ours, plain = (score(figure, decolorize(figure, method)) for method in ("auto", "luminance"))
        assert ours.e_far >= plain.e_far - 0.01, seed
        assert ours.flips <= 0.01, seed


@pytest.mark.slow
@formats
@pytest.mark.parametrize("name", ["jet", "turbo", "rainbow", "gist_rainbow"])
@pytest.mark.parametrize(("steps", "orientation"), [(256, "vertical"), (256, "horizontal"), (9, "vertical")])
def test_a_rainbow_becomes_one_even_ramp(name, steps, orientation, save):
    tones = along(save(heat_map(name, steps, orientation)), name, steps)
    assert turning_back(tones) <= 2
    assert np.ptp(tones) >= 60
    assert np.abs(tones - np.linspace(tones[0], tones[-1], steps)).max() <= 6


@pytest.mark.slow
def test_unfolding_can_be_turned_off_and_needs_a_bar():
    assert turning_back(along(heat_map("jet"), "jet", unfold=False)) > 20
    assert Steering([heat_map("jet")]).has_rainbow
    assert not Steering([heat_map("jet", orientation=None)]).has_rainbow


@pytest.mark.slow
@pytest.mark.parametrize("name", ["viridis", "RdBu", "coolwarm", "hsv", "twilight", "tab10"])
def test_other_scales_are_no_rainbows(name):
    assert not Steering([heat_map(name, 10 if name == "tab10" else 256)]).has_rainbow


@pytest.mark.slow
def test_no_photograph_or_chart_is_taken_for_a_bar():
    charts = [figures.draw(kind, "tableau") for kind in figures.KINDS]
    assert not any(Steering([image]).has_rainbow for image in [*image_set("skimage").values(), *charts])


@pytest.mark.slow
@pytest.mark.parametrize(("label", "tone"), [("black", 0), ("white", 100)])
def test_text_on_an_unfolded_rainbow_stays_legible(label, tone):
    tones = along(heat_map("jet", label=label), "jet")
    assert contrast(tones, tone).min() >= 2.9
    assert np.ptp(tones) >= 40


@pytest.mark.slow
@pytest.mark.parametrize("others", [{"strength": 1.5}, {"reds": -5}, {"pins": "#1f77b4=40"}])
def test_an_unfolded_rainbow_survives_the_hand_controls(others):
    assert turning_back(along(heat_map("jet"), "jet", **others)[64:]) <= 4


@pytest.mark.slow
def test_an_unfolded_rainbow_keeps_grays_and_is_stored_as_any_map():
    figure = heat_map("jet")
    gray_map = GrayMap.from_json(fit(figure).to_json())
    assert (gray_map.apply(figure) == decolorize(figure)).all()
    assert (grays_of(gray_map, [(level,) * 3 for level in range(256)]) == range(256)).all()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["jet", "viridis"])
def test_the_triangles_that_extend_a_bar_continue_its_ramp(name):
    figure = Figure(figsize=(6, 4))
    bands = figure.add_subplot().contourf(field(), np.linspace(-0.6, 0.6, 9), cmap=name, extend="both")
    figure.colorbar(bands)
    colours = np.rint(255 * bands.get_facecolor()[:, :3])
    assert np.diff(lightness(grays_of(fit(figures.pixels(figure)), colours))).min() >= 2


@pytest.mark.slow
@pytest.mark.parametrize("other", ["jet", "magma"])
def test_a_second_scale_does_not_spoil_a_sequential_one(other):
    tones = along(np.hstack([heat_map("viridis"), heat_map(other)]), "viridis")
    assert turning_back(tones) <= 1.5
    assert np.diff(tones[::32]).min() >= 4


@pytest.mark.slow
def test_a_rainbow_returns_unfolded_after_a_chart_fitted_like_it():
    figure = heat_map("turbo")
    later = fit(figures.draw("bars", "tableau"), like=fit(figure))
    assert along(figure, "turbo", like=later) == pytest.approx(along(figure, "turbo"), abs=3)


def test_a_coarse_heat_map_that_ends_in_white_keeps_its_order():
    figure = Figure(figsize=(6, 4))
    figure.colorbar(figure.add_subplot().imshow(field(12), cmap="hot"))
    assert turning_back(along(figures.pixels(figure), "hot")) <= 1.5
