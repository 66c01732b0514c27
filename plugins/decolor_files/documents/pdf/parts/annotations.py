"""The colours that annotations and form fields state, from which viewers draw them anew."""

import re
from typing import Any

import pikepdf
from pikepdf import Array, Dictionary, Name, Stream, String

from decolor_core.host import PackedColour, PageMap

from ....problem import Remark
from ..colour_spaces import ColourSpaces
from ..file.saving import StreamStore
from ..objects import entry, numbers
from .content import Content
from .part import Part, as_number

_YELLOW = [1, 1, 0]
_ICONS = {"/Text": _YELLOW, "/Highlight": _YELLOW, "/FileAttachment": [0.7], "/Sound": [0.7]}
_MEDIA = ("/3D", "/RichMedia", "/Movie", "/Screen")
_STYLE = re.compile(r"""\bstyle\s*=\s*("[^"]*"|'[^']*')""")
_STYLE_COLOUR = re.compile(r"""(color\s*:\s*)([^;"']+)""", re.IGNORECASE)


def fill_in_defaults(annotation: Dictionary, pdf: pikepdf.Pdf) -> str | None:
    """State what viewers would otherwise draw in colours of their own, or say that it cannot be done."""
    kind = str(annotation.get("/Subtype"))
    if kind in _MEDIA:
        return Remark("video or 3D content still plays in colour")
    if entry(annotation, "/AP", "/N") is not None:
        return None
    if kind in _ICONS and not numbers(annotation.get("/C")):
        annotation.C = _ICONS[kind]
    if kind == "/Text":
        annotation.AP = Dictionary(N=_note_icon(annotation, pdf))
    return (
        Remark("a stamp has no picture of its own, so viewers may draw it in colour")
        if kind == "/Stamp"
        else None
    )


def _note_icon(annotation: Dictionary, pdf: pikepdf.Pdf) -> Stream:
    """A sheet in a frame of the note's colour, at the top left of its box."""
    colour = numbers(annotation.C)
    fill = " ".join(map("{:.4f}".format, colour)) + {3: " rg", 4: " k"}.get(len(colour), " g")
    sheet = f"{fill} 0 G .5 .5 19 19 re B 1 g 4 4 12 12 re f 6 12 m 14 12 l 6 8 m 14 8 l S"
    left, bottom, right, top = (numbers(annotation.get("/Rect")) + [0] * 4)[:4]
    if min(abs(right - left), abs(top - bottom)) < 10:  # viewers' own icons do not shrink to the box
        left, top = min(left, right), max(bottom, top)
        right, bottom = left + 20, top - 20
        annotation.Rect = [left, bottom, right, top]
    box = [0, min(0, 20 - abs(top - bottom)), max(20, abs(right - left)), 20]
    return pdf.make_stream(sheet.encode(), Subtype=Name.Form, BBox=box, Resources=Dictionary())


class AnnotationColours(Part):
    """The colour arrays, default appearance and rich text of an annotation or a field."""

    def __init__(self, holder: Dictionary, spaces: ColourSpaces, appearance: Content | None) -> None:
        self._holder, self._appearance = holder, appearance
        self._is_link = holder.get("/Subtype") == Name.Link
        self._arrays: list[tuple[Any, str, PackedColour]] = []
        for owner, keys in ((holder, ("/C", "/IC")), (holder.get("/MK"), ("/BC", "/BG"))):
            for key in keys:
                if len(values := tuple(numbers(entry(owner, key)))) in (3, 4):
                    self._arrays.append((owner, key, spaces.devices[len(values)].colours([values])[0]))
        self._styled: set[PackedColour] = set()
        for key in ("/DS", "/RC", "/RV"):
            self._restyle(key, {})
        for colour in self._styled | set(appearance.edits[3::4] if appearance else ()):
            self.paints.add(colour, "text")
        for _, _, colour in self._arrays:
            self.paints.add(colour, "line" if self._is_link else "fill")

    def names_colour(self) -> bool:
        # LaTeX hides the frames of links by their width, and leaves their colours.
        widths = numbers(entry(self._holder, "/BS", "/W")) or numbers(self._holder.get("/Border"))[2:3]
        return not (self._is_link and widths == [0]) and super().names_colour()

    def rewrite(self, page_map: PageMap, store: StreamStore) -> None:
        levels = page_map.levels(self.paints.colours)
        for owner, key, colour in self._arrays:
            # Poppler draws a link's border black unless its colour has three components.
            owner[key] = Array([float(as_number(levels[colour]))] * (3 if self._is_link else 1))
        if self._appearance and self._appearance.edits:
            self._holder.DA = String(self._appearance.edited(page_map)[0].strip())
        for key in ("/DS", "/RC", "/RV") if self._styled else ():
            if (text := self._restyle(key, levels)) is not None:
                self._holder[key] = String(text)

    def _restyle(self, key: str, levels: dict[PackedColour, int]) -> str | None:
        """The entry's text with the colours in `levels` replaced. Notes every colour that it meets."""
        value = self._holder.get(key)
        if not isinstance(value, String | Stream):
            return None
        from tinycss2.color3 import RGBA, parse_color

        def replace(found: re.Match[str]) -> str:
            if not isinstance(parsed := parse_color(found[2].strip()), RGBA) or parsed.alpha < 1:
                return found[0]
            colour = int.from_bytes(bytes(round(min(max(part, 0), 1) * 255) for part in parsed[:3]), "big")
            self._styled.add(colour)
            return f"{found[1]}#{levels[colour] * 0x010101:06x}" if colour in levels else found[0]

        text = str(value if isinstance(value, String) else String(value.read_bytes()))
        if key == "/DS":
            return _STYLE_COLOUR.sub(replace, text)
        return _STYLE.sub(lambda style: _STYLE_COLOUR.sub(replace, style[0]), text)
