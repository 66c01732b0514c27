"""What any picture wishes of its gray. A weight is the cost of missing by one L*, as a mean over a kind."""

from __future__ import annotations

from collections.abc import Iterator

from ... import sampling
from ...lazy import Array, np
from ...sampling import Sample
from .basis import Basis
from .samples import STRONG_EDGE, Pairs, ramp
from .wishes import FIRM, SOFT, UNBOUNDED, Tones, Wishes, keep_room

# The promise: colours that plain gray merges get a step between them.
RESCUE = 9.6
STEP_PER_CHROMA = 0.6  # a faint difference of hue earns only a faint step
CLEAR_STEP = 20.0  # plain at a glance, also where the border is soft
RIM = 4.0  # the blend along such a border stays between its sides

# What plain gray shows stays, in its order: (weight, share of the step).
KEEP_BORDERS = (8.0, 0.7)
KEEP_TEXTURE = (72.0, 0.65)
KEEP_WRITING = (4.0, 0.8)
KEEP_CLIMB = (100.0, 0.5)  # of a gradient, such as a sequential colour map

# Steps follow ΔE, and invent none.
GRAIN = 40.0
REGIONS = 3.15  # where plain gray loses USUAL_NEED of their contrast
USUAL_NEED = 0.2
BOLDNESS = 1.6  # the power of that need: a picture that is all hue gets bold grays, an ordinary one calm ones
CAREFUL = 3.5  # the boldness from which gradients must weigh more too, or they would be flattened
WIDE_STEP = 45.0  # more makes two regions no easier to tell apart
GRADIENTS = 6.0  # a gradient has neither flat stretches nor steep ones, which show as bands

# Tones stay natural.
DRIFT = 4.25
SKIN, SKIN_LEEWAY = 3.3, 4.0  # faces are judged more strictly than anything else
SKIN_HUE, SKIN_CHROMA = 50, 26  # the middle of skin of any lightness
NO_SOOT, SHADE = 20.0, 25.0  # a dark colour is rescued upward: darker than this, it reads as shadow
LIGHT_GROUND, PAPER = 9.0, 60.0  # on a page, a colour behind dark text stays about this light
ROOM, ROOM_SHARE = 8.0, 0.75


def scene_wishes(pairs: Pairs, basis: Basis) -> Iterator[Wishes]:
    (one, other), weights = _ends(pairs.anywhere, basis), pairs.anywhere.weights
    far = (one - other).upward()
    boldness = _boldness(far, weights)
    yield _rescue(pairs.lost, basis)
    yield from _keep(pairs, basis)
    yield _follow_grain(pairs.grain, basis)
    yield _follow(far, WIDE_STEP, REGIONS * boldness * weights, SOFT, far.plain < CLEAR_STEP)
    yield one.stay(0, DRIFT * weights, FIRM)
    yield _keep_skin(one, weights)
    yield _avoid_soot(pairs.lost, basis)
    yield _keep_highlights(pairs.writing, basis, white=weights @ (one.plain > 90))
    yield _avoid_rims(pairs.lost, basis)
    yield from _follow_gradients(pairs.gradients, basis, care=max(boldness / CAREFUL, 1))
    kinds = pairs.lost, pairs.kept, pairs.anywhere
    colours = np.vstack([sample.values[::8].reshape(-1, 3) for sample in kinds])
    yield keep_room(colours, basis, ROOM_SHARE, ROOM / len(colours))


def _ends(sample: Sample, basis: Basis) -> tuple[Tones, Tones]:
    tones = Tones.of(sample.values.reshape(-1, 3), basis)
    return tones[::2], tones[1::2]


def _steps(sample: Sample, basis: Basis) -> Tones:
    one, other = _ends(sample, basis)
    return (one - other).upward()


def _boldness(far: Tones, weights: Array) -> float:
    wanted = np.minimum(far.size, WIDE_STEP)
    need = weights @ np.maximum(wanted - far.plain, 0) / (weights @ wanted + 1e-6)
    return (need / USUAL_NEED) ** BOLDNESS


