"""What each colour of a palette is: the background, a gray, a series, a tint of one, or a mere artefact."""

from __future__ import annotations

import math
from functools import cached_property

from ...._shared.lazy import np
from ....color import gray_to_lightness, luminance_gray, rgb_to_lab
from ....controls.pins import Colour
from .. import limits, scales
from .fills import TOLERANCE
from .palette import SPECK, Palette, as_tints, is_coloured, is_mid_gray

PAPER = ((16.0, 0.08), (28.0, 0.52))  # a background has less than that chroma, and at least that share
DARK_PAPER = 45.0  # L*
PANEL = 12.0  # a colour within this ΔE of the background is a panel
FAINT_TINT = 0.26  # the opacity under which a tint of a series is a wash, such as a legend's box leaves
STRAY = 0.015  # of all that is coloured: a smaller stroke whose colour is an estimate is an artefact
FEW_SERIES = 7  # beyond so many, specks have to fit in between the others
SAME_HUE = 0.3  # radians
TINTED_GRAY = 10.0  # chroma
MOST_MINOR, MOST_SPECKS = 24, 6
DILUTION = 1.4  # JPEG takes about this much chroma from a thin line
CLEAR_ORDER = 25.0  # L*; nobody doubts which of two colours so far apart is the lighter
ROOM_SHARE = 0.92  # of the move that the limits allow


