"""Detects fades and dissolves. Unlike in motion, their middle frame is a linear blend of their ends."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, replace
from enum import Enum, auto

from .._shared.lazy import Array, np
from .signature import CUT_PIXELS, FrameSignature, histogram_distance, is_cut, pan_residual

SPANS = (2, 4, 8, 16, 24, 32, 48, 64, 96, 128)  # the transition lengths that are tried, in frames
BLEND_COLOURS = 0.3  # the middle frame's largest histogram distance from a blend, relative to the ends'
BLEND_PIXELS = 0.08  # the same limit per pixel, which catches dissolves between shots of similar colours
PANNED = 0.3  # a `pan_residual` under this means a pan
SAME_SCENE = 0.36  # the R² of a linear colour transform above which two frames show the same scene
SAME_COLOURS = 0.8  # the least correlation between two frames of one fade
FADED = 1.4  # the ratio of standard deviations that makes a fade
FAINT = 0.15  # a contrast under this may be the first frame of a fade
STALLED = 0.25  # a transition has ended when it slows to this share of its mean speed


class Phase(Enum):
    SHOT = auto()
    CHANGING = auto()
    FADING_OUT = auto()  # a new fit would undo the fade
    ARRIVED = auto()  # the first frame after a transition


@dataclass
class _Transition:
    origin: FrameSignature
    age: int  # frames since the origin
    expected: int = 0  # the age by which a dissolve should be over


class TransitionDetector:
    """Finds the fades and dissolves of one shot, from the signature of each frame in turn."""

    def __init__(self, first: FrameSignature, earlier: TransitionDetector | None) -> None:
        # A quick fade begins with what look like cuts, so keep the frames from before the cut.
        self._seen: deque[FrameSignature] = deque(earlier._seen if earlier else (), maxlen=SPANS[-1] + 1)
        self._transition: _Transition | None = None
        self._remember(first)

    def see(self, now: FrameSignature) -> Phase:
        self._remember(now)
        under_way = self._transition
        transition = under_way or self._fade_in(now) or self._blend(now)
        if transition is None:
            return Phase.SHOT
        if self._goes_on(transition, now):
            transition.age += 1
            self._transition = transition
            return Phase.FADING_OUT if now.spread * FADED < transition.origin.spread else Phase.CHANGING
        self._transition, self._seen = None, deque([now], self._seen.maxlen)
        faded_out = now.is_blank and now.spread * FADED < transition.origin.spread
        return Phase.ARRIVED if (under_way or transition.expected) and not faded_out else Phase.SHOT

    def _remember(self, now: FrameSignature) -> None:
        if self._seen and self._seen[-1].colours.shape != now.colours.shape:
            self._seen.clear()
            self._transition = None
        self._seen.append(now)

    def _fade_in(self, now: FrameSignature) -> _Transition | None:
        for age, old in enumerate(reversed(self._seen)):
            if old.is_blank and now.spread > FADED * old.spread + 0.25 / 255:
                # A fade gains contrast gradually. An object that slides into an empty frame has it all at
                # once.
                middle = self._seen[-1 - age // 2]
                gradual = middle.contrast - old.contrast < 0.8 * (now.contrast - old.contrast)
                is_fade = (gradual or now.contrast < FAINT) and not _is_pan(old, middle, now)
                return _Transition(old, age) if is_fade else None
        return None

    def _blend(self, now: FrameSignature) -> _Transition | None:
        for span in (span for span in SPANS if span < len(self._seen)):
            old, middle = self._seen[-1 - span], self._seen[-1 - span // 2]
            if not _is_between(old, middle, now) or _is_pan(old, middle, now):
                continue
            if _has_faded(old, now) or not _is_recoloured(old, now):
                return _Transition(old, span, expected=2 * span)
        return None

    def _goes_on(self, transition: _Transition, now: FrameSignature) -> bool:
        frames = min(1 + transition.age // 12, len(self._seen) - 1)  # a slow fade rounds to uneven steps
        before, origin = self._seen[-1 - frames], transition.origin
        pace = STALLED * frames / transition.age
        least = pace * now.distance(origin)
        if now.distance(origin) - before.distance(origin) > least:
            return True
        # A dissolve loses contrast and regains it, so its distance from the origin may shrink again.
        if not transition.expected:
            return False
        # At that turning point the quantiles stand still, so test whether the pixels keep their direction.
        course = before.colours - origin.colours
        on_course = _inner(now.colours - before.colours, course) > pace * _inner(course, course)
        if now.distance(before) <= least and not on_course:
            return False
        middle = self._seen[-min(1 + transition.age // 2, len(self._seen))]
        return transition.age < transition.expected or _is_between(origin, middle, now)


def _inner(first: Array, second: Array) -> float:
    return float(np.einsum("nc,nc->", first, second))


def _is_pan(old: FrameSignature, middle: FrameSignature, now: FrameSignature) -> bool:
    """Whether a camera pan explains the change. Over a smooth area such as sky, a pan looks like a blend."""
    return pan_residual(old, middle) < PANNED and pan_residual(middle, now) < PANNED


def _has_faded(old: FrameSignature, now: FrameSignature) -> bool:
    if max(old.spread, now.spread) <= FADED * min(old.spread, now.spread):
        return False
    faint, full = (
        signature.pattern.std(axis=0) for signature in sorted((old, now), key=lambda seen: seen.spread)
    )
    if (faint * FADED**0.5 > full + 1 / 255).any():  # a fade dims every channel, so this is a hue change
        return False
    sizes = _inner(old.pattern, old.pattern) * _inner(now.pattern, now.pattern)
    return _inner(old.pattern, now.pattern) > SAME_COLOURS * sizes**0.5


def _is_recoloured(old: FrameSignature, now: FrameSignature) -> bool:
    """Whether a linear colour transform explains the change, as when only the lighting changes."""
    explained = old.pattern @ np.linalg.lstsq(old.pattern, now.pattern, rcond=1e-3)[0]
    return _inner(explained, explained) > SAME_SCENE * _inner(now.pattern, now.pattern)


def _is_between(old: FrameSignature, middle: FrameSignature, now: FrameSignature) -> bool:
    whole, part = now.colours - old.colours, middle.colours - old.colours
    size = _inner(whole, whole)
    if size < CUT_PIXELS**2 * whole.size:
        return False
    share = _inner(part, whole) / size
    if not 0.25 < share < 0.75:
        return False
    if _inner(part, part) / size - share**2 < BLEND_PIXELS**2:
        return True
    blend = replace(middle, colours=old.colours + share * whole)
    return is_cut(old, now) and histogram_distance(blend, middle) < BLEND_COLOURS * histogram_distance(
        old, now
    )
