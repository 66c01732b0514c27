"""Giving an SVG's series their patterns and dashes, before its colours turn gray."""

import math
from contextlib import suppress
from itertools import count

from lxml import etree

from decolor_core.host import INK, REPEAT, Pattern, Shape, Styler, Treatment, ink_on

from ...document import CannotRender
from ...geometry import Matrix, as_text
from ...recipe import Recipe
from ..parsing.cascade import Drawing
from ..parsing.colours import CssColour
from ..parsing.markup import Element, add_style
from ..rendering import render
from .outlines import length, numbers, viewport
from .scanning import Place, Scanner

_PITCHES = 100  # along the side of a square drawing
_LONGEST_SIDE = 2400  # pixels of the rendering


def add_patterns(drawing: Drawing, recipe: Recipe) -> None:
    declared = drawing.declared(drawing.root)
    box = numbers(declared.get("viewBox", ""))[2:4]
    whole = box if len(box) == 2 else (0, 0)
    width, height = (
        length(declared.get(key, "100%"), side) for key, side in zip(("width", "height"), whole, strict=True)
    )
    if not (min(width, height) > 0 and max(width, height) < 1e9):
        return
    side = min(round(_PITCHES * Styler.unit * math.sqrt(max(width / height, height / width))), _LONGEST_SIDE)
    with suppress(CannotRender):  # then it shows nothing
        rendering = render(drawing, side)
        view, size = viewport(declared, (width, height))
        matrix = view.then(Matrix(a=rendering.shape[1] / width, d=rendering.shape[0] / height))
        found = list(Scanner(drawing).shapes(matrix, size))
        styler = Styler(recipe.parameters, recipe.like)
        design = styler.design([shape for shape, _ in found], rendering)
        pitch = recipe.pitch * rendering.shape[1] / width if recipe.pitch else Styler.unit
        writer = _Writer(drawing, styler, pitch)
        for index, treatment in design.treatments.items():
            writer.treat(*found[index], treatment)
        for boxes, ink, shift in zip(design.hatched, (INK, 1.0), (0, 0.5), strict=True):
            if boxes:  # a scale may be a picture or a thousand cells, so its hatching lies over the drawing
                data = "".join(f"M{x} {y}H{right}V{bottom}H{x}z" for x, y, right, bottom in boxes)
                over = writer.add(drawing.root, "path", d=data, transform=_transform(matrix.inverse()))
                writer.set(
                    over, {"fill": writer.tile(Styler.hatching, ink, Matrix(), shift), "stroke": "none"}
                )


