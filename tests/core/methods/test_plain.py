import colorsys

import numpy as np
import pytest
from PIL import Image
from skimage.color import rgb2lab

from decolor_core import decolorize
from support.pictures import as_dtype, fills, scenery

IMAGE = scenery()


def test_luminance_has_the_colours_cie_lightness():
    gray = np.dstack([decolorize(IMAGE, "luminance")] * 3)
    np.testing.assert_allclose(rgb2lab(gray)[..., 0], rgb2lab(IMAGE)[..., 0], atol=0.01)


def test_luma_is_pillows_gray():
    image = as_dtype(IMAGE, "u1")
    difference = decolorize(image, "luma").astype(int) - np.asarray(Image.fromarray(image).convert("L"))
    assert np.abs(difference).max() <= 1
    assert np.count_nonzero(difference) < 0.002 * difference.size


@pytest.mark.parametrize(
    ("method", "parameters", "expected"),
    [
        ("luma", {"standard": "709"}, lambda r, g, b: 0.2126 * r + 0.7152 * g + 0.0722 * b),
        ("average", {}, lambda r, g, b: (r + g + b) / 3),
        ("lightness", {}, lambda *rgb: colorsys.rgb_to_hls(*rgb)[1]),
        ("value", {}, lambda *rgb: colorsys.rgb_to_hsv(*rgb)[2]),
        ("minimum", {}, min),
        ("mixer", {"red": 2, "green": 1, "blue": 1}, lambda r, g, b: (2 * r + g + b) / 4),
        ("mixer", {"red": 0.002, "green": 0.001, "blue": 0}, lambda r, g, b: (2 * r + g) / 3),
        (
            "mixer",
            {"red": 2, "green": -1, "blue": 0.5, "normalize": False},
            lambda r, g, b: 2 * r - g + b / 2,
        ),
        ("mixer", {"red": 1, "green": -1, "blue": 0}, lambda r, g, b: r - g),
    ],
)
def test_definitions(method, parameters, expected):
    literal = np.clip([[expected(*pixel) for pixel in row] for row in IMAGE], 0, 1)
    np.testing.assert_allclose(decolorize(IMAGE, method, **parameters), literal, atol=1e-12)


@pytest.mark.parametrize(
    ("preset", "own"),
    {
        "red": (255, 0, 0),
        "orange": (255, 128, 0),
        "yellow": (255, 255, 0),
        "green": (0, 255, 0),
        "blue": (0, 0, 255),
    }.items(),
)
def test_a_filter_passes_its_own_colour_and_blocks_the_opposite(preset, own):
    image = fills(own, 255 - np.array(own), (255, 255, 255), side=1)
    passed, blocked, white = decolorize(image, "mixer", preset=preset)[0]
    assert passed >= 200
    assert blocked <= 55
    assert white == 255
    unscaled = decolorize(IMAGE, "mixer", preset=preset, normalize=False)  # which is only for custom weights
    np.testing.assert_allclose(unscaled, decolorize(IMAGE, "mixer", preset=preset))
