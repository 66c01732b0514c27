"""What `TransitionDetector` takes for a fade or a dissolve, frame by frame."""

import re

import numpy as np
import pytest

from decolor_core.intake import take_in
from decolor_core.video.signature import FrameSignature
from decolor_core.video.transitions import Phase, TransitionDetector
from support.pictures import as_dtype, scenery

LETTERS = {Phase.SHOT: "-", Phase.CHANGING: "c", Phase.FADING_OUT: "o", Phase.ARRIVED: "A"}
ONE, OTHER = (scenery(24, 32, seed, grain=0.08) for seed in (0, 1))
BLACK = np.zeros_like(ONE)


def phases(frames):
    """One letter for each frame after the first."""
    first, *rest = (FrameSignature.at(take_in(frame)) for frame in frames)
    detector = TransitionDetector(first, None)
    return "".join(LETTERS[detector.see(signature)] for signature in rest)


def blend(first, second, length, hold=8):
    return [first + (second - first) * min(step / length, 1) for step in range(length + 1 + hold)]


def duller(picture, gain):
    return 0.5 + (picture - 0.5) * gain


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (BLACK, ONE, "c{21}A-+"),
        (ONE, BLACK, "-{,8}o+-+"),  # nothing arrives, so black is not fitted
        (ONE, 0.6 * ONE, "-+o+A-+"),
        (0.6 * ONE, ONE, "-+c+A-+"),
        (ONE, OTHER, "-+c+A-+"),
        (ONE, duller(OTHER, 0.85), "-+c+A-+"),
        (duller(ONE, 0.1), duller(OTHER, 0.1) + 0.3, "-+c+A-+"),  # both nearly flat
        (ONE, 0.8 * ONE, "-+"),  # a change of light,
        (ONE, ONE * (1, 0.8, 0.8) + (0, 0, 0.15), "-+"),  # and of its colour
        (ONE, 0.5 * ONE + 0.1 * OTHER[::-1], "-+o+A-+"),
        (ONE, ONE + 0.05 * (OTHER - ONE), "-+"),
    ],
)
def test_a_blend_of_two_pictures(first, second, expected):
    assert re.fullmatch(expected, phases(blend(first, second, 20)))


@pytest.mark.parametrize("length", [2, 3, 4, 7, 8, 12, 16, 24, 40, 64, 128])
@pytest.mark.parametrize("second", [OTHER, ONE[::-1, ::-1]], ids=["other colours", "like colours"])
def test_a_dissolve_is_seen_and_arrives_once_just_after_its_end(length, second):
    found = phases([ONE] * 3 + blend(ONE, second, length, hold=14))[3:]
    assert re.fullmatch("-*c*A-+", found)
    assert 0 <= found.index("A") - length <= 1 + length // 12


def test_a_slow_fade_in_eight_bits_does_not_stall_on_its_uneven_steps():
    frames = [as_dtype(frame, "u1") for frame in blend(BLACK, 0.3 * ONE, 150, hold=20)]
    assert re.fullmatch("-?c{149,}A-+", phases(frames))


def test_grain_is_no_transition():
    random = np.random.default_rng(0)
    assert set(phases([np.clip(ONE + random.normal(0, 0.01, ONE.shape), 0, 1) for _ in range(20)])) == {"-"}
    assert set(phases([duller(ONE, gain) for gain in (0, 0.002, 0, 0.002)])) == {"-"}


@pytest.mark.parametrize(("ground", "lead"), [(BLACK, 1), (1 - BLACK, 1), (0.1 * ONE, 1), (BLACK, 6)])
def test_what_enters_an_empty_frame_at_full_contrast_is_no_fade(ground, lead):
    columns = np.arange(32)[:, None]
    frames = [ground] * lead + [np.where(columns < step, ONE, ground) for step in range(2, 32)]
    assert set(phases(frames)[lead + 1 :]) == {"-"}


@pytest.mark.parametrize(("gain", "expected"), [(0.12, "--cA--"), (0.2, "------")])
def test_one_step_out_of_black_begins_a_fade_only_if_it_is_faint(gain, expected):
    assert phases([BLACK] * 3 + [gain * ONE] * 4) == expected


def test_a_change_that_comes_nearly_all_at_once_is_no_dissolve():
    found = [phases([ONE, ONE + share * (OTHER - ONE), OTHER]) for share in (0.2, 0.3, 0.7, 0.8)]
    assert found == ["--", "-c", "-c", "--"]


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (duller(ONE, 0.08), duller(OTHER, 0.08), "--"),  # a few levels
        (duller(ONE, 0.15), duller(OTHER, 0.15), "-c"),
        (ONE, duller(ONE, 0.6), "-o"),
        (ONE, duller(ONE, 0.6 * np.array([1, 1, -1])), "--"),  # other colours, so a light and not a fade
    ],
)
def test_a_blend_of_two_steps(first, second, expected):
    assert phases(blend(first, second, 2, hold=0)) == expected


def test_a_dissolve_that_is_seen_early_is_followed_while_it_stays_a_blend():
    assert re.fullmatch("-{7}[co]{33,37}A-+", phases(blend(ONE, 1 - ONE, 40)))


def test_unsteady_light_neither_ends_a_dissolve_early_nor_prolongs_it_for_ever():
    frames = blend(ONE, ONE[::-1, ::-1], 12, hold=28)
    flicker = [frame * (1 - 0.1 * (step > 8 and step % 2)) for step, frame in enumerate(frames)]
    assert 12 <= phases(flicker).index("A") <= 20


@pytest.mark.parametrize(("grain", "expected"), [(0.06, "-c"), (0.1, "--")])
def test_between_like_colours_the_middle_must_be_a_blend_pixel_by_pixel(grain, expected):
    first = duller(ONE, 0.7)
    second = first[::-1, ::-1]
    noise = np.random.default_rng(0).normal(0, grain * (second - first).std(), first.shape)
    assert phases([first, 0.6 * first + 0.4 * second + noise, second]) == expected


def test_a_dissolve_that_was_seen_goes_on_when_motion_spoils_the_blend():
    frames = blend(ONE, ONE[::-1, ::-1] * 0.9, 12)
    shaken = [np.roll(frame, int(step > 8), axis=0) for step, frame in enumerate(frames)]
    assert re.fullmatch("-+c{4,}A-+", phases(shaken))
