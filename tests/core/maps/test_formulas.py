import numpy as np
import pytest

from decolor_core import GrayMap, decolorize
from decolor_core.maps.formulas import Luminance, Mix, unless_blank


@pytest.mark.parametrize(
    ("formula", "expected"),
    [(Mix((0.5, 0.5, 0.5)), 0.6), (Mix((0.5, 0.5, 0), 0.1), 0.5), (Mix((0.5, 0.5, 5e-6)), 0.400002)],
)
def test_a_mix_that_moves_grays_is_applied_to_them(formula, expected):
    for image in np.full((1, 1), 0.4), np.full((1, 1, 3), 0.4):
        assert GrayMap("mixer", {}, formula).apply(image)[0, 0] == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("levels", "gain", "offset", "is_blank"),
    [
        (100, 0.009, 0, True),
        (100, 0.011, 0, False),
        (1, 0.45, 0, True),
        (1, 0.55, 0, False),
        (100, 1, 1, True),  # all white
        (100, 1, -1, True),
    ],
)
def test_a_fit_is_blank_under_one_level_and_half_of_luminances_range(levels, gain, offset, is_blank):
    formula, colours = Mix((gain, 0, 0), offset), np.array([[50] * 3, [50 + levels] * 3]) / 255
    assert unless_blank(formula, colours) == (Luminance() if is_blank else formula)


def test_a_local_result_under_one_level_is_blank_at_sixteen_bits_too():
    image = np.zeros((20, 60, 3), np.uint16)
    image[:, :30], image[:, 30:] = (50000, 0, 0), (0, 50100, 0)
    gray = decolorize(image, "poisson", saturation=0)  # the largest channel, 0.4 levels apart
    np.testing.assert_array_equal(gray, decolorize(image, "luminance"))
