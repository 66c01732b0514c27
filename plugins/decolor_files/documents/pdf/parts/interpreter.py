"""Following the colours through the content of one page, form, pattern or glyph, to list its edits."""

from array import array
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from pikepdf import Dictionary, Name, Stream

from decolor_core.host import PackedColour, pack, unpack

from ...document import Limits
from ..colour_spaces import ColourSpace, ColourSpaces
from ..objects import entry, numbers
from . import inline_images
from .content import FILL, NOTHING, STROKE, Content
from .graphics_state import GraphicsState, Paint, Transfer
from .lexer import Lexer, parse_name

_Shown = tuple[Paint, Transfer | None]  # all that decides a flat colour


class Scope(NamedTuple):
    """What a stream's names refer to."""

    resources: tuple[Any, ...]  # its own, then the page's, where viewers look for what those lack
    find: Callable[[str, bytes], Any]  # the resource of a category and name, or None
    changes: Callable[[Dictionary], dict[str, Any]]  # the fields that an ExtGState sets


@dataclass
class Use:
    """The draws of one XObject that are made in states alike enough to share its gray copy."""

    name: bytes
    state: GraphicsState
    places: list[tuple[Content, int, int]] = field(default_factory=list)


class Interpreter:
    def __init__(
        self, spaces: ColourSpaces, limits: Limits, scope: Scope, inherited: GraphicsState | None = None
    ) -> None:
        self._spaces, self._limits, self._scope = spaces, limits, scope
        self._find = cache(lambda category, name: scope.find(category, name))
        self._kind = cache(lambda name: _kind_of(scope.find("/XObject", name)))
        self._named_space = cache(lambda name: self._space(parse_name(name)))
        self._devices = {count: spaces.device(count, scope.resources) for count in spaces.devices}
        if inherited:
            fill, stroke = (Paint(inherited.paint(side).space, None, True) for side in (FILL, STROKE))
            self._state = inherited._replace(fill=fill, stroke=stroke)
        else:
            self._state = GraphicsState(black := Paint(spaces.gray, (0.0,)), black)
        self._saved: list[GraphicsState] = []
        self._carried: list[bytes] = []  # operands at the end of earlier streams of the page
        self._carried_from: list[tuple[Content, int, int]] = []
        self.used: dict[tuple[str, bytes], None] = {}  # resources but XObjects, by category and name
        self.xobjects: dict[object, Use] = {}
        self.added_states: dict[str, Dictionary] = {}  # which the edits name, and the resources still lack
        self.inherits_space = False  # whether a colour is set in the caller's space
        self.is_damaged = False

    def read(self, stream: Stream) -> Content:
        self._content = content = Content(stream)
        data, is_whole = content.read()
        self.is_damaged |= not is_whole
        self._lexer = lexer = Lexer(data)
        self._set: dict[_Shown, int] = {}  # numbered from 1; edits hold these until the colours are known
        self._painted: set[tuple[_Shown, str, float]] = set()  # with the role and the opacity
        for operator in lexer:
            if action := _ACTIONS.get(operator):
                action(self)
            if self._carried:
                self._carried, self._carried_from = [], []
        if left := lexer.operands():
            self._carried += left
            self._carried_from.append((content, lexer.start, lexer.end))
        self._resolve_colours()
        return content

    def _resolve_colours(self) -> None:
        content = self._content
        painted = [each for each in self._painted if each[0][0].values is not None]
        colours = _colours({*self._set, *(shown for shown, _, _ in painted)})
        by_number = np.array([0, *(colours[shown] for shown in self._set)], np.uint32)
        content.edits[3::4] = array("I", by_number[content.edits[3::4]].tolist())
        for shown, role, opacity in painted:
            content.paints.add(colours[shown], role, opacity)
        content.is_continuous_tone = any(not image.space.is_gray for image in content.images)

    def _operands(self) -> list[bytes]:
        return self._carried + self._lexer.operands()

    def _space(self, value: Any) -> ColourSpace | None:
        return self._spaces.find(value, self._scope.resources)

    def _replace(self, template: int, paint: Paint | None = None) -> None:
        """Replace the operator and its operands."""
        for content, start, end in self._carried_from:
            content.edits.extend((start, end, NOTHING, 0))
        self._edit(self._lexer.start, template, paint)

    def _edit(self, start: int, template: int, paint: Paint | None) -> None:
        number = self._set.setdefault((paint, self._state.transfer), len(self._set) + 1) if paint else 0
        self._content.edits.extend((start, self._lexer.end, template, number))

    def _set_paint(self, side: int, paint: Paint) -> None:
        self._state = self._state.with_paint(side, paint)
        self._replace(side, paint)

    def set_device_colour(self, side: int, channels: int) -> None:
        space = self._devices[channels]
        if (values := _values(channels, self._operands())) is None:
            self._replace(NOTHING)  # viewers skip it too
        elif space is self._spaces.gray and not self._state.transfer:
            self._state = self._state.with_paint(side, Paint(space, values))
        else:
            self._set_paint(side, Paint(space, values))

    def set_space(self, side: int) -> None:
        names = self._operands()
        space = (self._named_space(names[-1]) if names else None) or self._spaces.gray
        if space.family == "/Pattern" or space.is_invisible:
            self._state = self._state.with_paint(side, Paint(space, None))
        else:
            self._set_paint(side, Paint(space, space.initial))

    def set_colour(self, side: int) -> None:
        (space, _, is_inherited), operands = self._state.paint(side), self._operands()
        self.inherits_space |= is_inherited
        if operands and operands[-1].startswith(b"/"):
            self._state = self._state.with_paint(side, Paint(space, None))
            self.use("/Pattern")
            if space.base and (values := _values(space.base.channels, operands[:-1])):
                self._painted.add((((paint := Paint(space.base, values)), None), "line", 1))
                rest = operands[-1] + (b" scn", b" SCN")[side]
                self._replace(self._content.template(b" %b " + rest), paint)
            return
        if len(operands) != space.channels and not space.inks:
            space = self._devices.get(len(operands), space)
        values = _values(space.channels, operands) if space.channels else None
        if values is None or space.is_invisible:
            self._replace(NOTHING)
        else:
            self._set_paint(side, Paint(space, values))

    def set_parameters(self) -> None:
        if isinstance(parameters := self._find("/ExtGState", self.use("/ExtGState")), Dictionary):
            before, self._state = self._state, self._state._replace(**self._scope.changes(parameters))
            for side in (FILL, STROKE) if self._state.transfer is not before.transfer else ():
                if (paint := self._state.paint(side)).values is not None:
                    self._edit(self._lexer.end, side, paint)

    def _note_paint(self, side: int, role: str) -> None:
        state = self._state
        opacity = state.stroke_opacity if side else state.fill_opacity
        self._painted.add(((state.paint(side), state.transfer), role, opacity))

    def paint_path(self, sides: tuple[int, ...]) -> None:
        state = self._state
        overprints = (state.fill_overprints or state.stroke_overprints) and state.lets_black_through(
            sides[0], state.paint(sides[0])
        )
        for side in sides:
            self._note_paint(side, "line" if side else "overprint" if overprints else "fill")
        if overprints or state.transfer:
            is_pattern = any(state.paint(side).space.family == "/Pattern" for side in sides)
            self._enclose(self._lexer.path_start, self._lexer.end, overprints, is_pattern)

    def show_text(self) -> None:
        self._note_paint(FILL, "text")
        if self._state.strokes_text:
            self._note_paint(STROKE, "line")

    def set_text_mode(self) -> None:
        self._state = self._state._replace(
            strokes_text=self._operands()[-1:] in ([b"1"], [b"2"], [b"5"], [b"6"])
        )

    def use(self, category: str, position: int = -1) -> bytes:
        if len(operands := self._operands()) < -position:
            return b""
        self.used[category, operands[position]] = None
        return operands[position]

    def shade(self) -> None:
        self._enclose_continuous_tone(self._find("/Shading", self.use("/Shading")))

    def draw(self) -> None:
        if not (operands := self._operands()):
            return
        name, state = operands[-1], self._state
        key = name, state.fill.space, state.stroke.space, state.context()
        use = self.xobjects.get(key) or self.xobjects.setdefault(key, Use(name, state))
        use.places.append((self._content, self._lexer.start, self._lexer.end))
        if (kind := self._kind(name)) == "stencil":
            self.paint_path((FILL,))
        elif kind == "image":
            self._enclose_continuous_tone(self._find("/XObject", name))
        else:  # a form may paint with the current colours
            self._note_paint(FILL, "fill")
            self._note_paint(STROKE, "line")

    def inline_image(self) -> None:
        lexer = self._lexer
        header = lexer.data[lexer.start : lexer.operands_end]
        entries = inline_images.parse_header(header)
        size = numbers(entries.get("/Width")) + numbers(entries.get("/Height"))
        self._limits.check_pixels(int(np.prod(size)))
        space = self._space(stated := entries.get("/ColorSpace"))
        data = inline_images.find_data(lexer.data, lexer.end, entries, space.channels if space else 1)
        end = self._content.inline_ends[lexer.end] = min(data.stop + len(b"EI"), len(lexer.data))
        lexer.end = end
        if space is None:
            self._note_paint(FILL, "text")  # a stencil, as the glyphs of bitmap fonts are
            return
        if space is not self._spaces.gray or str(stated) not in ("/G", "/DeviceGray"):
            self._content.images.append(inline_images.InlineImage(lexer.start, data, header, space))
        overprints = self._state.lets_black_through(FILL, Paint(space, None))
        self._enclose(max(0, lexer.start - len(b"BI")), lexer.end, overprints, True)

    def _enclose_continuous_tone(self, item: Any) -> None:
        space = self._space(entry(item, "/ColorSpace")) if self._state.fill_overprints else None
        overprints = space is not None and self._state.lets_black_through(FILL, Paint(space, None))
        self._enclose(self._lexer.start, self._lexer.end, overprints, True)

    def _enclose(self, start: int, end: int, overprints: bool, needs_transfer: bool) -> None:
        """Set a parameter for one object. q and Q would also undo a clip that the object's path makes."""
        # Gray has one ink, so it cannot overprint. Multiplying lets what lies below show in the same way.
        switches = [("/BM", "Multiply", Name.Multiply, Name.Normal)] * overprints
        if needs_transfer and (transfer := self._state.transfer):
            switches.append(("/TR", transfer.name, transfer.for_gray, Name.Identity))
        for key, name, value, default in switches:
            for at, label, setting in ((start, name, value), (end, str(default)[1:], default)):
                if f"/Decolor{label}" not in self.added_states:
                    self.added_states[f"/Decolor{label}"] = Dictionary({key: setting})
                self._content.put(at, at, f" /Decolor{label} gs ".encode())

    def save(self) -> None:
        self._saved.append(self._state)

    def restore(self) -> None:
        if self._saved:
            self._state = self._saved.pop()


