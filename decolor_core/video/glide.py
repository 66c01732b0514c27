"""Temporal smoothing: moves a gray map toward a new fit in rate-limited steps."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any

from .._shared.lazy import Array, np
from ..color import luminance_gray, planes
from ..convert import fit
from ..graymap import GrayMap
from ..intake import CheckedImage
from ..maps.formulas import Formula, triple
from ..maps.lattice import Lattice, interpolate, node_colours
from ..maps.memory import Memory
from ..methods import auto
from .signature import colourfulness

LARGEST_STEP = 0.75  # 8-bit levels per frame, so that no rounded gray moves by 2
HURRIED_STEP = 6.0  # the same in a fade or dissolve, where `step` may allow more still
HURRIED_FRAMES = 3  # a fade's or dissolve's fit is reached within this many frames
SETTLED = 1.5  # levels; a mean change under this is not worth following
EQUAL_LUMINANCE = 12  # levels; two colours closer than this in luminance count as equally light
CLEAR_POLARITY = 8  # levels; a gray step this large shows which of two colours is the lighter
REMEMBERED_PAIRS = 4096
STRAY_FLIPS = 0.01  # the share of remembered pairs that may swap order, so that noise cannot block adapting


def start_glide(frame: CheckedImage, method: str, parameters: dict[str, Any]) -> Glide:
    is_auto = method == auto.METHOD.name and not auto.is_luminance(parameters)
    return (_AutoGlide if is_auto else _FormulaGlide)(frame, method, parameters)


class Glide(ABC):
    """The current map, and the target fit that it moves toward frame by frame."""

    follows: bool  # whether it adapts within a shot, or holds its fit
    frames_between_fits: int  # during a fade or dissolve

    def __init__(self, frame: CheckedImage, method: str, parameters: dict[str, Any]) -> None:
        self._method = method
        self._parameters = parameters
        self._aim_afresh(frame)
        self._move(1.0)

    def restart(self, frame: CheckedImage) -> None:
        """Refit on this frame alone, and move there quickly. For fades and dissolves."""
        self._aim_afresh(frame)
        self._moving = self.follows = True
        self._frames_left = HURRIED_FRAMES

    def follow(self, frame: CheckedImage, colours: Array) -> None:
        """Refit within a shot, and move there slowly."""
        self.follows = True
        if not self._frames_left:
            self._aim_from_here(frame, colours)
            self._moving = bool(self._remaining(None).any())

    def step(self, colours: Array, before: Array | None) -> GrayMap:
        """Advance the map by one frame.

        In a transition, `before` is the previous frame's colours. The picture's own change masks a step of
        the same size, so that much more is allowed.
        """
        if self._moving:
            allowed = self._hurried_step(colours, before) if self._frames_left else LARGEST_STEP
            remaining = np.abs(self._remaining(colours.T if self._frames_left else None)).max()
            share = allowed / max(remaining, allowed)
            if self._frames_left:
                share = max(share, 1 / self._frames_left)
                self._frames_left -= 1
            self._move(share)
        return self.map

    def _hurried_step(self, colours: Array, before: Array | None) -> float:
        if before is None:
            return HURRIED_STEP
        shown = (self._formula.evaluate(*planes(seen)) * 255 for seen in (colours, before))
        change = np.subtract(*(np.quantile(grays, (0.01, 0.5, 0.99)) for grays in shown))
        return HURRIED_STEP + float(np.abs(change).max())

    def _move(self, share: float) -> None:
        self._formula = self._blend(share)
        self.map = GrayMap(self._method, self._parameters, self._formula)
        if share == 1:
            self._moving, self._frames_left = False, 0

    @abstractmethod
    def _aim_afresh(self, frame: CheckedImage) -> None: ...

    @abstractmethod
    def _aim_from_here(self, frame: CheckedImage, colours: Array) -> None: ...

    @abstractmethod
    def _remaining(self, colours: Array | None) -> Array:
        """The target's gray minus the current one, in levels, at `(3, N)` colours or over the RGB cube."""

    @abstractmethod
    def _blend(self, share: float) -> Formula:
        """Move this fraction of the way to the target, and return the formula."""


