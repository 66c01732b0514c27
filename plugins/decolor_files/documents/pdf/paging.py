"""A map for each page, with one gray for what pages share."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping

from decolor_core.host import PackedColour, PageMap, fixed_map, is_gray

from ...picture import Pixels
from ..recipe import Recipe
from . import holding
from .parts.part import Inventory, Part

Step = tuple[int | None, list[Part], PageMap]

_GAP, _ROOM = 12, 60  # L* between series: so much, or an equal share of the room
_MOST_SERIES = 24  # more flat colours than this are a scale
_WHITE = 0xFFFFFF
_PLAIN = fixed_map("luminance")


def plan(
    pages: list[Inventory], unseen: Inventory, recipe: Recipe, render: Callable[[int], Pixels]
) -> Iterator[Step]:
    """The parts to rewrite, with their grays: a step for each page, and a last one for what no page draws."""
    tones = recipe.fixed_map()
    if tones is None and recipe.shared:
        tones = recipe.fit(
            map(render, [number for number, page in enumerate(pages) if page.has_colour] or [0])
        )
    if tones is not None:
        yield from ((number, list(page.parts), tones) for number, page in enumerate(pages))
        yield None, list(unseen.parts), tones
    else:
        book = Book(pages, recipe, render)
        yield from map(book.step, book.order)
        yield None, list(unseen.parts), PageMap(_PLAIN.gray_map, book.first)


class Book:
    """Pages are fitted in turn, and a flat colour keeps its first gray.

    It gets another only on a page where it would merge with a second colour, and never if it is of the
    theme: on most pages, or in a part that several pages draw.
    """

    def __init__(self, pages: list[Inventory], recipe: Recipe, render: Callable[[int], Pixels]) -> None:
        self._pages, self._recipe, self._render = pages, recipe, render
        self._waiting: dict[object, dict[Part, None]] = defaultdict(dict)  # copies, by identity
        for page in pages:
            for part in page.parts:
                self._waiting[_identity(part)][part] = None
        uses = Counter(identity for page in pages for identity in set(map(_identity, page.parts)))
        self._shared_colours = {
            identity: {*part.paints.colours, *holding.main_colours(part)}
            for identity, (part, *_) in self._waiting.items()
            if uses[identity] > 1
        }
        self._pages_with = Counter(colour for page in pages for colour in _coloured(self._palette(page)))
        half = max(1, sum(page.has_colour for page in pages) / 2)
        self._theme = {colour for colour, count in self._pages_with.items() if count > half}
        self.order = sorted(range(len(pages)), key=lambda number: self._demands(pages[number]), reverse=True)
        self.first: dict[PackedColour, int] = {}
        self._first_as_thin: set[PackedColour] = set()
        self._by_palette: dict[int, Mapping[PackedColour, int]] = {}

    def step(self, number: int) -> Step:
        page = self._pages[number]
        parts = [copy for part in page.parts for copy in self._waiting.pop(_identity(part), ())]
        palette, thin = self._palette(page), _thin(page)
        colours = _coloured(palette)
        signature = hash((frozenset(palette), frozenset(thin)))
        bound = self._first_of((self._theme | self._shared(page)) & colours)
        held = (
            {**self._by_palette[signature], **bound}
            if signature in self._by_palette
            else self._keep(bound, page)
        )
        if colours <= held.keys() and not any(part.is_continuous_tone for part in parts):
            return number, parts, PageMap(_PLAIN.gray_map, held)

        picture = self._render(number)
        grays = self._fit(picture, page, held)
        if held != bound and _merging(grays, palette):
            grays = min(grays, self._fit(picture, page, bound), key=lambda tried: _merging(tried, palette))
        levels = grays.levels(
            [colour for colour in {*colours, *grays.overrides} if self._pages_with[colour] > 1]
        )
        self._first_as_thin |= (thin & levels.keys()) - self.first.keys()
        self.first = levels | self.first
        if colours <= levels.keys():
            self._by_palette[signature] = levels
        return number, parts, grays

    def _fit(self, picture: Pixels, page: Inventory, held: dict[PackedColour, int]) -> PageMap:
        # The theme's colours all meet on some page, so they are all fitted with the first of them.
        colours = self._palette(page)
        absent = (
            holding.spread(sorted(self._theme - colours)) if (self._theme & colours) - held.keys() else []
        )
        held = held | self._first_of(absent)
        shown = holding.with_swatches(picture, absent)
        tones = holding.fit_around(held, shown, self._recipe)
        if faint := holding.made_legible(_thin(page) - held.keys(), picture, tones, self._recipe):
            held |= faint
            tones = holding.fit_around(held, shown, self._recipe)
        return PageMap(tones.gray_map, PageMap(tones.gray_map, held).levels([*held, *absent]))

    def _first_of(self, colours: Iterable[PackedColour]) -> dict[PackedColour, int]:
        return {colour: self.first[colour] for colour in sorted(colours) if colour in self.first}

    def _keep(self, bound: dict[PackedColour, int], page: Inventory) -> dict[PackedColour, int]:
        """`bound`, and the other colours whose first gray will do on this page."""
        palette, held = self._palette(page) | {_WHITE}, bound.copy()
        if len(palette) > _MOST_SERIES:
            return held
        grays = {colour: colour & 255 for colour in palette if is_gray(colour)}
        untried = _thin(page) - self._first_as_thin  # a gray that suited a fill may be too faint for text
        known = (palette & self.first.keys()) - held.keys() - untried
        for colour in sorted(known, key=lambda colour: (-self._pages_with[colour], colour)):
            if not holding.merges(colour, self.first[colour], held | grays, _gap(palette)):
                held[colour] = self.first[colour]
        return held

    def _demands(self, page: Inventory) -> tuple[int, int]:
        """The page where most recurring colours meet goes first, since it has to keep them all apart."""
        colours = _coloured(self._palette(page))
        recurring = {colour for colour in colours if self._pages_with[colour] > 1}
        return len(recurring) + len(recurring & _thin(page)), len(colours)

    def _shared(self, page: Inventory) -> set[PackedColour]:
        return {colour for part in page.parts for colour in self._shared_colours.get(_identity(part), ())}

    def _palette(self, page: Inventory) -> set[PackedColour]:
        return self._shared(page).union(*(part.paints.colours for part in page.parts))


def _gap(palette: set[PackedColour]) -> float:
    return min(_GAP, _ROOM / len(palette))


def _merging(grays: PageMap, palette: set[PackedColour]) -> int:
    """How many of a page's series are too near another."""
    if len(palette := palette | {_WHITE}) > _MOST_SERIES:
        return 0
    levels = grays.levels(palette)
    return sum(holding.merges(colour, levels[colour], levels, _gap(palette)) for colour in _coloured(palette))


def _identity(part: Part) -> object:
    return part.digest or part


def _coloured(colours: Iterable[PackedColour]) -> set[PackedColour]:
    return {colour for colour in colours if not is_gray(colour)}


def _thin(page: Inventory) -> set[PackedColour]:
    return _coloured(colour for part in page.parts for colour in part.paints.thin)
