"""Fitting like an earlier map: which of its grays stay, and what the new map remembers."""

from __future__ import annotations

from itertools import islice

from ..._shared.lazy import Array, np
from ...controls.pins import Colour
from ...maps.lattice import SIDE, Lattice, corners, interpolate, node_colours, tones_of
from ...maps.memory import MOST_REMEMBERED, Memory
from ...sampling import Sample
from . import limits, scales
from .graphic.palette import Palette, is_coloured, nearest
from .graphic.spacing import LEAST_GAP, Tones
from .interpolation import CLOSE, Points

FADE_NODES = 3  # over so many nodes from the colours seen, the earlier map gives way to the new fit


def kept_tones(like: Memory, palette: Palette) -> Tones:
    """Of a palette, the colours of the earlier one; and those of an earlier photograph, unless they merge."""
    colours = np.array(list(palette), float).reshape(-1, 3) / 255
    earlier = dict(zip(palette, tones_of(like.lattice.levels, colours).tolist(), strict=True))
    kept = {colour: like.palette[same] for colour in palette if (same := nearest(colour, like.palette))}
    taken = [*kept.values(), *(tone for colour, tone in earlier.items() if not is_coloured(colour))]
    for colour, was_seen in zip(palette, has_seen(like, colours), strict=True):
        is_clear = all(abs(earlier[colour] - tone) >= LEAST_GAP / 2 for tone in taken)
        if was_seen and is_clear and is_coloured(colour) and colour not in kept:
            taken.append(kept.setdefault(colour, earlier[colour]))
    return kept


def absent_colours(like: Memory, palette: Palette) -> list[Colour]:
    """The newest of the earlier palette that this one lacks."""
    return list(islice((colour for colour in like.palette if not nearest(colour, palette)), scales.ANCHORS))


def has_palette(like: Memory, colours: list[Colour]) -> bool:
    """Whether the earlier map gives these colours the grays that it remembers for them."""
    names = [nearest(colour, like.palette) for colour in colours]
    shown = tones_of(like.lattice.levels, np.reshape(colours, (-1, 3)) / 255)
    return all(name and abs(like.palette[name] - tone) < 1 for name, tone in zip(names, shown, strict=True))


def has_seen(like: Memory, colours: Array) -> Array:
    return interpolate(like.seen, colours.T) > 0.99


def points_to_keep(like: Memory, palette: Palette, shaded: Sample) -> Points:
    """Earlier colours, where they are now, so that the bends for new ones pass them by."""
    absent = absent_colours(like, palette)
    is_seen = has_seen(like, shaded.values / 255)
    seen = (
        shaded.values[is_seen]
        if is_seen.sum() > scales.ANCHORS or like.seen.all()
        else 255 * node_colours().T[like.seen].clip(0, 1)
    )
    seen = seen[:: 1 + len(seen) // 1000]
    seen = scales.anchors(Sample(seen, np.ones(len(seen)))) / 255
    tones = np.array([like.palette[colour] for colour in absent])
    return Points.joined(
        [
            Points.at_tones(np.reshape(absent, (-1, 3)) / 255, tones, 2 * CLOSE),
            Points.at_offsets(seen, interpolate(like.lattice.levels, seen.T), CLOSE / 3),
        ]
    )


def blended(like: Memory, offsets: Array) -> Array:
    """The earlier offsets for the colours that they have seen, and the new ones for the rest."""
    earlier, known = like.lattice.levels, like.seen | nodes_of(np.reshape(list(like.palette), (-1, 3)))
    return limits.like(earlier)(earlier + (offsets - earlier) * _novelty(known))


def without_palette(like: Memory) -> Array:
    """The earlier offsets where something shaded needs them. Palettes are bent anew, so none pile up."""
    earlier = like.lattice.levels
    return earlier if like.seen.all() else limits.like(earlier)(earlier * (1 - _novelty(like.seen)))


def _novelty(near: Array) -> Array:
    """For each node, the share of a new fit that it takes: none at those `near` earlier colours."""
    near, share = near.reshape((SIDE,) * 3), np.zeros((SIDE,) * 3)
    for _ in range(FADE_NODES):
        share += ~near / FADE_NODES
        padded, inner = np.pad(near, 1), np.s_[1:-1, 1:-1, 1:-1]
        near = near | np.any([np.roll(padded, step, axis)[inner] for axis in range(3) for step in (-1, 1)], 0)
    return share.ravel()


def nodes_of(levels: Array) -> Array:
    """Which nodes decide the grays of `(N, 3)` levels."""
    used = np.zeros(SIDE**3, bool)
    nodes, weights = corners(levels.T / 255)
    used[nodes[weights > 0]] = True
    return used


def remember(offsets: Array, seen: Array, colours: list[Colour], like: Memory | None) -> Memory:
    tones = tones_of(offsets, np.reshape(colours, (-1, 3)) / 255).clip(0, 100).round(2)
    palette = dict(zip(colours, tones.tolist(), strict=True))
    if like:
        new = {colour: tone for colour, tone in palette.items() if not nearest(colour, like.palette)}
        palette, seen = new | dict(like.palette), seen | like.seen
    return Memory(Lattice.from_levels(offsets), seen, dict(islice(palette.items(), MOST_REMEMBERED)))