class _FormulaGlide(Glide):
    """For any global method: interpolates the coefficients of its formula."""

    follows = False
    frames_between_fits = 1

    def _aim_afresh(self, frame: CheckedImage) -> None:
        self._target = fit(frame, self._method, **self._parameters)._formula

    def _aim_from_here(self, frame: CheckedImage, colours: Array) -> None:
        self._aim_afresh(frame)

    def _remaining(self, colours: Array | None) -> Array:
        if type(self._target) is not type(self._formula):  # one is the luminance fallback: cannot blend
            return np.array([LARGEST_STEP])
        judged = node_colours() if colours is None else colours
        return (self._target.evaluate(*judged) - self._formula.evaluate(*judged)) * 255

    def _blend(self, share: float) -> Formula:
        if share == 1:
            return self._target
        fields = self._formula.to_fields()
        for name, aim in self._target.to_fields().items():
            blend = fields[name] + share * np.subtract(aim, fields[name])
            fields[name] = triple(blend) if blend.ndim else float(blend)
        return replace(self._formula, **fields)


class _AutoGlide(Glide):
    """For `auto`: interpolates lattices, which keeps its guarantees.

    Within a shot it also keeps polarity: which of two equally light colours gets the lighter gray.
    """

    follows = True
    frames_between_fits = 3
    _offsets: Array

    def _aim_afresh(self, frame: CheckedImage) -> None:
        self._guide, self._target = self._fit(frame, None)
        self._ordered = np.zeros((2, 3, 0), np.float32)  # equally light pairs shown so far, the lighter first

    def _aim_from_here(self, frame: CheckedImage, colours: Array) -> None:
        self._remember_polarity(colours)
        guide, target = self._fit(frame, self._guide)
        # Go only as far toward the new fit as keeps the order of the pairs that viewers have seen.
        before, after = (_gray_steps(self._ordered, offsets) for offsets in (self._offsets, target))
        turning = (before > 0) & (after < np.minimum(before, CLEAR_POLARITY / 2))
        limits = np.sort(np.maximum(before - CLEAR_POLARITY / 2, 0)[turning] / (before - after)[turning])
        strays = int(STRAY_FLIPS * len(before))
        share = limits[strays] if len(limits) > strays else 1.0
        change = (target - self._offsets) * share
        if np.average(np.abs(interpolate(change, colours.T)), weights=colourfulness(colours)) > SETTLED:
            self._target = self._offsets + change
            blend = self._guide.lattice.levels * (1 - share) + guide.lattice.levels * share
            self._guide = replace(guide, lattice=Lattice.from_levels(blend))

    def _fit(self, frame: CheckedImage, like: Memory | None) -> tuple[Memory, Array]:
        """The memory to pass as `like` to a later fit, and this frame's lattice offsets.

        The memory's `seen` is cleared, so that a later fit may still move every colour.
        """
        fitted = auto.Analysis([frame]).fit(like, **auto.arrangement(self._parameters))
        memory = replace(fitted.memory, seen=np.zeros_like(fitted.memory.seen))
        return memory, auto.steered(fitted, self._parameters)

    def _remaining(self, colours: Array | None) -> Array:
        remaining = self._target - self._offsets
        return remaining if colours is None else interpolate(remaining, colours)

    def _blend(self, share: float) -> Formula:
        self._offsets = self._target if share == 1 else self._offsets + share * self._remaining(None)
        return Lattice.from_levels(self._offsets)

    def _remember_polarity(self, colours: Array) -> None:
        pairs = np.array([colours.T, np.roll(colours, len(colours) // 3, axis=0).T])
        apart, step = _luminance_steps(pairs), _gray_steps(pairs, self._offsets)
        ordered = np.where(step > 0, pairs, pairs[::-1])
        clear = (np.abs(apart) < EQUAL_LUMINANCE) & (np.abs(step) > CLEAR_POLARITY)
        self._ordered = np.concatenate([self._ordered, ordered[..., clear]], axis=-1)
        if self._ordered.shape[-1] > REMEMBERED_PAIRS:
            self._ordered = self._ordered[..., ::2]


def _luminance_steps(pairs: Array) -> Array:
    first, second = luminance_gray(*planes(pairs.transpose(0, 2, 1))) * 255
    return first - second


def _gray_steps(pairs: Array, offsets: Array) -> Array:
    return _luminance_steps(pairs) + interpolate(offsets, pairs[0]) - interpolate(offsets, pairs[1])
