"""The measures of a frame, against their plain definitions."""

import numpy as np
import pytest

from decolor_core.intake import take_in
from decolor_core.video.signature import FrameSignature, histogram_distance, pan_residual, pixel_change
from support.pictures import scenery


def signature(image):
    return FrameSignature.at(take_in(image))


@pytest.mark.parametrize(
    ("picture", "border", "width", "is_bar"),
    [
        ((0, 0, 1), 0, 5, True),
        ((1, 1, 1), 16 / 255, 5, True),
        ((1, 1, 1), 0.12, 5, False),
        ((0.2, 0.2, 0.2), 0.04, 5, True),
        ((0.2, 0.2, 0.2), 0.06, 5, False),  # the shadows of a night scene
        ((1, 1, 1), 0, 21, True),  # 9:16 on a 16:9 screen
    ],
)
@pytest.mark.parametrize("turn", [np.asarray, lambda image: image.swapaxes(0, 1)], ids=["sides", "top"])
def test_bars_are_dark_beside_the_picture_and_stand_in_pairs(picture, border, width, is_bar, turn):
    frame = np.full((30, 62, 3), border, float)
    frame[:, width : -width - 2] = picture
    expected = np.ones((30, 62), bool)
    expected[:, :width] = expected[:, -width:] = not is_bar
    np.testing.assert_array_equal(signature(turn(frame)).inside, turn(expected).ravel())


def test_a_small_light_in_the_dark_is_not_the_whole_picture():
    frame = np.zeros((40, 40, 3))
    frame[19:21, 19:21] = 1
    assert signature(frame).inside.mean() == pytest.approx(0.3**2)


def test_the_thumbnail_is_an_average_over_black():
    frame = np.dstack([scenery(64, 64), scenery(64, 64, seed=1)[..., 0]])
    expected = (frame[..., :3] * frame[..., 3:]).reshape(32, 2, 32, 2, 3).mean(axis=(1, 3))
    np.testing.assert_allclose(signature(frame).thumbnail, expected.transpose(2, 0, 1), atol=1e-6)


def test_spread_contrast_and_distance():
    one, other = scenery(32, 64), scenery(32, 64) ** 2
    assert signature(one).spread == pytest.approx(np.sqrt(one.var(axis=(0, 1)).mean()), rel=1e-4)
    assert signature(one).contrast == pytest.approx(np.ptp(one, axis=(0, 1)).max())
    assert signature(one).distance(signature(other[::-1])) == pytest.approx((one - other).mean(), rel=0.003)
    np.testing.assert_allclose(signature(one).pattern.mean(axis=0), 0, atol=1e-3)


def test_colour_moves_in_black_and_white_too():
    light, dark = np.full((2, 10, 10), 1.0)
    dark[:3] = 0.25
    assert histogram_distance(signature(light), signature(dark)) == pytest.approx(0.3)


def test_bars_that_come_or_go_change_no_pixel():
    frame = scenery(40, 40) / 2 + 0.3
    barred = np.pad(frame[8:-8], ((8, 8), (0, 0), (0, 0)))
    assert (
        pixel_change(signature(frame), signature(barred))
        == pixel_change(signature(barred), signature(frame))
        == 0
    )


def test_what_panning_leaves_is_the_least_error_of_any_shift():
    wide = scenery(80, 90, grain=0.1)
    before, after = signature(wide[:64, :64]), signature(wide[6:70, 20:84] * 0.9)
    padded = np.pad(after.thumbnail, ((0, 0), (16, 16), (16, 16)), constant_values=np.nan)
    errors = {}
    for down, across in np.ndindex(33, 33):
        squares = np.square(before.thumbnail - padded[:, down : down + 32, across : across + 32])
        if np.isnan(squares).mean() < 0.5:
            errors[down - 16, across - 16] = np.nanmean(squares)
    assert pan_residual(before, after) == pytest.approx(min(errors.values()) / errors[0, 0], rel=1e-4)
