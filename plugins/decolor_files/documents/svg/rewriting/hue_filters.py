"""Filters that turn one hue into another. They do nothing to a gray, so they must change lightness."""

import re
from collections.abc import Callable, Iterable
from itertools import product

import numpy as np

from decolor_core.color import REC_709

from ....picture import Pixels
from ..parsing import colours, css
from ..parsing.cascade import Drawing
from ..parsing.markup import Element, add_style, children, elements, name_of

Grays = Callable[[Pixels], Pixels]  # from (N, 3) colours to (N,) grays

RAMP = np.linspace(0, 1, 17)
_RAMP_WEIGHT = 0.002  # beside a colour's 1: it only decides what the colours leave open
_TOLERANCE = 0.1  # of the gray scale
_HUE_ROTATE = re.compile(r"hue-rotate\(\s*([-+]?(?:\d+\.?\d*|\.\d+))(deg|turn|rad|grad)?\s*\)", re.IGNORECASE)
_PAINTERS = {"path", "rect", "circle", "ellipse", "line", "polyline", "polygon", "text", "tspan"}
_DEGREES = {"deg": 1, "turn": 360, "rad": 180 / np.pi, "grad": 0.9}


def saturation_matrix(saturation: float) -> Pixels:
    return saturation * np.eye(3) + (1 - saturation) * np.array([REC_709] * 3)


def hue_matrix(degrees: float) -> Pixels:
    """That of feColorMatrix's hueRotate, in Filter Effects 1."""
    quarter_turn = np.array([[-0.213, -0.715, 0.928], [0.143, 0.140, -0.283], [-0.787, 0.715, 0.072]])
    return saturation_matrix(np.cos(angle := np.radians(degrees))) + np.sin(angle) * quarter_turn


def fit_line(matrix: Pixels, offset: Pixels, inputs: Pixels, grays: Grays) -> tuple[float, float, bool]:
    """The slope and intercept from the grays of `inputs` to those of their filtered colours.

    If no line comes close, the third value is False, and the line is the one for gray inputs.
    """
    ramp = np.outer(RAMP, np.ones(3))
    before, after = (
        grays(np.vstack([inputs, ramp])),
        grays(np.vstack([inputs, ramp]) @ matrix.T + offset),
    )
    count = len(inputs)
    line = np.polyfit(before, after, 1, w=[1] * count + [_RAMP_WEIGHT] * len(ramp))
    is_close = bool(np.abs(np.polyval(line, before) - after)[:count].max(initial=0) <= _TOLERANCE)
    slope, intercept = line if is_close else np.polyfit(before[count:], after[count:], 1)
    return float(slope), float(intercept), is_close


def source_colours(drawing: Drawing, filtered: Iterable[Element]) -> Pixels:
    """The `(N, 3)` colours that these elements paint with; none if a picture is among them."""
    values: set[str] = set()
    seen: set[Element] = set()
    waiting = [
        (each, drawing.inherited(each, "fill") or "black", drawing.inherited(each, "stroke") or "none")
        for each in filtered
    ]
    while waiting:
        element, *inherited = waiting.pop()
        if element in seen or name_of(element) in ("filter", "mask", "clipPath"):
            continue
        if name_of(element) in ("image", "foreignObject"):
            return np.empty((0, 3))
        seen.add(element)
        declared = drawing.declared(element)
        fill, stroke = declared.get("fill", inherited[0]), declared.get("stroke", inherited[1])
        below = children(element) + drawing.references(element)
        waiting += [(each, fill, stroke) for each in below]
        if name_of(element) == "stop":
            values.add(drawing.resolve(element, declared.get("stop-color", "black")))
        elif name_of(element) in _PAINTERS:
            values |= {drawing.resolve(element, fill), drawing.resolve(element, stroke)}
    found = (colours.estimate(token) for value in sorted(values) for token in css.CssText(value).tokens)
    return np.reshape([colour.rgb for colour in found if colour], (-1, 3))


def replace_hue_rotate(drawing: Drawing) -> bool:
    """Give shapes under the CSS function their turned colours. False if it also acts on something else."""
    is_done = True
    for element in reversed(list(elements(drawing.root))):  # an inner filter acts first
        if not (found := _HUE_ROTATE.fullmatch(drawing.declared(element).get("filter", "").strip())):
            continue
        matrix = hue_matrix(float(found[1]) * _DEGREES[(found[2] or "deg").lower()])
        is_done &= not list(elements(element, "use", "image", "foreignObject"))
        turned = []
        for shape, name in product(elements(element, *_PAINTERS), ("fill", "stroke")):
            value = drawing.resolve(shape, drawing.inherited(shape, name) or "none")
            is_done &= "url(" not in value
            if (colour := colours.from_text(value)) and not colour.is_gray:
                red, green, blue = (matrix @ colour.rgb).clip(0, 1).tolist()
                turned.append((shape, name, colour._replace(rgb=(red, green, blue))))
        for shape, name, colour in turned:
            add_style(shape, name, str(colour) + " !important" * drawing.is_important(shape, name))
    return is_done
