"""Adding the edits and resources that give a PDF's series their patterns and dashes."""

import math
from collections import ChainMap
from collections.abc import Callable, Sequence
from typing import Any

import pikepdf
from pikepdf import Dictionary, Name

from decolor_core.color import luminance_gray
from decolor_core.host import INK, REPEAT, PageDesign, Pattern, Shape, Styler, Treatment, ink_on

from ....picture import Pixels
from ...geometry import Matrix, as_text
from ...recipe import Recipe
from ..objects import members, numbers
from ..traversal import Traversal
from .scanning import STROKES, Holder, Place, Scanner

_POINTS_A_PIXEL = 0.75  # at 96 pixels an inch
_FINEST_PITCH, _PAPER_PITCH = 2.5, 4.0  # points; the lines of a finer pattern would hardly print
_LONGEST_SIDE = 2400  # pixels of a rendering
_QUARTER_CIRCLE = (1, 0.5523), (0.5523, 1), (0, 1)  # a Bézier curve from (1, 0)
_OPAQUE = "/DecolorOpaque"


def usual_pitch(width: float, height: float) -> float:
    """In points. It follows the size of a single figure and of a poster, and is one for all office papers."""
    side = math.sqrt(width * height)
    return max(
        _FINEST_PITCH,
        min(side / 100, _PAPER_PITCH),
        side / 220,
        max(width, height) * Styler.unit / _LONGEST_SIDE,
    )


class Patterner:
    """Call `read` on the pages that have colour, and then `write`, before any part is rewritten."""

    def __init__(self, pdf: pikepdf.Pdf, traversal: Traversal, recipe: Recipe) -> None:
        self._pdf, self._traversal, self._pitch = pdf, traversal, recipe.pitch
        self._styler = Styler(recipe.parameters, recipe.like)
        self._scanner = Scanner(traversal.spaces, traversal.content_of)
        self._treated: list[tuple[Shape, Place, Treatment, float]] = []
        self._tiles: dict[tuple[Pattern, float, str], tuple[str, Any]] = {}
        self._opaque = pdf.make_indirect(Dictionary(ca=1, CA=1))

    def read(self, page: Dictionary, render: Callable[[int], Pixels]) -> None:
        entries = dict(ChainMap(*map(members, self._traversal.lineage(page))))
        upright, width, height = _page_space(entries)
        if not min(width, height) >= 1:
            return
        side = round(max(width, height) * Styler.unit / usual_pitch(width, height))
        scale = side / max(width, height)
        holder = Holder(page, entries.get("/Resources"), upright.then(Matrix.scaling(scale)))
        found = self._scanner.page(holder)
        design = self._styler.design([shape for shape, _ in found], render(side))
        pitch = self._pitch * _POINTS_A_PIXEL * scale if self._pitch else Styler.unit
        self._treated += [(*found[index], each, pitch) for index, each in design.treatments.items()]
        if design.hatched[0]:
            self._hatch(holder, design, pitch)

    def write(self) -> None:
        for shape, place, treatment, pitch in self._treated:
            path, gray = place.path.decode("latin-1") + "\n", as_text(treatment.gray)
            before, after = f"q {gray} g", "Q"
            if not shape.points:  # q is not allowed within text
                before, after = (
                    f"{gray} g",
                    f"{as_text(luminance_gray(*(level / 255 for level in shape.fill or ())))} g",
                )
            elif treatment.series and treatment.is_line:
                if (dash := self._styler.dash(treatment.series, shape.width)) is None:
                    continue
                lengths = as_text(*(length / place.matrix.scale for length in dash))
                before = f"q {gray} G" + f" 0 J [{lengths}] 0 d" * bool(dash)
            elif treatment.series:
                tile = self._tile(
                    place.holder, self._styler.pattern(treatment.series), ink_on(treatment.gray), pitch
                )
                text = _patterned(path, shape, place, treatment, tile)
                place.content.put(place.start, place.end, text.encode("latin-1"))
                continue
            place.content.put(place.start, place.start, f" {before} ".encode())
            place.content.put(place.end, place.end, f" {after} ".encode())

    def _hatch(self, holder: Holder, design: PageDesign, pitch: float) -> None:
        """A scale may be a picture, a gradient or a thousand cells, so its hatching lies over the page."""
        text = (
            "Q " * (self._scanner.open_saves + 1) + f"q {as_text(*holder.matrix.inverse())} cm /Pattern cs\n"
        )
        for boxes, ink, shift in zip(design.hatched, (INK, 1.0), (0, 0.5), strict=True):
            if boxes:
                text += f"{self._tile(holder, Styler.hatching, ink, pitch, shift)} scn\n"
                text += (
                    "".join(f"{x} {y} {right - x} {bottom - y} re\n" for x, y, right, bottom in boxes) + "f\n"
                )
        first, last = (self._pdf.make_stream(part.encode()) for part in ("q\n", f"\n{text}Q"))
        page = pikepdf.Page(holder.item)
        page.contents_add(first, prepend=True)
        page.contents_add(last)

    def _tile(self, holder: Holder, pattern: Pattern, ink: float, pitch: float, shift: float = 0) -> str:
        """The name of a tiling pattern that is upright on the page, however its form is placed."""
        matrix = Matrix(f=shift).then(Matrix.scaling(pitch)).then(holder.matrix.inverse())
        if (key := (pattern, ink, as_text(*matrix))) not in self._tiles:
            tile = self._pdf.make_stream(
                _tile_content(pattern.wrapped(), ink).encode(),
                Type=Name.Pattern,
                PatternType=1,
                PaintType=1,
                TilingType=1,
                BBox=[0, 0, REPEAT, REPEAT],
                XStep=REPEAT,
                YStep=REPEAT,
                Matrix=list(matrix),
                Resources=Dictionary(),
            )
            self._tiles[key] = f"/DecolorPattern{tile.objgen[0]}", tile
        name, tile = self._tiles[key]
        resources = holder.item.get("/Resources", holder.resources)
        self._traversal.add_resource(holder.item, resources, "/Pattern", name, tile)
        resources = holder.item.get("/Resources", holder.resources)
        self._traversal.add_resource(holder.item, resources, "/ExtGState", _OPAQUE, self._opaque)
        return name


