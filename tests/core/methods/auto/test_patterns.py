"""`patterns` on pictures."""

import itertools
import tracemalloc

import numpy as np
import pytest
from matplotlib import colormaps
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from decolor_core import decolorize, fit
from decolor_core.methods.auto import patterns
from decolor_core.methods.auto.patterns.assignment import assign_dashes, assign_patterns
from decolor_core.methods.auto.patterns.morphology import Components, dilated
from support import figures
from support.needs import shared
from support.pictures import image_set, read, scenery

TABLEAU = [tuple(round(255 * level) for level in colour) for colour in colormaps["tab10"].colors]
BLUE, ORANGE, GREEN = TABLEAU[:3]
TILE = 12  # pixels, at the pitch of 6 that these pictures get


def chart(colours, ground="white"):
    """Bars 48 pixels wide, and a legend's swatch above each."""
    image = Image.new("RGB", (640, 400), ground)
    for index, colour in enumerate(colours):
        ImageDraw.Draw(image).rectangle((24 + 60 * index, 120, 71 + 60 * index, 359), colour)
        ImageDraw.Draw(image).rectangle((24 + 60 * index, 60, 51 + 60 * index, 70), colour)
    return image


def tile_of(gray, image, colour):
    """One thresholded tile from well inside a colour, in step with the picture's corner."""
    inside = ndimage.minimum_filter(np.abs(np.asarray(image, int) - colour).max(axis=2) <= 1, TILE + 8)
    top, left = TILE * np.argwhere(inside[TILE // 2 :: TILE, TILE // 2 :: TILE])[0]
    return gray[top : top + TILE, left : left + TILE] < 128


def heat_map(scale):
    figure = Figure(figsize=(5, 3.5))
    axes = figure.add_subplot()
    figure.colorbar(axes.imshow(np.linspace(-1, 1, 200)[None], cmap=scale, aspect="auto"))
    (canvas := FigureCanvasAgg(figure)).draw()
    return np.array(canvas.buffer_rgba())[..., :3]


@pytest.mark.slow
@pytest.mark.parametrize("quality", [None, 80])
def test_ten_series_and_their_swatches_match_and_differ_in_black_and_white(quality):
    image = np.asarray(chart(TABLEAU))
    is_ink = decolorize(figures.as_jpeg(image, quality) if quality else image, "patterns") < 128
    bars = [is_ink[183:195, 27 + 60 * index : 49 + 60 * index] for index in range(10)]
    assert all(0.03 < bar.mean() < 0.6 for bar in bars)
    assert min((one != other).mean() for one, other in itertools.combinations(bars, 2)) > 1 / 12
    for index in range(10):
        swatch = is_ink[63:69, 27 + 60 * index : 49 + 60 * index]
        assert np.argmin([(swatch != bar[:6]).mean() for bar in bars]) == index


@pytest.mark.slow
@pytest.mark.parametrize("palette", ["tableau", "set2", "office", "equal-lightness"])
def test_a_palette_has_the_same_patterns_in_every_kind_of_chart(palette):
    tiles = []
    for kind in "bars", "pie", "regions":
        image = figures.draw(kind, palette, dpi=130)
        gray = decolorize(image, "patterns")
        tiles.append([tile_of(gray, image, colour).tobytes() for colour in figures.PALETTES[palette]])
    assert tiles[0] == tiles[1] == tiles[2]
    assert len(set(tiles[0])) == len(tiles[0])


@pytest.mark.slow
def test_any_four_of_the_default_colours_keep_their_patterns():
    every = assign_patterns([TABLEAU])
    for some in itertools.combinations(TABLEAU, 4):
        assert assign_patterns([some]).items() <= every.items()


def test_colours_that_share_a_page_differ_in_the_whole_document():
    navy, sky = (20, 100, 190), (50, 130, 200)
    pages = [{navy, ORANGE}, {sky, GREEN}, {navy, sky}]
    for chosen in assign_patterns(pages), assign_dashes(pages, {}):
        assert all(len({chosen[colour] for colour in page}) == 2 for page in pages)


@pytest.mark.parametrize("pitch", [4, 7, 10.4])
def test_a_pattern_repeats_exactly_at_its_pitch(pitch):
    bar = decolorize(np.asarray(chart([BLUE, ORANGE])), "patterns", pitch=pitch)[130:350, 28:68]
    periods = [step for step in range(1, 20) if np.array_equal(bar[step:], bar[:-step])]
    assert periods[0] == round(pitch)


@pytest.mark.slow
@pytest.mark.parametrize("ink", ["black", "white", "yellow"])
def test_text_on_a_series_is_dark_and_has_no_pattern_near_it(ink):
    image, letters = chart([BLUE, ORANGE]), Image.new("L", (640, 400))
    for target, colour in (image, ink), (letters, 255):
        ImageDraw.Draw(target).text((33, 200), "38.5", colour, ImageFont.load_default(15))
    gray, letters = decolorize(np.asarray(image), "patterns"), np.asarray(letters)
    assert gray[letters > 200].max() < 90
    assert gray[ndimage.maximum_filter(letters > 128, 5) & (letters == 0)].min() > 170


def test_a_background_and_a_banner_stay_plain():
    image = chart([ORANGE, GREEN], ground=(170, 200, 240))
    ImageDraw.Draw(image).rectangle((0, 0, 639, 36), (120, 20, 60))
    ImageDraw.Draw(image).text((20, 8), "Results by region", "white", ImageFont.load_default(16))
    gray = decolorize(np.asarray(image), "patterns")
    assert np.ptp(gray[100:, 200:]) == np.ptp(gray[:34, 200:]) == 0
    assert tile_of(gray, image, GREEN).any()


@pytest.mark.slow
def test_a_sidebar_and_the_rows_of_a_table_stay_plain():
    pen = ImageDraw.Draw(image := Image.new("RGB", (640, 400), "white"))
    pen.rectangle((0, 0, 40, 399), ORANGE)
    for row, colour in enumerate([BLUE, (170, 200, 240), (170, 200, 240)]):
        pen.rectangle((100, 100 + 30 * row, 560, 127 + 30 * row), colour)
        pen.text((110, 106 + 30 * row), "Row" * (row < 2), "black", ImageFont.load_default(14))
    np.testing.assert_array_equal(decolorize(np.asarray(image), "patterns"), decolorize(np.asarray(image)))


@pytest.mark.slow
@pytest.mark.parametrize("is_chart", [True, False])
def test_labelled_horizontal_bars_get_patterns_and_highlighted_lines_do_not(is_chart):
    pen = ImageDraw.Draw(image := Image.new("RGB", (640, 400), "white"))
    for row, (colour, length) in enumerate([(BLUE, 480), (ORANGE, 400), (GREEN, 300)]):
        pen.rectangle((60, 100 + 40 * row, 60 + length, 127 + 40 * row), colour)
        words = "Highlight " * (1 if is_chart else length // 62)
        pen.text((66, 106 + 40 * row), words, "black", ImageFont.load_default(14))
    gray = decolorize(np.asarray(image), "patterns")
    assert [np.ptp(gray[102 + 40 * row : 107 + 40 * row, 200:300]) > 80 for row in range(3)] == [is_chart] * 3


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["lines", "markers", "slide"])
def test_lines_markers_and_text_keep_the_grays_of_auto(kind):
    image = figures.draw(kind, "tableau")
    np.testing.assert_array_equal(decolorize(image, "patterns"), decolorize(image))


@pytest.mark.slow
def test_a_photograph_gets_no_pattern_even_where_it_has_the_colour_of_a_series():
    page = np.array(chart([BLUE, ORANGE, GREEN]))
    photograph = scenery(160, 240, grain=0.005) * 255
    sky = np.clip(2 - np.hypot(*np.mgrid[-80:80, -120:120]) / 35, 0, 1)[..., None]
    noise = np.random.default_rng(0).normal(0, 2, photograph.shape)
    page[160:320, 340:580] = (photograph * (1 - sky) + sky * BLUE + noise).clip(0, 255)
    gray = decolorize(page, "patterns")
    np.testing.assert_array_equal(gray[:, 300:], decolorize(page)[:, 300:])
    assert tile_of(gray, page, BLUE).any()


@pytest.mark.slow
@pytest.mark.parametrize("scale", ["RdBu_r", "coolwarm", "PuOr_r"])
def test_the_cool_side_of_a_diverging_scale_is_hatched_and_its_bar_too(scale):
    image = heat_map(scale)
    is_changed = np.abs(decolorize(image, "patterns").astype(int) - decolorize(image)) > 40
    for at, is_hatched in (0.2, True), (0.8, False):
        is_there = np.abs(image - 255 * np.array(colormaps[scale](at)[:3])).max(axis=2) < 16
        for part in np.s_[:, :380], np.s_[:, 380:]:
            assert (is_changed[part][is_there[part]].mean() > 0.1) == is_hatched


@pytest.mark.slow
@pytest.mark.parametrize("scale", ["viridis", "Blues", "turbo"])
def test_other_scales_are_not_hatched(scale):
    np.testing.assert_array_equal(decolorize(image := heat_map(scale), "patterns"), decolorize(image))


def test_a_pin_sets_the_tone_and_a_dark_one_gets_a_white_pattern():
    bar = decolorize(np.asarray(chart([BLUE, ORANGE])), "patterns", pins="#ff7f0e=20")[130:350, 90:125]
    assert np.median(bar) == pytest.approx(48, abs=3)
    assert bar.max() == 255


@pytest.mark.slow
def test_a_hue_slider_moves_the_tone():
    image = np.asarray(chart([BLUE, ORANGE]))
    plain, darker = (np.median(decolorize(image, "patterns", blues=by)[130:350, 30:66]) for by in (0, -20))
    assert plain - darker > 10


@pytest.mark.slow
def test_a_page_like_another_keeps_the_patterns_of_its_cast():
    first, second = (read(shared(f"cases/comic/page-{number}.png")) for number in (1, 2))
    one, other = decolorize(first, "patterns"), decolorize(second, "patterns", like=fit(first))
    is_cast = ndimage.minimum_filter((first == second).all(axis=2), 7) & (np.ptp(first, axis=2) > 30)
    is_cast &= ndimage.minimum_filter(first, (5, 5, 1)).sum(axis=2) == first.sum(axis=2)  # no edges
    assert 0.1 < (one[is_cast] < 128).mean() < 0.5
    assert np.abs(one.astype(int) - other)[is_cast].max() <= 8


@pytest.mark.slow
def test_photographs_get_the_gray_of_auto():
    for image in itertools.islice(dict(image_set("photos")).values(), 0, None, 2):
        np.testing.assert_array_equal(decolorize(image, "patterns"), decolorize(image))


@pytest.mark.slow
def test_depth_tiles_threads_and_invisible_pixels_change_nothing(monkeypatch):
    image = chart(TABLEAU[:4])
    ImageDraw.Draw(image).text((88, 190), "38.5", "white", ImageFont.load_default(15))
    image = np.dstack([image, np.where(np.arange(640) < 240, 255, np.zeros((400, 1))).astype(np.uint8)])
    expected = decolorize(image, "patterns")[:, :240].astype(int)
    image[:, 240:, :3] = BLUE
    monkeypatch.setattr(patterns, "TILE_SIDE", 100)
    monkeypatch.setenv("DECOLOR_THREADS", "3")
    np.testing.assert_array_equal(decolorize(image, "patterns")[:, :240], expected)
    for other, white in (image.astype(">u2") * 257, 65535), (image / np.float32(255), 1):
        assert np.abs(decolorize(other, "patterns")[:, :240] / white * 255 - expected).max() <= 1.5


@pytest.mark.slow
def test_a_large_picture_takes_little_more_memory_than_its_result(monkeypatch):
    monkeypatch.setenv("DECOLOR_THREADS", "1")
    image = np.asarray(chart([BLUE, ORANGE])).repeat(12, axis=0).repeat(12, axis=1)
    tracemalloc.start()
    gray = decolorize(image, "patterns")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.ptp(gray[2000:2100, 400:500]) > 150
    assert peak < 2 * gray.nbytes + 80e6


@pytest.mark.parametrize("density", [0, 0.2, 0.45, 1])
def test_morphology_agrees_with_scipy(density):
    mask = np.random.default_rng(0).random((60, 90)) < density
    np.testing.assert_array_equal(dilated(mask, 1, 6), ndimage.maximum_filter(mask, (3, 13)))
    labels = ndimage.label(mask, np.ones((3, 3)))[0]
    boxes = [[y.start, x.start, y.stop, x.stop] for y, x in ndimage.find_objects(labels)]
    assert sorted(Components.of(mask).boxes.T.tolist()) == sorted(boxes)
