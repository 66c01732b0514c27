"""What a graphic's palette wishes of its gray. A colour counts by being there, not by its area."""

from __future__ import annotations

from collections.abc import Iterator

from ..._shared.lazy import Array, np
from .basis import Basis
from .palette import Palette
from .samples import ramp
from .wishes import ELASTIC, FIRM, LEAST_GAP, UNBOUNDED, Tones, Wishes, avoid_rims, keep_room

NOTICED = 0.00071  # the share of a picture from which a colour is no speck
LEAST_SAY = 3.0  # shared by all colours, so that a legend's swatch counts where there is room
GRAY_INK = 0.3  # counts for less, being mostly axes and grid
DISTINCT = (12, 16.5)  # the ΔE over which two colours come to need different grays
DILUTED = 2.0  # a thin line's true colour is further from the others than its pixels are

# Every two colours get a gap. Better two narrow gaps than a merger.
GAPS, RANGE = (4100.0, ELASTIC), 80.0  # the L* that many colours share
LEAST_RANGE = 64.0  # and the L* that a few share
PANEL_GAP = 6.0  # a fill too like the ground to earn a gap keeps the one it has, up to this
END = 47.0  # L* from mid-gray: there is no room beyond such a white or black
LEANING = 0.31  # series have no natural order, so they are turned round more readily than a scene's colours

# Lines and text stay legible on their ground.
INK, LINE_GAP = (80.0, FIRM), 28.0  # each of many inks keeps this gap
LONE_INK = 20.0  # one that has no rivals weighs so much more
TEXT, TEXT_LEFT, TEXT_GAP = (86.0, FIRM), 0.85, 55.0  # a pastel box must not turn dark under gray text
PALE, PALE_INK = (18.0, FIRM), 26.0  # a pale ink gains up to this gap
SEAM = (32.0, FIRM)  # no rim where two colours meet

# The limits would undo a spacing that broke them, so the loss keeps well inside.
INSIDE, GENTLE, STEEPEST, SHADING = (300.0, FIRM), (40.0, FIRM), 10.0, 0.45


def palette_wishes(palette: Palette, is_pinned: Array, basis: Basis) -> Iterator[Wishes]:
    if not len(colours := palette.colours / 255):
        return
    tones = Tones.of(colours, basis)
    coloured = ramp(tones.chroma, 4, 12)
    is_fill = np.arange(len(colours)) < palette.fills
    presence = palette.shares**2 / (palette.shares**2 + NOTICED**2)
    presence = np.maximum(presence, LEAST_SAY / max(len(colours), 6))
    presence *= np.where(is_fill, 1, GRAY_INK + (1 - GRAY_INK) * coloured)
    free = presence * ~is_pinned
    on_ground = np.arange(len(colours))[:, None] * (1, 0)  # every colour has edges with the commonest fill
    meeting = np.vstack([palette.touching, palette.written, on_ground]).repeat(3, axis=0)
    shares = np.resize([0.25, 0.5, 0.75], len(meeting))
    yield _gaps(tones, presence, is_fill, is_pinned)
    yield from _inks(palette.written, tones, free, coloured)
    yield avoid_rims(colours[meeting], shares, basis, SEAM, free[meeting].prod(axis=1))
    yield from _inside_limits(colours, tones, free, basis)


def _gaps(tones: Tones, presence: Array, is_fill: Array, is_pinned: Array) -> Wishes:
    first, second = np.triu_indices(len(presence), 1)
    step, both_fills = tones[first] - tones[second], is_fill[second]
    say = presence[first] * presence[second] / max(presence.sum(), 3)
    lean = LEANING * step.lean * ~(is_pinned[first] | is_pinned[second])
    is_end = (np.abs(tones.plain - 50) > END) & (tones.chroma < 5)
    lean = np.where(is_end[first] | is_end[second], np.copysign(UNBOUNDED, step.plain), lean)
    alike = 1 - ramp(np.linalg.norm(tones.lab[:, None] - tones.lab, axis=2), *DISTINCT)
    room_taken = presence / np.maximum(alike @ presence, 1)
    crowd = np.maximum(np.where(both_fills, room_taken[is_fill].sum(), room_taken.sum()), 1)
    distinct = ramp(step.size * np.where(both_fills, 1, DILUTED), *DISTINCT)
    gap = distinct * np.clip(LEAST_GAP, LEAST_RANGE / np.maximum(crowd, 3), RANGE / crowd)
    panel = np.minimum(step.rise, PANEL_GAP) * (both_fills & (first == 0))
    return step.within(np.maximum(gap, panel), UNBOUNDED, GAPS, say, lean)


def _inks(written: Array, tones: Tones, presence: Array, coloured: Array) -> Iterator[Wishes]:
    inks, grounds = written.T
    step = tones[inks] - tones[grounds]
    say = presence[inks] * presence[grounds] * (1 - coloured[inks]) / GRAY_INK
    yield step.keep(np.minimum(TEXT_LEFT * step.rise, TEXT_GAP), TEXT, say)
    # Each ink on its commonest ground. A gap between two strokes is no ink, and a pinned ground holds none.
    written = written[inks > grounds]
    inks, grounds = written[np.unique(written[:, 0], return_index=True)[1]].T
    step, coloured = tones[inks] - tones[grounds], coloured[inks]
    say = presence[inks] * (presence[grounds] > 0)
    rivals = max(say @ coloured, 1)  # a lone ink keeps all its contrast, but many must share the range
    kept = np.where(coloured > 0.5, max(LINE_GAP, 100 / rivals), TEXT_GAP)
    alone = 1 + LONE_INK * coloured * ramp(np.asarray(rivals), 2, 1.3)
    yield step.show(np.minimum(1.01 * step.rise, kept), INK, say * alone)
    yield step.show(np.minimum(step.size, PALE_INK), PALE, say / max(say.sum(), 1))


def _inside_limits(colours: Array, tones: Tones, presence: Array, basis: Basis) -> Iterator[Wishes]:
    yield keep_room(colours, basis, INSIDE, presence > 0)
    rows = np.tile(np.arange(len(colours)), 6)
    nudges = np.vstack([np.eye(3), -np.eye(3)]).repeat(len(colours), axis=0) / 16  # one cell of the lattice
    slope = Tones.of(np.clip(colours[rows] + nudges, 0, 1), basis) - tones[rows]
    yield slope.stay(STEEPEST, GENTLE, presence[rows])
    for shade in 0.4, 0.7:
        step = tones - Tones.of(colours * shade, basis)
        yield step.keep(SHADING * step.plain, GENTLE, presence)
