"""Finding every colour of an SVG, and writing its gray in its place."""

import re
from collections.abc import Callable, Container
from functools import cache, partial

import numpy as np

from decolor_core import fit

from ...writing import Encoding
from ..tones import LUMINANCE, Tones
from . import colours, css, markup
from .colours import Rgb
from .drawing import Drawing
from .embedded import Embedded, Unreadable
from .filters import Filter
from .markup import HREFS, Element, add_style, elements, name_of
from .styles import PAINTED, TO_GRAY, Styles

_MASK_TONES = Tones(fit(np.zeros((1, 1, 3), np.uint8), "luma", standard="709"))

_INHERITED = ("fill", "stroke", "color")
_PAINTS = (*_INHERITED, "stop-color", "flood-color", "lighting-color")
_HTML_COLOURS = ("color", "bgcolor", "bordercolor", "text", "link", "vlink", "alink")
_OTHER_COLOURS = ("pagecolor", "mathcolor", "mathbackground")
_ANIMATIONS = ("animate", "animateColor", "set")
_KEY_FRAMES = ("from", "to", "by", "values")
_LINKS = {
    **dict.fromkeys(("image", "feImage", "use", "pattern", "linearGradient", "radialGradient"), HREFS),
    **dict.fromkeys(("img", "iframe", "embed", "source"), ("src",)),
    "video": ("src", "poster"),
    "object": ("data",),
    "link": ("href",),
}
_HTML_DEFAULTS = {
    "a": ("color", "LinkText"),
    "mark": ("background-color", "Mark"),
    **dict.fromkeys(("input", "progress"), ("accent-color", "SelectedItem")),
}
_ADDRESS = re.compile(r"(?:data:[^,]*,)?[^\s;,]+")  # in a list of them
_SIZE = re.compile(r"[\d.]+[wx]")
_MADE_OF_VARIABLES = re.compile(r"(rgba?|hsla?|hwb|lab|lch|color)\([^)]*var\(", re.IGNORECASE)
_FONT = re.compile(r"^(https?:)?//(fonts\.|use\.typekit\.)|^data:[^,;]*font|\.(woff2?|[ot]tf)\b")
# The characters that are drawn as colour pictures by default, and the mark that asks for one.
_EMOJI = re.compile(
    "[\U0001f004\U0001f0cf\U0001f18e-\U0001f6ff\U0001f7e0-\U0001f7f0\U0001f90c-\U0001f9ff\U0001fa70-\U0001faff"
    "\ufe0f\u231a\u231b\u23e9-\u23f3\u2614\u2615\u2648-\u2653\u267f\u2693\u26a1\u26aa\u26ab\u26bd\u26be\u26c4"
    "\u26c5\u26ce\u26d4\u26ea\u26f2-\u26fd\u2705\u270a\u270b\u2728\u274c\u274e\u2753-\u2757\u2795-\u2797"
    "\u27b0\u27bf\u2b50\u2b55]"
)


