"""`patterns` for vector drawings: which shapes are series, and how each is to be drawn.

A rendering of the page says what is a series, a background or text, by the same rules as for a picture.
All lengths are in its pixels.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from .._shared.lazy import Array, np
from ..color import gray_to_lightness, lightness_to_gray, luminance_gray
from ..controls import pins
from ..controls.pins import Colour
from ..graymap import GrayMap
from ..intake import take_in
from ..methods.auto.patterns.areas import GRAY_SERIES, Layout
from ..methods.auto.patterns.assignment import assign_dashes, assign_patterns, is_pale
from ..methods.auto.patterns.morphology import Components, dilated, eroded
from ..methods.auto.patterns.painting import DARK, light_tone
from ..methods.auto.patterns.pixels import Pixels, clearance, coverage, find_text, line_reach
from ..methods.auto.patterns.reading import fills_and_bars, is_coloured, nearest, remembered
from ..output.hatching import PATTERNS, THIN, Pattern

Box = tuple[float, float, float, float]  # left, top, right, bottom

PAPERS = (255, 245, 235, 225)  # the grays that a translucent series may lie on
LIGHT_TEXT = 62.0  # L*: lighter text would vanish on a light tone
LINE_DARKENING = 0.5  # of L*, so that every line survives a threshold
MAY_PRINT_DARK = 170  # green: `auto` darkens cool colours, and a copier may then blacken them
BANNER = 0.85  # of the page's width
# In units.
SHORTEST_SAMPLE, SHORTEST_CURVE = 2.5, 10.0  # a line in a legend, and one in a chart
WIDEST_LINE, SHORTEST_DASH = 1.3, 0.28
SMALLEST_SWATCH = 1.0


class Shape(NamedTuple):
    """A path as it is painted; or a run of text, whose box is a point in its first letter."""

    box: Box
    fill: Colour | None
    opacity: float = 1.0  # of the fill
    stroke: Colour | None = None  # None also for one that is too faint to show
    width: float = 0.0
    dash: tuple[float, ...] = ()  # lengths on and off, in line widths
    points: int = 0  # 0 for text
    is_closed: bool = False
    is_rectilinear: bool = False

    @property
    def is_rectangle(self) -> bool:
        return self.is_rectilinear and self.points <= 6

    @property
    def size(self) -> tuple[float, float]:
        return self.box[2] - self.box[0], self.box[3] - self.box[1]


class Treatment(NamedTuple):
    """What to change of a shape."""

    gray: float  # of its fill; for a line, of its stroke
    series: Colour | None = None  # None for light text, which only turns dark
    is_line: bool = False
    holes: tuple[Box, ...] = ()  # in its pattern, for text; they do not overlap
    outline: float = 0.0  # the width of one to add


class PageDesign(NamedTuple):
    treatments: dict[int, Treatment]  # by the shape's index
    # Rectangles on the cool side of a diverging scale: all, for dark lines; and the darkest, for white ones.
    hatched: tuple[Sequence[Box], Sequence[Box]] = ((), ())


class Styler:
    """Give it every page, and then ask for patterns and dashes, which hold for the whole document."""

    unit = 8  # the pixels that the usual pitch should have in a rendering
    hatching = PATTERNS["rising"]

    def __init__(self, parameters: Mapping[str, Any], like: GrayMap | None) -> None:
        self._pinned, self._earlier = dict(pins.parse(parameters.get("pins", ""))), remembered(like)
        self._fills: list[frozenset[Colour]] = []
        self._lines: list[frozenset[Colour]] = []
        self._drawn_dashes: dict[Colour, tuple[float, ...]] = {}
        self._undashed: set[Colour] = set()
        self._patterns: dict[Colour, str] = {}
        self._dashes: dict[Colour, tuple[float, ...]] = {}

    @staticmethod
    def may_matter(fill: Colour | None, stroke: Colour | None) -> bool:
        """Whether a shape in these colours can be treated at all, so that it is worth measuring."""
        return bool(fill and max(fill) > GRAY_SERIES[0]) or any(c and is_coloured(c) for c in (fill, stroke))

    def design(self, shapes: Sequence[Shape], rendering: Array) -> PageDesign:
        picture = take_in(rendering)
        named = {shape.fill for shape in shapes if shape.fill and shape.points and shape.opacity == 1}
        fills, beside_bars, bars = fills_and_bars(picture, set(filter(is_coloured, named)))
        layout = Layout(picture, fills + beside_bars, bars, self.unit)
        whole = np.s_[0 : picture.shape[0], 0 : picture.shape[1]]
        pixels = layout.pixels(picture, whole)
        treatments = self._treat_fills(shapes, layout, pixels)
        treatments |= self._treat_lines(shapes, is_light=np.median(rendering[::16, ::16]) > 128)
        if not layout.scale:
            return PageDesign(treatments)
        if beside_bars:  # they would take a band out of the scale
            pixels = Layout(picture, fills, bars, self.unit).pixels(picture, whole)
        is_hatched = layout.scale.coverage(pixels, self.unit) > 0.5
        for colour in {treatment.series for treatment in treatments.values() if treatment.series}:
            is_hatched &= ~dilated(pixels.distance(colour) <= 1, 2)
        is_dark = is_hatched & (pixels.planes[1] < MAY_PRINT_DARK)
        return PageDesign(treatments, (_rectangles(is_hatched), _rectangles(is_dark)))

    def pattern(self, series: Colour) -> Pattern:
        self._patterns = self._patterns or assign_patterns(list(dict.fromkeys(self._fills)), self._earlier)
        return PATTERNS[self._patterns[series]]

    def dash(self, series: Colour, width: float) -> list[float] | None:
        """The lengths on and off for a line of this width. None if no page has other lines beside it."""
        if not self._dashes:
            drawn = {
                colour: dash for colour, dash in self._drawn_dashes.items() if colour not in self._undashed
            }
            self._dashes = assign_dashes(
                [page for page in dict.fromkeys(self._lines) if len(page) > 1], drawn
            )
        if series not in self._dashes:
            return None
        return [length * max(width, SHORTEST_DASH * self.unit) for length in self._dashes[series]]

    def _treat_fills(self, shapes: Sequence[Shape], layout: Layout, pixels: Pixels) -> dict[int, Treatment]:
        areas = {colour: _Area(pixels, colour, label, self.unit) for colour, label in layout.series.items()}
        drawn = self._drawn_areas(shapes, areas, layout.level_bars())
        treated: dict[int, Treatment] = {}
        toned = np.zeros(pixels.labels.shape, bool)  # where a fill has turned light so far
        for index, shape in enumerate(shapes if drawn else ()):
            if not (fill := shape.fill):
                continue
            window = _window(shape.box)
            if own := drawn.get(index):
                holes = tuple(hole for area in own for hole in area.holes if _overlap(hole, shape.box))
                is_outlined = shape.stroke is not None and max(shape.stroke) < 128 and shape.width > 0
                tone = self._gray(fill, light_tone(_lightness(fill)))
                outline = 0 if is_outlined else THIN * self.unit
                treated[index] = Treatment(tone, fill, holes=holes, outline=outline)
                toned[window] = tone >= DARK
            elif toned[window].any() and _lightness(fill) > LIGHT_TEXT:
                where = [area.light_text if shape.points else area.around for area in areas.values()]
                if any(mask[window].mean() > 0.7 for mask in where):
                    treated[index] = Treatment(0.0)
        if series := {treatment.series for treatment in treated.values() if treatment.series}:
            plain = [
                colour for colour in (*layout.backgrounds, *layout.text_boxes) if not nearest(colour, series)
            ]
            self._fills.append(frozenset([*series, *plain]))
        return treated

    def _drawn_areas(
        self, shapes: Sequence[Shape], areas: dict[Colour, _Area], level_bars: Array
    ) -> dict[int, list[_Area]]:
        """The series that each shape shows; but none that is mostly in a picture, which could not follow."""
        thick = [s for s in shapes if s.is_rectangle and min(s.size) >= SMALLEST_SWATCH * self.unit]
        bars = {(shape.fill, round(side)) for shape in thick for side in shape.size}
        shown = cache(lambda fill, opacity: [areas[c] for c in sorted(_shown_as(fill, opacity, list(areas)))])
        left, drawn = {area: area.core.copy() for area in areas.values()}, {}
        for index, shape in enumerate(shapes if areas else ()):
            own = shown(shape.fill, shape.opacity) if shape.fill and shape.points else []
            if own and self._is_area(shape, own, bars, level_bars):
                drawn[index] = own
                for area in own:
                    left[area][_window(shape.box)] = False
        is_drawn = {area: rest.sum() <= area.core.sum() / 2 for area, rest in left.items()}
        return {index: own for index, own in drawn.items() if any(map(is_drawn.get, own))}

    def _is_area(
        self, shape: Shape, own: list[_Area], bars: set[tuple[Colour | None, int]], level_bars: Array
    ) -> bool:
        """Not a letter, a marker, a rule or a banner. A thin bar is as wide as a thick one in `bars`."""
        (width, height), window = shape.size, _window(shape.box)
        if not shape.is_rectangle:
            return any(area.core[window].any() for area in own)
        is_wide = width > BANNER * level_bars.shape[1] and level_bars[window].sum() < width * height / 2
        if is_wide and any(area.clear[window].any() for area in own):
            return False
        is_bar = (
            min(width, height) >= SMALLEST_SWATCH * self.unit
            or (shape.fill, round(max(width, height))) in bars
        )
        return is_bar and any(area.own[window].any() for area in own)

    def _treat_lines(self, shapes: Sequence[Shape], is_light: bool) -> dict[int, Treatment]:
        """Colours that only draw rules, frames or axes are no series; nor are error bars dashed."""
        lines = {
            index: (shape, shape.stroke)
            for index, shape in enumerate(shapes)
            if shape.stroke and is_coloured(shape.stroke) and not is_pale(shape.stroke)
            if not (shape.fill or shape.is_closed) and shape.width <= WIDEST_LINE * self.unit
            if shape.size[0] >= SHORTEST_SAMPLE * self.unit or max(shape.size) >= 2 * self.unit < shape.points
        }
        curves = frozenset(
            colour
            for shape, colour in lines.values()
            if max(shape.size) >= SHORTEST_CURVE * self.unit
            and (shape.points > 6 or not shape.is_rectilinear)
        )
        self._lines.append(curves)
        self._drawn_dashes |= {colour: shape.dash for shape, colour in lines.values() if shape.dash}
        self._undashed |= {colour for shape, colour in lines.values() if not shape.dash}
        grays = {
            c: lightness_to_gray(_lightness(c) * LINE_DARKENING + (0 if is_light else 50)) for c in curves
        }
        return {
            index: Treatment(self._gray(colour, grays[colour]), colour, is_line=True)
            for index, (shape, colour) in lines.items()
            if colour in curves and not shape.dash
        }

    def _gray(self, colour: Colour, unless_pinned: float) -> float:
        pin = nearest(colour, self._pinned)
        return lightness_to_gray(float(self._pinned[pin])) if pin else unless_pinned


class _Area:
    """Where the rendering shows one series."""

    def __init__(self, pixels: Pixels, colour: Colour, label: int, unit: int) -> None:
        self.own = pixels.labels == label
        self.core = eroded(self.own, line_reach(unit))
        area = self.own & dilated(self.core, 3 * unit)
        text, light_text = find_text(coverage(area, pixels, colour), pixels, colour, unit)
        self.clear, self.light_text = clearance(text, 1.4 * unit), clearance(light_text, unit)
        self.around = eroded(dilated(area, unit), unit)
        self.holes = _rectangles(_boxed(self.clear))


def _boxed(mask: Array) -> Array:
    """With the boxes filled in of those parts that nearly fill them, as level text does."""
    parts, boxed = Components.of(mask), mask.copy()
    for (top, left, bottom, right), size in zip(parts.boxes.T, parts.total(mask), strict=True):
        boxed[top:bottom, left:right] |= size > 0.6 * (bottom - top) * (right - left)
    return boxed


def _shown_as(fill: Colour, opacity: float, series: list[Colour]) -> set[Colour]:
    if is_pale(fill):
        return set()
    blends = np.rint(opacity * np.array(fill) + (1 - opacity) * np.array(PAPERS)[:, None]).astype(int)
    return {same for red, green, blue in blends.tolist() if (same := nearest((red, green, blue), series))}


def _lightness(colour: Colour) -> float:
    return gray_to_lightness(luminance_gray(*(level / 255 for level in colour)))


def _window(box: Box) -> tuple[slice, slice]:
    left, top, right, bottom = (int(min(max(side, 0), 1e6)) for side in box)
    return np.s_[top : bottom + 1, left : right + 1]


def _overlap(one: Box, other: Box) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]


def _rectangles(mask: Array) -> list[Box]:
    """A mask as runs of pixels, each joined with those like it below."""
    found: list[Box] = []
    tops: dict[tuple[int, int], int] = {}
    for row, steps in enumerate(np.diff(np.pad(mask, ((0, 1), (1, 1))), axis=1)):
        runs = {(left, right) for left, right in np.flatnonzero(steps).reshape(-1, 2).tolist()}
        found += [(run[0], tops.pop(run), run[1], row) for run in sorted(tops.keys() - runs)]
        tops |= dict.fromkeys(runs - tops.keys(), row)
    return found
