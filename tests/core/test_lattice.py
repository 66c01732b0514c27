import numpy as np

from decolor_core import GrayMap, decolorize
from decolor_core.lattice import Lattice, corners, interpolate, node_colours
from support.pictures import scenery

COLOURS = scenery(grain=0.3).reshape(-1, 3).T
SLOPE = np.array([30, -20, -10])  # levels; it leaves grays alone


def test_interpolation_is_a_convex_blend_that_is_exact_for_linear_fields():
    _, weights = corners(COLOURS)
    assert weights.min() >= 0
    np.testing.assert_allclose(weights.sum(axis=0), 1)
    np.testing.assert_allclose(interpolate(SLOPE @ node_colours(), COLOURS), SLOPE @ COLOURS, atol=1e-9)


def test_a_colour_beyond_the_cube_borrows_a_scaled_offset():
    image = np.array([[(0.9, 0.5, 0.3), (3.6, 2, 1.2), (0.5, 0.2, 6), (0.8, -0.2, 0.6)]])
    gray_map = GrayMap("auto", {}, Lattice.from_levels(SLOPE @ node_colours()))
    expected = decolorize(image, "luminance") + np.maximum(image, 0) @ SLOPE / 255
    np.testing.assert_allclose(gray_map.apply(image), expected, rtol=2e-3)
