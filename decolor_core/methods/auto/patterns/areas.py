"""Which fills are series, and where they lie: not backgrounds, lines, markers or patches of photographs."""

from __future__ import annotations

from collections.abc import Sequence

from .... import sampling
from ...._shared import tiling
from ...._shared.lazy import Array, np
from ....color import REC_601, weigh
from ....controls.pins import Colour
from ....intake import CheckedImage
from .assignment import is_pale
from .diverging import find_diverging
from .morphology import Components, dilated, eroded, opened
from .pixels import Pixels, colour_table, find_text, line_reach
from .reading import TOLERANCE, is_coloured

OVERVIEW_PIXELS = 1_200_000
# Half-sides of rectangles, in units, one of which must fit in a series somewhere: as a legend's swatch does,
# and no line or marker.
BLOCKS = ((0.5, 1.6), (1.6, 0.5), (1.0, 1.0))
LEAST_WIDE = 0.4  # the share of a series' pixels in areas; a cloud of markers has less
FRAMED = 0.7  # the share of an area's rim that other fills lie along, as they do not in a photograph
EVEN = 5  # levels of luma, within which half of an area lies
CLEAN = 0.85  # the share of a fill's pixels that have its very colour, unless JPEG has been at it
BLEED = 3.0  # how many times further JPEG takes chroma from a fill than luma
GRAY_SERIES = (70, 205)  # levels; darker is ink, and lighter a panel
CAPTIONED = 0.45  # the share of a text box that lies near its text
ROW_HEIGHT, SWATCH_WIDTH = 10, 7  # units, at the most
FEWEST_BARS, BARE = 3, 0.35  # lengths that make rows a bar chart, and its least share without text
WASH = 30.0  # ΔE from white: what shows through the box of a legend is paler
BACKGROUND_SHARE, PANEL_SHARE = 0.15, 0.4  # of the picture: the colour, and the box around it


class Layout:
    """A picture's series and diverging scale, from a bounded overview. `unit` is its usual pitch."""

    def __init__(
        self, picture: CheckedImage, fills: Sequence[Colour], bars: list[Array], unit: float
    ) -> None:
        self.scale = find_diverging(bars)
        fills = [colour for colour in fills if not (self.scale and self.scale.has(colour))]
        self._shape, shape = picture.shape, sampling.grid_shape(picture, OVERVIEW_PIXELS)
        colours, overview = np.reshape(fills, (-1, 3)), sampling.grid(picture, shape)
        self.table = colour_table(colours, TOLERANCE + 3)
        pixels = Pixels.of(picture, overview, self.table)
        if _is_noisy(pixels, fills):
            self.table = colour_table(colours, TOLERANCE + 6, BLEED)
            pixels = Pixels.of(picture, overview, self.table)
        unit *= shape[0] / picture.shape[0]
        self._is_plain = self.scale.strays(pixels) if self.scale else np.zeros(shape, bool)
        self.series: dict[Colour, int] = {}  # and their labels
        self.backgrounds: dict[Colour, int] = {}
        self.text_boxes: list[Colour] = []
        is_page = np.bincount(pixels.labels[::4, ::4].ravel()).max() > pixels.labels[::4, ::4].size / 3
        is_flat = pixels.is_flat() | ~pixels.visible
        may_be_series = np.array([False, *map(_may_be_series, fills)])
        self._is_level_bar = _level_bars(may_be_series.take(pixels.labels), unit)
        for label, colour in enumerate(fills, 1):
            if not may_be_series[label]:
                continue
            own = pixels.labels == label
            if _is_background(own):
                self.backgrounds[colour] = label
            elif _has_block(own, unit):
                wide = opened(own, line_reach(unit))
                shaded = _shaded_parts(wide, pixels, colour, dilated(is_flat & ~own, 2 + round(unit / 2)))
                if is_page:
                    shaded |= _edge_strips(wide)
                self._is_plain |= dilated(shaded, 2) & own
                wide &= ~shaded
                if not _has_block(wide, unit) or wide.sum() < LEAST_WIDE * (own.sum() - shaded.sum()):
                    continue
                if _is_text_box(own & ~self._is_level_bar, pixels, colour, unit):
                    self.text_boxes.append(colour)
                else:
                    self.series[colour] = label
        if sum(map(is_coloured, self.series)) < 2:  # gray is a series only among others
            self.series = {colour: label for colour, label in self.series.items() if is_coloured(colour)}

    def pixels(self, picture: CheckedImage, tile: tiling.Tile) -> Pixels:
        """With no label or place on the scale in a photograph or a band along the edge."""
        is_drawn = ~self._enlarged(self._is_plain, tile)
        pixels = Pixels.of(picture, tile, self.table)
        return pixels._replace(labels=pixels.labels * is_drawn, is_drawn=is_drawn)

    def level_bars(self) -> Array:
        """Where the bars of a horizontal bar chart are."""
        return self._enlarged(self._is_level_bar, np.s_[0 : self._shape[0], 0 : self._shape[1]])

    def _enlarged(self, overview: Array, tile: tiling.Tile) -> Array:
        rows, columns = (
            np.arange(span.start, span.stop) * small // full
            for span, small, full in zip(tile, overview.shape, self._shape, strict=True)
        )
        return overview.take(rows, axis=0).take(columns, axis=1)


