"""A map for each page of a document, with one gray for each colour that recurs.

The flat colours come first. They are placed for the whole file, with all that any page asks of them. Then
each page with pictures or gradients is fitted `like` a map that remembers the colours that it shares.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from .._shared.lazy import Array, np
from ..color import gray_to_lightness, lightness_to_gray
from ..controls.pins import Colour
from ..convert import fit, global_method, settings_like
from ..graymap import GrayMap
from ..maps.lattice import SIDE, Lattice, corners, interpolate, tones_of
from ..maps.memory import Memory
from ..methods import auto
from ..methods.auto.graphic.blends import palette_points
from ..methods.auto.graphic.palette import Palette, is_coloured, nearest
from ..methods.auto.graphic.roles import Roles
from ..methods.auto.interpolation import CLOSE, Points, bend
from .flat_tones import MOST_SERIES, Tones, placed, repaired, spread_translucent
from .packed import PackedColour, from_tuple, pack, to_tuple
from .page_map import PageMap, fixed_map
from .page_palette import needs_rendering, page_palette
from .paints import Paints

FIT_SIDE = 900  # pixels along the longer side of a page that is rendered for a fit
_PALETTE_SIDE = 600  # and of one that only has to show what lies on what
_SPACED_TOGETHER = 8  # recurring colours
_THEME, _FEWEST_THEME_PAGES = 0.8, 5  # a theme's share of the pages that have colour, and its least count
_MOST_ANCHORS = 48
_PHOTOGRAPH = 0.25  # distinct colours for each one sampled
_RARE = 1 / 1000

Render = Callable[[int, int], Array]  # a page's number and the pixels along its longer side, to 8-bit RGB


@dataclass(frozen=True)
class Page:
    paints: Paints
    needs_fit: bool  # whether it brings pictures, gradients or anything else that is no flat colour
    shared: frozenset[PackedColour] = frozenset()  # main colours of pictures that other pages draw too


def main_colours(sample: Array) -> list[PackedColour]:
    """Those that stand for `(N, 3)` colours of a logo, colour bar or gradient. A photograph has none."""
    colours, counts = np.unique(pack(sample), return_counts=True)
    if len(colours) > max(256, _PHOTOGRAPH * len(sample)):
        return []
    return _few(colours[counts >= _RARE * len(sample)].tolist())


def fit_pages(
    pages: Sequence[Page], render: Render, method: str, parameters: Mapping[str, Any], like: GrayMap | None
) -> Iterator[PageMap]:
    """The map of each page in turn, and a last one for colours that no page shows."""
    settings = settings_like(global_method(method), parameters, like)
    if method == auto.METHOD.name:
        return _AutoFit(pages, render, settings, like).maps()
    return _with_first_grays(
        pages, lambda number: fit(render(number, FIT_SIDE), method, like=like, **settings)
    )


def _with_first_grays(pages: Sequence[Page], fit_page: Callable[[int], GrayMap]) -> Iterator[PageMap]:
    """Other methods cannot fit around given grays, so a flat colour just keeps its first."""
    first: dict[PackedColour, int] = {}
    for number, page in enumerate(pages):
        is_new = page.needs_fit or not page.paints.chromatic <= first.keys()
        page_map = PageMap(fit_page(number)) if is_new else fixed_map("luminance")
        first = page_map.levels(page.paints.chromatic) | first
        yield PageMap(page_map.gray_map, first)
    yield PageMap(fixed_map("luminance").gray_map, first)


class _AutoFit:
    def __init__(
        self, pages: Sequence[Page], render: Render, settings: dict[str, Any], like: GrayMap | None
    ) -> None:
        self._pages, self._render, self._settings = pages, render, settings
        self._earlier, self._opposite = auto.memory_of(like, settings), settings["opposite"]
        self._is_steered = settings != auto.METHOD.resolve(auto.arrangement(settings))
        self._colours = [_coloured(page.paints.colours) for page in pages]
        self._pages_with = Counter(c for page in pages for c in _coloured(page.paints.colours | page.shared))
        self._palettes = [
            page_palette(page.paints, render(number, _PALETTE_SIDE) if needs_rendering(page.paints) else None)
            for number, page in enumerate(pages)
        ]
        self._given = self._from_earlier_map()
        self._tones = self._given.copy()  # before strength, sliders and pins
        self._own: dict[int, Tones] = defaultdict(dict)  # of each page's colours that do not recur
        self._place_flat_colours()

    def maps(self) -> Iterator[PageMap]:
        yield from map(self._page_map, range(len(self._pages)))
        yield PageMap(fixed_map("luminance").gray_map, {} if self._is_steered else _levels(self._tones))

    def _from_earlier_map(self) -> Tones:
        if not (earlier := self._earlier) or not self._pages_with:
            return {}
        rgb = np.array(list(self._pages_with)) / 255
        tones, seen = tones_of(earlier.lattice.levels, rgb).tolist(), interpolate(earlier.seen, rgb.T) > 0.99
        return {
            colour: earlier.palette[same] if same else tone
            for colour, tone, is_seen in zip(self._pages_with, tones, seen, strict=True)
            if (same := nearest(colour, earlier.palette)) or is_seen
        }

    def _is_flat(self, number: int) -> bool:
        return not self._pages[number].needs_fit and len(self._colours[number]) <= MOST_SERIES

    def _place_flat_colours(self) -> None:
        """The page where most recurring colours meet goes first, since it has to keep them all apart."""
        recurring = {
            number: {colour for colour in colours if self._pages_with[colour] > 1}
            for number, colours in enumerate(self._colours)
            if 0 < len(colours) <= MOST_SERIES
        }
        roles: Palette = {}
        meets: dict[Colour, Counter[Colour]] = defaultdict(Counter)
        for number, colours in recurring.items():
            for colour in colours & self._palettes[number].keys():
                here = self._palettes[number][colour]
                old = roles.get(colour, here)
                roles[colour] = replace(old, text=old.text | here.text)
                meets[colour].update(sorted(colours))
        self._place_theme(roles)
        for number in sorted(recurring, key=lambda number: -len(recurring[number])):
            is_flat, palette = self._is_flat(number), self._palettes[number].copy()
            if not (new := (self._colours[number] if is_flat else recurring[number]) - self._tones.keys()):
                continue
            for colour in new & palette.keys() & roles.keys():
                palette[colour] = replace(palette[colour], text=roles[colour].text)
            # Colours that the new ones meet on other pages are placed with them, or else avoided.
            met = [c for c, _ in sum((meets[c] for c in sorted(new)), Counter()).most_common() if c in roles]
            later = [colour for colour in met if colour not in palette and colour not in self._tones]
            for colour in later[: max(0, _SPACED_TOGETHER - len(self._colours[number]))]:
                palette[colour] = replace(roles[colour], share=min(roles[colour].share, 0.01))
            kept = {colour: self._tones[colour] for colour in (*palette, *met) if colour in self._tones}
            for colour, tone in placed(palette, kept, self._opacity(number), self._opposite).items():
                if self._pages_with[colour] > 1:
                    self._tones.setdefault(colour, tone)
                elif is_flat:
                    self._own[number][colour] = tone

    def _place_theme(self, roles: Palette) -> None:
        """Colours of nearly every page get their tones on a plain one, so that no crowded page sets them."""
        coloured = [number for number, colours in enumerate(self._colours) if colours]
        theme = {c for c in roles if self._pages_with[c] >= max(_THEME * len(coloured), _FEWEST_THEME_PAGES)}
        plain = [number for number in coloured if theme <= self._palettes[number].keys()]
        if theme and plain:
            number = min(plain, key=lambda number: len(self._colours[number]))
            palette = {
                colour: replace(swatch, text=roles[colour].text) if colour in theme else swatch
                for colour, swatch in self._palettes[number].items()
            }
            tones = placed(palette, self._given, self._opacity(number), self._opposite)
            self._tones |= {colour: tones[colour] for colour in sorted(theme & tones.keys())}

    def _opacity(self, number: int) -> dict[Colour, float]:
        return {to_tuple(colour): share for colour, share in self._pages[number].paints.opacity.items()}

    def _page_map(self, number: int) -> PageMap:
        page, palette, colours = self._pages[number], self._palettes[number], self._colours[number]
        tones = self._own[number] | {
            colour: self._tones[colour] for colour in colours if colour in self._tones
        }
        tones |= self._repairs(palette, tones)
        if colours <= tones.keys() and not (page.needs_fit or self._is_steered):
            return PageMap(fixed_map("luminance").gray_map, _levels(tones))  # a map would add nothing
        shared = {colour: self._tones[colour] for colour in _coloured(page.shared) if colour in self._tones}
        memory = self._remembering(palette, tones, shared)
        if colours <= tones.keys() and not page.needs_fit and memory:
            fitted_flat = auto.Fit(memory, Roles(palette), [colour for colour in palette if colour in tones])
            return PageMap(auto.gray_map(fitted_flat, self._settings))
        like = GrayMap(auto.METHOD.name, self._settings, memory.lattice, memory) if memory else None
        gray_map = fit(self._render(number, FIT_SIDE), like=like, **self._settings)
        assert gray_map._memory is not None
        new = sorted((colours | _coloured(page.shared)) - tones.keys() - shared.keys())
        found = tones_of(gray_map._memory.lattice.levels, np.reshape(new, (-1, 3)) / 255).clip(0, 100)
        fitted = dict(zip(new, found.tolist(), strict=True))
        changes = (
            spread_translucent(palette, fitted, self._opacity(number)) if len(new) <= MOST_SERIES else {}
        )
        changes |= self._repairs(palette, tones | fitted | changes, only=fitted)
        self._tones |= {c: tone for c, tone in (fitted | changes).items() if self._pages_with[c] > 1}
        return PageMap(gray_map, {} if self._is_steered else _levels(tones | changes))

    def _repairs(self, palette: Palette, tones: Tones, only: Tones | None = None) -> Tones:
        """The rarest colours give way first; those of the user's earlier map never do."""
        movable = (tones if only is None else only).keys() & palette.keys() - self._given.keys()
        in_order = sorted(
            filter(is_coloured, movable), key=lambda c: (self._pages_with[c], palette[c].share, c)
        )
        known = {
            colour: swatch for colour, swatch in palette.items() if colour in tones or not is_coloured(colour)
        }
        paper = next(iter(palette))
        return repaired({paper: palette[paper]} | known, tones, in_order, self._opposite) if in_order else {}

    def _remembering(self, palette: Palette, tones: Tones, shared: Tones) -> Memory | None:
        """What a map would remember that has seen just these flat colours, and these of shared pictures."""
        if not tones and not shared:
            return self._earlier
        is_scale = len(tones) > MOST_SERIES
        flat = {} if is_scale else {colour: tone for colour, tone in tones.items() if colour in palette}
        scale = (tones if is_scale else {}) | shared
        anchors = [to_tuple(colour) for colour in _few([from_tuple(colour) for colour in scale])]
        rgb = np.reshape(anchors, (-1, 3)) / 255
        points = [Points.at_tones(rgb, np.array([scale[colour] for colour in anchors]), CLOSE / 4)]
        if flat:
            grays = {c: float(gray_to_lightness(c[1] / 255)) for c in palette if not is_coloured(c)}
            points.append(palette_points(palette, grays | flat))
        earlier = self._earlier or Memory(Lattice.from_levels(np.zeros(SIDE**3)), np.zeros(SIDE**3, bool))
        seen, (nodes, weights) = earlier.seen.copy(), corners(np.reshape(list(scale), (-1, 3)).T / 255)
        seen[nodes[weights > 0]] = True
        lattice = Lattice.from_levels(bend(earlier.lattice.levels, Points.joined(points)))
        return Memory(
            lattice, seen, {c: t for c, t in flat.items() if is_coloured(c)} | dict(earlier.palette)
        )


def _coloured(colours: set[PackedColour] | frozenset[PackedColour]) -> set[Colour]:
    return set(filter(is_coloured, map(to_tuple, colours)))


def _levels(tones: Tones) -> dict[PackedColour, int]:
    return {
        from_tuple(c): round(255 * lightness_to_gray(tone)) for c, tone in tones.items() if is_coloured(c)
    }


def _few(colours: list[PackedColour]) -> list[PackedColour]:
    return sorted(colours)[:: 1 + len(colours) // _MOST_ANCHORS]
