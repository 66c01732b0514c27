"""The terms of the loss. Each is a mean over its own kind of pairs."""

from __future__ import annotations

from collections.abc import Iterator

from .... import sampling
from ...._shared.lazy import Array, np
from ....sampling import Sample
from .basis import Basis
from .pairs import STRONG_EDGE, Pairs, ramp
from .penalties import ELASTIC, FIRM, SOFT, UNBOUNDED, Penalties, Tones, avoid_rims, keep_room

# The promise: colours that plain gray merges get a step between them, without a rim.
RESCUE, RIM = (99.0, SOFT), (12.0, SOFT)
STEP_PER_CHROMA = 0.68  # a faint difference of hue earns only a faint step
CLEAR_STEP = 18.0  # plain at a glance, also where the border is soft
HUES_APART, HUE_STEP = (
    (240.0, ELASTIC),
    24.0,
)  # vivid things differ from each other, not only from the background
UNLIKE = (40, 90)  # the a*b* distances over which two of them come to earn that step

# What plain gray shows stays, in its order. Each has the share of its step that must be left.
BORDERS, BORDER_LEFT = (160.0, FIRM), 0.62
TEXTURE, TEXT, DETAIL_LEFT = (650.0, FIRM), (12.0, SOFT), 0.76
INK = (100.0, FIRM)  # black or white text, which has to outweigh any boldness
CLIMB, CLIMB_LEFT = (350.0, FIRM), 0.6  # of a gradient, such as a sequential colour map

# Steps follow ΔE, and invent none.
GRAIN, INVENTED = (203.0, FIRM), (500.0, FIRM)
REGIONS, WIDE_STEP = (16.0, ELASTIC), 38.0  # a wider step makes two regions no easier to tell apart
GRADIENTS = (20.0, FIRM)  # a gradient has neither flat stretches nor steep ones, which show as bands
# A picture that is all hue gets bold grays, an ordinary one calm ones.
USUAL_NEED, BOLDNESS = 0.212, 3.0  # the share of their contrast that plain gray costs regions; and its power
SMOOTHNESS = 0.33  # the power of boldness by which smoothness must weigh more too, or be overrun

# Tones stay natural.
DRIFT, ROOM = (28.0, FIRM), (45.0, FIRM)
ROUGHNESS = (3.3, 200.0)  # of the heights themselves, so that what no term concerns stays put
ABSENT = 0.13  # the weight of each pure hue, which a later frame or another picture may bring
SKIN, SKIN_LEEWAY = (32.0, SOFT), 3.0  # faces are judged more strictly than anything else
SKIN_HUE, SKIN_CHROMA = 50, 26  # the middle of skin of any lightness
NOT_DARKER, SHADE = (
    (50.0, FIRM),
    25.0,
)  # a dark colour is rescued upward: darker than this, it reads as shadow
LIGHT_BACKGROUND, PAPER = (90.0, FIRM), 60.0  # on a page, a colour behind dark text stays about this light


def scene_penalties(pairs: Pairs, basis: Basis, is_figure: bool) -> tuple[Penalties, Penalties]:
    """Those of sampled pairs, which may be thinned, and a few that may not."""
    (one, other), weights = _ends(pairs.anywhere, basis), pairs.anywhere.weights
    far, hues = one - other, _steps(pairs.hues, basis)
    wanted = np.minimum(far.size, WIDE_STEP)
    need = weights @ np.maximum(wanted - far.rise, 0) / (weights @ wanted + 1e-6)
    boldness = (need / USUAL_NEED) ** BOLDNESS
    smoothness = max(boldness, 1) ** SMOOTHNESS
    if is_figure:  # a reader takes any band in a figure for data
        boldness = min(boldness, boldness**0.5)
    colours = np.vstack([pairs.lost.values, pairs.kept.values, pairs.anywhere.values])[::8].reshape(-1, 3)
    penalties = [
        *_borders(pairs.lost, pairs.kept, basis),
        *_detail(pairs, basis, smoothness),
        *_text(pairs.text, basis, boldness, white=weights @ (one.plain > 90)),
        far.within(
            wanted, wanted + UNBOUNDED * (far.size > WIDE_STEP), REGIONS, boldness * weights, far.sign_prior
        ),
        one.stay(0, DRIFT, weights),
        _keep_skin(one, weights, smoothness),
        keep_room(colours, basis, ROOM, smoothness / len(colours)),
    ]
    heights = Tones(np.zeros((basis.size, 3)), np.eye(basis.size, dtype=np.float32))
    few = [
        hues.show(HUE_STEP * ramp(hues.chroma, *UNLIKE), HUES_APART, pairs.hues.weights),
        keep_room(0.1 + 0.7 * np.vstack([np.eye(3), 1 - np.eye(3)]), basis, ROOM, ABSENT),
        heights.stay(0, ROUGHNESS, smoothness),
    ]
    return Penalties.joined(penalties), Penalties.joined(few)


