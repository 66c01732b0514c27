"""Telling documents from pictures, and opening them."""

import re
import zlib
from pathlib import Path

from .document import Document, Limits

SUFFIXES = {".pdf": "pdf", ".svg": "svg", ".svgz": "svg"}
HEAD = 4096  # bytes that `kind_of` needs

_PDF = re.compile(rb"[^\0<]{0,1024}?%PDF-\d")  # mail and web servers leave text before the header
_SVG = re.compile(rb"\s*(?=<).*?<(?:!DOCTYPE\s+|[\w.-]+:)?svg[\s>/]", re.DOTALL)


def kind_of(head: bytes) -> str | None:
    """The kind of document that starts with these bytes: "pdf", "svg" or None."""
    if _PDF.match(head):
        return "pdf"
    if head.startswith(b"\x1f\x8b"):
        try:
            head = zlib.decompressobj(31).decompress(head, HEAD)
        except zlib.error:
            return None
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")  # UTF-8 or -16, with or without a mark
    return "svg" if _SVG.match(text) else None


def open_document(kind: str, source: Path | bytes, limits: Limits, password: str | None = None) -> Document:
    """A PDF given as a path is read piece by piece, so the file must stay until the document is closed."""
    if kind == "pdf":
        from .pdf.file import PdfDocument

        return PdfDocument(source, limits, password)

    from .svg.file import SvgDocument

    return SvgDocument(source if isinstance(source, bytes) else source.read_bytes(), limits)
