"""The blend modes of an SVG: `mix-blend-mode`, and those of `feBlend`."""

import re
from collections import defaultdict
from contextlib import suppress

from decolor_core.host import PageMap

from ....picture import Pixels
from ...blending import OVERLAPS_LOST, SIDE, choose_modes
from ...document import CannotRender
from ..parsing.cascade import Drawing
from ..parsing.css import BLEND_MODE
from ..parsing.markup import Element, add_style, elements, is_html, name_of
from ..rendering import render

_DECLARATION = re.compile(rf"(?<![\w-]){BLEND_MODE}\s*:[^;]*;?", re.IGNORECASE)
_ALWAYS_SHOW = ("normal", "multiply", "screen")
_NEVER_SHOW = {"hue", "saturation", "color"}
_MAY_HIDE = _NEVER_SHOW | {
    *("darken", "lighten", "difference", "exclusion", "overlay", "luminosity"),
    *("color-dodge", "color-burn", "hard-light", "soft-light"),
}


class Blends:
    """Made while the drawing still has its colours, to see what the blends show there."""

    def __init__(self, drawing: Drawing, page_map: PageMap) -> None:
        self._limits, self._depth = drawing.limits, drawing.depth
        self._expected: Pixels | None = None
        if by_mode := _by_mode(drawing):
            with suppress(CannotRender):
                self._expected = page_map.of_picture(render(drawing, SIDE))
        # HTML is only sketched, so no rendering can vouch for it.
        self._hides_unseen = any(
            self._expected is None or is_html(element)
            for mode in _NEVER_SHOW
            for element in by_mode.get(mode, ())
        )

    def keep_edges(self, gray: bytes, notes: list[str]) -> bytes:
        """The gray file, with another mode wherever its own would hide an edge."""
        is_kept = True
        if self._expected is not None:
            drawing = Drawing(gray, self._limits, self._depth)  # anew, for its gray style sheets
            by_mode = _by_mode(drawing)
            attributes = {each: dict(each.attrib) for group in by_mode.values() for each in group}

            def draw_as(mode: str, other: str) -> None:
                for element in (each for each in by_mode[mode] if not is_html(each)):
                    element.attrib.clear()
                    element.attrib.update(attributes[element])
                    if other != mode:
                        _set_mode(drawing, element, other)

            is_kept = choose_modes(
                by_mode, _ALWAYS_SHOW, draw_as, self._expected, lambda: render(drawing, SIDE)[..., 1]
            )
            if any(dict(element.attrib) != before for element, before in attributes.items()):
                gray = drawing.markup.to_bytes()
        if self._hides_unseen or not is_kept:
            notes.append(OVERLAPS_LOST)
        return gray


def _by_mode(drawing: Drawing) -> dict[str, list[Element]]:
    found = defaultdict(list)
    for element in elements(drawing.root):
        stated = drawing.declared(element).get("mode" if name_of(element) == "feBlend" else BLEND_MODE)
        if stated and (mode := drawing.resolve(element, stated).strip().lower()) in _MAY_HIDE:
            found[mode].append(element)
    return found


def _set_mode(drawing: Drawing, element: Element, mode: str) -> None:
    if name_of(element) == "feBlend":
        element.set("mode", mode)
    else:
        mode += " !important" * drawing.is_important(element, BLEND_MODE)
        element.set("style", _DECLARATION.sub("", element.get("style", "")))
        add_style(element, BLEND_MODE, mode)