def _ends(sample: Sample, basis: Basis) -> tuple[Tones, Tones]:
    tones = Tones.of(sample.values.reshape(-1, 3), basis)
    return tones[::2], tones[1::2]


def _steps(sample: Sample, basis: Basis) -> Tones:
    one, other = _ends(sample, basis)
    return one - other


def _borders(lost: Sample, kept: Sample, basis: Basis) -> Iterator[Penalties]:
    step = _steps(kept, basis)
    yield step.keep(BORDER_LEFT * step.rise, BORDERS, kept.weights)
    one, other = _ends(lost, basis)
    step = one - other
    yield step.show(np.minimum(STEP_PER_CHROMA * step.chroma, CLEAR_STEP), RESCUE, lost.weights)
    for side in one[::2], other[1::2]:
        is_dark = ramp(side.plain, SHADE + 15, SHADE + 5)
        yield side.keep(np.minimum(side.plain, SHADE), NOT_DARKER, is_dark * lost.weights[: len(is_dark)])
    ends = lost.values[::2]
    yield avoid_rims(ends, 0.25 + sampling.even_points(len(ends))[1] / 2, basis, RIM, 2 * lost.weights[::2])


def _detail(pairs: Pairs, basis: Basis, smoothness: float) -> Iterator[Penalties]:
    step = _steps(pairs.texture, basis)
    faintness = 4 / np.maximum(step.rise, 4)  # it is the share lost that shows
    yield step.keep(DETAIL_LEFT * step.rise, TEXTURE, pairs.texture.weights * faintness)
    step = _steps(pairs.grain, basis)
    weights = pairs.grain.weights * 8 / np.clip(step.size, 1, STRONG_EDGE)  # each pair alike, again
    yield step.show(np.minimum(step.size, STRONG_EDGE), GRAIN, weights * smoothness)
    yield step.within(-step.size, step.size, INVENTED, weights * (step.size < STRONG_EDGE))
    step, weights = _steps(pairs.gradients, basis), pairs.gradients.weights
    yield step.within(step.size / 2, step.size, GRADIENTS, weights * smoothness**4, step.sign_prior)
    climbs = ramp(step.rise / step.size, 0.15, 0.25) * ramp(step.rise, 1.5, 3)
    yield step.keep(CLIMB_LEFT * step.rise, CLIMB, weights * climbs)


def _text(text: Sample, basis: Basis, boldness: float, white: Array) -> Iterator[Penalties]:
    one, other = _ends(text, basis)
    step = one - other
    yield step.keep(DETAIL_LEFT * step.rise, TEXT, text.weights)
    is_ink = [ramp(np.abs(end.plain - 50), 35, 45) * ramp(end.chroma, 20, 10) for end in (one, other)]
    yield step.keep(DETAIL_LEFT * step.rise, INK, text.weights * np.maximum(*is_ink) * max(boldness - 1, 0))
    background = one - step * (step.plain < 0)
    on_a_page = ramp(background.chroma, 20, 40) * ramp(step.rise, 15, 25) * ramp(white, 0.1, 0.3)
    yield background.keep(np.minimum(background.plain - 5, PAPER), LIGHT_BACKGROUND, text.weights * on_a_page)


def _keep_skin(tones: Tones, weights: Array, smoothness: float) -> Penalties:
    hue = np.degrees(np.arctan2(tones.lab[:, 2], tones.lab[:, 1]))
    skin = weights * ramp(np.abs(hue - SKIN_HUE), 30, 18) * ramp(np.abs(tones.chroma - SKIN_CHROMA), 22, 14)
    skin *= ramp(tones.plain, 15, 30)
    return tones.stay(
        SKIN_LEEWAY, SKIN, skin / (skin.sum() + 0.05) / smoothness
    )  # a small face counts in full
