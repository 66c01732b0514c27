"""The fit of a live layer's curves. test_remaking.py holds Krita to what `apply` says."""

import numpy as np
import pytest
from PIL import Image

from decolor_bridge.engine import live_curves
from decolor_core import METHODS, fit
from support.needs import shared

from .documents import picture

BYTES = {"white": 255}
SKY = {"blues": -30, "cyans": -20, "yellows": 15}


@pytest.fixture(scope="module")
def photographs():
    found = {}
    for path in sorted(shared("data/photos").glob("*.png")):
        with Image.open(path) as photograph:
            found[path.name] = np.asarray(photograph.convert("RGB"))[::3, ::3]
    assert found
    return found


@pytest.mark.parametrize(
    ("method", "parameters"),
    [("auto", SKY), *((name, {}) for name, method in METHODS.items() if method.is_global)],
)
def test_photographs_are_within_three_levels(photographs, method, parameters):
    means = {}
    for name, image in photographs.items():
        gray_map = fit(image, method, **parameters)
        errors = 255 * live_curves.fit(gray_map, image, BYTES).apply(image) - gray_map.apply(image)
        means[name] = np.abs(errors).mean()
    assert np.mean(list(means.values())) <= 2.5, means
    assert max(means.values()) <= 4, means


@pytest.mark.parametrize("alpha", [0, 255])
def test_colours_painted_later_are_near_their_gray(alpha):
    blank = np.full((8, 8, 4), (255, 255, 255, alpha), np.uint8)
    gray_map, later = (
        fit(blank, "luminance"),
        np.random.default_rng(0).integers(0, 256, (50, 50, 3), np.uint8),
    )
    assert (
        np.abs(255 * live_curves.fit(gray_map, blank, BYTES).apply(later) - gray_map.apply(later)).mean() <= 3
    )


def test_grays_stay_and_no_partial_sum_is_clipped():
    curves = live_curves.fit(fit(picture(), reds=50, greens=-50), picture(), BYTES)
    ramp = np.arange(256, dtype=np.uint8)
    assert np.array_equal(np.rint(255 * curves.apply(np.dstack([ramp] * 3)))[0], ramp)
    assert 0 <= curves.turn.min() <= curves.turn.max() <= 1
    assert set(np.rint(255 * np.diff(curves.base))) <= {0, 1}
