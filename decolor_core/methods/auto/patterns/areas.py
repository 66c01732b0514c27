"""Which fills are series, and where they lie: not backgrounds, lines, markers or patches of photographs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from .... import sampling
from ...._shared import tiling
from ...._shared.lazy import Array, np
from ....controls.pins import Colour
from ....intake import CheckedImage
from .assignment import is_pale
from .morphology import Components, dilated, eroded, opened
from .reading import TOLERANCE, is_coloured

OVERVIEW_PIXELS = 1_200_000
# Half-sides of rectangles, in units, one of which must fit in a series somewhere: as a legend's swatch does,
# and no line or marker.
BLOCKS = ((0.5, 1.6), (1.6, 0.5), (1.0, 1.0))
LEAST_WIDE = 0.4  # the share of a series' pixels in areas; a cloud of markers has less
CRISP = 0.7  # the share of an area's rim at which its colour ends at once, as it does not in a photograph
GRAY_SERIES = (70, 205)  # levels; darker is ink, and lighter a panel
BACKGROUND_SHARE, PANEL_SHARE = 0.15, 0.4  # of the picture: the colour, and the box around it


class Pixels(NamedTuple):
    """Part of a picture, sorted by fill."""

    planes: Array  # (3, H, W) uint8
    visible: Array
    labels: Array  # 1 + the index of the fill that a pixel has the colour of, or 0

    @classmethod
    def of(cls, picture: CheckedImage, where: tuple[Array, Array] | tiling.Tile, table: Array) -> Pixels:
        if picture.rgb.dtype == np.uint8 and not picture.decode:
            planes = np.ascontiguousarray(np.moveaxis(picture.rgb[where], -1, 0))
        else:
            planes = np.stack([np.rint(p.clip(0, 1) * 255).astype(np.uint8) for p in picture.planes(where)])
        visible = np.ones(planes.shape[1:], bool) if picture.alpha is None else picture.alpha[where] > 0
        planes = planes * visible
        return cls(planes, visible, look_up(table, planes) * visible)

    def distance(self, colour: Colour) -> Array:
        """The largest difference in any channel; 255 where nothing is visible."""
        levels = np.array(colour, np.uint8)[:, None, None]
        apart = (np.maximum(self.planes, levels) - np.minimum(self.planes, levels)).max(axis=0)
        apart[~self.visible] = 255
        return apart


def colour_table(colours: Array, reach: int) -> Array:
    """For 64³ bins of colour: 1 + the index of the nearest of `colours` within `reach` levels, or 0."""
    table, nearest = np.zeros((64,) * 3, np.uint8), np.full((64,) * 3, reach + 1.0)
    for label, colour in enumerate(np.rint(colours).astype(int).tolist(), 1):
        box = tuple(slice(max(level - reach, 0) // 4, (level + reach) // 4 + 1) for level in colour)
        red, green, blue = (abs(np.arange(1.5, 256, 4)[s] - at) for s, at in zip(box, colour, strict=True))
        apart = np.maximum(np.maximum(red[:, None], green)[..., None], blue)
        table[box][apart < nearest[box]] = label
        nearest[box] = np.minimum(nearest[box], apart)
    return table


def look_up(table: Array, planes: Array) -> Array:
    red, green, blue = planes >> 2
    return table.ravel().take((red.astype(np.int32) << 6 | green) << 6 | blue)


def line_reach(unit: float) -> int:
    """Erosion by this much removes lines."""
    return max(round(unit / 3), 1)


class Layout:
    """The series of a picture, from an overview of bounded size. `unit` is its usual pitch."""

    def __init__(self, picture: CheckedImage, fills: Mapping[Colour, bool], unit: float) -> None:
        self.table = colour_table(np.reshape(list(fills), (-1, 3)), TOLERANCE + 3)
        self._shape = picture.shape
        shape = sampling.grid_shape(picture, OVERVIEW_PIXELS)
        pixels = Pixels.of(picture, sampling.grid(picture, shape), self.table)
        unit *= shape[0] / picture.shape[0]
        self._is_shaded = np.zeros(shape, bool)
        self.series: dict[Colour, int] = {}  # and their labels
        self.backgrounds: list[Colour] = []
        is_exact = np.array([False, *fills.values()]).take(pixels.labels)
        for label, colour in enumerate(fills, 1):
            if is_pale(colour) or not (is_coloured(colour) or GRAY_SERIES[0] < colour[1] < GRAY_SERIES[1]):
                continue
            own = pixels.labels == label
            if _is_background(own):
                self.backgrounds.append(colour)
            elif _has_block(own, unit):
                wide = opened(own, line_reach(unit))
                shaded = _shaded_parts(wide, pixels.distance(colour), is_exact & ~own, fills[colour])
                self._is_shaded |= dilated(shaded, 2) & own
                wide &= ~shaded
                if _has_block(wide, unit) and wide.sum() >= LEAST_WIDE * (own.sum() - shaded.sum()):
                    self.series[colour] = label
        if sum(map(is_coloured, self.series)) < 2:  # gray is a series only among others
            self.series = {colour: label for colour, label in self.series.items() if is_coloured(colour)}

    def is_shaded(self, tile: tiling.Tile) -> Array:
        """Where a photograph or a gradient happens to have the colour of a series."""
        rows, columns = (
            np.arange(span.start, span.stop) * small // full
            for span, small, full in zip(tile, self._is_shaded.shape, self._shape, strict=True)
        )
        return self._is_shaded.take(rows, axis=0).take(columns, axis=1)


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


def _side_shares(mask: Array) -> list[float]:
    """How much of each side a mask covers, a little way in, where no frame is."""
    inset = min(mask.shape) // 60
    return [float(lines[at].mean()) for lines in (mask, mask.T) for at in (inset, -1 - inset)]


def _shaded_parts(wide: Array, distance: Array, is_other_fill: Array, is_exact: bool) -> Array:
    """The parts of a mask that are uneven, or that fade into what surrounds them."""
    parts = Components.of(dilated(wide, 3))
    rim = parts.mask & ~dilated(wide, 2)
    ends = rim & dilated((distance > 2.5 * TOLERANCE) | is_other_fill, 1)
    size = parts.total(wide)
    is_even = parts.total(wide & (distance <= (1 if is_exact else 4))) >= size / 2
    is_exactly_even = parts.total(wide & (distance == 0)) >= 0.8 * size
    is_crisp = parts.total(ends) >= CRISP * parts.total(rim)
    return parts.where(~(is_exactly_even | (is_even & is_crisp))) & wide