def _patterned(path: str, shape: Shape, place: Place, treatment: Treatment, tile: str) -> str:
    """The tone, the pattern, the path's own stroke, and an outline. Only the tone stays translucent."""
    fill = "f*" if place.operator.endswith(b"*") else "f"
    text = f" q {as_text(treatment.gray)} g {path}{fill} {_OPAQUE} gs "
    if treatment.holes:
        left, top, right, bottom = shape.box
        boxes = [(left - 2, top - 2, right + 2, bottom + 2), *treatment.holes]
        text += "".join(_polygon(place.matrix.inverse().corners(box)) for box in boxes) + "W* n "
    text += f"/Pattern cs {tile} scn {path}{fill} Q "
    if place.operator in STROKES:
        text += path + ("s " if place.operator.islower() else "S ")
    if treatment.outline:
        width = as_text(treatment.outline / place.matrix.scale)
        text += f"q {_OPAQUE} gs {INK} G {width} w 1 j [] 0 d {path}s Q "
    return text


def _polygon(points: Sequence[tuple[float, float]]) -> str:
    return "".join(f"{as_text(*at)} {'l' if index else 'm'} " for index, at in enumerate(points)) + "h\n"


def _tile_content(pattern: Pattern, ink: float) -> str:
    """Lines are filled shapes, since MuPDF can lose the strokes in a tile."""
    text, half = f"{ink} g\n", pattern.width / 2
    for x0, y0, x1, y1 in pattern.segments:
        length = math.hypot(x1 - x0, y1 - y0)
        across, down = (x1 - x0) / length, (y1 - y0) / length
        text += _polygon(
            Matrix(across, down, -down, across, x0, y0).corners((-half, -half, length + half, half))
        )
    for x, y in pattern.dots:
        turn = Matrix(pattern.radius, 0, 0, pattern.radius, x, y)
        text += f"{as_text(*turn.apply(1, 0))} m "
        for _ in range(4):
            text += " ".join(as_text(*turn.apply(*at)) for at in _QUARTER_CIRCLE) + " c\n"
            turn = Matrix(0, 1, -1, 0).then(turn)
    return text + "f"


def _page_space(entries: dict[str, Any]) -> tuple[Matrix, float, float]:
    """The matrix to the page as it is shown, with y running down; and its width and height."""
    boxes = [box for key in ("/MediaBox", "/CropBox") if len(box := numbers(entries.get(key))) == 4]
    boxes = boxes or [[0, 0, 612, 792]]
    left, bottom = (max(min(box[axis::2]) for box in boxes) for axis in (0, 1))
    right, top = (min(max(box[axis::2]) for box in boxes) for axis in (0, 1))
    matrix, width, height = Matrix(d=-1, e=-left, f=top), right - left, top - bottom
    for _ in range(int(sum(numbers(entries.get("/Rotate"))) // 90) % 4):
        matrix, width, height = matrix.then(Matrix(0, 1, -1, 0, height, 0)), height, width
    return matrix, width, height
