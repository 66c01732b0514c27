import numpy as np
import pytest

from decolor_core import GrayMap, decolorize
from decolor_core.maps.lattice import UNITS, Lattice, corners, interpolate, node_colours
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


def test_interpolation_meets_the_values_at_every_node():
    values = np.random.default_rng(0).random(node_colours().shape[1])
    np.testing.assert_allclose(interpolate(values, node_colours()), values, atol=1e-9)


@pytest.mark.parametrize(
    ("colour", "nearest", "scale"),
    [((1.5, 0.6, 0.3), (1, 0.4, 0.2), 1.5), ((0.8, -0.1, 0.3), (0.8, 0, 0.3), 1)],
)
def test_the_borrowed_offset_is_that_of_the_cubes_surface(colour, nearest, scale):
    red, green, _ = node_colours()
    gray_map = GrayMap("auto", {}, Lattice.from_levels(-40 * (red - green) ** 2))
    image = np.array([[colour, nearest]])
    beyond, surface = (gray_map.apply(image) - decolorize(image, "luminance"))[0]
    assert beyond == pytest.approx(scale * surface, abs=1e-9)


@pytest.mark.parametrize("levels", [-200, 200])
def test_the_table_clips_as_the_direct_path_does(monkeypatch, levels):
    image = np.random.default_rng(0).integers(0, 256, (100, 100, 3), np.uint8)
    gray_map = GrayMap("auto", {}, Lattice.from_levels(levels * np.ptp(node_colours(), axis=0)))
    direct = gray_map.apply(image)
    monkeypatch.setattr(Lattice, "table_cost", 0)
    np.testing.assert_array_equal(gray_map.apply(image), direct)
    assert np.isin(direct, (0, 255)).mean() > 0.1


def test_a_stored_offset_may_span_the_whole_range_and_no_more():
    offsets = [0, -256 * UNITS] + [0] * (17**3 - 2)
    assert Lattice.from_fields({"offsets": offsets}).to_fields() == {"offsets": offsets}
    offsets[1] -= 1
    with pytest.raises(ValueError, match="whole numbers within"):
        Lattice.from_fields({"offsets": offsets})
