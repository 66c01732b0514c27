"""Telling documents from pictures, and opening them."""

import re
import zlib
from pathlib import Path

from ..problem import Problem
from ..source import Source
from .document import Document, Limits

SUFFIXES = {".pdf": "pdf", ".svg": "svg", ".svgz": "svg"}
HEAD = 4096  # bytes that `kind_of` needs

_PDF = re.compile(rb"[^\0<]{0,1024}?%PDF-\d")  # mail and web servers leave text before the header
_COMMENT = re.compile(rb"<!--.*?(?:-->|\Z)", re.DOTALL)
_FIRST_NAME = re.compile(rb"<(?:!DOCTYPE\s+)?(?:[\w.-]+:)?(\w+)")


def kind_of(head: bytes) -> str | None:
    """The kind of document that starts with these bytes: "pdf", "svg" or None."""
    if _PDF.match(head):
        return "pdf"
    if head.startswith(b"\x1f\x8b"):
        try:
            head = zlib.decompressobj(31).decompress(head, HEAD)
        except zlib.error:
            return None
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")  # UTF-8 or -16, marked or not
    if not text.startswith((b"<?xml", b"<!--")) and not _FIRST_NAME.match(text):
        return None
    first = _FIRST_NAME.search(_COMMENT.sub(b"", text))
    return "svg" if not first or first[1] == b"svg" else None  # a long licence may fill the head


def kind_of_source(source: Source) -> str | None:
    """By content, or by name if it is no picture either, so that the error speaks of what was meant."""
    with source.open() as stream:
        head = stream.read(HEAD)
    named = SUFFIXES.get(source.path.suffix.lower()) if source.path and head else None
    if (kind := kind_of(head)) or not named:
        return kind
    try:
        source.format()
    except Problem:
        return named
    return None


def open_document(
    kind: str, source: Path | bytes, limits: Limits, password: str | None = None, saved_as: str = ""
) -> Document:
    """A PDF given as a path is read piece by piece, so the file must stay until the document is closed.

    `saved_as` is the suffix of the output, which decides whether an SVG is compressed.
    """
    if kind == "pdf":
        from .pdf.document import PdfDocument

        return PdfDocument(source, limits, password)

    from .svg.document import SvgDocument

    data = source if isinstance(source, bytes) else source.read_bytes()
    return SvgDocument(data, limits, {".svg": False, ".svgz": True}.get(saved_as.lower()))
