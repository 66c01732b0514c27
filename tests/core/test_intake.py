"""Arrays that are easy to misread: levels held as floats, and masks."""

import dataclasses

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from decolor_core import METHODS, decolorize, fit
from decolor_core.intake import take_in
from decolor_core.metrics import lost_contrast, score
from support.pictures import as_dtype, fills, scenery

BYTES = as_dtype(scenery(), "u1")
HIDDEN = np.broadcast_to(np.arange(64) >= 30, (48, 64))


def stars():
    image = np.zeros((300, 300, 3), np.float32)
    image[7, 9] = 200, 90, 30
    return image


@pytest.mark.parametrize(
    ("image", "white"),
    [
        (BYTES.astype(np.float32), 255),
        (BYTES[..., 0].astype(np.float16), 255),
        (BYTES // 20 * 1.0, 255),
        (gaussian_filter(BYTES * 1.1, (1, 1, 0)), 255),
        (stars(), 255),
        (BYTES * 257.0, 65535),
    ],
)
def test_levels_held_as_floats_are_warned_of_once_at_the_callers_line(image, white):
    for entry in decolorize, fit, fit(BYTES, "luma").apply:
        with pytest.warns(UserWarning, match=f"white at 1.*divide it by {white}$") as caught:
            entry(image)
        assert [warning.filename for warning in caught] == [__file__]


def test_hdr_is_not_warned_of(recwarn):
    highlights = scenery()
    highlights[:8] *= 300
    for image in highlights, scenery() * 6, np.full((4, 4, 3), 4.0), stars() / 7:
        assert decolorize(image, "luminance").max() > 1
    assert not recwarn


@pytest.mark.filterwarnings("ignore:a float image")
def test_levels_held_as_floats_are_scored_as_levels():
    colour = fills((255, 9, 9), (9, 130, 9))
    gray = decolorize(colour, "luma")
    expected = dataclasses.astuple(score(colour, gray))
    for pair in (colour * 1.0, gray * 1.0), (colour * 1.0, gray), (colour, gray * 257.0):
        assert dataclasses.astuple(score(*pair)) == pytest.approx(expected, abs=1e-3)
        np.testing.assert_allclose(lost_contrast(*pair), lost_contrast(colour, gray), atol=1e-4)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("dtype", "under_mask"), [("u1", 77), ("f4", np.nan), ("f8", -9999), ("f4", 1e20)])
def test_a_mask_hides_pixels_as_alpha_does(method, dtype, under_mask):
    image = as_dtype(scenery(), dtype)
    expected = decolorize(np.dstack([image, as_dtype(1.0 - HIDDEN, dtype)]), method)
    mask = np.dstack([np.zeros_like(HIDDEN), HIDDEN, np.zeros_like(HIDDEN)])  # one channel is enough
    image[mask] = under_mask
    before = image.tobytes()
    gray = decolorize(np.ma.masked_array(image, mask), method)
    assert (type(gray), gray.dtype, image.tobytes()) == (np.ndarray, dtype, before)
    np.testing.assert_array_equal(gray[~HIDDEN], expected[~HIDDEN])


def test_a_mask_adds_to_alpha_and_an_empty_one_changes_nothing():
    alpha = as_dtype(scenery(seed=1)[..., 0], "u1")
    masked = np.ma.masked_array(np.dstack([BYTES, alpha]), np.dstack([HIDDEN] * 4))
    assert fit(masked, "necg") == fit(np.dstack([BYTES, alpha * ~HIDDEN]), "necg") != fit(masked.data, "necg")
    assert fit(np.ma.masked_array(BYTES), "necg") == fit(BYTES, "necg")


def test_a_masked_gray_picture_is_stretched_by_what_is_left():
    gray = np.ma.masked_greater(np.array([[10, 20, 250]], np.uint8), 100)
    assert decolorize(gray, "snecg")[0, :2].tolist() == [0, 255]


def test_nan_outside_the_mask_is_still_an_error():
    with pytest.raises(ValueError, match="got NaN"):
        decolorize(np.ma.masked_array([[np.nan, 0.5]], [[False, True]]))


def test_masked_pixels_still_get_their_gray():
    image = np.ma.masked_array([[0.25, 1, 1.5, -0.5, 0.5]], [[True] * 4 + [False]])
    assert decolorize(image, "luma").tolist() == [[0.25, 1, 0, 0, 0.5]]


@pytest.mark.parametrize("shift", range(3))
def test_a_gray_is_clipped_to_its_own_pixels_range(shift):
    image = np.roll([[(-0.5, 0.2, 0.3), (1.5, 0.2, 0.3), (0.9, 0.2, 0.3), (0.1, 0.8, 0.9)]], shift, axis=2)
    weights = dict(zip(("red", "green", "blue"), np.roll([5, -2, -2], shift), strict=True))
    assert decolorize(image, "mixer", **weights).tolist() == [[-0.5, 1.5, 1, 0]]


def test_every_part_of_a_large_picture_is_checked():
    image = np.full((600, 600), 0.5, np.float32)
    image[-1, -1] = -3e38
    assert decolorize(np.dstack([image, image, image * 0]), "luminance")[-1, -1] < -1e38
    image[-1, -1] = np.nan
    with pytest.raises(ValueError, match="got NaN"):
        decolorize(image)


@pytest.mark.parametrize(
    ("values", "white"),
    [
        ([1, 1, 1, 9], 255),
        ([1, 1, 1, 65535], 65535),
        ([1, 1, 1, 65536], 1),
        ([1, 1, 0.5, 16], 1),  # a highlight that was clipped at a whole number
        ([0, 0, 0, 0.5, 0.5, 2.5, 2.5, 9.5], 255),  # black has no say
        ([0.5, 0.5, 2, 2.5, 2.5, 9.5], 1),
        ([100.5, 400.5], 255),  # a filter's overshoot
        ([100.5, 600.5], 65535),
    ],
)
def test_levels_are_whole_numbers_or_mostly_far_above_one(recwarn, values, white):
    assert take_in(np.array([values], float)).likely_white == white
    assert len(recwarn) == (white != 1)