def _may_be_series(colour: Colour) -> bool:
    return not is_pale(colour) and (is_coloured(colour) or GRAY_SERIES[0] < colour[1] < GRAY_SERIES[1])


def _level_bars(filled: Array, unit: float) -> Array:
    """Rows of one height that start at one axis. A table's are equally long, and highlights full of text."""
    parts = Components.of(filled)
    top, left, bottom, right = parts.boxes
    height, length = bottom - top, right - left
    rows = np.flatnonzero((height >= 1.5 * unit) & (parts.total(filled) >= 0.65 * height * length))
    is_bar = np.zeros(len(top), bool)
    for row in rows:
        group = rows[(abs(left[rows] - left[row]) <= 2) & (abs(height[rows] - height[row]) <= 2)]
        if not is_bar[row] and np.count_nonzero(np.diff(np.sort(length[group])) > unit) >= FEWEST_BARS - 1:
            is_solid = np.hstack(
                [filled[top[n] + 2 : bottom[n] - 2, left[n] : right[n]].all(0) for n in group]
            )
            is_bar[group] = opened(is_solid[None], round(unit)).mean() >= BARE
    return parts.where(is_bar)


def _has_block(mask: Array, unit: float) -> bool:
    return any(eroded(mask, round(down * unit), round(across * unit)).any() for down, across in BLOCKS)


def _is_background(own: Array) -> bool:
    """Whether a large fill has things on it, and lines the picture's edge or all sides of a large panel."""
    if own.mean() < BACKGROUND_SHARE:
        return False
    rows, columns = (np.flatnonzero(own.any(axis=axis)) for axis in (1, 0))
    box = own[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    if box.mean() > 0.98:
        return box.size > 0.9 * own.size
    sides = np.sort(_side_shares(box))
    is_panel = box.size >= PANEL_SHARE * own.size and sides[0] > 0.2 and sides[1] > 0.8
    return bool(is_panel or np.mean(_side_shares(own)) >= 0.3)


def _is_noisy(pixels: Pixels, fills: Sequence[Colour]) -> bool:
    labels = pixels.labels[::3, ::3].ravel()
    named = np.array([(0, 0, 0), *fills], np.uint8)[labels].T
    is_same = (pixels.planes[:, ::3, ::3].reshape(3, -1) == named).all(axis=0)
    counts, same = (np.bincount(labels, weights, len(fills) + 1)[1:] for weights in (None, is_same))
    is_counted = np.array(list(map(is_coloured, fills)), bool) & (counts >= counts.sum() / 1000)
    return bool(is_counted.any() and not (same >= CLEAN * counts)[is_counted].mean() >= 0.3)


def _is_text_box(own: Array, pixels: Pixels, colour: Colour, unit: float) -> bool:
    """Whether a fill is mostly a table's rows, or boxes crowded with text. A series has a bare swatch."""
    near_text = dilated(find_text(own, pixels, colour, unit)[0], round(1.5 * unit)) & own
    if not near_text.any():
        return False
    parts = Components.of(own)
    top, left, bottom, right = parts.boxes
    size, written = parts.total(own), parts.total(near_text)
    is_box = (size >= 0.65 * (bottom - top) * (right - left)) | is_pale(colour, WASH)
    is_row = (right - left >= 3 * (bottom - top)) & (bottom - top <= ROW_HEIGHT * unit)
    is_captioned = is_box & (written > 0) & (is_row | (written.sum() >= CAPTIONED * size.sum()))
    is_swatch = (written == 0) & ~is_row & (parts.total(eroded(own, max(round(unit / 2), 1))) > 0)
    is_swatch |= (written == 0) & (size >= 3 * unit**2) & (right - left <= SWATCH_WIDTH * unit) & is_box
    return bool(not is_swatch.any() and size[is_captioned].sum() >= size.sum() / 3)


def _edge_strips(own: Array) -> Array:
    """The narrow bands that run all along one edge, as those of slides do."""
    parts, (height, width) = Components.of(own), own.shape
    top, left, bottom, right = parts.boxes
    is_upright = (bottom - top > 0.95 * height) & ((right < width / 7) | (left > width * 6 / 7))
    is_level = (right - left > 0.95 * width) & ((bottom < height / 5) | (top > height * 4 / 5))
    return parts.where(is_upright | is_level)


def _side_shares(mask: Array) -> list[float]:
    """How much of each side a mask covers, a little way in, where no frame is."""
    insets = [min(mask.shape) // 60, min(mask.shape) // 16]
    return [lines[at].mean(axis=1).max() for lines in (mask, mask.T) for at in (insets, np.invert(insets))]


def _shaded_parts(wide: Array, pixels: Pixels, colour: Colour, is_near_fill: Array) -> Array:
    """The parts of a mask that are uneven, or that lie among colours of no fill."""
    parts = Components.of(dilated(wide, 2))
    rim = parts.mask & ~wide
    size = parts.total(wide)
    is_exact = parts.total(wide & (pixels.distance(colour) == 0)) >= 0.8 * size
    if is_exact.all():
        return np.zeros_like(wide)
    luma = weigh(REC_601, *pixels.planes.astype(np.float32)) - weigh(REC_601, *map(float, colour))
    is_even = parts.total(wide & (np.abs(luma) <= EVEN)) >= size / 2
    is_framed = parts.total(rim & is_near_fill) >= FRAMED * parts.total(rim)
    return parts.where(~(is_exact | (is_even & is_framed))) & wide
