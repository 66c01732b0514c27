"""Following the geometry of a page's content, to list its shapes and where each stands in its stream."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from pikepdf import Name, Stream

from decolor_core.host import Colour, Shape, Styler, unpack

from ...geometry import FAINTEST_STROKE, Matrix, Point, measured
from ..colour_spaces import ColourSpace, ColourSpaces
from ..objects import entry, listed, numbers
from ..parts.content import Content
from ..parts.graphics_state import Paint
from ..parts.lexer import Lexer, parse_name

FILLS, STROKES = {b"f", b"F", b"f*", b"B", b"B*", b"b", b"b*"}, {b"S", b"s", b"B", b"B*", b"b", b"b*"}
_SHOWS = {b"Tj", b"TJ", b"'", b'"'}
_CHANNELS = {b"g": 1, b"rg": 3, b"k": 4}
_FIELDS = {"/ca": "opacity", "/CA": "stroke_opacity", "/LW": "width"}  # of an ExtGState
_WORD = re.compile(rb"%[^\r\n]*|([-+]?(?:\d+\.?\d*|\.\d+))|([A-Za-z]+)")


class Holder(NamedTuple):
    """A page or a form."""

    item: Any
    resources: Any
    matrix: Matrix  # from its own space, which is that of its patterns, to the rendering


class Place(NamedTuple):
    holder: Holder
    content: Content
    start: int
    end: int
    path: bytes
    operator: bytes
    matrix: Matrix


class _State(NamedTuple):
    matrix: Matrix
    fill: Paint | None = None  # None for a pattern; and for the caller's colour, as a form may have several
    stroke: Paint | None = None
    opacity: float = 1.0
    width: float = 1.0
    stroke_opacity: float = 1.0
    dash: tuple[float, ...] = ()
    font_size: float = 0.0
    leading: float = 0.0


class Scanner:
    """Each stream is listed once, as it is first drawn."""

    def __init__(self, spaces: ColourSpaces, content_of: Callable[[Stream], Content | None]) -> None:
        self._spaces, self._content_of = spaces, content_of
        self._seen: set[Content] = set()
        self.open_saves = 0  # the q operators that the last page leaves without a Q

    def page(self, holder: Holder) -> list[tuple[Shape, Place]]:
        found = list(self._scan(holder, listed(holder.item.get("/Contents")), _State(holder.matrix)))
        colours = _colours({paint for state, _ in found for paint in (state.fill, state.stroke) if paint})
        shapes = []
        for state, place in found:
            is_text = place.operator in _SHOWS
            fill = colours.get(state.fill) if is_text or place.operator in FILLS else None
            fill = fill if state.opacity > 0 else None
            is_stroked = place.operator in STROKES and state.stroke_opacity >= FAINTEST_STROKE
            stroke = colours.get(state.stroke) if is_stroked else None
            if not Styler.may_matter(fill, stroke) or not place.matrix.is_regular:
                continue
            at = place.matrix.apply(0.3 * state.font_size, 0.3 * state.font_size)
            shape = Shape((*at, *at), fill, state.opacity, stroke, state.width, state.dash)
            if is_text:
                shapes.append((shape, place))
            elif b"W" not in place.path:  # a path that also clips cannot be set between q and Q
                points, is_closed = _points(place.path)
                shape = shape._replace(is_closed=is_closed or place.operator == b"s")
                if path := measured(shape, points, place.matrix):
                    shapes.append((path, place))
        return shapes

    def _scan(self, holder: Holder, streams: list[Any], state: _State) -> Iterator[tuple[_State, Place]]:
        saved: list[_State] = []
        line = Matrix()  # the start of the line of text
        for stream in streams:
            content = self._content_of(stream) if isinstance(stream, Stream) else None
            if content is None:
                continue
            is_new, lexer = content not in self._seen, Lexer(content.read()[0])
            self._seen.add(content)
            for operator in lexer:
                if operator in FILLS or operator in STROKES or operator in _SHOWS:
                    is_text = operator in _SHOWS
                    if operator in (b"'", b'"'):
                        line = Matrix(f=-state.leading).then(line)
                    path = b"" if is_text else lexer.data[lexer.path_start : lexer.operands_end]
                    matrix = line.then(state.matrix) if is_text else state.matrix
                    if is_new:
                        yield (
                            state,
                            Place(holder, content, lexer.path_start, lexer.end, path, operator, matrix),
                        )
                elif operator == b"q":
                    saved.append(state)
                elif operator == b"Q":
                    state = saved.pop() if saved else state
                elif operator == b"ID":
                    lexer.end = content.inline_ends.get(lexer.end, lexer.end)
                elif operator == b"Do":
                    yield from self._form(holder, lexer.operands(), state)
                else:
                    with suppress(ValueError, IndexError, TypeError):  # viewers skip bad operands too
                        state, line = self._changed(holder, operator, lexer.operands(), state, line)
        self.open_saves = len(saved)

    def _form(self, caller: Holder, operands: list[bytes], state: _State) -> Iterator[tuple[_State, Place]]:
        form = _resource(caller, "/XObject", operands)
        if entry(form, "/Subtype") == Name.Form and self._content_of(form) not in self._seen:
            entries = numbers(form.get("/Matrix"))
            matrix = (Matrix(*entries) if len(entries) == 6 else Matrix()).then(state.matrix)
            holder = Holder(form, form.get("/Resources", caller.resources), matrix)
            if matrix.is_regular:
                yield from self._scan(holder, [form], state._replace(matrix=matrix, fill=None, stroke=None))

    def _changed(
        self, holder: Holder, operator: bytes, operands: list[bytes], state: _State, line: Matrix
    ) -> tuple[_State, Matrix]:
        values = tuple(float(word) for word in operands if not word.startswith(b"/"))
        side, word = "stroke" if operator.isupper() else "fill", operator.lower()
        changes: dict[str, Any] = {}
        if word in _CHANNELS:
            changes[side] = _paint(self._spaces.device(_CHANNELS[word], (holder.resources,)), values)
        elif word == b"cs":
            space = self._spaces.find(parse_name(operands[-1]), (holder.resources,))
            changes[side] = space and Paint(space, None)
        elif word in (b"sc", b"scn"):
            paint = getattr(state, side)
            changes[side] = paint and _paint(paint.space, values)
        elif operator == b"cm":
            changes["matrix"] = Matrix(*values[-6:]).then(state.matrix)
        elif operator == b"d":
            changes["dash"] = values[:-1]
        elif field := {b"w": "width", b"Tf": "font_size", b"TL": "leading"}.get(operator):
            changes[field] = values[-1]
        elif operator == b"gs":
            parameters = _resource(holder, "/ExtGState", operands)
            changes = {
                field: value for key, field in _FIELDS.items() for value in numbers(entry(parameters, key))
            }
            if dash := listed(entry(parameters, "/D")):
                changes["dash"] = tuple(numbers(dash[0]))
        elif operator in (b"BT", b"Tm"):
            line = Matrix(*values[-6:])
        elif operator in (b"Td", b"TD", b"T*"):
            x, y = (0, -state.leading) if operator == b"T*" else values[-2:]
            line = Matrix(e=x, f=y).then(line)
            changes = {"leading": -y} if operator == b"TD" else {}
        return state._replace(**changes), line


def _resource(holder: Holder, category: str, operands: list[bytes]) -> Any:
    name = parse_name(operands[-1]) if operands else None
    return None if name is None else entry(holder.resources, category, name)


def _paint(space: ColourSpace, values: tuple[float, ...]) -> Paint:
    is_flat = space.family != "/Pattern" and not space.is_invisible and 0 < space.channels == len(values)
    return Paint(space, values if is_flat else None)


def _colours(paints: set[Paint]) -> dict[Paint | None, Colour]:
    by_space = defaultdict(list)
    for paint in paints:
        if paint.values:
            by_space[paint.space].append(paint)
    return {
        paint: (red, green, blue)
        for space, group in by_space.items()
        for paint, (red, green, blue) in zip(
            group, unpack(space.colours([paint.values or () for paint in group])).tolist(), strict=True
        )
    }


def _points(path: bytes) -> tuple[list[Point], bool]:
    """A path's end and control points, and whether it is closed."""
    points: list[Point] = []
    values: list[float] = []
    is_closed = False
    for number, operator in _WORD.findall(path):
        if number:
            values.append(float(number))
        elif operator:
            is_closed |= operator in (b"h", b"re")
            if operator == b"re" and len(values) == 4:
                x, y, width, height = values
                points += Matrix().corners((x, y, x + width, y + height))
            else:
                points += zip(values[::2], values[1::2], strict=False)
            values = []
    return points, is_closed
