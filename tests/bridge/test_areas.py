"""Selections, against numpy."""

import numpy as np
import pytest

from decolor_bridge.areas import Selection

CANVAS = (-20, -20, 60, 60)


def drawn(random, levels):
    left, top, width, height = *random.integers(-15, 10, 2).tolist(), *random.integers(1, 20, 2).tolist()
    mask, canvas = random.choice(levels, (height, width)).astype(np.uint8), np.zeros(CANVAS[2:], np.uint8)
    canvas[top + 20 :, left + 20 :][:height, :width] = mask
    return Selection((left, top, width, height), mask.tobytes()), canvas


@pytest.mark.parametrize("levels", [[0, 255], [0, 85, 170, 255]], ids=["hard", "feathered"])
def test_union_cutting_and_touching(levels):
    random = np.random.default_rng(0)
    for _ in range(50):
        (one, first), (other, second) = drawn(random, levels), drawn(random, [0, 85, 170, 255])
        assert (one | other).mask_of(CANVAS) == np.maximum(first, second).tobytes()
        assert one.mask_of((-3, 2, 7, 5)) == first[22:27, 17:24].tobytes()
        assert one.touches((-3, 2, 7, 5)) == first[22:27, 17:24].any()
