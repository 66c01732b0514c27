"""When `ShotTracker` fits, and how a map moves toward a fit. A stand-in gives `auto`'s fits."""

import numpy as np
import pytest

from decolor_core import METHODS, fit
from decolor_core.intake import take_in
from decolor_core.maps.lattice import node_colours
from decolor_core.video import ShotTracker, glide
from support.given_fits import give_fits
from support.pictures import scenery

RED, GREEN, BLUE = node_colours()
PINK, OLIVE, VIOLET, NAVY = np.array([(220, 60, 60), (60, 140, 60), (110, 100, 250), (20, 20, 90)]) / 255
PICTURE = scenery(24, 32, grain=0.08)
FADE = [PICTURE * min(step / 38, 0.5) for step in range(30)]  # of 19 frames


def page(share, left=PINK, right=OLIVE):
    return np.where(np.arange(200)[:, None] < round(200 * share), left, right)[None].repeat(4, axis=0)


def maps(frames, method):
    tracker = ShotTracker(method, {})
    return [tracker.map_for(take_in(frame)) for frame in frames]


def levels(gray_map, *colours):
    return gray_map.apply(np.array([colours], float))[0] * 255


def fitted_frames(monkeypatch, frames, method):
    """The numbers of the frames that were fitted."""
    pictures, seen = [take_in(frame) for frame in frames], []
    give_fits(monkeypatch, lambda given, _: seen.extend(given) or RED - GREEN)
    monkeypatch.setattr(glide, "fit", lambda frame, method: seen.append(frame) or fit(frame, method))
    maps(pictures, method)
    return [pictures.index(picture) for picture in seen]


def auto_glide(monkeypatch, *fits):
    """A glide on the first of `fits`, and the guides that the later ones are given."""
    queue, guides = iter(fits), []
    give_fits(monkeypatch, lambda _, guide: guides.append(guide) or next(queue))
    return glide.start_glide(take_in(PICTURE), "auto", METHODS["auto"].resolve({})), guides


def follow(gliding, frame):
    """The map on which it settles."""
    colours = frame.reshape(-1, 3)
    gliding.follow(take_in(frame), colours)
    while (before := gliding.map) is not gliding.step(colours, None):
        pass
    return before


