"""An SVG file as a document of one page."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import BinaryIO

import numpy as np

from decolor_core.host import Page, with_opaque_paints

from ...picture import Pixels
from ...raster.writing import Encoding
from ..document import CHECK_SIDE, STILL_IN_COLOUR, CannotRender, Document, Limits, Progress, has_colour
from ..recipe import FIT_SIDE, Recipe
from .paints import shown_paints
from .parsing.cascade import Drawing
from .patterning.writing import add_patterns
from .rendering import render
from .rewriting.probing import Findings, probe
from .rewriting.rewriter import Rewriter

_NESTING = 250  # about what XML libraries allow; converters from PDF nest a group for every clip
_FIT_SHARE = 0.5  # of the progress bar
_MOST_SWATCHES, _SWATCH = 64, 14


class SvgDocument(Document):
    page_count = 1

    def __init__(self, data: bytes, limits: Limits, compressed: bool | None = None) -> None:
        self._drawing = Drawing(data, replace(limits, nesting=_NESTING))
        if compressed is not None:
            self._drawing.markup.compressed = compressed
        self._notes: list[str] = []

    def render(self, page: int, side: int = FIT_SIDE) -> Pixels:
        return render(self._drawing, side)

    def names_colour(self, pages: int | None = None) -> bool:
        return self._findings.has_colour

    def beyond_reach(self) -> list[str]:
        return self._findings.remarks

    @cached_property
    def _findings(self) -> Findings:
        return probe(self._drawing)

    def pages(self) -> Iterator[Pixels]:
        yield self._to_fit

    @cached_property
    def _to_fit(self) -> Pixels:
        paints = np.rint(np.reshape(self._drawing.paints, (-1, 3)) * 255).astype(np.uint8)
        with suppress(CannotRender):  # a sheet of icons has no size, and shows nothing by itself
            if has_colour(page := self.render(0)):
                return with_opaque_paints(page, paints)
        return _swatches(paints)

    def convert(self, recipe: Recipe, out: BinaryIO, progress: Progress | None = None) -> list[str]:
        advance = progress or (lambda _: None)
        encoding = Encoding(recipe.quality, strip=recipe.strip)
        if not (page_map := recipe.one_map(self.pages())):
            page = Page(shown_paints(self._drawing, self._to_fit), needs_fit=True)
            page_map = next(recipe.page_maps([page], lambda number, side: self._to_fit))
        if recipe.pitch is not None:
            add_patterns(self._drawing, recipe)
        rewriter = Rewriter(self._drawing, page_map, encoding, self._notes)
        data = rewriter.run(lambda done: advance(_FIT_SHARE + (1 - _FIT_SHARE) * done))
        # The result itself is looked at, so that no fault of ours or of a library passes for success.
        with suppress(CannotRender):  # then it shows nothing
            if has_colour(render(Drawing(data, self._drawing.limits), CHECK_SIDE, system_fonts=False)):
                self._notes.append(STILL_IN_COLOUR)
        out.write(data)
        return self._notes


def _swatches(paints: Pixels) -> Pixels:
    """Stripes on white, for a file that shows none of its colours."""
    shown = paints[:_MOST_SWATCHES]
    row = np.full((1, 2 * len(shown) + 1, 3), 255, np.uint8)
    row[0, 1::2] = shown
    return row.repeat(_SWATCH, axis=1).repeat(_SWATCH * 8, axis=0)