def _rescue(lost: Sample, basis: Basis) -> Wishes:
    step = _steps(lost, basis)
    wanted = np.minimum(STEP_PER_CHROMA * step.chroma, CLEAR_STEP)
    return step.at_least(wanted, RESCUE * lost.weights, SOFT, either=True)


def _avoid_soot(lost: Sample, basis: Basis) -> Wishes:
    tones = Tones.of(lost.values[::2].reshape(-1, 3), basis)
    weights = lost.weights[::2].repeat(2) * ramp(tones.plain, SHADE + 15, SHADE + 5)
    return tones.at_least(np.minimum(tones.plain, SHADE), NO_SOOT * weights, FIRM)


def _keep_highlights(writing: Sample, basis: Basis, white: Array) -> Wishes:
    one, other = _ends(writing, basis)
    rise = one.plain - other.plain
    ground = one - (one - other) * (rise < 0)
    weights = (
        writing.weights * ramp(ground.chroma, 20, 40) * ramp(np.abs(rise), 15, 25) * ramp(white, 0.1, 0.3)
    )
    return ground.at_least(np.minimum(ground.plain - 5, PAPER), LIGHT_GROUND * weights, FIRM)


def _avoid_rims(borders: Sample, basis: Basis) -> Wishes:
    one, other = _ends(borders, basis)
    share = 0.25 + sampling.even_points(len(borders.weights))[1, :, None].astype(np.float32) / 2
    blend = Tones.of(borders.values[:, 0] * share + borders.values[:, 1] * (1 - share), basis)
    step = one - other
    leeway = np.maximum(np.abs(step.plain), CLEAR_STEP) / 3
    return (blend - other - step * share[:, 0]).within(-leeway, leeway, RIM * borders.weights, SOFT)


def _keep(pairs: Pairs, basis: Basis) -> Iterator[Wishes]:
    for sample, (weight, share) in (pairs.kept, KEEP_BORDERS), (pairs.writing, KEEP_WRITING):
        step = _steps(sample, basis)
        yield step.at_least(share * step.plain, weight * sample.weights, SOFT)
    step, (weight, share) = _steps(pairs.texture, basis), KEEP_TEXTURE
    faintness = 4 / np.maximum(step.plain, 4)  # it is the share lost that shows
    yield step.at_least(share * step.plain, weight * pairs.texture.weights * faintness, FIRM)


def _follow_gradients(sample: Sample, basis: Basis, care: float) -> Iterator[Wishes]:
    step, (weight, share) = _steps(sample, basis), KEEP_CLIMB
    yield step.within(step.size / 2, step.size, GRADIENTS * care * sample.weights, FIRM, True)
    climbs = ramp(step.plain / step.size, 0.15, 0.25) * ramp(step.plain, 1.5, 3)
    yield step.at_least(share * step.plain, weight * sample.weights * climbs, FIRM)


def _follow_grain(sample: Sample, basis: Basis) -> Wishes:
    step = _steps(sample, basis)
    weights = GRAIN * sample.weights * 8 / np.clip(step.size, 1, STRONG_EDGE)  # each pair alike, again
    return _follow(step, STRONG_EDGE, weights, FIRM, step.plain < 3)


def _follow(step: Tones, largest: float, weights: Array, softness: float, either: Array) -> Wishes:
    most = np.where(step.size < largest, step.size, UNBOUNDED)
    return step.within(np.minimum(step.size, largest), most, weights, softness, either)


def _keep_skin(tones: Tones, weights: Array) -> Wishes:
    hue = np.degrees(np.arctan2(tones.lab[:, 2], tones.lab[:, 1]))
    skin = weights * ramp(np.abs(hue - SKIN_HUE), 30, 18) * ramp(np.abs(tones.chroma - SKIN_CHROMA), 22, 14)
    skin *= ramp(tones.plain, 15, 30)
    return tones.stay(SKIN_LEEWAY, SKIN * skin / (skin.sum() + 0.05), SOFT)  # a small face counts in full