class _Writer:
    def __init__(self, drawing: Drawing, styler: Styler, pitch: float) -> None:
        self._drawing, self._styler, self._pitch = drawing, styler, pitch
        self._names = (name for n in count(1) if (name := f"decolor-{n}") not in drawing.by_id)
        self._tiles: dict[tuple[Pattern, float, str], str] = {}
        self._definitions: Element = None

    def treat(self, shape: Shape, place: Place, treatment: Treatment) -> None:
        gray = _css(treatment.gray)
        if treatment.series and treatment.is_line:
            if (dash := self._styler.dash(treatment.series, shape.width)) is not None:
                lengths = as_text(*(each / place.matrix.scale for each in dash))
                dashed = {"stroke-dasharray": lengths, "stroke-linecap": "butt"} if dash else {}
                self.set(place.element, {"stroke": gray, **dashed})
            return
        if treatment.series:
            self._overlay(place, treatment, shape, self._styler.pattern(treatment.series))
        self.set(place.element, {"fill": gray})

    def _overlay(self, place: Place, treatment: Treatment, shape: Shape, pattern: Pattern) -> None:
        """A copy of the shape bears the pattern, so that the tone shows through the holes for text."""
        element, declared = place.element, self._drawing.declared(place.element)
        copy = etree.Element(element.tag, {key: value for key, value in element.items() if key != "id"})
        kept = {
            key: declared[key]
            for key in ("stroke", "stroke-width", "fill-rule", "clip-path")
            if key in declared
        }
        style = {"fill": self.tile(pattern, ink_on(treatment.gray), place.matrix), "fill-opacity": "1"}
        style |= {"opacity": "1", "filter": "none", "marker": "none", "pointer-events": "none"}
        if treatment.outline:
            style |= {"stroke": _css(INK), "stroke-width": as_text(treatment.outline / place.matrix.scale)}
            style |= {"stroke-opacity": "1", "stroke-dasharray": "none", "stroke-linejoin": "round"}
        self.set(copy, kept | style, like=element)
        element.addnext(copy)
        if treatment.holes:
            left, top, right, bottom = shape.box
            spare = max(right - left, bottom - top)  # the box of a curve is an estimate
            boxes = [(left - spare, top - spare, right + spare, bottom + spare), *treatment.holes]
            corners = (place.outer.inverse().corners(box) for box in boxes)
            data = "".join("M" + " ".join(as_text(*at) for at in points) + "z" for points in corners)
            clip = self._define("clipPath")
            self.add(clip, "path", d=data, style="clip-rule:evenodd")
            group = self.add(element.getparent(), "g", **{"clip-path": f"url(#{clip.get('id')})"})
            element.addnext(group)
            group.append(copy)

    def tile(self, pattern: Pattern, ink: float, matrix: Matrix, shift: float = 0) -> str:
        """The paint of a pattern that is upright in the drawing, for an element placed by `matrix`."""
        turn = Matrix(f=shift).then(Matrix.scaling(self._pitch)).then(matrix._replace(e=0, f=0).inverse())
        if (key := (pattern, ink, _transform(turn))) not in self._tiles:
            # The tile has its true size, for viewers that draw it once and then transform the pixels.
            scale, wrapped = turn.scale, pattern.wrapped()
            side, turn = as_text(REPEAT * scale), Matrix.scaling(1 / scale).then(turn)
            tile = self._define("pattern", width=side, height=side, viewBox=f"0 0 {REPEAT} {REPEAT}")
            tile.attrib.update({"patternUnits": "userSpaceOnUse", "patternTransform": _transform(turn)})
            plain = "opacity:1;fill-opacity:1;stroke-opacity:1;stroke-dasharray:none;stroke-linecap:round"
            if wrapped.segments:
                data = "".join(f"M{as_text(*ends)}" for ends in wrapped.segments)
                style = f"fill:none;stroke:{_css(ink)};stroke-width:{as_text(wrapped.width)};{plain}"
                self.add(tile, "path", d=data, style=style)
            for x, y in wrapped.dots:
                dot = self.add(tile, "circle", cx=as_text(x), cy=as_text(y), r=as_text(wrapped.radius))
                dot.set("style", f"fill:{_css(ink)};stroke:none")
            # Without a fallback, librsvg takes an `!important` for one, and drops the declaration.
            self._tiles[key] = f"url(#{tile.get('id')}) none"
        return self._tiles[key]

    def set(self, element: Element, style: dict[str, str], like: Element = None) -> None:
        """Overrule the element's style, or that of the one that it is a copy of."""
        for name, value in style.items():
            is_important = self._drawing.is_important(element if like is None else like, name)
            add_style(element, name, value + " !important" * is_important)

    def add(self, parent: Element, name: str, **attributes: str) -> Element:
        namespace = self._drawing.root.tag.removesuffix("svg")
        return etree.SubElement(parent, namespace + name, attributes)

    def _define(self, name: str, **attributes: str) -> Element:
        if self._definitions is None:
            self._definitions = self.add(self._drawing.root, "defs")
        return self.add(self._definitions, name, id=next(self._names), **attributes)


def _css(gray: float) -> str:
    return str(CssColour((gray, gray, gray)))


def _transform(matrix: Matrix) -> str:
    return f"matrix({as_text(*matrix)})"
