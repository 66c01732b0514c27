"""PDFium: renders pages, and evaluates colour spaces, functions and images on scratch pages.

So a colour is rewritten from the very value that the fit saw.
"""

import io
import threading
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pikepdf
import pypdfium2
from pikepdf import Name

from ...picture import Pixels
from .objects import copy_into

_LOCK = threading.RLock()  # PDFium may be entered by one thread at a time, whatever the document
_PAGES_AT_A_TIME = 8  # it keeps every object that it has read, until the file is closed

PdfiumError = pypdfium2.PdfiumError


class Renderer:
    def __init__(self, source: Path | bytes | BinaryIO, password: str | None = None) -> None:
        self._source, self._password = source, password
        self._file: Any = None
        self._rendered = 0

    def page_count(self) -> int:
        with _LOCK:
            return len(self._opened())

    def render(self, index: int, side: int, annotations: bool = True) -> Pixels:
        with _LOCK:
            self._rendered += 1
            if self._rendered % _PAGES_AT_A_TIME == 0:
                self.close()
            with closing(self._opened()[index]) as page:
                scale = (side - 0.001) / max(page.get_size())  # sizes are rounded up
                # With an alpha channel, the text of fields gets no colour fringes from LCD smoothing.
                bitmap = page.render(
                    scale,
                    draw_annots=annotations,
                    may_draw_forms=annotations,
                    rev_byteorder=True,
                    force_bitmap_format=pypdfium2.raw.FPDFBitmap_BGRA,
                )
                pixels = bitmap.to_numpy()
                return np.stack([pixels[..., channel] for channel in range(3)], axis=2)  # the fastest copy

    def close(self) -> None:
        with _LOCK:
            if self._file is not None:
                self._file.close()
                self._file = None

    def _opened(self) -> Any:
        if self._file is None:
            try:
                self._file = pypdfium2.PdfDocument(self._source, self._password)
            except PdfiumError:  # in a batch, not every encrypted file needs the password
                self._file = pypdfium2.PdfDocument(self._source)
            self._file.init_forms()
            if self._file.formenv:
                pypdfium2.raw.FPDF_SetFormFieldHighlightAlpha(self._file.formenv, 0)
        return self._file


def saved_copy(source: Path | bytes, password: str | None) -> bytes:
    """The file as PDFium writes it, with a new index to what it could find."""
    saved = io.BytesIO()
    with _LOCK, closing(pypdfium2.PdfDocument(source, password)) as file:
        file.save(saved)
    return saved.getvalue()


def pages_alone(source: Path | bytes) -> bytes:
    """A new file with copies of the pages that PDFium can reach."""
    saved = io.BytesIO()
    with _LOCK, closing(pypdfium2.PdfDocument(source)) as file, closing(pypdfium2.PdfDocument.new()) as copy:
        copy.import_pages(file)
        copy.save(saved)
    return saved.getvalue()


def paint(content: bytes, resources: Mapping[str, Any], width: int, height: int) -> Pixels:
    """The RGB of a page that has a pixel for each unit. Row 0 is at y = 0."""
    with _scratch_page(content, resources, width, height) as page:
        return np.array(page.render(rev_byteorder=True).to_numpy()[::-1, :, :3])


def decode(entries: Mapping[str, Any], data: bytes) -> Pixels:
    """An image at its own size: `(H, W, 3)` RGB."""
    image = {**entries, "/Subtype": Name.Image, "data": data}
    with _scratch_page(b"/I Do", {"/XObject": {"/I": image}}, 1, 1) as page:
        for found in page.get_objects():
            bitmap = found.get_bitmap()
            pixels = np.atleast_3d(bitmap.to_numpy())
            return pixels.take([0, 0, 0] if bitmap.mode == "L" else [2, 1, 0], axis=2)
    raise PdfiumError("no image")


@contextmanager
def _scratch_page(content: bytes, resources: Mapping[str, Any], width: int, height: int) -> Iterator[Any]:
    with pikepdf.new() as scratch:
        page = {"/Type": Name.Page, "/MediaBox": [0, 0, width, height], "/Contents": {"data": content}}
        page = scratch.make_indirect(copy_into(scratch, page | {"/Resources": resources}))
        scratch.Root.Pages.Kids, scratch.Root.Pages.Count = [page], 1
        saved = io.BytesIO()
        scratch.save(saved, compress_streams=False, stream_decode_level=pikepdf.StreamDecodeLevel.none)
    with _LOCK, closing(pypdfium2.PdfDocument(saved.getvalue())) as file, closing(file[0]) as opened:
        yield opened
