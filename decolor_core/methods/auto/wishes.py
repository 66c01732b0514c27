"""The form of the loss: wishes that a tone, or a step between two tones, lie in a range of L*."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

from ..._shared.lazy import Array, np
from ...color import gray_to_lightness, luminance_gray, rgb_to_lab
from . import limits
from .basis import Basis

Each: TypeAlias = "Array | float"  # one value for all rows, or one a row
# What a miss of one L* costs, and the miss under which that cost fades. Soft wishes share a shortfall evenly.
Care: TypeAlias = "tuple[float, float]"
FIRM, SOFT, ELASTIC = 0.5, 2.0, 8.0

UNBOUNDED = 1000.0
CLEAR_ORDER = 25.0  # L*; two colours so far apart in lightness are never turned round
WARMTH = (0.014, 0.018)  # by a* and b*: of two equally light colours, the warmer had rather be lighter
LEAST_GAP = 15.0  # L* between two grays that nobody confuses
BEND = 0.75  # how far a blend may stray from even, as a share of its way to the nearer side
ROOM_SHARE = 0.85  # of what the limits allow, which would flatten colours that reached them
DARKEST = 14.0  # L*; no colour is pushed far under it, where all look black


class Wishes(NamedTuple):
    """One a row: with step = plain + slopes @ heights, that |step + lean| − |lean| be in range.

    So a step may go either way, but against its lean it must go twice the lean further.
    """

    slopes: Array
    plain: Array
    lean: Array
    least: Array
    most: Array
    weight: Array
    softness: Array

    @classmethod
    def joined(cls, parts: Iterable[Wishes]) -> Wishes:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def thinned(self, step: int = 1) -> Wishes:
        """Of every so many rows, those that matter. In that order, or one rounding error would shift all."""
        some = Wishes(*(column[::step] for column in self._replace(weight=self.weight * step)))
        matter = np.flatnonzero(some.weight * np.einsum("nk,nk->n", some.slopes, some.slopes) > 1e-8)
        return Wishes(*(column[matter] for column in some))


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

    def __mul__(self, factors: Array) -> Tones:
        column = factors.astype(np.float32)[:, None]
        return Tones(self.lab * column, self.slopes * column)

    @property
    def plain(self) -> Array:
        return self.lab[:, 0]

    @property
    def rise(self) -> Array:
        return np.abs(self.plain)

    @cached_property
    def chroma(self) -> Array:
        return np.sqrt(np.square(self.lab[:, 1]) + np.square(self.lab[:, 2]))

    @cached_property
    def size(self) -> Array:
        return np.sqrt(np.square(self.plain) + np.square(self.chroma))

    @property
    def lean(self) -> Array:
        """An order of lightness is dear where it is large, or is most of the colours' difference."""
        order = self.plain * np.square(self.plain / np.clip(self.size, 1e-3, CLEAR_ORDER))
        return order + WARMTH[0] * self.lab[:, 1] + WARMTH[1] * self.lab[:, 2]

    def within(self, least: Each, most: Each, care: Care, say: Each, lean: Each = UNBOUNDED) -> Wishes:
        columns = np.empty((6, len(self.plain)), np.float32)
        for row, values in enumerate((self.plain, lean, least, most, care[0] * say, care[1])):
            columns[row] = values
        return Wishes(self.slopes, *columns)

    def stay(self, leeway: Each, care: Care, say: Each) -> Wishes:
        return self.within(self.plain - leeway, self.plain + leeway, care, say)

    def keep(self, least: Each, care: Care, say: Each) -> Wishes:
        """That steps be so large, the way that plain gray has them."""
        return self.within(least, UNBOUNDED, care, say, np.copysign(UNBOUNDED, self.plain))

    def show(self, least: Each, care: Care, say: Each) -> Wishes:
        """That steps be so large, either way."""
        return self.within(least, UNBOUNDED, care, say, self.lean)


def avoid_rims(ends: Array, shares: Array, basis: Basis, care: Care, say: Each) -> Wishes:
    """That a blend of `(N, 2, 3)` colours, as anti-aliasing makes, get a gray well between theirs."""
    blends = ends[:, 0] * shares[:, None] + ends[:, 1] * (1 - shares[:, None])
    tones = Tones.of(np.hstack([ends, blends[:, None]]).reshape(-1, 3).astype(np.float32), basis)
    step = tones[::3] - tones[1::3]
    bend = tones[2::3] - tones[1::3] - step * shares
    leeway = BEND * np.maximum(step.rise, LEAST_GAP) * np.minimum(shares, 1 - shares)
    return bend.within(np.minimum(-leeway, bend.plain), np.maximum(leeway, bend.plain), care, say)


def keep_room(colours: Array, basis: Basis, care: Care, say: Each) -> Wishes:
    grays = luminance_gray(*colours.T) + ROOM_SHARE * np.array(limits.room(colours.T)) / 255
    lowest, highest = gray_to_lightness(grays)
    tones = Tones.of(colours, basis)
    return tones.within(np.maximum(lowest, np.minimum(tones.plain * 0.75, DARKEST)), highest, care, say)
