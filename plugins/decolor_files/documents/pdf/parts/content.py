"""Content streams: finding the operators that set colour, and replacing them. All other bytes stay."""

import zlib
from array import array
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pikepdf
from pikepdf import Dictionary, Name, Stream, TokenType

from decolor_core.host import PackedColour, PageMap

from ...document import Limits
from ..colour_spaces import ColourSpace, ColourSpaces
from ..file.saving import StreamStore
from ..objects import members, numbers
from .images import EncodedImage
from .part import DamagedPart, Part, as_number

FILL, STROKE = 0, 1
_NOTHING = 2
_OPERATORS = (b" %b g", b" %b G", b"%.0b")  # by FILL, STROKE and _NOTHING
_NUMBERS = [as_number(level).encode() for level in range(256)]
_INLINE_KEYS = {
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


class Paint(NamedTuple):
    space: ColourSpace
    values: tuple[float, ...] | None  # None where no flat colour of this stream's own is set


State = tuple[Paint, Paint]


@dataclass
class InlineImage:
    start: int  # after BI
    data: slice
    header: bytes
    space: ColourSpace

    def to_gray(self, content: bytes, grays: PageMap) -> bytes:
        entries, data = _inline_entries(self.header), content[self.data]
        change = EncodedImage(entries, data, self.space).to_gray(grays)
        entries |= change.entries
        if change.data is not None:
            # Readers find the end by looking for EI, which binary data may hold.
            data = change.data.hex().encode() + b">"
            entries["/Filter"] = [Name.ASCIIHexDecode, entries["/Filter"]]
            entries["/DecodeParms"] = [None, details] if (details := entries["/DecodeParms"]) else None
            entries["/Length"] = len(data) if "/Length" in entries else None
            data += b"\n"
        short = {long: key for key, long in _INLINE_KEYS.items()}
        header = Dictionary({short.get(key, key): item for key, item in entries.items() if item is not None})
        return header.unparse()[2:-2] + b"ID " + data


def _inline_entries(header: bytes) -> dict[str, Any]:
    entries = members(pikepdf.Object.parse(b"<<%b>>" % header))
    return {_INLINE_KEYS.get(key, key): value for key, value in entries.items()}


class Content(Part):
    """The edits that one stream needs."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self.edits = array("I")  # in fours: start, end, index into the operators, colour
        self.operators = list(_OPERATORS)
        self.images: list[InlineImage] = []

    def rewrite(self, grays: PageMap, store: StreamStore) -> None:
        if self.edits or self.images:
            content, whole = self.edited(grays)
            store.put(self._stream, zlib.compress(content))
            if not whole:
                raise DamagedPart("an inline picture")

    def edited(self, grays: PageMap) -> tuple[bytes, bool]:
        """The gray content, and whether all its pictures could be read."""
        content, whole = self._stream.read_bytes(), True
        levels = grays.levels(set(self.edits[3::4]))
        changes = [
            (start, end, self.operators[operator] % _NUMBERS[levels[colour]])
            for start, end, operator, colour in zip(*[iter(self.edits)] * 4, strict=True)
        ]
        for image in self.images:
            try:
                changes.append((image.start, image.data.stop, image.to_gray(content, grays)))
            except DamagedPart:
                whole = False
        edited, done = bytearray(), 0
        for start, end, text in sorted(changes):
            edited += content[done:start] + text
            done = end
        return bytes(edited + content[done:]), whole


class ContentReader(pikepdf.TokenFilter):
    """Follows the colours through the streams of one page, form, pattern or glyph."""

    def __init__(
        self, spaces: ColourSpaces, limits: Limits, resources: tuple[Any, ...], inherited: State | None = None
    ) -> None:
        super().__init__()
        self._spaces, self._limits, self._resources = spaces, limits, resources
        start = Paint(spaces.gray, None)
        self._state = [Paint(ink.space, None) for ink in inherited or (start, start)]
        self._saved: list[list[Paint]] = []
        self._outlines_text = False
        self._operands: list[bytes] = []
        self._spilled: list[tuple[Content, int, int]] = []  # operands at the end of earlier streams
        self.used: dict[tuple[str, bytes], State] = {}  # resources by category and name
        self.draws: dict[bytes, int] = {}

    def read(self, stream: Stream) -> Content:
        self._content = content = Content(stream)
        self._at = self._start = 0
        self._inks: dict[Paint, int] = {}
        self._painted: set[tuple[Paint, bool]] = set()
        pikepdf.Page(Dictionary(Type=Name.Page, Contents=stream)).get_filtered_contents(self)
        if self._operands:
            self._spilled.append((content, self._start, self._at))
        colours = _colours({*self._inks, *(ink for ink, _ in self._painted if ink.values is not None)})
        by_number = np.array([colours[ink] for ink in self._inks] or [0], np.uint32)
        content.edits[3::4] = array("I", by_number[content.edits[3::4]].tolist())
        content.flat_colours = {colours[ink] for ink, _ in self._painted if ink in colours}
        content.thin = {colours[ink] for ink, thin in self._painted if thin and ink in colours}
        content.is_continuous_tone = any(not image.space.is_gray for image in content.images)
        return content

    def handle_token(self, token: Any = None) -> None:
        text, kind = token.raw_value, token.type_
        self._at += len(text)
        if kind is _SPACE:
            return
        if kind is _WORD:
            if action := _ACTIONS.get(text):
                action(self)
            self._operands, self._spilled, self._start = [], [], self._at
        elif kind is TokenType.inline_image:
            self._inline_image(slice(self._at - len(text), self._at))
        elif kind is not TokenType.comment and kind is not TokenType.eof:
            self._operands.append(text)

    def _edit(self, operator: int, ink: Paint | None = None) -> None:
        """Replace the operator and its operands."""
        for content, start, stop in self._spilled:
            content.edits.extend((start, stop, _NOTHING, 0))
        number = 0 if ink is None else self._inks.setdefault(ink, len(self._inks))
        self._content.edits.extend((self._start, self._at, operator, number))

    def _space(self, name: Any) -> ColourSpace | None:
        return next(filter(None, (self._spaces.find(name, scope) for scope in self._resources)), None)

    def _values(self, count: int, operands: list[bytes]) -> tuple[float, ...] | None:
        try:
            return tuple(map(float, operands[-count:])) if len(operands) >= count else None
        except ValueError:
            return None

    def set_device_colour(self, side: int, channels: int) -> None:
        if (values := self._values(channels, self._operands)) is None:
            self._edit(_NOTHING)  # viewers skip it too
            return
        self._state[side] = ink = Paint(self._spaces.devices[channels], values)
        if channels > 1:
            self._edit(side, ink)

    def set_space(self, side: int) -> None:
        name = parse_name(self._operands[-1]) if self._operands else None
        space = self._space(name) or self._spaces.gray
        if space.family == "/Pattern" or space.is_invisible:
            self._state[side] = Paint(space, None)
        else:
            self._state[side] = ink = Paint(space, space.initial)
            self._edit(side, ink)

    def set_colour(self, side: int) -> None:
        space, operands = self._state[side].space, self._operands
        if operands and operands[-1].startswith(b"/"):
            self._state[side] = Paint(space, None)
            self.use("/Pattern")
            if space.base and (values := self._values(space.base.channels, operands[:-1])):
                self._painted.add((ink := Paint(space.base, values), True))
                self._edit(len(self._content.operators), ink)
                self._content.operators.append(b" %b " + operands[-1] + (b" scn", b" SCN")[side])
            return
        if len(operands) != space.channels and not space.inks:
            space = self._spaces.devices.get(len(operands), space)
        values = self._values(space.channels, operands) if space.channels else None
        if values is None or space.is_invisible:
            self._edit(_NOTHING)
        else:
            self._state[side] = ink = Paint(space, values)
            self._edit(side, ink)

    def paint(self, fills: bool, strokes: bool, thin: bool = False) -> None:
        if fills:
            self._painted.add((self._state[FILL], thin))
        if strokes:
            self._painted.add((self._state[STROKE], True))

    def show_text(self) -> None:
        self.paint(fills=True, strokes=self._outlines_text, thin=True)

    def set_text_mode(self) -> None:
        self._outlines_text = self._operands[-1:] in ([b"1"], [b"2"], [b"5"], [b"6"])

    def use(self, category: str, position: int = -1) -> None:
        if len(self._operands) >= -position:
            self.used.setdefault(
                (category, self._operands[position]), (self._state[FILL], self._state[STROKE])
            )

    def draw(self) -> None:
        """A form or a stencil may paint with the current colours."""
        if self._operands:
            self.use("/XObject")
            self.draws[self._operands[-1]] = self.draws.get(self._operands[-1], 0) + 1
            self._painted.update((ink, False) for ink in self._state)

    def save(self) -> None:
        self._saved.append(self._state.copy())

    def restore(self) -> None:
        if self._saved:
            self._state = self._saved.pop()

    def keep_header(self) -> None:
        self._header = self._start, b" ".join(self._operands)

    def _inline_image(self, data: slice) -> None:
        start, header = self._header
        entries = _inline_entries(header)
        self._limits.check_pixels(
            int(np.prod(numbers(entries.get("/Width")) + numbers(entries.get("/Height"))))
        )
        space = self._space(entries.get("/ColorSpace"))
        if space is None:
            self.paint(True, False, thin=True)  # a stencil
        elif space is not self._spaces.gray or str(entries["/ColorSpace"]) not in ("/G", "/DeviceGray"):
            self._content.images.append(InlineImage(start, data, header, space))


def parse_name(token: bytes) -> Name | None:
    try:
        name = pikepdf.Object.parse(token)
    except pikepdf.PdfError:
        return None
    return name if isinstance(name, Name) else None


def _colours(inks: set[Paint]) -> dict[Paint, PackedColour]:
    colours: dict[Paint, PackedColour] = {}
    for space in {ink.space for ink in inks}:
        own = [ink for ink in inks if ink.space is space]
        colours.update(zip(own, space.colours([ink.values or () for ink in own]), strict=True))
    return colours


_SPACE, _WORD = TokenType.space, TokenType.word
_ACTIONS: dict[bytes, Callable[[ContentReader], None]] = {
    b"q": ContentReader.save,
    b"Q": ContentReader.restore,
    b"Tr": ContentReader.set_text_mode,
    b"Do": ContentReader.draw,
    b"ID": ContentReader.keep_header,
    b"sh": partial(ContentReader.use, category="/Shading"),
    b"gs": partial(ContentReader.use, category="/ExtGState"),
    b"Tf": partial(ContentReader.use, category="/Font", position=-2),
    **dict.fromkeys((b"f", b"F", b"f*"), partial(ContentReader.paint, fills=True, strokes=False)),
    **dict.fromkeys((b"S", b"s"), partial(ContentReader.paint, fills=False, strokes=True)),
    **dict.fromkeys((b"B", b"B*", b"b", b"b*"), partial(ContentReader.paint, fills=True, strokes=True)),
    **dict.fromkeys((b"Tj", b"TJ", b"'", b'"'), ContentReader.show_text),
}
for _side, _case in ((FILL, bytes.lower), (STROKE, bytes.upper)):
    _ACTIONS[_case(b"cs")] = partial(ContentReader.set_space, side=_side)
    _ACTIONS[_case(b"sc")] = _ACTIONS[_case(b"scn")] = partial(ContentReader.set_colour, side=_side)
    for _word, _channels in ((b"g", 1), (b"rg", 3), (b"k", 4)):
        _ACTIONS[_case(_word)] = partial(ContentReader.set_device_colour, side=_side, channels=_channels)
