"""The form of the loss: wishes that a tone, or a step between two tones, lie in a range of L*."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

from ...color import gray_to_lightness, luminance_gray, rgb_to_lab
from ...lazy import Array, np
from . import limits
from .basis import Basis

Each: TypeAlias = "Array | float"  # one value for all rows, or one a row

UNBOUNDED = 300.0
DARKEST = 14.0  # L*; no colour is pushed far under it, where all look black
# The L* over which a wish comes into force. Soft ones also keep a margin, and steady the fit.
SOFT, FIRM = 2.0, 0.5


class Wishes(NamedTuple):
    """One a row: that `plain + slopes @ heights`, or its size where it may go `either` way, be in range."""

    slopes: Array
    either: Array
    plain: Array
    least: Array
    most: Array
    weight: Array
    softness: Array

    @classmethod
    def joined(cls, parts: Iterable[Wishes]) -> Wishes:
        whole = cls(*map(np.concatenate, zip(*parts, strict=True)))
        can_move = (whole.weight > 0) & (np.abs(whole.slopes).sum(axis=1) > 1e-3)
        return cls(*(column[can_move] for column in whole))

    def thinned(self, step: int) -> Wishes:
        return Wishes(*(column[::step] for column in self._replace(weight=self.weight * step)))


@dataclass
class Tones:
    """Colours, or steps between colours, and how the basis's heights move their grays."""

    lab: Array
    slopes: Array

    @classmethod
    def of(cls, colours: Array, basis: Basis) -> Tones:
        return cls(rgb_to_lab(colours), basis.at(colours))

    def __getitem__(self, rows: Array | slice) -> Tones:
        return Tones(self.lab[rows], self.slopes[rows])

    def __sub__(self, other: Tones) -> Tones:
        return Tones(self.lab - other.lab, self.slopes - other.slopes)

    def __mul__(self, factors: Each) -> Tones:
        column = np.asarray(factors, np.float32)[..., None]
        return Tones(self.lab * column, self.slopes * column)

    def upward(self) -> Tones:
        """Steps, taken from the darker colour to the lighter."""
        return self * np.where(self.plain < 0, -1, 1)

    @property
    def plain(self) -> Array:
        return self.lab[:, 0]

    @cached_property
    def chroma(self) -> Array:
        return np.hypot(self.lab[:, 1], self.lab[:, 2])

    @cached_property
    def size(self) -> Array:
        return np.hypot(self.plain, self.chroma)

    def within(self, least: Each, most: Each, weight: Each, softness: float, either: Each = False) -> Wishes:
        columns = np.empty((5, len(self.plain)), np.float32)
        for column, values in zip(columns, (self.plain, least, most, weight, softness), strict=True):
            column[:] = values
        return Wishes(self.slopes, np.full(len(self.plain), either), *columns)

    def at_least(self, least: Each, weight: Each, softness: float, either: Each = False) -> Wishes:
        return self.within(least, UNBOUNDED, weight, softness, either)

    def stay(self, leeway: Each, weight: Each, softness: float) -> Wishes:
        return self.within(self.plain - leeway, self.plain + leeway, weight, softness)


def keep_room(colours: Array, basis: Basis, share: float, weight: Each) -> Wishes:
    """That colours use only so much of the room that the limits leave, which would otherwise flatten them."""
    grays = luminance_gray(*colours.T) + share * np.array(limits.room(colours.T)) / 255
    lowest, highest = gray_to_lightness(grays)
    tones = Tones.of(colours, basis)
    return tones.within(np.maximum(lowest, np.minimum(tones.plain * 0.75, DARKEST)), highest, weight, FIRM)
