"""Images that stand in a content stream, between the operators BI, ID and EI."""

import re
import zlib
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import pikepdf
from pikepdf import Dictionary, Name

from decolor_core.host import PageMap

from ....picture import Pixels
from ..colour_spaces import ColourSpace
from ..objects import listed, members, numbers
from .images import EncodedImage

_LONG_KEYS = {
    "/W": "/Width",
    "/H": "/Height",
    "/BPC": "/BitsPerComponent",
    "/CS": "/ColorSpace",
    "/D": "/Decode",
    "/DP": "/DecodeParms",
    "/F": "/Filter",
    "/IM": "/ImageMask",
    "/I": "/Interpolate",
    "/L": "/Length",
}
_END_MARKS = {
    **dict.fromkeys(("/A85", "/ASCII85Decode"), b"~>"),
    **dict.fromkeys(("/AHx", "/ASCIIHexDecode"), b">"),
    **dict.fromkeys(("/DCT", "/DCTDecode"), b"\xff\xd9"),
}
_NEXT_EI = re.compile(rb"[\0\s]*(?=EI(?![^\0\s/%(<\[]))")
_EI_BEFORE_TEXT = re.compile(rb"EI(?=[\0\s]*\Z|\s(?:[\s -~]{10}|[\s -~]*\Z|\s*Q\s))")
_PIECE = 1 << 12  # bytes that are inflated at a time


@dataclass
class InlineImage:
    start: int  # after BI
    data: slice
    header: bytes
    space: ColourSpace

    def pixels(self, content: bytes) -> Pixels:
        return EncodedImage(parse_header(self.header), content[self.data], self.space).pixels()

    def to_gray(self, content: bytes, page_map: PageMap) -> tuple[bytes, str | None]:
        """What stands between BI and EI in the gray file, and what was lost, if anything."""
        entries, data = parse_header(self.header), content[self.data]
        change = EncodedImage(entries, data, self.space).to_gray(page_map)
        entries |= change.entries
        if change.data is not None:
            # Some viewers find the end by looking for EI, which binary data may hold.
            data = change.data.hex().encode() + b">"
            entries["/Filter"] = [Name.ASCIIHexDecode, entries["/Filter"]]
            entries["/DecodeParms"] = [None, details] if (details := entries["/DecodeParms"]) else None
            entries["/Length"] = len(data) if "/Length" in entries else None
            data += b"\n"
        short = {long: key for key, long in _LONG_KEYS.items()}
        header = Dictionary({short.get(key, key): item for key, item in entries.items() if item is not None})
        return header.unparse()[2:-2] + b"ID " + data, change.loss


def parse_header(header: bytes) -> dict[str, Any]:
    """The entries under their long names; none if they are malformed."""
    try:
        entries = members(pikepdf.Object.parse(b"<<%b\n>>" % header))
    except pikepdf.PdfError:
        return {}
    return {_LONG_KEYS.get(key, key): value for key, value in entries.items()}


def find_data(content: bytes, after_id: int, entries: dict[str, Any], channels: int) -> slice:
    """The data, up to EI. Samples may spell EI too, so the search starts where they must end."""
    start = after_id + 1
    if content[after_id : after_id + 2] == b"\r\n":  # one blank is the rule, but not every writer's
        end = _known_end(content, start + 1, entries, channels)
        if end and (found := _NEXT_EI.match(content, end)) and (end < found.end() or "/Filter" in entries):
            return slice(start + 1, found.end())
    end = _known_end(content, start, entries, channels)
    if end and (found := _NEXT_EI.match(content, end)):
        return slice(start, found.end())
    found = _EI_BEFORE_TEXT.search(content, end or start) or _EI_BEFORE_TEXT.search(content, start)
    return slice(start, found.start() if found else len(content))


def _known_end(content: bytes, start: int, entries: dict[str, Any], channels: int) -> int | None:
    outer = next(map(str, listed(entries.get("/Filter"))), None)
    if outer is None:
        width, height, bits = (
            int([*numbers(entries.get(key)), 1][0]) for key in ("/Width", "/Height", "/BitsPerComponent")
        )
        return start + max(0, (width * channels * bits + 7) // 8 * height)
    if length := numbers(entries.get("/Length")):
        return start + max(0, int(length[0]))
    if mark := _END_MARKS.get(outer):
        return at + len(mark) if (at := content.find(mark, start)) >= 0 else None
    if outer in ("/Fl", "/FlateDecode"):
        inflater = zlib.decompressobj()
        with suppress(zlib.error):
            for at in range(start, len(content), _PIECE):
                inflater.decompress(piece := content[at : at + _PIECE])
                if inflater.eof:
                    return at + len(piece) - len(inflater.unused_data)
    return None