def _kind_of(xobject: Any) -> str:
    if entry(xobject, "/Subtype") != Name.Image:
        return "form"
    return "stencil" if entry(xobject, "/ImageMask") is True else "image"


def _values(count: int, operands: list[bytes]) -> tuple[float, ...] | None:
    last = operands[-count:]
    return tuple(map(float, last)) if len(last) == count and b"/" not in b"".join(last) else None


def _colours(shown: set[_Shown]) -> dict[_Shown, PackedColour]:
    groups: dict[tuple[ColourSpace, Transfer | None], list[_Shown]] = defaultdict(list)
    for paint, transfer in shown:
        groups[paint.space, transfer].append((paint, transfer))
    colours: dict[_Shown, PackedColour] = {}
    for (space, transfer), group in groups.items():
        packed = space.colours([paint.values or () for paint, _ in group])
        if transfer:
            packed = pack(transfer.apply(unpack(packed))).tolist()
        colours.update(zip(group, packed, strict=True))
    return colours


_ACTIONS: dict[bytes, Callable[[Interpreter], object]] = {
    b"q": Interpreter.save,
    b"Q": Interpreter.restore,
    b"Tr": Interpreter.set_text_mode,
    b"Do": Interpreter.draw,
    b"ID": Interpreter.inline_image,
    b"sh": Interpreter.shade,
    b"gs": Interpreter.set_parameters,
    b"Tf": partial(Interpreter.use, category="/Font", position=-2),
    **dict.fromkeys((b"f", b"F", b"f*"), partial(Interpreter.paint_path, sides=(FILL,))),
    **dict.fromkeys((b"S", b"s"), partial(Interpreter.paint_path, sides=(STROKE,))),
    **dict.fromkeys((b"B", b"B*", b"b", b"b*"), partial(Interpreter.paint_path, sides=(FILL, STROKE))),
    **dict.fromkeys((b"Tj", b"TJ", b"'", b'"'), Interpreter.show_text),
}
for _side, _case in ((FILL, bytes.lower), (STROKE, bytes.upper)):
    _ACTIONS[_case(b"cs")] = partial(Interpreter.set_space, side=_side)
    _ACTIONS[_case(b"sc")] = _ACTIONS[_case(b"scn")] = partial(Interpreter.set_colour, side=_side)
    for _word, _channels in ((b"g", 1), (b"rg", 3), (b"k", 4)):
        _ACTIONS[_case(_word)] = partial(Interpreter.set_device_colour, side=_side, channels=_channels)
