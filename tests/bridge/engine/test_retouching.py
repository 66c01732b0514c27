"""A result beside its source: is it still that gray, and which part was converted?"""

import numpy as np
import pytest

from bridge.helpers import as_pixels, convert
from gimp.pictures import colours, stored, with_alpha

SOURCE = stored(with_alpha(colours()))
SOURCE[30:34, 20:28, :3] = 200  # gray already, so nothing there shows whether it was selected
MASK = np.clip((24 - np.hypot(*np.ogrid[-30:40, -28:62])) * 40, 0, 255).astype(np.uint8)


def compare(engine, source, result, gray_map, mask=None, method="grundland", **options):
    pixels = as_pixels(source, mask=None if mask is None else mask.tobytes(), **options)
    matches, found = engine.compare(pixels, as_pixels(result), method, {}, gray_map)
    return matches, np.frombuffer(found, np.uint8).reshape(source.shape[:2]) if found else None


@pytest.mark.parametrize("channel", [0, 3], ids=["colour", "alpha"])
def test_a_crop_is_no_retouching_but_one_pixel_is(engine, channel):
    pixels = as_pixels(SOURCE)
    result, gray_map = convert(engine, pixels, "grundland"), engine.gray_map(pixels, "grundland", {})
    assert compare(engine, SOURCE[30:, :40:-1], result[30:, :40:-1], gray_map) == (True, None)
    assert compare(engine, SOURCE, result, "") == (True, None), "a result of 0.2.0 has no map"
    result[50, 80, channel] -= 4
    assert compare(engine, SOURCE, result, gray_map) == (False, None)


@pytest.mark.parametrize("blend_light", [False, True])
@pytest.mark.parametrize("method", ["grundland", "sharpen"])
def test_a_selection_is_found_where_it_has_gone(engine, method, blend_light):
    pixels = as_pixels(SOURCE, mask=MASK.tobytes(), blend=True, blend_light=blend_light)
    result, gray_map = convert(engine, pixels, method), engine.gray_map(pixels, method, {})
    options = {"method": method, "blend_light": blend_light}
    assert compare(engine, SOURCE, result, gray_map, MASK, **options)[1] is None
    matches, found = compare(engine, SOURCE[:, ::-1], result[:, ::-1], gray_map, MASK, **options)
    assert matches == (method == "grundland")
    errors = np.abs(found[:, ::-1] - MASK.astype(int))[SOURCE[..., 3] > 60]
    assert errors.mean() < 2
    assert (found[:, ::-1][30:34, 20:28] > 240).all()


def test_paint_does_not_move_a_selection(engine):
    pixels = as_pixels(SOURCE, mask=MASK.tobytes(), blend=True)
    result, gray_map = convert(engine, pixels, "grundland"), engine.gray_map(pixels, "grundland", {})
    result[20:40, 30:85, :3] = 0
    assert compare(engine, SOURCE, result, gray_map, MASK) == (False, None)
