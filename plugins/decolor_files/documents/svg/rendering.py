"""What an SVG looks like. resvg draws a copy that is spelt for it and points to nothing outside itself."""

import os
import re
from contextlib import suppress
from copy import deepcopy
from functools import lru_cache
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import resvg_py
from lxml import etree
from PIL import Image, ImageFont

from ...picture import Pixels
from ...problem import cause_of
from ..document import CannotRender
from .embedded import Embedded, UnreadableImage
from .parsing import colours, css
from .parsing.cascade import Drawing
from .parsing.css import BLEND_MODE, PAINTS
from .parsing.markup import SVG, Element, add_style, elements, name_of, own_text

_PLAIN = re.compile(r"#\w{3}|#\w{6}|none|url\(#[^)]*\)")
_SAFE_FRAGMENT = re.compile(r"#[^/\\]*")
_VARIABLE = re.compile(r"(?<![^;])\s*--[^;]*;?")
_NUMBER = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_STEEP = 20  # the slope that cuts a blurred edge at about two standard deviations
_LARGEST_KERNEL, _OCTAVES = 81, 8  # further octaves of noise are below one level
_LINE = 16  # pixels, of HTML text


def render(drawing: Drawing, side: int, system_fonts: bool = True) -> Pixels:
    root = _copy(drawing)
    has_text = next(elements(root, "text"), None) is not None
    with TemporaryDirectory() as empty:
        # resvg leaves out text whose font is missing, unless the fallback family exists.
        font = ImageFont.load_default(_LINE)
        assert isinstance(font, ImageFont.FreeTypeFont)
        (fallback := Path(empty, "font")).write_bytes(font.font_bytes)
        try:
            data = resvg_py.svg_to_bytes(
                etree.tostring(root, encoding="unicode"),
                width=side,
                height=side,
                dpi=96,
                background="white",
                resources_dir=os.devnull,
                skip_system_fonts=not (has_text and system_fonts),
                font_files=[str(fallback)],
                serif_family=font.getname()[0],
                monospace_family="DejaVu Sans Mono",
            )
        except BaseException as error:
            if not isinstance(error, ValueError) and type(error).__name__ != "PanicException":
                raise
            raise CannotRender(f"it cannot be rendered ({cause_of(error)})") from error
    return np.asarray(Image.open(BytesIO(bytes(data)), formats=["PNG"]).convert("RGB"))


def _copy(drawing: Drawing) -> Element:
    root = deepcopy(drawing.root)
    for original, copy in list(zip(elements(drawing.root), elements(root), strict=True)):
        declared = drawing.declared(original)
        if "--" in (style := original.get("style", "")):  # resvg reads no further than a variable
            copy.set("style", _VARIABLE.sub("", style))
        for name in PAINTS:
            value = declared.get(name)
            if value and not (value == original.get(name) and _PLAIN.fullmatch(value)):
                add_style(copy, name, _plain(drawing.resolve(original, value)))
        if (mode := declared.get(BLEND_MODE)) != original.get(BLEND_MODE):  # viewers ignore the attribute
            add_style(copy, BLEND_MODE, drawing.resolve(original, mode or "").lower() or "normal")
        if name_of(copy) == "style":  # resvg would let it overrule the paints that are spelt out above
            copy.text = own_text(original).replace("!important", "")
        for key in copy.attrib:
            if key.endswith("href"):
                copy.set(key, _self_contained(drawing, name_of(copy), copy.get(key)))
        if original is drawing.root and (background := _background(drawing, original)):
            add_style(copy, "background-color", background)
        if name_of(copy) == "foreignObject":
            _sketch_html(drawing, original, copy)
        elif name_of(copy).startswith("fe"):
            _make_cheap(copy)
    return root


def _make_cheap(step: Element) -> None:
    """Replace a filter step that could take resvg minutes by one that looks about the same."""
    name = name_of(step)
    if name == "feMorphology":  # its time goes with the square of the radius; that of a blur does not
        radii = [abs(float(word)) / 2 for word in _NUMBER.findall(step.get("radius", ""))[:2]]
        threshold = etree.Element(f"{{{SVG}}}feComponentTransfer", result=step.attrib.pop("result", "shape"))
        intercept = "0" if step.get("operator") == "dilate" else str(1 - _STEEP)
        etree.SubElement(
            threshold, f"{{{SVG}}}feFuncA", type="linear", slope=str(_STEEP), intercept=intercept
        )
        step.tag = f"{{{SVG}}}feGaussianBlur"
        step.set("stdDeviation", " ".join(map(str, radii)) or "0")
        step.addnext(threshold)
    elif name == "feConvolveMatrix" and len(_NUMBER.findall(step.get("kernelMatrix", ""))) > _LARGEST_KERNEL:
        step.tag = f"{{{SVG}}}feOffset"
    elif name == "feTurbulence" and any(
        float(n) > _OCTAVES for n in _NUMBER.findall(step.get("numOctaves", ""))
    ):
        step.set("numOctaves", str(_OCTAVES))


@lru_cache(maxsize=4096)
def _plain(value: str) -> str:
    """resvg knows only the colour notations of CSS 3."""
    words = css.significant(css.CssText(value).tokens)
    if words and css.url_of(words[0]) is None and (colour := colours.estimate(words[0])):
        return str(colour)
    return value or "inherit"


def _self_contained(drawing: Drawing, name: str, address: str) -> str:
    if name not in ("image", "feImage"):
        return address if address.strip().startswith("#") else ""
    if embedded := Embedded.at(address):
        with suppress(UnreadableImage):
            if not embedded.is_svg:
                return embedded.to_render(drawing.limits).address
            inner = _copy(embedded.drawing(drawing))
            return Embedded("image/svg+xml", etree.tostring(inner)).address
    # To resvg, any other address of a picture is a file's name.
    return address if name == "feImage" and _SAFE_FRAGMENT.fullmatch(address) else ""


def _background(drawing: Drawing, element: Element) -> str | None:
    declared = drawing.declared(element)
    value = declared.get("background-color") or declared.get("background") or declared.get("bgcolor") or ""
    found = map(colours.estimate, css.CssText(drawing.resolve(element, value)).tokens)
    return next((str(colour) for colour in found if colour), None)


def _sketch_html(drawing: Drawing, original: Element, copy: Element) -> None:
    """resvg has no HTML. Lines of its text on their backgrounds show the fit its colours."""
    copy[:] = []
    if name_of(original.getparent()) == "switch" and original.getnext() is not None:
        return  # the file brings its own stand-in
    copy.tag = f"{{{SVG}}}svg"
    lines = [
        each
        for each in elements(original)
        if own_text(each).strip() and name_of(each) not in ("style", "script", "title")
    ] or [each for each in elements(original) if _background(drawing, each)]
    for index, line in enumerate(lines):
        top, height = f"{100 * index / len(lines)}%", f"{100 / len(lines)}%"
        holders = [each for each in (line, *line.iterancestors()) if original in each.iterancestors()]
        if background := next(filter(None, (_background(drawing, each) for each in holders)), None):
            etree.SubElement(copy, f"{{{SVG}}}rect", y=top, width="100%", height=height).set(
                "style", f"fill:{background};stroke:none"
            )
        ink = _plain(drawing.resolve(line, drawing.inherited(line, "color") or "black"))
        text = etree.SubElement(copy, f"{{{SVG}}}text", y=top, dy="1em")
        text.set("style", f"fill:{ink};stroke:none;text-anchor:start;font-size:{_LINE}px")
        text.text = own_text(line)
