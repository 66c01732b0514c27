"""What a file must pass before it is drawn, and what it can no longer claim afterwards."""

import os
import zlib
from typing import Any, BinaryIO

import pikepdf
from pikepdf import Dictionary, Name, Stream

from ....problem import Problem
from ...document import Limits
from ..objects import discard, entry, listed, members

_MOST_GROWTH = {"/FlateDecode": 1032, "/Fl": 1032, "/LZWDecode": 2800, "/LZW": 2800, "/RunLengthDecode": 64}
_TEXT_FILTERS = ("/ASCII85Decode", "/A85", "/ASCIIHexDecode", "/AHx", "/Crypt")
_END = 1 << 20  # bytes
_PIECE = 1 << 22
_CLAIMS = {
    "PDF/A": "{http://www.aiim.org/pdfa/ns/id/}",
    "PDF/X": "{http://www.npes.org/pdfx/ns/id/}",
}
_OLD_PDFX = "{http://ns.adobe.com/pdfx/1.3/}GTS_PDFX"


def check_ends(stream: BinaryIO) -> None:
    """For a file that does not read cleanly: refuse it if its head or its tail is missing."""
    stream.seek(0)
    if b"%PDF" not in stream.read(_END):
        raise Problem("this is no PDF file, whatever its name says")
    stream.seek(max(0, stream.seek(0, os.SEEK_END) - _END))
    _, mark, after = stream.read().rpartition(b"startxref")
    if not mark or b" obj" in after:
        raise Problem("the PDF is cut short: its end is missing")


def check_streams(pdf: pikepdf.Pdf, limits: Limits) -> None:
    """Refuse data that unpacks past the limit, before a library unpacks it whole."""
    attachments = {
        file.objgen
        for item in pdf.objects
        for file in members(entry(item, "/EF")).values()
        if isinstance(file, Stream)
    }
    for item in pdf.objects:
        if isinstance(item, Stream) and item.get("/Subtype") != Name.Image and item.objgen not in attachments:
            _check_stream(item, limits)


def _check_stream(stream: Stream, limits: Limits) -> None:
    filters = [str(name) for name in listed(stream.get("/Filter"))]
    length = stream.get("/Length")
    most = length if isinstance(length, int) and length > 0 else limits.decoded + 1
    for name in filters:
        most *= _MOST_GROWTH.get(name, 1)
    if most <= limits.decoded:
        return
    with pikepdf.new() as scratch:
        try:
            data = stream.read_raw_bytes()
            for name in filters:
                if name in ("/FlateDecode", "/Fl"):
                    _check_deflated(data, limits)
                elif name in ("/LZWDecode", "/LZW"):
                    _check_lzw(data, limits)
                if len(filters) > 1 or name == "/RunLengthDecode":
                    step = scratch.make_stream(data, Filter=Name(name))
                    data = step.read_bytes(pikepdf.StreamDecodeLevel.specialized)
                    limits.check_decoded(len(data))
        except (pikepdf.PdfError, zlib.error, RuntimeError):
            return  # damage is told where the stream is used


def _check_deflated(data: bytes, limits: Limits) -> None:
    inflater, size = zlib.decompressobj(), 0
    while piece := inflater.decompress(data, _PIECE):
        size, data = size + len(piece), inflater.unconsumed_tail
        limits.check_decoded(size)


def _check_lzw(data: bytes, limits: Limits) -> None:
    import imagecodecs

    limits.check_decoded(len(imagecodecs.lzw_decode(data, out=limits.decoded + 1)))


def withdraw_claims(pdf: pikepdf.Pdf) -> list[str]:
    """Remove what vouches for the colour file, and return notes on it."""
    notes = []
    if any(isinstance(item, Dictionary) and _is_signed(item) for item in pdf.objects) or "/Perms" in pdf.Root:
        notes.append("the file was signed; the signature does not hold for the gray copy")
    if entry(pdf.Root, "/AcroForm", "/XFA") is not None:
        notes.append("its XFA form is left as it is, so Adobe Reader may draw the fields in colour")
    if "/Collection" in pdf.Root:
        notes.append("it is a portfolio; the files within are attachments, and stay in colour")
    claims = _withdraw_from_metadata(pdf)
    if entry(pdf.trailer, "/Info", "/GTS_PDFXVersion") is not None:
        claims.add("PDF/X")
        discard(pdf.trailer.Info, "/GTS_PDFXVersion", "/GTS_PDFXConformance")
    for holder in (pdf.Root, *(page.obj for page in pdf.pages)):
        discard(holder, "/OutputIntents")  # a printer would mix the grays from the inks of that profile
    return notes + [f"the {claim} claim no longer holds, and was removed" for claim in sorted(claims)]


def strip_metadata(pdf: pikepdf.Pdf) -> None:
    discard(pdf.trailer, "/Info")
    for item in pdf.objects:
        if isinstance(entry(item, "/Metadata"), Stream):
            del item["/Metadata"]


def _is_signed(item: Any) -> bool:
    return "/ByteRange" in item or entry(item, "/V", "/ByteRange") is not None


def _withdraw_from_metadata(pdf: pikepdf.Pdf) -> set[str]:
    try:
        packet = pdf.Root.Metadata.read_bytes()
    except (AttributeError, pikepdf.PdfError):
        return set()
    if b"pdfa/ns/id" not in packet and b"GTS_PDFX" not in packet:
        return set()
    claims = set()
    with pdf.open_metadata(set_pikepdf_as_editor=False, update_docinfo=False) as metadata:
        for key in list(metadata):
            for claim, start in (*_CLAIMS.items(), ("PDF/X", _OLD_PDFX)):
                if key.startswith(start):
                    claims.add(claim)
                    del metadata[key]
    return claims