class Rewriter:
    def __init__(self, drawing: Drawing, tones: Tones, encoding: Encoding, notes: list[str]) -> None:
        self._encoding = encoding
        self._drawing = drawing
        self._notes = notes
        self._colourful_filters: set[str] = set()
        self._seen = self._styles(tones)

    def run(self, progress: Callable[[float], None] = lambda _: None) -> bytes:
        drawing = self._drawing
        every = list(elements(drawing.root))
        in_masks = self._mask_content()
        self._settle(every, in_masks)
        data: set[Element] = set()
        for element in elements(drawing.root, "filter"):
            steps = Filter(element)
            data.update(steps.hidden)
            gray = in_masks.get(element, self._seen).gray
            if not steps.turn_gray(drawing, gray) and element.get("id"):
                self._colourful_filters.add(element.get("id"))
        for sheet in elements(drawing.root, "style"):
            if (new := self._seen.sheet(old := markup.own_text(sheet))) != old:
                markup.set_text(sheet, new)
        for instruction in drawing.root.xpath("/processing-instruction('xml-stylesheet')"):
            if address := instruction.get("href"):
                instruction.text = instruction.text.replace(address, self._seen.link(address))
        for index, element in enumerate(every):
            progress(index / len(every))
            if element not in data:
                self._rewrite(element, in_masks.get(element, self._seen))
        if drawing.root.xpath("boolean(//*[local-name() = 'script'])"):
            self._notes.append("its script was left as it is, and may paint in colour")
        for metadata in list(elements(drawing.root, "metadata")) if self._encoding.strip else ():
            metadata.clear(keep_tail=True)
        return drawing.markup.to_bytes()

    def _styles(self, tones: Tones) -> Styles:
        @cache
        def gray(rgb: Rgb) -> float:
            return float(tones.of_colours([rgb])[0])

        link = cache(partial(self._link, tones))
        return Styles(gray, link, self._drawing.variables, self._colourful_filters)

    def _mask_content(self) -> dict[Element, Styles]:
        """Masks and all that they draw with. There a colour means an opacity, which its gray must keep."""
        found: dict[Element, Styles] = {}
        usual, linear = self._styles(_MASK_TONES), self._styles(Tones(LUMINANCE))
        for mask in elements(self._drawing.root, "mask"):
            is_linear = (self._drawing.inherited(mask, "color-interpolation") or "").lower() == "linearrgb"
            waiting = [mask]
            while waiting:
                if (element := waiting.pop()) not in found:
                    found[element] = linear if is_linear else usual
                    waiting += markup.children(element) + self._drawing.references(element)
        return found

    def _settle(self, every: list[Element], in_masks: Container[Element]) -> None:
        """Give an element its own copy of a colour that it cannot go on sharing, or has only by default."""
        drawing = self._drawing
        settled: list[tuple[Element, str, str]] = []
        for element in every:
            name = name_of(element)
            if element in in_masks:
                settled += [(element, *paint) for paint in self._borrowed(element, in_masks)]
            elif drawing.variables:
                for key, value in drawing.declared(element).items():
                    if _MADE_OF_VARIABLES.search(value) and PAINTED.fullmatch(key):
                        here = drawing.resolve(element, value)
                        if here != css.substitute(value, drawing.variables.get):
                            settled.append((element, key, here))
            if name in _HTML_DEFAULTS and markup.is_html(element) and (name != "a" or element.get("href")):
                key, value = _HTML_DEFAULTS[name]
                if drawing.declared(element).keys().isdisjoint({key, key.partition("-")[0]}):
                    settled.append((element, key, value))
            if name in ("text", "foreignObject") and _EMOJI.search("".join(element.itertext())):
                before = drawing.declared(element).get("filter", "none")
                if not before.endswith(TO_GRAY):
                    settled.append((element, "filter", f"{before.removeprefix('none')} {TO_GRAY}".strip()))
        for element, key, value in settled:
            add_style(element, key, value + " !important" * drawing.is_important(element, key))

    def _borrowed(self, element: Element, in_masks: Container[Element]) -> list[tuple[str, str]]:
        """The colours that an element in a mask has from a style sheet, a variable or outside the mask."""
        drawing, found = self._drawing, []
        declared = drawing.declared(element)
        is_top = element.getparent() not in in_masks and name_of(element) in (
            "mask", "pattern", "marker", "linearGradient", "radialGradient", "filter",
        )  # fmt: skip
        for name in _PAINTS:
            value = drawing.inherited(element, name) if is_top and name in _INHERITED else declared.get(name)
            if value and (value != element.get(name) or "var(" in value):
                plain = drawing.resolve(element, value)
                is_own = plain == value and f"{name}:{value}" in element.get("style", "").replace(": ", ":")
                if not is_own and any(
                    colour and not colour.is_gray for colour in map(colours.estimate, css.Text(plain).tokens)
                ):
                    found.append((name, plain))
        return found

    def _rewrite(self, element: Element, styles: Styles) -> None:
        name = name_of(element)
        animated = element.get("attributeName", "") if name in _ANIMATIONS else ""
        for key, old in element.items():
            if key == "style":
                new = styles.sheet(old)
            elif key in _LINKS.get(name, ()):
                new = styles.link(old) if name != "link" or "stylesheet" in element.get("rel", "") else old
            elif key == "srcset" or (key in _KEY_FRAMES and animated.endswith("href")):
                new = _ADDRESS.sub(
                    lambda word: word[0] if _SIZE.fullmatch(word[0]) else styles.link(word[0]), old
                )
            elif key in _KEY_FRAMES and PAINTED.fullmatch(animated):
                new = styles.value(animated, old)
            elif key in _HTML_COLOURS and markup.is_html(element):
                new = styles.value(key, "#" + old if re.fullmatch(r"[\da-fA-F]{6}", old) else old)
            elif key in _OTHER_COLOURS or _is_painted_attribute(key):
                new = styles.value(key, old)
            else:
                continue
            if new != old:
                element.set(key, new)

    def _link(self, tones: Tones, address: str) -> str:
        if not address.strip() or address.strip().startswith("#") or _FONT.search(address[:500]):
            return address
        if not (embedded := Embedded.at(address)):
            self._notes.append(f"the linked file {address:.80} is not loaded, and keeps any colour it has")
            return address
        try:
            if embedded.media_type == "text/css":
                sheet = self._seen.sheet(embedded.data.decode(errors="replace"))
                return Embedded("text/css", sheet.encode()).address
            if embedded.is_svg:
                data = Rewriter(embedded.drawing(self._drawing), tones, self._encoding, self._notes).run()
                return embedded.holding(data, address)
            gray = embedded.in_gray(tones, self._encoding, self._drawing.limits, self._notes)
            return address if gray is embedded else gray.address
        except Unreadable as error:
            self._notes.append(f"an embedded picture cannot be read, and keeps any colour it has: {error}")
            return address


@cache
def _is_painted_attribute(key: str) -> bool:
    """Those of other programs, such as data-color, are theirs."""
    return key in ("fill", "stroke", "filter", "viewport-fill", "text-decoration", "color") or (
        key.endswith("-color") and not key.startswith(("data-", "{"))
    )
