"""Giving an element an inline style for a colour that it shares or has by default."""

import re
from collections.abc import Container, Iterator

from ..parsing import colours, css
from ..parsing.cascade import Drawing
from ..parsing.css import PAINTED, PAINTS
from ..parsing.markup import Element, add_style, elements, is_html, name_of
from .styles import TO_GRAY

Declarations = Iterator[tuple[str, str]]

_INHERITED = ("fill", "stroke", "color")
_INHERIT_WHERE_THEY_STAND = ("mask", "pattern", "marker", "linearGradient", "radialGradient", "filter")
_HTML_DEFAULTS = {
    "a": ("color", "LinkText"),
    "mark": ("background-color", "Mark"),
    **dict.fromkeys(("input", "progress"), ("accent-color", "SelectedItem")),
}
_MADE_OF_VARIABLES = re.compile(r"(rgba?|hsla?|hwb|lab|lch|color)\([^)]*var\(", re.IGNORECASE)
# The characters that are drawn as colour pictures by default, and the mark that asks for one.
_EMOJI = re.compile(
    "[\U0001f004\U0001f0cf\U0001f18e-\U0001f6ff\U0001f7e0-\U0001f7f0\U0001f90c-\U0001f9ff\U0001fa70-\U0001faff"
    "\ufe0f\u231a\u231b\u23e9-\u23f3\u2614\u2615\u2648-\u2653\u267f\u2693\u26a1\u26aa\u26ab\u26bd\u26be\u26c4"
    "\u26c5\u26ce\u26d4\u26ea\u26f2-\u26fd\u2705\u270a\u270b\u2728\u274c\u274e\u2753-\u2757\u2795-\u2797"
    "\u27b0\u27bf\u2b50\u2b55]"
)


def inline_shared_colours(drawing: Drawing, in_masks: Container[Element]) -> None:
    found = []
    for element in elements(drawing.root):
        if element in in_masks:
            own = _from_outside_the_mask(drawing, element, is_top=element.getparent() not in in_masks)
        else:
            own = _of_local_variables(drawing, element)
        found += [(element, *each) for each in (*own, *_by_default(drawing, element))]
    for element, name, value in found:
        add_style(element, name, value + " !important" * drawing.is_important(element, name))


def _from_outside_the_mask(drawing: Drawing, element: Element, is_top: bool) -> Declarations:
    """The colours that an element in a mask has from a style sheet, a variable or outside the mask."""
    declared, style = drawing.declared(element), element.get("style", "").replace(": ", ":")
    inherits = is_top and name_of(element) in _INHERIT_WHERE_THEY_STAND
    for name in PAINTS:
        value = drawing.inherited(element, name) if inherits and name in _INHERITED else declared.get(name)
        plain = drawing.resolve(element, value or "")
        if plain != element.get(name) and f"{name}:{plain}" not in style:
            found = map(colours.estimate, css.CssText(plain).tokens)
            if any(colour and not colour.is_gray for colour in found):
                yield name, plain


def _of_local_variables(drawing: Drawing, element: Element) -> Declarations:
    """hsl(var(--hue) 80% 50%) is one gray in its rule, but another colour wherever --hue differs."""
    for name, value in drawing.declared(element).items() if drawing.variables else ():
        if _MADE_OF_VARIABLES.search(value) and PAINTED.fullmatch(name):
            here = drawing.resolve(element, value)
            if here != css.substitute(value, drawing.variables.get):
                yield name, here


def _by_default(drawing: Drawing, element: Element) -> Declarations:
    """Colours that are the viewer's own: those of links, controls and emoji."""
    tag = name_of(element)
    if tag in _HTML_DEFAULTS and is_html(element) and (tag != "a" or element.get("href")):
        name, value = _HTML_DEFAULTS[tag]
        if drawing.declared(element).keys().isdisjoint({name, name.partition("-")[0]}):
            yield name, value
    if tag in ("text", "foreignObject") and _EMOJI.search("".join(element.itertext())):
        before = drawing.declared(element).get("filter", "none")
        if not before.endswith(TO_GRAY):
            yield "filter", f"{before.removeprefix('none')} {TO_GRAY}".strip()
