"""Opening a PDF, and the steps of its conversion."""

import io
import os
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from itertools import repeat
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pikepdf

from decolor_core.host import PageMap, Paints, fixed_map, pack, unpack, with_opaque_paints

from ...picture import Pixels
from ...problem import Problem, Remark
from .. import blending
from ..document import CHECK_SIDE, STILL_IN_COLOUR, Document, Limits, Progress, has_colour
from ..recipe import FIT_SIDE, Recipe
from . import sharing
from .blending import keep_edges
from .file.claims import left_in_colour, strip_metadata, withdraw_claims
from .file.limits import check_streams
from .file.opening import cause_of_damage, open_pdf, own_length
from .file.saving import StreamStore
from .objects import entry
from .parts.part import DamagedPart, Inventory, Part
from .patterning.writing import Patterner
from .pdfium import PdfiumError, Renderer
from .traversal import Traversal

_TRAVERSED, _REWRITTEN = 0.2, 0.85  # of the progress bar
_PAGE_ENTRIES = ("/Contents", "/Resources", "/Group", "/MediaBox", "/CropBox", "/Rotate")
_MASK_GRAYS = fixed_map("luma")  # the luminosity of ISO 32000-1, 11.5.3


class PdfDocument(Document):
    def __init__(self, source: Path | bytes, limits: Limits, password: str | None = None) -> None:
        self._password = password
        self._notes: dict[str, set[int]] = defaultdict(set)
        with ExitStack() as opened:
            stream: BinaryIO = io.BytesIO(source) if isinstance(source, bytes) else source.open("rb")
            opened.enter_context(stream)
            size = stream.seek(0, os.SEEK_END)
            if (length := own_length(stream)) < size:
                self._notes["only the PDF was kept, not the data appended to it"] = set()
                stream.seek(0)  # qpdf and PDFium look for the index near the end
                source, size = stream.read(length), length
                stream = io.BytesIO(source)
            self._pdf, is_damaged = open_pdf(source, stream, password)
            opened.enter_context(self._pdf)
            self._pages = [page.obj for page in self._pdf.pages]
            self.page_count = len(self._pages)
            limits.check_pages(self.page_count)
            check_streams(self._pdf, limits)
            if is_damaged:
                self._notes["the file is damaged; the gray copy has all that could be read"] = set()
            if entry(self._pdf.trailer, "/Info", "/Kids") is not None:
                del self._pdf.trailer.Info  # it points into the page tree, which stops Ghostscript
            self._renderer = opened.enter_context(closing(self._open_renderer(source, is_damaged)))
            self._traversal = Traversal(self._pdf, limits, size)
            self._inventories: dict[int, Inventory] = {}
            self._settled_states: set[object] = set()
            self._opened = opened.pop_all()

    def render(self, page: int, side: int = FIT_SIDE) -> Pixels:
        self._inventory(page)  # which holds it to the limits
        with _damage(page):
            return self._renderer.render(page, side)

    def pages(self) -> Iterator[Pixels]:
        return map(self._to_fit, range(self.page_count))

    def names_colour(self, pages: int | None = None) -> bool:
        inventories = map(self._inventory, range(self.page_count)[:pages])
        parts = dict.fromkeys(part for inventory in inventories for part in inventory.parts)
        for part in sorted(parts, key=lambda part: part.is_continuous_tone):  # pictures take longest
            with suppress(DamagedPart):
                if part.names_colour():
                    return True
        return False

    def beyond_reach(self) -> list[str]:
        pages: dict[str, set[int]] = defaultdict(set)
        for page in range(self.page_count):
            for note in self._inventory(page).notes:
                pages[note].add(page)
        remarks = [_on_pages(numbers) + note for note, numbers in pages.items() if isinstance(note, Remark)]
        return remarks + left_in_colour(self._pdf)

    def convert(self, recipe: Recipe, out: BinaryIO, progress: Progress | None = None) -> list[str]:
        done = 0.0

        def report(fraction: float) -> None:
            nonlocal done
            done = max(done, fraction)
            if progress:
                progress(done)

        pages = []
        for page in range(self.page_count):
            report(_TRAVERSED * page / self.page_count)
            pages.append(self._inventory(page))
            for note in pages[page].notes:
                self._notes[note].add(page)
        if recipe.pitch is not None:
            self._add_patterns(recipe, pages, report)
        with closing(StreamStore(self._pdf, recipe.quality)) as store:
            masks, unseen = self._traversal.masks(), self._traversal.unseen()
            masks.add(self._traversal.masks())  # those that only the unseen use
            for part in masks.parts:
                self._rewrite(part, _MASK_GRAYS, store)
            assigned = sharing.assign([*pages, unseen])
            for number, page_map in enumerate(self._page_maps(recipe, pages, assigned[:-1], report)):
                for part in assigned[number]:
                    if part not in masks.parts:
                        self._rewrite(part, page_map, store)
                if number < self.page_count and pages[number].blending:
                    self._check_blending(number, page_map, store)
                report(_TRAVERSED + (_REWRITTEN - _TRAVERSED) * number / self.page_count)
            self._renderer.close()
            self._traversal.drop_spaces()
            claims = withdraw_claims(self._pdf)
            if recipe.strip:
                strip_metadata(self._pdf)
            with tempfile.TemporaryFile() as saved:  # `out` may not be readable
                store.save(saved)
                self._check_gray(saved, report)
                saved.seek(0)
                shutil.copyfileobj(saved, out)
                out.flush()
        report(1.0)
        return [type(note)(_on_pages(numbers) + note) for note, numbers in self._notes.items()] + claims

    def close(self) -> None:
        self._opened.close()

    def _add_patterns(self, recipe: Recipe, pages: list[Inventory], report: Progress) -> None:
        patterner = Patterner(self._pdf, self._traversal, recipe)
        for number in (number for number, page in enumerate(pages) if page.has_colour):
            report(_TRAVERSED)  # a chance to cancel
            with _damage(number):
                patterner.read(self._pages[number], partial(self._renderer.render, number, annotations=False))
        patterner.write()

    def _page_maps(
        self, recipe: Recipe, pages: list[Inventory], assigned: list[list[Part]], report: Progress
    ) -> Iterator[PageMap]:
        def render(page: int, side: int = FIT_SIDE) -> Pixels:
            report(_TRAVERSED)  # a chance to cancel
            return self._to_fit(page, side)

        coloured = [number for number, page in enumerate(pages) if page.has_colour]
        if page_map := recipe.one_map(map(render, coloured or [0])):
            return repeat(page_map, len(pages) + 1)
        return recipe.page_maps(sharing.describe(pages, assigned), render)

    def _to_fit(self, page: int, side: int = FIT_SIDE) -> Pixels:
        """The page with its flat colours as the file means them."""
        picture, inventory = self.render(page, side), self._inventory(page)
        paints = Paints.union(part.paints for part in inventory.parts).colours
        rendered_as = self._traversal.spaces.rendered_as()
        meant = {rendered_as[colour]: colour for colour in sorted(paints) if colour in rendered_as}
        if shown := sorted(meant.keys() - paints):
            codes = pack(picture)
            found = np.isin(codes, shown, kind="table")
            picture[found] = unpack([meant[code] for code in shown])[np.searchsorted(shown, codes[found])]
        return with_opaque_paints(picture, unpack(sorted(paints))) if inventory.is_translucent else picture

    def _check_blending(self, page: int, page_map: PageMap, store: StreamStore) -> None:
        nodes = list(self._traversal.lineage(self._pages[page]))[::-1]
        entries = {key: node[key] for node in nodes for key in _PAGE_ENTRIES if key in node}

        def render_gray() -> Pixels:
            with closing(Renderer(store.one_page(entries))) as renderer:
                return renderer.render(0, blending.SIDE)[..., 1]

        with _damage(page):
            expected = page_map.of_picture(self._renderer.render(page, blending.SIDE, annotations=False))
        states = self._inventories[page].blending
        # A state that an earlier page has drawn with keeps its mode.
        free = [state for key, state in states.items() if key not in self._settled_states]
        self._settled_states.update(states)
        if not keep_edges(free, expected, render_gray):
            self._notes[blending.OVERLAPS_LOST].add(page)

    def _check_gray(self, saved: BinaryIO, report: Progress) -> None:
        """Look at the result itself, so that no fault of ours or of a library passes for success."""
        with closing(Renderer(saved, self._password)) as renderer:
            for page in range(self.page_count):
                report(_REWRITTEN + (1 - _REWRITTEN) * page / self.page_count)
                try:
                    if has_colour(renderer.render(page, CHECK_SIDE)):
                        self._notes[STILL_IN_COLOUR].add(page)
                except PdfiumError:
                    self._notes["the gray copy could not be rendered, so it is unchecked"].add(page)

    def _inventory(self, page: int) -> Inventory:
        if page not in self._inventories:
            with _damage(page):
                self._inventories[page] = self._traversal.page(self._pages[page])
        return self._inventories[page]

    def _rewrite(self, part: Part, page_map: PageMap, store: StreamStore) -> None:
        try:
            note = part.rewrite(page_map, store)
        except DamagedPart as kind:
            note = Remark(f"{kind} is damaged, and is left as it is")
        if note:
            self._notes[note] |= {
                page for page, inventory in self._inventories.items() if part in inventory.parts
            }

    def _open_renderer(self, source: Path | bytes, is_damaged: bool) -> Renderer:
        renderer = Renderer(source, self._password)
        with suppress(PdfiumError):
            if not is_damaged and renderer.page_count() == self.page_count:
                return renderer
        renderer.close()
        mended = io.BytesIO()  # qpdf reads some files that PDFium does not, or not alike
        self._pdf.save(mended, fix_metadata_version=False)
        return Renderer(mended.getvalue())


@contextmanager
def _damage(page: int) -> Iterator[None]:
    try:
        yield
    except (pikepdf.PdfError, PdfiumError) as error:
        raise Problem(f"page {page + 1} is damaged: {cause_of_damage(error)}") from error


def _on_pages(pages: set[int]) -> str:
    """
    >>> _on_pages({0, 1, 2, 6})
    'pages 1-3, 7: '
    """
    starts = sorted(page + 1 for page in pages if page - 1 not in pages)
    ends = sorted(page + 1 for page in pages if page + 1 not in pages)
    runs = [str(start) if start == end else f"{start}-{end}" for start, end in zip(starts, ends, strict=True)]
    return f"page{'s' * (len(pages) > 1)} {', '.join(runs)}: " if pages else ""
