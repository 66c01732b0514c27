"""Listing the shapes that an SVG paints, in order, with their places in its rendering."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from decolor_core.host import Colour, Shape, Styler

from ...geometry import FAINTEST_STROKE, Matrix, Point, measured
from ..parsing.cascade import Drawing
from ..parsing.colours import from_text
from ..parsing.markup import HREFS, Element, children, name_of
from .outlines import length, numbers, outline, transform, viewport

_SHAPES = {"path", "rect", "circle", "ellipse", "line", "polyline", "polygon"}
_GROUPS = {"svg", "g", "a", "switch"}
_INHERITED = {
    **{"fill": "black", "stroke": "none", "color": "black", "fill-opacity": "1", "stroke-width": "1"},
    **{"stroke-dasharray": "none", "font-size": "16", "visibility": "visible", "text-anchor": "start"},
    "stroke-opacity": "1",
}


class Place(NamedTuple):
    element: Element
    matrix: Matrix  # from its own space to the rendering
    outer: Matrix  # from its parent's


class Scanner:
    def __init__(self, drawing: Drawing) -> None:
        self._drawing, self._colour = drawing, cache(from_text)
        self._used: set[Element] = set()

    def shapes(self, matrix: Matrix, size: Point) -> Iterator[tuple[Shape, Place]]:
        """`matrix` takes the root's content to the rendering."""
        style = self._style(self._drawing.root, _INHERITED)
        for child in children(self._drawing.root):
            yield from self._scan(child, style, matrix, size, 1.0)

    def _scan(
        self, element: Element, inherited: Mapping[str, str], outer: Matrix, size: Point, opacity: float
    ) -> Iterator[tuple[Shape, Place]]:
        declared, name = self._drawing.declared(element), name_of(element)
        if name not in {*_SHAPES, *_GROUPS, "use", "text", "tspan"} or declared.get("display") == "none":
            return
        style, opacity = self._style(element, inherited), opacity * length(declared.get("opacity", "1"), 1)
        matrix = transform(declared.get("transform", "")).then(outer)
        x, y = length(declared.get("x", ""), size[0]), length(declared.get("y", ""), size[1])
        place, inner = Place(element, matrix, outer), children(element) if name in {*_GROUPS, "text"} else []
        if name == "svg":
            size = (
                length(declared.get("width", "100%"), size[0]),
                length(declared.get("height", "100%"), size[1]),
            )
            view, size = viewport(declared, size)
            matrix = view.then(Matrix(e=x, f=y)).then(matrix)
        elif name == "use":
            matrix = Matrix(e=x, f=y).then(matrix)
            target = self._drawing.by_id.get(
                next((declared[key] for key in HREFS if key in declared), "")[1:]
            )
            if target is not None and name_of(target) in _SHAPES:
                own = self._drawing.declared(target)
                if "fill" not in own:  # or the use element could not change it
                    placed = transform(own.get("transform", "")).then(matrix)
                    style = self._style(target, style)
                    yield from self._shape(target, style, opacity, place._replace(matrix=placed), size)
            elif target is not None and target not in self._used:
                self._used.add(target)
                inner = [target]
        elif name in _SHAPES:
            yield from self._shape(element, style, opacity, place, size)
        elif name == "text" or (name == "tspan" and "y" in declared):
            way = {"start": 0.3, "end": -0.3}.get(style["text-anchor"], 0)
            at = matrix.apply(x + way * (em := length(style["font-size"], 16)), y - 0.2 * em)
            if matrix.is_regular and abs(x) + abs(y) + abs(em) < 1e9:
                yield Shape((*at, *at), self._paint(style, "fill")[0]), place
        for child in inner:
            yield from self._scan(child, style, matrix, size, opacity)

    def _shape(
        self, source: Element, style: Mapping[str, str], opacity: float, place: Place, size: Point
    ) -> Iterator[tuple[Shape, Place]]:
        (fill, alpha), (stroke, stroke_alpha) = self._paint(style, "fill"), self._paint(style, "stroke")
        if opacity * stroke_alpha * length(style["stroke-opacity"], 1) < FAINTEST_STROKE:
            stroke = None
        fill = None if name_of(source) == "line" else fill
        if style["visibility"] == "visible" and Styler.may_matter(fill, stroke) and place.outer.is_regular:
            points, is_closed = outline(name_of(source), self._drawing.declared(source), size)
            opacity = min(max(opacity * alpha * length(style["fill-opacity"], 1), 0), 1)
            width, dash = length(style["stroke-width"]), tuple(numbers(style["stroke-dasharray"]))
            fill = fill if opacity > 0 and len(points) > 2 else None
            paints = Shape((0, 0, 0, 0), fill, opacity, stroke, width, dash, is_closed=is_closed)
            if shape := measured(paints, points, place.matrix):
                yield shape, place

    def _style(self, element: Element, inherited: Mapping[str, str]) -> dict[str, str]:
        declared = self._drawing.declared(element)
        own = {key: self._drawing.resolve(element, declared[key]) for key in inherited if key in declared}
        return {**inherited, **{key: value for key, value in own.items() if value != "inherit"}}

    def _paint(self, style: Mapping[str, str], key: str) -> tuple[Colour | None, float]:
        colour = self._colour(style["color"] if style[key].lower() == "currentcolor" else style[key])
        if colour is None or not colour.alpha:
            return None, 1.0
        red, green, blue = (round(255 * channel) for channel in colour.rgb)
        return (red, green, blue), colour.alpha
