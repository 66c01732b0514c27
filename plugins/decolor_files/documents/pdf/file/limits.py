"""Refusing a file whose streams unpack to more than the limit."""

import zlib

import pikepdf
from pikepdf import Name, Stream

from ...document import Limits
from ..objects import entry, listed, members

_MOST_GROWTH = {"/FlateDecode": 1032, "/Fl": 1032, "/LZWDecode": 2800, "/LZW": 2800, "/RunLengthDecode": 64}
_PIECE = 1 << 22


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
