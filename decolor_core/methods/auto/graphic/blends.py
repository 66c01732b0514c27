"""The points that a palette's map must pass through: its colours, and the blends that their edges make."""

from __future__ import annotations

from collections.abc import Mapping

from ...._shared.lazy import Array, np
from ....color import gray_to_lightness, luminance_gray
from ....controls.pins import Colour
from ..interpolation import CLOSE, EXACT, Points, followed
from .fills import TOLERANCE
from .palette import SPECK, Palette, is_coloured

OPACITIES = (0.2, 0.45, 0.72, 1.5)  # the last is a pale fill's outline, or a hairline's true colour
MOST_SEAMS = 24


def following_tones(palette: Palette, tones: Mapping[Colour, float], others: list[Colour]) -> Array:
    """The L* that other colours get if they just follow those with `tones`."""
    colours = np.array(others) / 255
    offsets = followed(palette_points(palette, tones), colours)
    return gray_to_lightness(luminance_gray(*colours.T) + offsets / 255)


def palette_points(palette: Palette, tones: Mapping[Colour, float], *, blends: bool = True) -> Points:
    """A blend gets a gray in proportion between those of its two colours, so edges have no rims."""
    palette = {colour: palette[colour] for colour in tones}
    colours = np.array(list(palette), float).reshape(-1, 3) / 255
    shares = np.array([swatch.share for swatch in palette.values()])
    slack = [EXACT if swatch.share >= SPECK or len(palette) < 12 else CLOSE for swatch in palette.values()]
    own = Points.at_tones(colours, np.array(list(tones.values())), np.array(slack))
    moving = np.flatnonzero([is_coloured(colour) for colour in palette])
    parts = [Points(*(column[moving] for column in own))]
    if not len(moving) or not blends:
        return parts[0]
    background, main = shares.argmax(), moving[np.argsort(-shares[moving], kind="stable")[:12]]
    from_background = colours - colours[background]
    for ink in main:
        # Tints of a series lie on the same line, so its blends go by way of theirs.
        opacities = (
            from_background @ from_background[ink] / max(from_background[ink] @ from_background[ink], 1e-9)
        )
        misses = np.abs(from_background - opacities[:, None] * from_background[ink]).max(axis=1)
        on_line = np.flatnonzero((misses <= 1.5 * TOLERANCE / 255) & (opacities >= 0))
        on_line = on_line[np.argsort(opacities[on_line])]
        if on_line[-1] == ink != background:
            edges = np.clip(colours[background] + np.multiply.outer(OPACITIES, from_background[ink]), 0, 1)
            offsets = np.interp(OPACITIES, opacities[on_line], own.offsets[on_line])
            is_new = np.abs(edges - colours[ink]).max(axis=1) > 2 * TOLERANCE / 255
            parts.append(Points.at_offsets(edges[is_new], offsets[is_new], CLOSE))
    index = {colour: number for number, colour in enumerate(palette)}
    seams = {
        (min(index[colour], index[other]), max(index[colour], index[other]))
        for colour, swatch in palette.items()
        for other in swatch.touches
        if other in palette and is_coloured(colour) and is_coloured(other)
    }
    if seams:
        ends = np.array(sorted(seams, key=lambda pair: (-shares[list(pair)].min(), pair))[:MOST_SEAMS])
        grays = 255 * luminance_gray(*colours.T) + own.offsets
        for share in (0.25, 0.5, 0.75) if len(ends) <= MOST_SEAMS * 2 // 3 else (0.33, 0.67):
            blends = np.einsum("nec,e->nc", colours[ends], [share, 1 - share])
            parts.append(
                Points.at_offsets(
                    blends, grays[ends] @ [share, 1 - share] - 255 * luminance_gray(*blends.T), CLOSE / 2
                )
            )
    return Points.joined(parts)
