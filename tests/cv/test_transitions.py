"""`VideoFilter` through fades, dissolves, flashes and letterbox bars."""

from functools import cache

import cv2
import numpy as np
import pytest

from decolor_core import fit
from decolor_cv import VideoFilter, to_gray
from support.pictures import fills, image_set

FITTED = [pytest.param("auto", marks=pytest.mark.slow), "grundland", "necg", "snecg", "cog"]
SETTLING = 6  # frames
STAND_INS = {
    "01": "ihc",
    "03": "chelsea",
    "05": "motorcycle_left",
    "19": "coffee",
    "21": "rocket",
    "23": "astronaut",
}


@pytest.fixture(params=[pytest.param("photos", marks=pytest.mark.slow), "skimage"])
def photograph(request):
    """Gives Kodak's photograph of a number, or its stand-in from scikit-image, as BGR of a given size."""

    def resized(number, size):
        name = STAND_INS[number] if request.param == "skimage" else number
        return cv2.resize(image_set(request.param)[name][..., ::-1], size, interpolation=cv2.INTER_AREA)

    return cache(resized)


@pytest.fixture
def film(photograph):
    """Gives one frame of a pan across a photograph."""
    return lambda name, frame=0, speed=0: photograph(name, (240, 100))[20:80, frame * speed :][:, :110].copy()


def plain(level):
    return np.full((60, 110, 3), level, np.uint8)


def blend(first, second, share):
    return np.rint(first + (second.astype(float) - first) * share).astype(np.uint8)


def transition(first, second, length):
    return [blend(first, second, step / length) for step in range(length + 1)] + [second] * SETTLING


def letterboxed(frame, rows=12, level=0):
    return np.pad(frame, ((rows, rows), (0, 0), (0, 0)), constant_values=level)


def filtered(frames, method, **parameters):
    convert = VideoFilter(method, **parameters)
    return np.array([convert(frame) for frame in frames]).astype(int)


def assert_ends_as_a_still(frames, method):
    grays = filtered(frames, method)
    assert np.abs(grays[-1] - to_gray(frames[-1], method)).max() <= 4
    return grays


@pytest.mark.slow
@pytest.mark.parametrize("method", FITTED)
@pytest.mark.parametrize(("level", "skipped"), [(0, 0), (0, 1), (0, 8), (255, 0)])
def test_a_fade_in_ends_as_a_still(film, method, level, skipped):
    frames = transition(plain(level), film("23"), 20)[skipped:]
    grays = assert_ends_as_a_still(frames, method)
    if method == "snecg" and not level:
        assert (grays == 255).mean(axis=(1, 2)).max() < 0.2


@pytest.mark.slow
@pytest.mark.parametrize("length", [2, 6, 150])
@pytest.mark.parametrize("frame", [np.asarray, letterboxed])
def test_fades_may_be_quick_or_slow(film, length, frame):
    assert_ends_as_a_still([frame(each) for each in transition(plain(0), film("05"), length)], "snecg")


def test_a_fade_out_stays_one(film):
    frames = transition(film("03"), plain(0), 30)
    held = fit(frames[0][..., ::-1], "snecg")
    np.testing.assert_array_equal(filtered(frames, "snecg"), [held.apply(f[..., ::-1]) for f in frames])


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "snecg", "cog"])
@pytest.mark.parametrize("speed", [0, 2])
@pytest.mark.parametrize(("first", "second"), [("01", "23"), ("19", "21")])
def test_a_dissolve_ends_as_a_still(film, method, speed, first, second):
    frames = [blend(film(first, step, speed), film(second, step, speed), step / 24) for step in range(25)]
    assert_ends_as_a_still([letterboxed(frame) for frame in frames + frames[-1:] * SETTLING], method)


@pytest.mark.slow
def test_a_tilt_down_from_the_sky_is_no_dissolve(photograph):
    tall = photograph("21", (220, 400))
    grays = filtered([tall[3 * step :][:120] for step in range(60)], "grundland")
    assert np.abs(grays[1:, :-3] - grays[:-1, 3:]).max() <= 1


@pytest.mark.slow
def test_a_pan_is_steady_again_after_a_fade(film):
    frames = [blend(plain(0), film("23", step, 2), min(step / 12, 1)) for step in range(60)]
    grays = filtered(frames, "grundland")[12 + SETTLING :]
    assert np.abs(grays[1:, :, :-2] - grays[:-1, :, 2:]).max() <= 1


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "grundland"])
@pytest.mark.parametrize(("level", "shares"), [(255, [1]), (255, [0.5]), (0, [1, 1]), (255, [1, 0.7, 0.4])])
def test_a_flash_leaves_no_trace(film, method, level, shares):
    frames = [film("23", step, 4) for step in range(16)]
    flash = [blend(frames[12], plain(level), share) for share in shares]
    grays = filtered([*frames[:13], *flash, *frames[13:]], method)
    np.testing.assert_array_equal(grays[-3:], filtered(frames, method)[-3:])
    assert (grays[-1] != to_gray(frames[-1], method)).any(), "a new fit would pass too"


def test_a_shot_that_returns_much_later_is_fitted_anew(film):
    frames = [film("23"), *[film("01")] * 12, film("23", 1, 8)]
    np.testing.assert_array_equal(filtered(frames, "grundland")[-1], to_gray(frames[-1], "grundland"))


@pytest.mark.parametrize("level", [0, 16])
def test_bars_neither_hide_a_cut_nor_make_one(film, level):
    dull, other = (blend(plain(128), film(name), 0.4) for name in ("03", "05"))
    cut = [letterboxed(frame, 60, level) for frame in (dull, blend(other, plain(255), 0.3))]
    np.testing.assert_array_equal(filtered(cut, "snecg")[-1], to_gray(cut[-1], "snecg"))
    narrowed = letterboxed(dull[14:-14], 14, level)
    before, after = filtered([dull, narrowed], "snecg")[:, 14:-14]
    np.testing.assert_array_equal(before, after)


@pytest.mark.slow
@pytest.mark.parametrize("strength", [0, 1])
def test_hand_controls_hold_through_a_pan(film, strength):
    controls = {"strength": strength, "greens": -25, "pins": "#d62728=70"}
    frames = [np.hstack([fills((40, 39, 214), side=60), film("23", step, 6)]) for step in range(20)]
    grays = filtered(frames, "auto", **controls)
    np.testing.assert_array_equal(grays[0], to_gray(frames[0], **controls))
    assert np.abs(grays[:, 0, 0] - 171).max() <= 1  # L* 70


@pytest.mark.slow
def test_a_slow_dissolve_between_shots_of_like_colours_ends_as_a_still(film):
    first = blend(plain(128), film("01"), 0.6)
    assert_ends_as_a_still(transition(first, blend(plain(128), film("01")[::-1, ::-1], 0.75), 40), "snecg")
    assert_ends_as_a_still(transition(film("01"), film("23"), 110), "snecg")


@pytest.mark.slow
def test_the_map_does_not_jump_when_a_dissolve_is_recognised(film):
    frames = transition(blend(plain(128), film("01"), 0.6), film("23"), 40)
    plain_steps, steps = (
        np.abs(np.diff(filtered(frames, method), axis=0)).max() for method in ("luma", "snecg")
    )
    assert steps < 6 * plain_steps


@pytest.mark.parametrize("length", [3, 7])
def test_a_dissolve_goes_on_past_a_middle_whose_two_frames_have_the_same_levels(film, length):
    first = film("05")
    assert_ends_as_a_still([first] * 3 + transition(first, first[::-1, ::-1].copy(), length), "snecg")
