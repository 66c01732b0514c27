import cv2
import numpy as np
import pytest

from decolor_core import fit
from decolor_core.color import lab_to_rgb
from decolor_core.maps.lattice import node_colours
from decolor_cv import VideoFilter, to_gray
from support.given_fits import give_fits
from support.pictures import as_dtype, fills, scenery

WIDTH, PAN = 160, 4
PANORAMA = np.hstack([as_dtype(scenery(96, 240, seed), "u1") for seed in range(3)])


def pan(picture, count):
    return [picture[:, index * PAN :][:, :WIDTH].copy() for index in range(count)]


def through_a_file(frames, path):
    writer = cv2.VideoWriter(str(path), cv2.VideoWriter_fourcc(*"FFV1"), 25, frames[0].shape[1::-1])
    for frame in frames:
        writer.write(frame)
    writer.release()
    capture = cv2.VideoCapture(str(path))
    while (result := capture.read())[0]:
        yield result[1]
    capture.release()


@pytest.mark.slow
@pytest.mark.parametrize("parameters", [{}, {"strength": 2, "opposite": True}, {"method": "cog"}])
def test_a_pan_is_steady_and_a_cut_refits(tmp_path, parameters):
    next_shot = fills((40, 40, 220), (30, 135, 30), side=96)[:, :WIDTH]
    convert = VideoFilter(**parameters)
    frames = through_a_file([*pan(PANORAMA, 130), next_shot], tmp_path / "clip.avi")
    *shot, after_cut = (convert(frame).astype(int) for frame in frames)
    assert len(shot) == 130
    assert np.abs(np.array(shot)[1:, :, :-PAN] - np.array(shot)[:-1, :, PAN:]).max() <= 1
    np.testing.assert_array_equal(shot[0], to_gray(PANORAMA[:, :WIDTH].copy(), **parameters))
    np.testing.assert_array_equal(after_cut, to_gray(next_shot, **parameters))


