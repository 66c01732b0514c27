"""Finding every colour of an SVG, and writing its gray in its place."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache, partial

from decolor_core.host import PageMap, fixed_map

from ....problem import Remark
from ....raster.writing import Encoding
from ..embedded import Embedded, UnreadableImage
from ..parsing import markup
from ..parsing.cascade import Drawing
from ..parsing.colours import Rgb
from ..parsing.css import PAINTED
from ..parsing.markup import HREFS, Element, elements, name_of
from .blends import Blends
from .filters import Filter
from .hue_filters import replace_hue_rotate, source_colours
from .inline_styles import inline_shared_colours
from .styles import Styles

_MASK_GRAYS = fixed_map("luma", standard="709")

_NAMED = 5  # linked files in a note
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
_ADDRESS = re.compile(r"(?<![^\s;,])(?![\d.]+[wx]\b)(?:data:[^,]*,)?[^\s;,]+")  # in a list, among sizes
_FONT = re.compile(r"^(https?:)?//(fonts\.|use\.typekit\.)|^data:[^,;]*font|\.(woff2?|[ot]tf)\b")


class Rewriter:
    def __init__(self, drawing: Drawing, page_map: PageMap, encoding: Encoding, notes: list[str]) -> None:
        self._encoding = encoding
        self._drawing = drawing
        self._notes = notes
        self._colourful_filters: set[str] = set()
        self._linked: dict[str, None] = {}
        self._blends = Blends(drawing, page_map)
        self._visible = self._styles(page_map, drawing.paints)

    def run(self, progress: Callable[[float], None] = lambda _: None) -> bytes:
        drawing = self._drawing
        every = list(elements(drawing.root))
        in_masks = self._mask_content()
        inline_shared_colours(drawing, in_masks)
        kept = self._filters(in_masks)
        self._sheets()
        for index, element in enumerate(every):
            progress(index / len(every))
            if element not in kept:
                self._rewrite(element, in_masks.get(element, self._visible))
        self._note_what_is_left()
        for metadata in list(elements(drawing.root, "metadata")) if self._encoding.strip else ():
            metadata.clear(keep_tail=True)
        return self._blends.keep_edges(drawing.markup.to_bytes(), self._notes)

    def _filters(self, in_masks: dict[Element, Styles]) -> set[Element]:
        """Returns the steps whose colours must stay."""
        drawing, users = self._drawing, defaultdict(list)
        kept: set[Element] = set()
        for element in elements(drawing.root) if list(elements(drawing.root, "filter")) else ():
            for referenced in drawing.references(element):
                users[referenced].append(element)
        is_close = replace_hue_rotate(drawing)
        for element in elements(drawing.root, "filter"):
            steps = Filter(element, drawing)
            kept |= steps.displacing | steps.bare_lights
            source = source_colours(drawing, users[element])
            if not steps.turn_gray(in_masks.get(element, self._visible).grays, source):
                self._colourful_filters.add(element.get("id"))
            is_close &= not steps.is_approximate
        if not is_close:
            self._notes.append("a filter changes the hues of many colours; their grays do not follow it")
        return kept

    def _sheets(self) -> None:
        for sheet in elements(self._drawing.root, "style"):
            if (new := self._visible.sheet(old := markup.own_text(sheet))) != old:
                markup.set_text(sheet, new)
        for instruction in self._drawing.root.xpath("/processing-instruction('xml-stylesheet')"):
            if address := instruction.get("href"):
                instruction.text = instruction.text.replace(address, self._visible.link(address))

    def _note_what_is_left(self) -> None:
        if names := ", ".join(list(self._linked)[:_NAMED]):
            more = f" and {rest:,} more" if (rest := len(self._linked) - _NAMED) > 0 else ""
            self._notes.append(Remark(f"linked files are not loaded, and stay in colour: {names}{more}"))
        if list(elements(self._drawing.root, "script")):
            self._notes.append(Remark("its script was left as it is, and may paint in colour"))

    def _styles(self, page_map: PageMap, expected: Sequence[Rgb] = ()) -> Styles:
        known: dict[Rgb, float] = {}

        def gray(rgb: Rgb) -> float:
            if rgb not in known:
                wanted = [rgb] if known else [rgb, *expected]  # faster together
                known.update(zip(wanted, page_map.of_colours(wanted).tolist(), strict=True))
            return known[rgb]

        link = cache(partial(self._link, page_map))
        return Styles(gray, page_map.of_colours, link, self._drawing.variables, self._colourful_filters)

    def _mask_content(self) -> dict[Element, Styles]:
        """Masks and all that they draw with. There a colour means an opacity, which its gray must keep."""
        found: dict[Element, Styles] = {}
        usual, linear = self._styles(_MASK_GRAYS), self._styles(fixed_map("luminance"))
        for mask in elements(self._drawing.root, "mask"):
            is_linear = (self._drawing.inherited(mask, "color-interpolation") or "").lower() == "linearrgb"
            waiting = [mask]
            while waiting:
                if (element := waiting.pop()) not in found:
                    found[element] = linear if is_linear else usual
                    waiting += markup.children(element) + self._drawing.references(element)
        return found

    def _rewrite(self, element: Element, styles: Styles) -> None:
        name = name_of(element)
        animated = element.get("attributeName", "") if name in _ANIMATIONS else ""
        for key, old in element.items():
            if key == "style":
                new = styles.sheet(old)
            elif key in _LINKS.get(name, ()):
                new = styles.link(old) if name != "link" or "stylesheet" in element.get("rel", "") else old
            elif key == "srcset" or (key == "values" and animated.endswith("href")):
                new = _ADDRESS.sub(lambda found: styles.link(found[0]), old)
            elif key in _KEY_FRAMES and animated.endswith("href"):
                new = styles.link(old)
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

    def _link(self, page_map: PageMap, address: str) -> str:
        if not address.strip() or address.strip().startswith("#") or _FONT.search(address[:500]):
            return address
        if not (embedded := Embedded.at(address)):
            self._linked[f"{address.strip():.80}"] = None
            return address
        try:
            if embedded.media_type == "text/css":
                sheet = self._visible.sheet(embedded.data.decode(errors="replace"))
                return Embedded("text/css", sheet.encode()).address
            if embedded.is_svg:
                data = Rewriter(embedded.drawing(self._drawing), page_map, self._encoding, self._notes).run()
                return embedded.with_svg(data, address)
            gray = embedded.in_gray(page_map, self._encoding, self._drawing.limits, self._notes)
            return address if gray is embedded else gray.address
        except UnreadableImage as error:
            self._notes.append(
                Remark(f"an embedded picture cannot be read, and keeps any colour it has: {error}")
            )
            return address


@cache
def _is_painted_attribute(key: str) -> bool:
    """Those of other programs, such as data-color, are theirs."""
    return key in ("fill", "stroke", "filter", "viewport-fill", "text-decoration", "color") or (
        key.endswith("-color") and not key.startswith(("data-", "{"))
    )
