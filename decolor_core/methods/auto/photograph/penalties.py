"""The form of the loss: each term penalises a tone, or a step between two tones, outside a range of L*."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

from ...._shared.lazy import Array, np
from ....color import gray_to_lightness, luminance_gray, rgb_to_lab
from .. import limits
from .basis import Basis

Each: TypeAlias = "Array | float"  # one value for all rows, or one a row
# The weight and the softness of a pseudo-Huber penalty. Soft terms share a shortfall evenly.
Firmness: TypeAlias = "tuple[float, float]"
FIRM, SOFT, ELASTIC = 0.5, 2.0, 8.0

UNBOUNDED = 1000.0
CLEAR_ORDER = 25.0  # L*; two colours so far apart in lightness are never turned round
WARMTH = (0.014, 0.018)  # by a* and b*: of two equally light colours, the warmer had rather be lighter
LEAST_GAP = 15.0  # L* between two grays that nobody confuses
BEND = 0.75  # how far a blend may stray from even, as a share of its way to the nearer side
ROOM_SHARE = 0.85  # of what the limits allow, which would flatten colours that reached them
DARKEST = 14.0  # L*; no colour is pushed far under it, where all look black


class Penalties(NamedTuple):
    """One term a row: with step = plain + slopes @ heights, |step + prior| − |prior| should be in range.

    So a step may go either way, but against its sign prior it must go twice the prior further.
    """

    slopes: Array
    plain: Array
    sign_prior: Array
    least: Array
    most: Array
    weight: Array
    softness: Array

    @classmethod
    def joined(cls, parts: Iterable[Penalties]) -> Penalties:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def thinned(self, step: int = 1) -> Penalties:
        """Of every so many rows, those that matter. In that order, or one rounding error would shift all."""
        some = Penalties(*(column[::step] for column in self._replace(weight=self.weight * step)))
        matter = np.flatnonzero(some.weight * np.einsum("nk,nk->n", some.slopes, some.slopes) > 1e-8)
        return Penalties(*(column[matter] for column in some))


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
    def sign_prior(self) -> Array:
        """An order of lightness is dear where it is large, or is most of the colours' difference."""
        order = self.plain * np.square(self.plain / np.clip(self.size, 1e-3, CLEAR_ORDER))
        return order + WARMTH[0] * self.lab[:, 1] + WARMTH[1] * self.lab[:, 2]

    def within(
        self, least: Each, most: Each, firmness: Firmness, weights: Each, sign_prior: Each = UNBOUNDED
    ) -> Penalties:
        columns = np.empty((6, len(self.plain)), np.float32)
        for row, values in enumerate(
            (self.plain, sign_prior, least, most, firmness[0] * weights, firmness[1])
        ):
            columns[row] = values
        return Penalties(self.slopes, *columns)

    def stay(self, leeway: Each, firmness: Firmness, weights: Each) -> Penalties:
        return self.within(self.plain - leeway, self.plain + leeway, firmness, weights)

    def keep(self, least: Each, firmness: Firmness, weights: Each) -> Penalties:
        """That steps be so large, the way that plain gray has them."""
        return self.within(least, UNBOUNDED, firmness, weights, np.copysign(UNBOUNDED, self.plain))

    def show(self, least: Each, firmness: Firmness, weights: Each) -> Penalties:
        """That steps be so large, either way."""
        return self.within(least, UNBOUNDED, firmness, weights, self.sign_prior)


def avoid_rims(ends: Array, shares: Array, basis: Basis, firmness: Firmness, weights: Each) -> Penalties:
    """That a blend of `(N, 2, 3)` colours, as anti-aliasing makes, get a gray well between theirs."""
    blends = ends[:, 0] * shares[:, None] + ends[:, 1] * (1 - shares[:, None])
    tones = Tones.of(np.hstack([ends, blends[:, None]]).reshape(-1, 3).astype(np.float32), basis)
    step = tones[::3] - tones[1::3]
    bend = tones[2::3] - tones[1::3] - step * shares
    leeway = BEND * np.maximum(step.rise, LEAST_GAP) * np.minimum(shares, 1 - shares)
    return bend.within(np.minimum(-leeway, bend.plain), np.maximum(leeway, bend.plain), firmness, weights)


def keep_room(colours: Array, basis: Basis, firmness: Firmness, weights: Each) -> Penalties:
    grays = luminance_gray(*colours.T) + ROOM_SHARE * np.array(limits.room(colours.T)) / 255
    lowest, highest = gray_to_lightness(grays)
    tones = Tones.of(colours, basis)
    return tones.within(
        np.maximum(lowest, np.minimum(tones.plain * 0.75, DARKEST)), highest, firmness, weights
    )
