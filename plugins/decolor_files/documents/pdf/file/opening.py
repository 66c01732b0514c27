"""Opening a PDF, with the repairs that viewers make."""

import io
import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import pikepdf

from ....problem import Problem
from .. import pdfium
from ..objects import numbers

_END = 1 << 18  # bytes at either end in which the marks are looked for
_OBJECT = re.compile(rb"(?<!\d)(\d{1,7})\s+\d+\s+obj\b")
_BYTES_PER_NUMBER = 4  # qpdf ignores an object whose number exceeds a third of the file's length
_END_MARK = b"%%EOF"
_GOES_ON = re.compile(rb"(?:[\0\s]|%[^\r\n]*[\r\n])*(?:\d+\s+\d+\s+obj|xref|endstream)")
_PADDING = b"\0\xff\t\f\r\n "
_STRAY = 32  # bytes
_REPAIRS = ("reconstruct", "Pages tree")  # words in qpdf's warnings


def open_pdf(source: Path | bytes, stream: BinaryIO, password: str | None) -> tuple[pikepdf.Pdf, bool]:
    """The file, and whether it needed repair. `stream` reads `source`, and must stay open with the file."""
    try:
        pdf, warnings = _open(stream, password)
    except pikepdf.PdfError as error:
        failure: Exception = Problem(f"the PDF is damaged: {cause_of_damage(error)}")
    else:
        if len(pdf.pages) and _BYTES_PER_NUMBER * _highest_number(pdf, stream) <= stream.seek(0, os.SEEK_END):
            is_damaged = any(word in warnings for word in _REPAIRS)
            if "reconstruct" in warnings:
                _check_ends(stream)
            return pdf, is_damaged
        failure = Problem("the PDF has no pages")
        pdf.close()
    _check_ends(stream)
    stream.seek(0)
    data = stream.read()
    repairs: list[Callable[[], bytes]] = [lambda: data, lambda: pdfium.saved_copy(source, password)]
    if b"/Encrypt" not in data:  # the pages alone would not be encrypted
        repairs.append(lambda: pdfium.pages_alone(source))
    for repair in repairs:
        with suppress(pikepdf.PdfError, pdfium.PdfiumError):
            pdf, warnings = _open(io.BytesIO(_padded(repair())), password)
            if len(pdf.pages):
                return pdf, repair is not repairs[0] or any(word in warnings for word in _REPAIRS)
    raise failure


def own_length(stream: BinaryIO) -> int:
    """The length without appended data. Padding and a few stray bytes count as the file's own."""
    size = stream.seek(0, os.SEEK_END)
    for start in reversed(range(0, size, _END)):
        stream.seek(start)
        if (at := stream.read(_END + len(_END_MARK) - 1).rfind(_END_MARK)) >= 0:
            stream.seek(end := start + at + len(_END_MARK))
            if _GOES_ON.match(stream.read(_END)):  # an update that lacks its own mark, or is cut short
                return size
            stream.seek(end)
            pieces = iter(lambda: stream.read(_END), b"")
            return end if sum(len(piece.translate(None, _PADDING)) for piece in pieces) > _STRAY else size
    return size


def cause_of_damage(error: Exception) -> str:
    return str(error).rpartition(": ")[2].strip(" .")  # after the library's name for the place


def _open(stream: BinaryIO, password: str | None) -> tuple[pikepdf.Pdf, str]:
    # Before AES-256, passwords were in an 8-bit encoding. In a batch, not every file needs the password.
    text = password or ""
    for attempt in dict.fromkeys((os.fsencode(text), text.encode("pdfdoc_pikepdf", "replace"), b"")):
        with suppress(pikepdf.PasswordError):
            stream.seek(0)
            pdf = pikepdf.open(stream, password=attempt, inherit_page_attributes=False)
            len(pdf.pages), len(pdf.objects)  # qpdf reads lazily, and finds damage only as it does
            return pdf, "\n".join(pdf.get_warnings())
    raise Problem("the --password is wrong" if password else "the PDF is encrypted; give its --password")


def _highest_number(pdf: pikepdf.Pdf, stream: BinaryIO) -> int:
    stated = numbers(pdf.trailer.get("/Size"))
    return int(min(max([0, *stated, *map(int, _OBJECT.findall(_tail(stream)))]), 10**7 - 1))


def _tail(stream: BinaryIO) -> bytes:
    stream.seek(max(0, stream.seek(0, os.SEEK_END) - _END))
    return stream.read()


def _padded(data: bytes) -> bytes:
    """The file with enough blanks before its last lines for qpdf to believe its highest object number."""
    highest = max(map(int, _OBJECT.findall(data) + re.findall(rb"/Size\s+(\d{1,7})\b", data)), default=0)
    at = data.rfind(b"startxref") if b"startxref" in data else len(data)
    return data[:at] + b"\n" * (_BYTES_PER_NUMBER * highest - len(data)) + data[at:]


def _check_ends(stream: BinaryIO) -> None:
    """Refuse a file whose head is missing, or that ends before its last object does."""
    stream.seek(0)
    if b"%PDF" not in stream.read(_END):
        raise Problem("this is no PDF file, whatever its name says")
    tail = _tail(stream)
    last_object = max((found.end() for found in _OBJECT.finditer(tail)), default=0)
    if not re.search(rb"xref|trailer|%%EOF|/XRef\b", tail[last_object:]):
        raise Problem("the PDF is cut short: its end is missing")
