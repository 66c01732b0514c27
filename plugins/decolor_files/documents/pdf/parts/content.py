"""A content stream, and the edits that turn it gray. All other bytes stay."""

import zlib
from array import array
from operator import itemgetter

import pikepdf
from pikepdf import Name, Stream

from decolor_core.host import PageMap

from ....problem import Remark
from ...document import has_colour
from ..file.saving import StreamStore
from ..objects import listed
from .inline_images import InlineImage
from .part import DamagedPart, Part, as_number

FILL, STROKE, NOTHING = range(3)  # the first templates of every stream
_NUMBERS = [as_number(level).encode() for level in range(256)]


class Content(Part):
    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self.edits = array("I")  # in fours: start, end, number of a template, colour
        self._templates = {b" %b g": FILL, b" %b G": STROKE, b"%.0b": NOTHING}
        self.images: list[InlineImage] = []
        self.inline_ends: dict[int, int] = {}  # from the end of each ID operator to that of its EI

    def template(self, text: bytes) -> int:
        """The number of a replacement, in which %b stands for the colour's gray."""
        return self._templates.setdefault(text, len(self._templates))

    def put(self, start: int, end: int, text: bytes) -> None:
        """Add an edit that has no colour."""
        self.edits.extend((start, end, self.template(b"%.0b" + text.replace(b"%", b"%%")), 0))

    def read(self) -> tuple[bytes, bool]:
        """The decoded stream, and whether it is whole. Viewers draw as much as they can decode."""
        try:
            return self._stream.read_bytes(pikepdf.StreamDecodeLevel.specialized), True
        except (pikepdf.PdfError, pikepdf.DataDecodingError):
            if listed(self._stream.get("/Filter")) != [Name.FlateDecode]:
                return b"", False
            return _inflate_start(self._stream.read_raw_bytes()), False

    def names_colour(self) -> bool:
        if self.paints.chromatic or not self.is_continuous_tone:
            return bool(self.paints.chromatic)
        content = self.read()[0]
        return any(has_colour(image.pixels(content)) for image in self.images)

    def rewrite(self, page_map: PageMap, store: StreamStore) -> str | None:
        if not (self.edits or self.images):
            return None
        content, note = self.edited(page_map)
        store.put(self._stream, zlib.compress(content))
        return note

    def edited(self, page_map: PageMap) -> tuple[bytes, str | None]:
        """The gray content, and a note on its pictures: a loss, if there is one."""
        content, note = self.read()[0], None
        levels, templates = page_map.levels(set(self.edits[3::4])), list(self._templates)
        changes = [
            (start, end, templates[template] % _NUMBERS[levels[colour]])
            for start, end, template, colour in zip(*[iter(self.edits)] * 4, strict=True)
        ]
        for image in self.images:
            try:
                text, loss = image.to_gray(content, page_map)
                changes.append((image.start, image.data.stop, text))
                note = loss or note
            except DamagedPart:
                note = note or Remark("an inline picture is damaged, and is left as it is")
        edited, done = bytearray(), 0
        for start, end, text in sorted(changes, key=itemgetter(0, 1)):  # insertions keep their order
            edited += content[done:start] + text
            done = end
        return bytes(edited + content[done:]), note


def _inflate_start(data: bytes) -> bytes:
    """All that comes before the first error. zlib drops the output of a call that fails."""
    inflater, pieces = zlib.decompressobj(), []
    try:
        for start in range(0, len(data), 16):
            pieces.append(inflater.decompress(data[start : start + 16]))
    except zlib.error:
        pass
    return b"".join(pieces)
