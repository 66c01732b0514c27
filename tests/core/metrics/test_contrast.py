from dataclasses import asdict

import numpy as np
import pytest
from skimage.measure import shannon_entropy

from decolor_core import decolorize
from decolor_core.metrics import lost_contrast, score
from support.pictures import as_dtype, fills, image_set, scenery, yardstick

RED_GREEN = fills((255, 0, 0), (0, 130, 0))


@pytest.mark.slow
@pytest.mark.parametrize("method", ["luma", "cog", "sharpen"])
def test_scores_match_the_yardstick(method):
    for image in list(image_set("cadik").values())[::4]:
        gray = decolorize(image, method)
        ours = score(image, gray)
        for name, value in yardstick().score(image, gray).items():
            assert getattr(ours, name) == pytest.approx(value, abs=0.002), name


@pytest.mark.slow
def test_sampled_scores_of_a_large_picture_match_the_yardstick():
    image = np.tile(image_set("photos")["23"], (2, 2, 1))
    gray = decolorize(image, "luma")
    ours = score(image, gray)
    for name, value in yardstick().score(image, gray).items():
        assert getattr(ours, name) == pytest.approx(value, abs=0.01), name


def test_measures_of_the_gray_alone():
    gray = as_dtype(scenery()[..., 0], "u1")
    for form in gray, gray.astype(np.uint16) * 257, np.dstack([gray] * 3):
        scores = score(scenery(), form)
        expected = gray.mean(), gray.std(), shannon_entropy(gray)
        assert (scores.mean, scores.deviation, scores.entropy) == pytest.approx(expected, abs=1e-3)


def test_invented_contrast_lowers_ccfr():
    flat = np.full((24, 48, 3), 128, np.uint8)
    flat[0, 0] = 0
    assert score(flat, RED_GREEN[..., 0]).ccfr_near < 0.1 < score(flat, flat[..., 0]).ccfr_near == 1


def test_invisible_pixels_are_not_scored():
    alpha = np.where(RED_GREEN[..., 0] > 0, 255, 0).astype(np.uint8)
    blank = np.full(alpha.shape, 127, np.uint8)
    assert score(np.dstack([RED_GREEN, alpha]), blank).ccpr_far == 1
    assert not lost_contrast(np.dstack([RED_GREEN, alpha]), blank).any()


def test_sizes_must_match():
    with pytest.raises(ValueError, match=r"\(24, 48\) and \(2, 2\)"):
        score(RED_GREEN, np.zeros((2, 2)))


def test_a_coloured_result_is_scored_by_its_luminance_and_hdr_as_it_is_shown():
    result = scenery(seed=1)
    assert score(scenery(), result).drift == pytest.approx(
        score(scenery(), decolorize(result, "luminance")).drift
    )
    assert score(np.full((2, 2, 3), 1.5), np.ones((2, 2))).drift == pytest.approx(0, abs=1e-3)


def test_a_flat_picture_has_nothing_to_lose():
    scores = score(np.zeros((4, 4, 3)), np.zeros((4, 4)))
    assert (scores.ccpr_near, scores.ccfr_far, scores.e_wide, scores.flips) == (1, 1, 1, 0)


def test_the_released_fields_keep_their_order():
    released = "ccpr_near ccfr_near e_near ccpr_far ccfr_far e_far e_wide drift flips mean deviation entropy"
    assert list(asdict(score(RED_GREEN, RED_GREEN[..., 0]))) == released.split()
