"""The six hue sliders and pins."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from decolor_core import METHODS, GrayMap, decolorize, fit
from decolor_core.controls import pins
from decolor_core.methods import auto
from decolor_core.steering import Steering
from support import figures
from support.pictures import as_dtype, fills, grays_of, lightness, scenery

PURE = {
    "reds": (255, 0, 0),
    "yellows": (255, 255, 0),
    "greens": (0, 255, 0),
    "cyans": (0, 255, 255),
    "blues": (0, 0, 255),
    "magentas": (255, 0, 255),
}
PHOTO = as_dtype(scenery(), "u1")


def tones(image, colours, **parameters):
    return lightness(grays_of(fit(image, **parameters), colours))


@pytest.mark.parametrize("strength", [0, 1])
@pytest.mark.parametrize("name", PURE)
def test_a_slider_moves_its_own_hue_alone(name, strength):
    colours = np.array([*PURE.values(), (128, 128, 128)]) * 0.7 + 25
    before = tones(PHOTO, colours, strength=strength)
    index = list(PURE).index(name)
    amount = -20 if before[index] > 50 else 20
    moved = tones(PHOTO, colours, strength=strength, **{name: amount}) - before
    at_ceiling = before[index] > 90 and strength  # there, a slider stops where shading would reverse
    assert moved[index] == pytest.approx(amount, abs=5 if at_ceiling else 3)
    assert np.abs(np.delete(moved, index)).max() <= 0.5


def test_at_strength_zero_sliders_work_on_luminance():
    cool = fills((40, 90, 200), (30, 160, 90), (200, 200, 200))
    steered = decolorize(cool, strength=0, reds=50).astype(int)
    assert np.abs(steered - decolorize(cool, "luminance")).max() <= 1


@pytest.mark.parametrize("name", PURE)
def test_a_slider_acts_evenly_and_never_clips(name):
    colour = np.multiply(PURE[name], 0.9)
    grays = [grays_of(fit(PHOTO, strength=0, **{name: amount}), [colour])[0] for amount in range(-50, 51, 10)]
    assert (np.diff(grays) >= 0).all()
    assert 0 < grays[0] < grays[-1] < 255


@pytest.mark.parametrize(
    ("blues", "cyans", "noise_gain"), [(-50, -50, 2.5), (50, 50, 2.5), (50, 0, 2.5), (-50, 50, 3.5)]
)
def test_a_noisy_sky_gets_no_bands_and_bounded_noise(blues, cyans, noise_gain):
    """The last case spreads 100 L* over the 60° of hue that the noise wanders in."""
    sky = np.linspace((70, 120, 215), (205, 222, 238), 600)[:, None].repeat(200, axis=1)
    noisy = np.clip(sky + np.random.default_rng(0).normal(0, 2, sky.shape), 0, 255).round().astype(np.uint8)
    assert decolorize(noisy, strength=0, blues=blues, cyans=cyans).std(axis=1).max() <= noise_gain * 2
    rows = fit(noisy, blues=blues, cyans=cyans).apply(sky[:, :1] / 255)[:, 0] * 255
    assert np.abs(np.diff(rows)).max() < 1


@pytest.mark.parametrize(
    "others", [{}, {"strength": 0}, {"strength": 2, "opposite": True}, {"greens": 50, "reds": -50}]
)
def test_pins_hold_whatever_else_is_set(others):
    chart = figures.draw("bars", "tableau")
    shown = tones(chart, [(44, 160, 44), (214, 39, 40)], pins="#2ca02c=30,#d62728=70", **others)
    assert shown == pytest.approx([30, 70], abs=1.5)


@settings(max_examples=30)
@given(st.dictionaries(st.tuples(*[st.integers(0, 255)] * 3), st.integers(0, 100), min_size=1, max_size=5))
def test_pins_hold_or_are_refused(wanted):
    try:
        gray_map = fit(PHOTO, pins=pins.to_text(wanted))
    except ValueError as error:
        assert any(pins.to_text({colour: tone}) in str(error) for colour, tone in wanted.items())  # noqa: PT017
        return
    assert lightness(grays_of(gray_map, list(wanted))) == pytest.approx(list(wanted.values()), abs=1.5)
    assert (grays_of(gray_map, [(level,) * 3 for level in range(256)]) == range(256)).all()
    assert GrayMap.from_json(gray_map.to_json()) == gray_map


@pytest.mark.parametrize("tone", [0, 10, 90, 100])
def test_a_vivid_colour_can_be_pinned_anywhere(tone):
    assert tones(PHOTO, [(31, 119, 180)], pins=f"#1f77b4={tone}") == pytest.approx([tone], abs=1.5)


@pytest.mark.parametrize("others", [{}, {"strength": 1.6}, {"reds": 30}])
@pytest.mark.parametrize("palette", [[(69, 114, 167), (147, 169, 207)], [(252, 141, 98), (231, 138, 195)]])
def test_a_series_takes_any_pin_within_reach_and_a_similar_one_makes_way(palette, others):
    chart = np.full((120, 200, 3), 255, np.uint8)
    chart[20:60, 20:180], chart[60:100, 20:180] = palette
    steering = Steering([chart])
    for tone in np.linspace(*pins.reach(palette[1]), 7).round():
        gray_map = steering.gray_map(pins=pins.to_text({palette[1]: tone}), **others)
        similar, pinned = lightness(grays_of(gray_map, palette))
        assert pinned == pytest.approx(tone, abs=1.5)
        assert abs(similar - pinned) >= 7


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#2ca02c=30,green=4", "got 'green=4'"),
        ("#2ca02c", "got '#2ca02c'"),
        ("#2ca02c=nan", "got '#2ca02c=nan'"),
        ("#2ca02c=130", "'#2ca02c=130' needs an L\\* from 0"),
        ("#808080=20", "'#808080=20' is on a gray"),
        ("#8c8080=5", "'#8c8080=5' .* only be from 40 to 69"),
        ("#ff0000=20,#00f=40,#fe0101=80", "#ff0000=20 and #fe0101=80 cannot both hold"),
        ("#f00=20,#FF0000=30", "#ff0000=20 and #ff0000=30 cannot both hold"),
    ],
)
def test_a_bad_pin_is_named(text, message):
    with pytest.raises(ValueError, match=message):
        METHODS["auto"].resolve({"pins": text})


def test_a_lone_pin_that_is_missed_is_named(monkeypatch):
    monkeypatch.setattr(pins, "TOLERANCE", -1)
    with pytest.raises(ValueError, match="pin #d62728=70 cannot hold"):
        fit(scenery(), pins="#d62728=70")


def test_pins_may_be_typed_loosely():
    assert pins.parse(" 2CA02C = 30.5 ; #f00=70,\n") == {(44, 160, 44): 30.5, (255, 0, 0): 70}
    with pytest.raises(TypeError, match="pins must be text"):
        fit(PHOTO, pins={"#f00": 70})


def test_dialogs_can_check_pins_and_hues_without_numpy():
    code = (
        "import sys; sys.modules['numpy'] = None; from decolor_core import host;"
        "print(host.pins.parse('#f00=9'), host.hue_shares((0, 0, 255)), host.hue_shares((9, 9, 9)))"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert printed.strip() == "{(255, 0, 0): 9.0} {'blues': 1.0} {}"


def test_steering_gives_the_maps_of_fit_without_fitting_again(monkeypatch):
    choices = {}, {"strength": 0}, {"strength": 1.5}, {"reds": 12, "strength": 0}, {"pins": "#d62728=70"}
    expected = [fit(PHOTO, **parameters) for parameters in choices]
    fits, fit_analysed = [], auto.Analysis.fit
    monkeypatch.setattr(auto.Analysis, "fit", lambda *a, **k: fits.append(k) or fit_analysed(*a, **k))
    steering = Steering([PHOTO])
    assert [steering.gray_map(**parameters) for parameters in choices] == expected
    assert len(fits) == 1


def test_a_chart_has_a_palette_and_a_photograph_none():
    palette = np.array(Steering([figures.draw("bars", "set2")]).palette)
    for colour in figures.PALETTES["set2"]:
        assert np.abs(palette - colour).max(axis=1).min() == 0
    assert Steering([PHOTO]).palette == []


@pytest.mark.parametrize("kind", ["bars", "lines"])
@pytest.mark.parametrize("tone", [25, 51, 65, 80])
def test_other_series_make_way_for_a_pin(kind, tone):
    shown = tones(figures.draw(kind, "tableau"), figures.PALETTES["tableau"], pins=f"#2ca02c={tone}")
    assert shown[2] == pytest.approx(tone, abs=1.5)
    assert np.diff(np.sort(shown)).min() >= 8