@pytest.mark.parametrize(
    ("frames", "method", "expected"),
    [
        ([page(0.3 + step / 200) for step in range(20)], "auto", [0, 6, 12, 18]),
        ([page(0.3)] + [page(0.315)] * 20, "auto", [0]),
        ([page(0.3)] + [page(0.325)] * 20, "auto", [0, 6]),
        ([page(0.3 + step % 4 // 2 * 0.13) for step in range(8)], "auto", [0]),  # flicker
        ([0.5 + 0.1 * page(0.3) + step / 200 for step in range(14)], "auto", [0]),  # nearly blank
        ([page(step / 100, PINK, PINK[::-1]) for step in range(20, 80)], "necg", [0, 54]),
        (FADE, "necg", list(range(20))),
        (FADE, "auto", [0, 3, 6, 9, 12, 15, 18, 21]),
    ],
)
def test_only_frames_with_something_new_are_fitted(monkeypatch, frames, method, expected):
    assert fitted_frames(monkeypatch, frames, method) == expected


@pytest.mark.parametrize(("length", "resumes"), [(8, True), (9, False)])
def test_a_flash_lasts_up_to_eight_frames(length, resumes):
    first, *_, last = maps([page(0.3), *[np.ones((4, 200, 3))] * length, page(0.35)], "necg")
    assert last == (first if resumes else fit(page(0.35), "necg"))


def test_a_frame_nearer_to_the_new_shot_does_not_resume_the_old():
    first, second, third = maps([page(share, PINK, PINK[::-1]) for share in (0.3, 0.6, 0.5)], "necg")
    assert first != second == third


def test_within_a_shot_no_colour_moves_by_a_whole_level():
    gliding = glide.start_glide(take_in(page(0.1)), "necg", {})
    gliding.follow(take_in(page(0.9)), page(0.9)[0])
    grays = [levels(gliding.step(page(0.9)[0], None), *np.eye(3)) for _ in range(150)]
    assert 0.5 < np.abs(np.diff(grays, axis=0)).max() < 1
    assert gliding.map == fit(page(0.9), "necg")


@pytest.mark.parametrize(
    ("distance", "change", "expected"),
    [(5, 0, [5, 5, 5]), (15, 0, [6, 12, 15]), (60, 0, [20, 40, 60]), (60, 30, [36, 60, 60])],
)
def test_a_transitions_fit_is_reached_in_three_frames_or_as_fast_as_the_picture_changes(
    monkeypatch, distance, change, expected
):
    gliding, _ = auto_glide(monkeypatch, 0 * RED, distance * (GREEN - RED) / (OLIVE[1] - OLIVE[0]))
    colours, start = np.array([OLIVE] * 9 + [(0.9, 0.9, 0.9)]), levels(gliding.map, OLIVE)[0]
    before = np.array([OLIVE] * 9 + [(0.9 - change / 255,) * 3]) if change else None
    gliding.restart(take_in(PICTURE))
    moves = [levels(gliding.step(colours, before), OLIVE)[0] - start for _ in range(3)]
    assert moves == pytest.approx(expected, abs=0.1 * change + 0.1)


def test_a_map_that_has_arrived_is_kept_with_its_table(monkeypatch):
    gliding, _ = auto_glide(monkeypatch, 0 * RED, RED - GREEN)
    gliding.restart(take_in(PICTURE))
    assert gliding.step(page(0.5)[0], None) is gliding.step(page(0.5)[0], None)


@pytest.mark.parametrize(
    ("other", "gain", "turns"),
    [
        (OLIVE, 30, False),
        (OLIVE, -30, False),
        (OLIVE, 5, True),  # the order was never clear
        (OLIVE * 0.85, 30, True),  # luminance orders them
    ],
)
def test_polarity_is_kept_for_equally_light_colours_that_were_clearly_apart(monkeypatch, other, gain, turns):
    gliding, _ = auto_glide(monkeypatch, gain * (RED - GREEN), -np.sign(gain) * 40 * (RED - GREEN))
    before = np.diff(levels(gliding.map, PINK, other))
    after = np.diff(levels(follow(gliding, page(0.5, PINK, other)), PINK, other))
    assert (before * after < 0) == turns


def test_polarity_outlasts_the_colours_absence_in_bounded_memory(monkeypatch):
    fits = [30 * (RED - GREEN) + 30 * (BLUE - GREEN)] * 12 + [-30 * (RED - GREEN) + 90 * (BLUE - GREEN)]
    gliding, _ = auto_glide(monkeypatch, *fits)
    follow(gliding, page(0.5))
    for _ in range(11):
        last = follow(gliding, page(0.5, VIOLET))
        assert gliding._ordered.shape[-1] <= glide.REMEMBERED_PAIRS
    assert np.subtract(*levels(last, PINK, OLIVE)) == pytest.approx(glide.CLEAR_POLARITY / 2, abs=0.1)


def test_the_next_fit_is_guided_by_the_map_as_far_as_it_went(monkeypatch):
    gliding, guides = auto_glide(monkeypatch, 30 * (RED - GREEN), *[-30 * (RED - GREEN)] * 2)
    shown = follow(gliding, page(0.5))
    follow(gliding, page(0.5))
    expected = levels(shown, PINK) - levels(fit(PICTURE, "luminance"), PINK)
    assert glide.interpolate(guides[-1], PINK[:, None]) == pytest.approx(expected, abs=0.2)


def test_a_weaker_fit_that_keeps_the_order_is_reached_and_not_overshot(monkeypatch):
    gliding, _ = auto_glide(monkeypatch, 30 * (RED - GREEN), 15 * (RED - GREEN))
    expected = levels(fit(PICTURE, "luminance"), PINK) + 15 * (PINK[0] - PINK[1])
    assert levels(follow(gliding, page(0.5)), PINK) == pytest.approx(expected, abs=0.2)
