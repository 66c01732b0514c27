"""What the preview shows."""

from dataclasses import replace

import numpy as np
import pytest

from bridge.helpers import as_pixels, convert, shown
from decolor_bridge.scene import Scene
from decolor_core import METHODS, decolorize
from gimp.pictures import colours, stored

SOURCE = stored(colours(400, 600))
CROP = Scene((100, 50, 200, 120), (200, 120))
INSIDE = np.s_[50:170, 100:300]


@pytest.mark.parametrize("method", METHODS)
def test_actual_size_is_what_ok_gives(engine, method):
    pixels = as_pixels(SOURCE)
    frame = engine.render(pixels, method, {}, CROP)
    assert frame.exact == METHODS[method].is_global
    if not frame.exact:
        frame = engine.render(pixels, method, {}, Scene(CROP.area, CROP.size, draft=False))
    np.testing.assert_array_equal(shown(frame), convert(engine, pixels, method)[INSIDE])
    assert engine.render(pixels, method, {}, CROP).exact


def test_fitted_view_averages_the_result(engine):
    frame = engine.render(as_pixels(SOURCE), "grundland", {}, Scene((0, 0, 600, 400), (300, 200)))
    expected = decolorize(SOURCE, "grundland").reshape(200, 2, 300, 2).mean(axis=(1, 3))
    assert np.abs(shown(frame) - expected[..., None]).max() <= 0.51


@pytest.mark.slow
def test_a_reduced_view_of_patterns_shows_their_mean_and_no_moire(engine):
    chart = np.full((600, 900, 3), 255, np.uint8)
    chart[150:450, 300:600] = 148, 103, 189
    scene = Scene((0, 0, 900, 600), (90, 60), draft=False)
    frame = shown(engine.render(as_pixels(chart), "patterns", {"pitch": 5}, scene))
    expected = decolorize(chart, "patterns", pitch=5).reshape(60, 10, 90, 10).mean(axis=(1, 3))
    assert np.abs(frame[..., 0] - expected).max() <= 1


@pytest.mark.slow
@pytest.mark.parametrize("size", [(601, 401), (1201, 801)])
@pytest.mark.parametrize("is_dragged", [False, True])
def test_a_large_view_gets_a_close_draft_and_then_keeps_the_exact_frame(engine, size, is_dragged):
    pixels, scene = as_pixels(stored(colours(1000, 1500))), Scene((0, 0, 1500, 1000), size)
    if is_dragged:
        engine.render(pixels, "auto", {"blues": 20}, scene)
    draft = engine.render(pixels, "auto", {"blues": -20}, scene)
    exact = engine.render(pixels, "auto", {"blues": -20}, replace(scene, draft=False))
    assert (draft.exact, exact.exact) == (False, True)
    assert np.abs(shown(draft).astype(int) - shown(exact)).mean() < 1
    assert engine.render(pixels, "auto", {"blues": -20}, replace(scene, compare="original")).exact


@pytest.mark.parametrize("compare", ["original", "desaturated"])
def test_split(engine, compare):
    frame = shown(engine.render(as_pixels(SOURCE), "value", {}, Scene(CROP.area, CROP.size, compare, 80)))
    other = SOURCE if compare == "original" else decolorize(SOURCE, "luminance")[..., None]
    assert np.abs(frame[:, :76].astype(int) - other[INSIDE][:, :76]).max() <= 1
    np.testing.assert_array_equal(frame[:, 84:, 0], SOURCE[INSIDE][:, 84:].max(axis=2))
    assert (frame[:, 80] == 255).all()


def test_unselected_pixels_keep_their_colour_and_clear_ones_show_checks(engine):
    source = np.dstack([SOURCE, np.full((400, 600), 255, np.uint8)])
    source[:100, :, 3] = 0
    mask = np.zeros((400, 600), np.uint8)
    mask[:, 200:] = 255
    frame = shown(engine.render(as_pixels(source, mask=mask.tobytes()), "value", {}, CROP))
    assert set(frame[:50].flat) == {204, 255}
    np.testing.assert_array_equal(frame[50:, :100], SOURCE[100:170, 100:200])
    np.testing.assert_array_equal(frame[50:, 100:, 1], SOURCE[100:170, 200:300].max(axis=2))


@pytest.mark.parametrize(("method", "is_lost"), [("value", True), ("luminance", False)])
def test_lost_contrast_marks_only_an_edge_that_vanished(engine, method, is_lost):
    source = np.zeros((40, 40, 3), np.uint8)
    source[:, :20, 1] = source[:, 20:, 2] = 200
    scene = Scene((0, 0, 40, 40), (40, 40), lost_contrast=True)
    marked = np.ptp(shown(engine.render(as_pixels(source), method, {}, scene)), axis=2) > 0
    assert marked[:, 19:21].any() == is_lost
    assert not marked[:, :12].any()


@pytest.mark.parametrize("size", [(1, 1), (1, 500), (500, 1)])
def test_slivers(engine, size):
    pixels = as_pixels(colours(*size).astype(np.float16) * 3)
    for method in METHODS:
        scene = Scene((0, 0, size[1], size[0]), (min(size[1], 88), min(size[0], 60)), "desaturated", 0, True)
        assert shown(engine.render(pixels, method, {}, scene)).shape == (scene.size[1], scene.size[0], 3)
