"""Opening a PDF, and the steps of its conversion."""

import io
import os
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import chain
from pathlib import Path
from typing import BinaryIO

import pikepdf

from decolor_core.host import PageMap, fixed_map, unpack, with_opaque_paints

from ...picture import Pixels
from ...problem import Problem
from ..document import Document, Limits, Progress
from ..recipe import FIT_SIDE, Recipe
from .file import checks
from .file.saving import StreamStore
from .objects import entry
from .paging import plan
from .parts.part import DamagedPart, Inventory, Part
from .pdfium import PdfiumError, Renderer
from .traversal import Traversal

_TRAVERSED, _REWRITTEN = 0.2, 0.95  # of the progress bar
_MASK_GRAYS = fixed_map("luma")  # the luminosity of ISO 32000-1, 11.5.3


class PdfDocument(Document):
    def __init__(self, source: Path | bytes, limits: Limits, password: str | None = None) -> None:
        self._limits = limits
        self._notes: dict[str, set[int]] = defaultdict(set)
        with ExitStack() as opened, _damage():
            stream: BinaryIO = io.BytesIO(source) if isinstance(source, bytes) else source.open("rb")
            opened.enter_context(stream)
            size = stream.seek(0, os.SEEK_END)
            try:
                self._pdf = opened.enter_context(_open(stream, password))
                self._pages = [page.obj for page in self._pdf.pages]
            except pikepdf.PdfError:
                checks.check_ends(stream)
                raise
            self.page_count = len(self._pages)
            limits.check_pages(self.page_count)
            checks.check_streams(self._pdf, limits)
            if any("reconstruct" in warning for warning in self._pdf.get_warnings()):
                checks.check_ends(stream)
                self._notes["the file is damaged; the gray copy has all that could be read"] = set()
            if not self.page_count:
                raise Problem("the PDF has no pages")
            if entry(self._pdf.trailer, "/Info", "/Kids") is not None:
                del self._pdf.trailer.Info  # it points into the page tree, which stops Ghostscript
            self._renderer = opened.enter_context(closing(self._open_renderer(source, password)))
            self._traversal = Traversal(self._pdf, limits, size)
            self._inventories: dict[int, Inventory] = {}
            self._opened = opened.pop_all()

    def render(self, page: int, side: int = FIT_SIDE) -> Pixels:
        self._inventory(page)  # which holds it to the limits
        with _damage(page):
            return self._renderer.render(page, side)

    def pages(self) -> Iterator[Pixels]:
        return map(self._to_fit, range(self.page_count))

    def convert(self, recipe: Recipe, out: BinaryIO, progress: Progress | None = None) -> list[str]:
        report = progress or (lambda fraction: None)
        pages = []
        for page in range(self.page_count):
            report(_TRAVERSED * page / self.page_count)
            pages.append(self._inventory(page))
            for note in pages[page].notes:
                self._notes[note].add(page)
        with closing(StreamStore(self._pdf, recipe.quality)) as store, _damage():
            masks, unseen = self._traversal.masks(), self._traversal.unseen()
            masks.add(self._traversal.masks())  # those that only the unseen use
            steps = chain([(list(masks.parts), _MASK_GRAYS)], plan(pages, unseen, recipe, self._to_fit))
            done: set[Part] = set()
            for count, (parts, grays) in enumerate(steps):
                for part in parts:
                    if part not in done:
                        done.add(part)
                        self._rewrite(part, grays, store)
                report(_TRAVERSED + (_REWRITTEN - _TRAVERSED) * count / (self.page_count + 1))
            self._renderer.close()
            self._traversal.drop_spaces()
            claims = checks.withdraw_claims(self._pdf)
            if recipe.strip:
                checks.strip_metadata(self._pdf)
            store.save(out)
        report(1.0)
        return [_on_pages(numbers) + note for note, numbers in self._notes.items()] + claims

    def close(self) -> None:
        self._opened.close()

    def _to_fit(self, page: int) -> Pixels:
        picture, inventory = (
            self._traversal.spaces.cmyk.with_black_ink(self.render(page)),
            self._inventory(page),
        )
        if not inventory.is_translucent:
            return picture
        return with_opaque_paints(
            picture, unpack(sorted({colour for part in inventory.parts for colour in part.flat_colours}))
        )

    def _inventory(self, page: int) -> Inventory:
        if page not in self._inventories:
            with _damage(page):
                self._inventories[page] = self._traversal.page(self._pages[page])
        return self._inventories[page]

    def _rewrite(self, part: Part, grays: PageMap, store: StreamStore) -> None:
        try:
            note = part.rewrite(grays, store)
        except DamagedPart as kind:
            note = f"{kind} is damaged, and is left as it is"
        if note:
            self._notes[note] |= {
                page for page, inventory in self._inventories.items() if part in inventory.parts
            }

    def _open_renderer(self, source: Path | bytes, password: str | None) -> Renderer:
        renderer = Renderer(source, password)
        try:
            if renderer.page_count() == self.page_count:
                return renderer
        except PdfiumError:
            pass
        renderer.close()
        mended = io.BytesIO()  # qpdf reads some files that PDFium does not, or not alike
        self._pdf.save(mended)
        return Renderer(mended.getvalue())


def _open(stream: BinaryIO, password: str | None) -> pikepdf.Pdf:
    # Before AES-256, passwords were in an 8-bit encoding. In a batch, not every file needs the password.
    text = password or ""
    for attempt in dict.fromkeys((os.fsencode(text), text.encode("pdfdoc_pikepdf", "replace"), b"")):
        try:
            stream.seek(0)
            return pikepdf.open(stream, password=attempt, inherit_page_attributes=False)
        except pikepdf.PasswordError:
            continue
    raise Problem("the --password is wrong" if password else "the PDF is encrypted; give its --password")


@contextmanager
def _damage(page: int | None = None) -> Iterator[None]:
    try:
        yield
    except (pikepdf.PdfError, PdfiumError) as error:
        cause = str(error).rpartition(": ")[2].strip(" .")  # after the library's name for the place
        raise Problem(f"{'the PDF' if page is None else f'page {page + 1}'} is damaged: {cause}") from error


def _on_pages(pages: set[int]) -> str:
    """
    >>> _on_pages({0, 1, 2, 6})
    'pages 1-3, 7: '
    """
    starts = sorted(page + 1 for page in pages if page - 1 not in pages)
    ends = sorted(page + 1 for page in pages if page + 1 not in pages)
    runs = [str(start) if start == end else f"{start}-{end}" for start, end in zip(starts, ends, strict=True)]
    return f"page{'s' * (len(pages) > 1)} {', '.join(runs)}: " if pages else ""
