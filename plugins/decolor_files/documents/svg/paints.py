"""The flat colours that an SVG shows, and what it uses them for."""

from functools import cache

import numpy as np

from decolor_core.host import PackedColour, Paints, pack

from ...picture import Pixels
from .parsing.cascade import Drawing
from .parsing.colours import CssColour, from_text
from .parsing.markup import children, name_of

_SHAPES = {"path", "rect", "circle", "ellipse", "line", "polyline", "polygon", "use"}
_TEXT = {"text", "tspan", "textPath"}
_NOT_PAINTED = {"mask", "clipPath", "filter", "metadata"}
_DEFAULTS = {"fill": "black", "stroke": "none", "color": "black", "fill-opacity": "1", "stroke-opacity": "1"}


def shown_paints(drawing: Drawing, rendering: Pixels) -> Paints:
    """A fill counts only if the rendering has it. Text and lines may be too thin to tell."""
    paints, colour_of = Paints(), cache(from_text)
    present = set(np.unique(pack(rendering[::2, ::2])).tolist())
    waiting = [(drawing.root, _DEFAULTS, 1.0)]
    while waiting:
        element, inherited, opacity = waiting.pop()
        declared, name = drawing.declared(element), name_of(element)
        if name in _NOT_PAINTED or declared.get("display") == "none":
            continue
        style = {key: drawing.resolve(element, declared.get(key, "inherit")) for key in inherited}
        style = {key: inherited[key] if value == "inherit" else value for key, value in style.items()}
        opacity *= _share(declared.get("opacity", "1"))
        waiting += [(child, style, opacity) for child in children(element)]
        roles = {"fill": "text" if name in _TEXT else "fill", "stroke": "line"}
        for key, role in roles.items() if name in _SHAPES | _TEXT else ():
            value = style["color"] if style[key].lower() == "currentcolor" else style[key]
            if colour := colour_of(value):
                strength = opacity * colour.alpha * _share(style[f"{key}-opacity"])
                if role != "fill" or colour.is_gray or strength < 1 or _packed(colour) in present:
                    paints.add(_packed(colour), role, strength)
    return paints


def _packed(colour: CssColour) -> PackedColour:
    return int.from_bytes(bytes(round(255 * channel) for channel in colour.rgb), "big")


def _share(text: str) -> float:
    try:
        return min(float(text.removesuffix("%")) / (100 if text.endswith("%") else 1), 1)
    except ValueError:
        return 1.0