class Roles:
    def __init__(self, palette: Palette) -> None:
        self.palette = palette
        self._levels = np.array(list(palette), float).reshape(-1, 3)
        self._lab = dict(zip(palette, rgb_to_lab(self._levels / 255).tolist(), strict=True))
        papers = [
            colour
            for colour, swatch in palette.items()
            if any(self.chroma(colour) < chroma and swatch.share >= share for chroma, share in PAPER)
        ]
        self.background = max(papers, key=lambda colour: palette[colour].share, default=None)
        # The way from the background: −1 toward black, 1 toward white, or 0 without one.
        self.outward = 0 if self.background is None else 1 if self.own(self.background) < DARK_PAPER else -1
        text = [colour for colour in palette if self._is_tinted_text(colour)]
        still = {*text, *filter(self.is_panel, papers)}
        free = [colour for colour in palette if is_coloured(colour) and colour not in still]
        self._coloured_share = sum(palette[colour].share for colour in free)
        self.fixed = [
            colour
            for colour in palette
            if colour not in free and self._is_sure(colour) and colour not in text
        ]
        free = sorted(filter(self._is_sure, free), key=lambda colour: -palette[colour].share)
        self.washes = washes = self._washes()
        series = [c for c in free if c not in washes and palette[c].drawn_on not in set(free) - washes]
        if len(series) > FEW_SERIES:
            series = [colour for colour in series if palette[colour].share >= SPECK][: scales.MOST_SERIES]
        self.series = series
        self.minor = [c for c in free if c not in series and palette[c].share >= SPECK / 2][:MOST_MINOR]
        # Smaller still. In a flat drawing they are short lines and marks; beside shading, its steps.
        self.specks = [c for c in free if c not in series and palette[c].share < SPECK / 2][:MOST_SPECKS]
        # Spreadsheets give one series a gray. Several mid grays are a drawing's shading, or furniture.
        grays = [
            colour
            for colour in self.fixed
            if (palette[colour].is_fill or palette[colour].is_plotted)
            and is_mid_gray(colour)
            and not self.is_panel(colour)
        ]
        self.gray_series = grays[0] if len(grays) == 1 else None

    def own(self, colour: Colour) -> float:
        """Its L* in plain gray."""
        return self._lab[colour][0]

    def chroma(self, colour: Colour) -> float:
        return math.hypot(*self._lab[colour][1:])

    def room(self, colour: Colour) -> list[float]:
        """The least and greatest L* that the limits leave it."""
        return self._rooms[colour]

    @cached_property
    def _rooms(self) -> dict[Colour, list[float]]:
        colours = self._levels.T / 255
        grays = luminance_gray(*colours) + ROOM_SHARE * np.array(limits.room(colours)) / 255
        return dict(zip(self.palette, gray_to_lightness(grays).T.tolist(), strict=True))

    def difference(self, one: Colour, other: Colour) -> float:
        return math.dist(self._lab[one], self._lab[other])

    def are_shades(self, one: Colour, other: Colour) -> bool:
        """Whether two colours have one hue, so that a reader takes them for a lighter and a darker form."""
        (_, a, b), (_, c, d) = self._lab[one], self._lab[other]
        return a * c + b * d > math.cos(SAME_HUE) * max(self.chroma(one), 5) * max(self.chroma(other), 5)

    def touch(self, one: Colour, other: Colour) -> bool:
        return other in self.palette[one].touches or one in self.palette[other].touches

    def is_panel(self, colour: Colour) -> bool:
        return self.background is not None and self.difference(colour, self.background) < PANEL

    def is_labelled(self, colour: Colour) -> bool:
        """Whether it has dark text on it."""
        return any(text < self.own(colour) - CLEAR_ORDER for text in self.palette[colour].text)

    def resting_tone(self, colour: Colour) -> float:
        """Where a series goes if nothing is in its way: a little further from the background."""
        swatch = self.palette[colour]
        if swatch.drawn_on and swatch.text:  # coloured words would only move toward the black ones
            return self.own(colour)
        tone = float(scales.clear_of_gray(np.array(self._lab[colour]), self.outward))
        return (tone + self.own(colour)) / 2 if self.is_labelled(colour) else tone

    def in_order(self, colours: list[Colour], *, opposite: bool) -> list[Colour]:
        """By lightness, with warm colours counted lighter; an ordered ramp by lightness alone."""
        lab = np.reshape([self._lab[colour] for colour in colours], (-1, 3))
        keys = lab[:, 0]
        if len(colours) < 4 or not scales.is_ordered(np.array(colours)):
            swatches = (self.palette[colour] for colour in colours)
            keys = keys + scales.warmth(lab) * [1 if s.is_exact or s.is_fill else DILUTION for s in swatches]
            if opposite:  # mirrored about the lightness that like colours share
                alike = np.abs(lab[:, :1] - lab[:, 0]) < 2
                keys = 2 * (alike * lab[:, 0]).sum(axis=1) / alike.sum(axis=1) - keys
        return [colours[index] for index in np.argsort(keys, kind="stable")]

    def _is_tinted_text(self, colour: Colour) -> bool:
        """Many styles draw text and axes in a bluish or warm gray, which is no series."""
        swatch = self.palette[colour]
        is_dark = self.own(colour) < (DARK_PAPER if self.outward > 0 else 65)
        is_small = not swatch.is_fill or (swatch.share < 0.01 and self.own(colour) < CLEAR_ORDER)
        return is_coloured(colour) and is_small and self.chroma(colour) < TINTED_GRAY and is_dark

    def _is_sure(self, colour: Colour) -> bool:
        """Whether a colour is more than what resizing, JPEG or anti-aliasing leave at edges."""
        swatch = self.palette[colour]
        if is_coloured(colour) and (swatch.is_solid or (swatch.is_exact and swatch.is_fill)):
            return swatch.share >= SPECK / 10
        is_estimate = is_coloured(colour) and not swatch.is_fill and not swatch.is_exact
        return swatch.share >= max(SPECK / 2, STRAY * self._coloured_share * is_estimate)

    def _washes(self) -> set[Colour]:
        """Panels, and faint tints of a commoner colour over the background."""
        if self.background is None:
            return set()
        opacity, misses = as_tints(self._levels, self.background)
        shares = np.array([swatch.share * self._is_sure(colour) for colour, swatch in self.palette.items()])
        is_tint = (opacity > 0) & (opacity < FAINT_TINT) & (shares[:, None] < shares / 2)
        is_tint &= np.ptp(self._levels, axis=1) > 3 * TOLERANCE
        is_tint &= misses <= TOLERANCE
        found = zip(self.palette, is_tint.any(axis=1), strict=True)
        return {colour for colour, is_wash in found if is_wash or self.is_panel(colour)}
