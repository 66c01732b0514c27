"""A map for each page, with one gray for what pages share."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np

from decolor_core import METHODS, pins
from decolor_core.color import gray_to_lightness, rgb_to_lab

from ...picture import Pixels
from ..tones import LUMINANCE, Recipe, Tones
from .parts import Colour, Damaged, Grays, Part, is_gray, pack, unpack

MOST_PINS = 12
_DISTINCT = 20  # colours this far apart in CIELAB must not merge
_NEAR = 8  # and this near, one pin serves both
_GAP, _ROOM = 12, 60  # L* between series: so much, or an equal share of the room
_MOST_SERIES = 24  # more flat colours than this are a scale
_FEW_COLOURS = 0.25  # distinct colours for each one sampled; above it, a picture is a photograph
_PLAIN = Tones(LUMINANCE)
_WHITE = 0xFFFFFF
_SWATCH = 40  # pixels


class Pages:
    """Pages are fitted in turn, and a flat colour keeps its first gray. It gets another only on a page where
    it would merge with a second colour, and never if it is of the theme: on most pages, or in a shared part.
    """

    def __init__(
        self, parts: list[Collection[Part]], recipe: Recipe, render: Callable[[int], Pixels]
    ) -> None:
        self._parts, self._recipe, self._render = parts, recipe, render
        self._copies: dict[object, dict[Part, None]] = defaultdict(dict)
        self._uses: Counter[object] = Counter()
        for page in parts:
            self._uses.update({_identity(part) for part in page})
            for part in page:
                self._copies[_identity(part)][part] = None
        self._whole: Grays | None = None
        self._first: dict[Colour, int] = {}
        self._as_thin: set[Colour] = set()
        self._by_palette: dict[int, Mapping[Colour, int]] = {}
        self._main_colours = cache(self._sample)

    def grays(self) -> Iterator[tuple[list[Part], Grays]]:
        """Every page once, with the parts that are to be rewritten by its map."""
        recipe, order = self._recipe, list(range(len(self._parts)))
        if (fixed := recipe.fixed_tones()) is not None:
            self._whole = Grays(fixed)
        elif recipe.shared:
            coloured = [page for page in order if any(map(_has_colour, self._parts[page]))]
            self._whole = Grays(recipe.fit(map(self._render, coloured or [0])))
        else:
            self._pages_with = Counter(colour for page in order for colour in _coloured(self._palette(page)))
            coloured_pages = sum(any(map(_has_colour, page)) for page in self._parts)
            self._theme = {c for c, count in self._pages_with.items() if count > max(1, coloured_pages / 2)}
            order.sort(key=self._demands, reverse=True)
        for page in order:
            copies = [self._copies.pop(_identity(part), {}) for part in self._parts[page]]
            waiting = [part for group in copies for part in group]
            yield waiting, self._whole or self._page_grays(page, any(part.blended for part in waiting))

    def unseen(self) -> Grays:
        """For what no page draws."""
        return self._whole or Grays(_PLAIN, self._first)

    def _demands(self, page: int) -> tuple[int, int]:
        """The page where most recurring colours meet goes first, since it has to keep them all apart."""
        colours = _coloured(self._palette(page))
        recurring = {colour for colour in colours if self._pages_with[colour] > 1}
        return len(recurring) + len(recurring & self._thin(page)), len(colours)

    def _shared(self, page: int) -> set[Colour]:
        parts = [part for part in self._parts[page] if self._uses[_identity(part)] > 1]
        return {colour for part in parts for colour in (*part.flat, *self._main_colours(_identity(part)))}

    def _palette(self, page: int) -> set[Colour]:
        return self._shared(page).union(*(part.flat for part in self._parts[page]))

    def _thin(self, page: int) -> set[Colour]:
        return _coloured(colour for part in self._parts[page] for colour in part.thin)

    def _sample(self, identity: object) -> list[Colour]:
        """The colours that stand for a logo, a colour bar or a gradient. A photograph has none."""
        part = next(iter(self._copies[identity]))
        with suppress(Damaged):
            if part.blended and len(sample := part.sample()):
                colours, counts = np.unique(pack(sample), return_counts=True)
                if len(colours) <= max(256, _FEW_COLOURS * len(sample)):
                    order = np.argsort(-counts, kind="stable")
                    common = colours[order][counts[order] >= len(sample) / 1000].tolist()
                    return _spread([colour for colour in common if not is_gray(colour)])
        return []

    def _page_grays(self, page: int, has_new_blends: bool) -> Grays:
        palette, thin = self._palette(page), self._thin(page)
        colours = _coloured(palette)
        signature = hash((frozenset(palette), frozenset(thin)))
        held = self._by_palette.get(signature) or self._keepable(page, palette, thin)
        if not has_new_blends and colours <= held.keys():
            return Grays(_PLAIN, held)
        absent = _spread(sorted(self._theme - colours)) if (self._theme & colours) - held.keys() else []
        pinned = {**held, **{colour: self._first[colour] for colour in absent if colour in self._first}}
        grays = Grays(self._fit(_with_swatches(self._render(page), absent), pinned), pinned)
        levels = grays.levels([c for c in (*colours, *absent) if self._pages_with[c] > 1])
        self._as_thin |= (thin & levels.keys()) - self._first.keys()
        self._first = levels | self._first
        if len(levels) >= len(colours):
            self._by_palette[signature] = levels
        return grays

    def _keepable(self, page: int, palette: set[Colour], thin: set[Colour]) -> dict[Colour, int]:
        """The colours that keep their first gray on this page."""
        known = sorted(palette & self._first.keys(), key=lambda colour: (-self._pages_with[colour], colour))
        bound = self._theme | self._shared(page)
        held = {colour: self._first[colour] for colour in known if colour in bound}
        if len(palette) > _MOST_SERIES:
            return held
        grounds = {colour: colour & 255 for colour in palette | {_WHITE} if is_gray(colour)}
        gap = min(_GAP, _ROOM / len(palette | {_WHITE}))
        for colour in known:
            # A gray that suited a fill may be too faint for text.
            suits = colour not in thin or colour in self._as_thin
            if colour not in held and suits and not _merges(colour, self._first[colour], held | grounds, gap):
                held[colour] = self._first[colour]
        return held

    def _fit(self, picture: Pixels, held: Mapping[Colour, int]) -> Tones:
        """The method is told of the held grays if it can be, so that other colours keep clear of them."""
        recipe = self._recipe
        if held and any(parameter.name == "pins" for parameter in METHODS[recipe.method].parameters):
            chosen = _spread(list(held))
            lightness = (
                gray_to_lightness(np.array([held[colour] for colour in chosen]) / 255).round(1).tolist()
            )
            ours = [
                pin
                for pin in zip(map(tuple, unpack(chosen).tolist()), lightness, strict=True)
                if pins.can_pin(pin[0])
            ]
            while ours:
                text = pins.to_text(dict(ours) | pins.parse(recipe.parameters.get("pins", "")))
                with suppress(ValueError):
                    return replace(recipe, parameters={**recipe.parameters, "pins": text}).fit([picture])
                ours = ours[: len(ours) // 2]
        return recipe.fit([picture])


def _identity(part: Part) -> object:
    return part.likeness or part


def _has_colour(part: Part) -> bool:
    return part.blended or not all(map(is_gray, part.flat))


def _coloured(colours: Iterable[Colour]) -> set[Colour]:
    return {colour for colour in colours if not is_gray(colour)}


def _lab(colours: Collection[Colour]) -> Pixels:
    return rgb_to_lab(unpack(colours) / 255)


def _merges(colour: Colour, level: int, others: Mapping[Colour, int], gap: float) -> bool:
    distinct = np.linalg.norm(_lab(others) - _lab([colour]), axis=1) >= _DISTINCT
    lightness = gray_to_lightness(np.array([level, *others.values()]) / 255)
    return bool((distinct & (np.abs(lightness[1:] - lightness[0]) < gap)).any())


def _spread(colours: list[Colour]) -> list[Colour]:
    """The first colour, and those farthest from all chosen before them."""
    lab, distance = _lab(colours), np.full(len(colours), np.inf)
    chosen: list[Colour] = []
    while len(chosen) < MOST_PINS and distance.max(initial=0) >= _NEAR:
        chosen.append(colours[index := int(distance.argmax())])
        distance = np.minimum(distance, np.linalg.norm(lab - lab[index], axis=1))
    return chosen


def _with_swatches(picture: Pixels, colours: list[Colour]) -> Pixels:
    if not colours:
        return picture
    across = unpack(colours)[np.arange(picture.shape[1]) * len(colours) // picture.shape[1]]
    return np.concatenate([picture, np.broadcast_to(across, (_SWATCH, *across.shape))])
