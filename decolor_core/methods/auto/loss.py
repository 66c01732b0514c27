"""What any picture wishes of its gray. A weight is the cost of missing by one L*, as a mean over a kind."""

from __future__ import annotations

from collections.abc import Iterator

from ...lazy import Array, np
from ...sampling import Sample
from .basis import Basis
from .samples import STRONG_EDGE, Pairs, ramp
from .wishes import FIRM, SOFT, UNBOUNDED, Tones, Wishes, keep_room

# The promise: colours that plain gray merges get a step between them.
RESCUE, RESCUE_APART = 3.6, 0.35
STEP_PER_CHROMA = 0.6  # a faint difference of hue earns only a faint step
CLEAR_STEP = 14.0  # plain at a border; colours that do not touch need half as much again
RIM = 4.0  # the blend along such a border stays between its sides

# What plain gray shows stays, in its order: (weight, share of the step).
KEEP_BORDERS = (1.6, 0.7)
KEEP_TEXTURE = (28.0, 0.65)
KEEP_WRITING = (2.5, 0.8)
KEEP_CLIMB = (4.0, 0.6)  # of a gradient, such as a sequential colour map

# Steps follow ΔE, and invent none.
GRAIN = 8.0
REGIONS = 0.8  # where plain gray loses USUAL_NEED of their contrast
USUAL_NEED = 0.2
BOLDNESS = 2.4  # the power of that need: a picture that is all hue gets bold grays, an ordinary one calm ones
WIDE_STEP = 40.0  # more makes two regions no easier to tell apart
EVEN_GRADIENTS, MOVING_GRADIENTS = 3.0, 2.0  # against bands, and against flat stretches

# Tones stay natural.
DRIFT = 1.4
SKIN, SKIN_LEEWAY = 0.8, 4.0
SKIN_HUE, SKIN_CHROMA = 50, 26  # the middle of skin of any lightness
ROOM, ROOM_SHARE = 5.0, 0.75


def scene_wishes(pairs: Pairs, basis: Basis) -> Iterator[Wishes]:
    yield from _rescue(pairs, basis)
    yield from _keep(pairs, basis)
    yield from _follow_gradients(pairs.gradients, basis)
    yield _follow_grain(pairs.grain, basis)
    yield from _regions(pairs.anywhere, basis)
    colours = np.vstack([sample.values[::8, 0] for sample in (pairs.lost, pairs.apart, pairs.anywhere)])
    yield keep_room(colours, basis, ROOM_SHARE, ROOM / len(colours))


def _ends(sample: Sample, basis: Basis) -> list[Tones]:
    tones, count = Tones.of(sample.values.reshape(-1, 3), basis), sample.values.shape[1]
    return [tones[index::count] for index in range(count)]


def _steps(sample: Sample, basis: Basis) -> Tones:
    one, other = _ends(sample, basis)
    return (one - other).upward()


def _rescue(pairs: Pairs, basis: Basis) -> Iterator[Wishes]:
    for sample, weight, clear in (
        (pairs.lost, RESCUE, CLEAR_STEP),
        (pairs.apart, RESCUE_APART, 1.5 * CLEAR_STEP),
    ):
        step = _steps(sample, basis)
        yield step.at_least(
            np.minimum(STEP_PER_CHROMA * step.chroma, clear), weight * sample.weights, SOFT, True
        )
    some = Sample(pairs.lost.values[::2], pairs.lost.weights[::2])
    one, other = _ends(some, basis)
    bend = Tones.of(some.values.mean(axis=1), basis) - other - (one - other) * 0.5
    yield bend.within(-CLEAR_STEP / 3, CLEAR_STEP / 3, RIM * some.weights, SOFT)


def _keep(pairs: Pairs, basis: Basis) -> Iterator[Wishes]:
    for sample, (weight, share) in (pairs.kept, KEEP_BORDERS), (pairs.writing, KEEP_WRITING):
        step = _steps(sample, basis)
        yield step.at_least(share * step.plain, weight * sample.weights, SOFT)
    step, (weight, share) = _steps(pairs.texture, basis), KEEP_TEXTURE
    faintness = 4 / np.maximum(step.plain, 4)  # it is the share lost that shows
    yield step.at_least(share * step.plain, weight * pairs.texture.weights * faintness, FIRM)


def _follow_gradients(sample: Sample, basis: Basis) -> Iterator[Wishes]:
    one, other, middle = _ends(sample, basis)
    yield (middle - other - (one - other) * 0.5).stay(0, EVEN_GRADIENTS * sample.weights, FIRM)
    step, (weight, share) = (one - other).upward(), KEEP_CLIMB
    yield step.at_least(step.size / 2, MOVING_GRADIENTS * sample.weights, FIRM, True)
    climbs = ramp(step.plain / step.size, 0.1, 0.25)
    yield step.at_least(share * step.plain, weight * sample.weights * climbs, FIRM)


def _follow_grain(sample: Sample, basis: Basis) -> Wishes:
    step = _steps(sample, basis)
    weights = GRAIN * sample.weights * 8 / np.clip(step.size, 1, STRONG_EDGE)  # each pair alike, again
    return _follow(step, STRONG_EDGE, weights, FIRM, step.plain < 3)


def _regions(sample: Sample, basis: Basis) -> Iterator[Wishes]:
    (one, other), weights = _ends(sample, basis), sample.weights
    step = (one - other).upward()
    wanted = np.minimum(step.size, WIDE_STEP)
    need = weights @ np.maximum(wanted - step.plain, 0) / (weights @ wanted + 1e-6)
    boldness = (need / USUAL_NEED) ** BOLDNESS
    yield _follow(step, WIDE_STEP, REGIONS * boldness * weights, SOFT, step.plain < CLEAR_STEP)
    yield one.stay(0, DRIFT * weights, SOFT)
    skin = weights * _skin(one)
    yield one.stay(SKIN_LEEWAY, SKIN * skin / (skin.sum() + 0.05), SOFT)  # a small face counts as a large one


def _follow(step: Tones, largest: float, weights: Array, softness: float, either: Array) -> Wishes:
    most = np.where(step.size < largest, step.size, UNBOUNDED)
    return step.within(np.minimum(step.size, largest), most, weights, softness, either)


def _skin(tones: Tones) -> Array:
    hue = np.degrees(np.arctan2(tones.lab[:, 2], tones.lab[:, 1]))
    off_hue, off_chroma = np.abs(hue - SKIN_HUE), np.abs(tones.chroma - SKIN_CHROMA)
    return ramp(off_hue, 30, 18) * ramp(off_chroma, 22, 14) * ramp(tones.plain, 15, 30)
