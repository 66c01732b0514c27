"""PDFium: renders pages, and evaluates colour spaces, functions and images on scratch pages.

So a colour is rewritten from the very value that the fit saw.
"""

import io
import threading
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pikepdf
import pypdfium2
from pikepdf import Array, Dictionary, Name, Stream

from ...picture import Pixels
from .objects import listed, members

_LOCK = threading.RLock()  # PDFium may be entered by one thread at a time, whatever the document
_PAGES_AT_A_TIME = 8  # it keeps every object that it has read, until the file is closed

PdfiumError = pypdfium2.PdfiumError


class Renderer:
    def __init__(self, source: Path | bytes, password: str | None = None) -> None:
        self._source, self._password = source, password
        self._file: Any = None
        self._rendered = 0

    def page_count(self) -> int:
        with _LOCK:
            return len(self._opened())

    def render(self, index: int, side: int) -> Pixels:
        with _LOCK:
            self._rendered += 1
            if self._rendered % _PAGES_AT_A_TIME == 0:
                self.close()
            with closing(self._opened()[index]) as page:
                scale = (side - 0.001) / max(page.get_size())  # sizes are rounded up
                # With an alpha channel, the text of fields gets no colour fringes from LCD smoothing.
                bitmap = page.render(
                    scale, rev_byteorder=True, force_bitmap_format=pypdfium2.raw.FPDFBitmap_BGRA
                )
                return np.array(bitmap.to_numpy()[..., :3])

    def close(self) -> None:
        with _LOCK:
            if self._file is not None:
                self._file.close()
                self._file = None

    def _opened(self) -> Any:
        if self._file is None:
            self._file = pypdfium2.PdfDocument(self._source, self._password)
            self._file.init_forms()
            if self._file.formenv:
                pypdfium2.raw.FPDF_SetFormFieldHighlightAlpha(self._file.formenv, 0)
        return self._file


def paint(content: bytes, resources: Mapping[str, Any], width: int, height: int) -> Pixels:
    """The RGB of a page that has a pixel for each unit. Row 0 is at y = 0."""
    with _scratch_page(content, resources, width, height) as page:
        return np.array(page.render(rev_byteorder=True).to_numpy()[::-1, :, :3])


def decode(entries: Mapping[str, Any], data: bytes) -> Pixels:
    """An image at its own size: `(H, W, C)` gray, RGB or, under a colour key, RGBA."""
    image = {**entries, "/Subtype": Name.Image, "data": data}
    with _scratch_page(b"/I Do", {"/XObject": {"/I": image}}, 1, 1) as page:
        for found in page.get_objects():
            bitmap = found.get_bitmap()
            pixels = np.atleast_3d(bitmap.to_numpy())
            return pixels.take({"L": [0], "BGRA": [2, 1, 0, 3]}.get(bitmap.mode, [2, 1, 0]), axis=2)
    raise PdfiumError("no image")


@contextmanager
def _scratch_page(content: bytes, resources: Mapping[str, Any], width: int, height: int) -> Iterator[Any]:
    with pikepdf.new() as scratch:
        page = {"/Type": Name.Page, "/MediaBox": [0, 0, width, height], "/Contents": {"data": content}}
        page = scratch.make_indirect(_copy(page | {"/Resources": resources}, scratch))
        scratch.Root.Pages.Kids, scratch.Root.Pages.Count = [page], 1
        saved = io.BytesIO()
        scratch.save(saved, compress_streams=False, stream_decode_level=pikepdf.StreamDecodeLevel.none)
    with _LOCK, closing(pypdfium2.PdfDocument(saved.getvalue())) as file, closing(file[0]) as opened:
        yield opened


def _copy(value: Any, scratch: pikepdf.Pdf) -> Any:
    """Lists and dicts become PDF objects; a dict with "data" becomes a stream."""
    if isinstance(value, Array | Dictionary | Stream) and value.is_indirect:
        return scratch.copy_foreign(value)
    if isinstance(value, Array | list):
        return Array([_copy(item, scratch) for item in listed(value)])
    if isinstance(value, Dictionary | dict):
        given = value if isinstance(value, dict) else members(value)
        entries = {
            key: _copy(item, scratch) for key, item in given.items() if key != "data" and item is not None
        }
        return scratch.make_stream(given["data"], entries) if "data" in given else Dictionary(entries)
    if isinstance(value, pikepdf.Object):
        return pikepdf.Object.parse(value.unparse(resolved=True))
    return value