def stripes(hue, chroma=28):
    """BGR stripes of two equally light colours, with grain."""
    side = np.where(np.arange(WIDTH) // 20 % 2, chroma, -chroma)
    lab = np.stack([np.full(WIDTH, 58), side * np.cos(hue), side * np.sin(hue)], axis=-1)
    grain = np.random.default_rng(0).normal(0, 0.015, (64, WIDTH, 3))
    return as_dtype(np.clip(lab_to_rgb(lab) + grain, 0, 1), "u1")[..., ::-1]


def step(gray):
    return gray[:, 20:40].mean() - gray[:, :20].mean()


@pytest.mark.slow
def test_it_adapts_to_colours_that_fade_in():
    convert = VideoFilter()
    steps = [step(convert(stripes(0, min(index, 28)))) for index in range(130)]
    assert abs(steps[-1]) > 0.7 * abs(step(to_gray(stripes(0))))


@pytest.mark.slow
def test_polarity_holds_where_single_frames_flip():
    hues = np.linspace(0, np.pi, 17)
    signs = np.sign([step(to_gray(stripes(hue))) for hue in hues])
    turning_point = hues[np.flatnonzero(np.diff(signs))[0]] + np.pi / 32
    frames = [stripes(turning_point + 0.4 * np.sin(index / 12)) for index in range(90)]
    assert len({np.sign(step(to_gray(frame))) for frame in frames[::6]}) == 2
    convert = VideoFilter()
    steps = np.array([step(convert(frame)) for frame in frames])
    assert (steps * np.sign(steps[0])).min() > 25


@pytest.mark.slow
@pytest.mark.parametrize("middle", np.linspace(0, np.pi, 6, endpoint=False).round(1))
def test_a_swaying_hue_is_no_fade(middle):
    convert = VideoFilter()
    steps = [step(convert(stripes(middle + 0.4 * np.sin(index / 12)))) for index in range(90)]
    assert np.abs(np.diff(steps)).max() <= 8


def test_a_still_shot_does_not_shimmer():
    convert, frame = VideoFilter(), PANORAMA[:, :WIDTH]
    first = convert(frame)
    for _ in range(30):
        np.testing.assert_array_equal(convert(frame), first)


def test_frames_may_change_size_and_go_transparent():
    convert = VideoFilter()
    for frame in PANORAMA, np.zeros((4, 4, 4), np.uint8), PANORAMA[:1, :1], PANORAMA[..., 0]:
        for _ in range(7):
            assert convert(frame).shape == frame.shape[:2]


def test_bad_settings_fail_before_the_first_frame():
    with pytest.raises(ValueError, match="local"):
        VideoFilter("retinex")
    with pytest.raises(ValueError, match="strength"):
        VideoFilter(strength=-1)


def page(share, colour=(40, 40, 200), other=(200, 40, 40)):
    frame = np.full((50, 100, 3), colour, np.uint8)
    frame[:, : round(100 * share)] = other
    return frame


@pytest.mark.parametrize(
    ("before", "after", "is_cut"),
    [
        (page(0.3), page(0.48), False),
        (page(0.3), page(0.56), True),
        (page(0, (0, 64, 191)), page(0, (7, 71, 198)), False),  # a flicker across the histogram's bins
        (page(0, (0, 64, 191)), page(0, (9, 73, 200)), True),
        (page(0.3), page(0.3)[:, ::-1], False),
        (page(0.02, (255, 255, 255)), page(0.02, (255, 255, 255), (0, 200, 0)), True),  # a new chart
    ],
)
def test_a_cut_is_a_change_of_both_the_colours_and_the_pixels(before, after, is_cut):
    convert = VideoFilter("necg")
    convert(before)
    held, fresh = (fit(frame[..., ::-1], "necg").apply(after[..., ::-1]) for frame in (before, after))
    assert (held != fresh).any() or not is_cut
    np.testing.assert_array_equal(convert(after), fresh if is_cut else held)


@pytest.mark.slow
def test_other_methods_hold_their_fit_until_half_of_the_colour_is_new():
    convert = VideoFilter("necg")
    reds = np.array([convert(page(min(step / 100, 0.9)))[0, -1] for step in range(250)], int)
    assert np.ptp(reds[:50]) == 0
    assert np.abs(np.diff(reds)).max() == 1
    assert abs(reds[-1] - to_gray(page(0.9), "necg")[0, -1]) <= 2


@pytest.mark.parametrize(("later", "ends_at"), [(-1, 4), (0.5, 10), (0.96, 25)])
def test_a_new_fit_is_followed_only_as_far_as_keeps_the_order(monkeypatch, later, ends_at):
    red, green = node_colours()[:2]
    gains = iter([1])
    give_fits(monkeypatch, lambda *_: 30 * (red - green) * next(gains, later))
    convert, colours = VideoFilter(), ((60, 60, 220), (60, 140, 60))
    grays = [convert(page(0.3 + min(index, 40) / 200, *colours)).astype(int) for index in range(60)]
    first, last = (gray[0, -1] - gray[0, 0] for gray in (grays[0], grays[-1]))
    assert first == pytest.approx(25, abs=1)
    assert last == pytest.approx(ends_at, abs=0.5)


@pytest.mark.parametrize(("share", "turns"), [(0.002, True), (0.015, False)])
def test_only_a_few_stray_pairs_may_turn(monkeypatch, share, turns):
    """Red and green gain contrast under the new fit, at the price of a speck of purple turning."""
    red, green, blue = node_colours()
    fits = iter([30 * (red - green) + 60 * np.maximum(blue - red, 0)])
    later = 50 * (red - green) - 120 * np.maximum(blue - red, 0)
    give_fits(monkeypatch, lambda *_: next(fits, later))
    convert = VideoFilter()
    for index in range(200):
        frame = page(0.4 + min(index, 20) / 200, (60, 140, 60), (60, 60, 220))
        frame.reshape(-1, 3)[-round(share * 5000) :] = 250, 100, 110
        gray = convert(frame).astype(int)
    assert (gray[-1, -1] < gray[0, -1]) == turns
