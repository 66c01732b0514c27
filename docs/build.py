"""Redraws the docs' pictures and rewrites the method reference. Run: .venv/bin/python docs/build.py"""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from decolor_core import METHODS, Method, Parameter, decolorize
from decolor_install.demo.before_after import before_after
from docs.samples import SAMPLES

DOCS = Path(__file__).parent
GENERATED = re.compile(r"(?<=<!-- reference -->\n).*(?=<!-- /reference -->)", re.DOTALL)
CELL = (210, 140)
COLUMNS = 4
LABEL_HEIGHT = 30
GAP = 8
OTHER_RANGES = {bool: "true, false", str: "text"}


def allowed(parameter: Parameter) -> str:
    if parameter.limits:
        return f"{parameter.limits[0]} to {parameter.limits[1]} {parameter.unit}".strip()
    return ", ".join(f"`{value}`" for value, _ in parameter.choices) or OTHER_RANGES[parameter.type]


def section(method: Method) -> str:
    kind = "Global" if method.is_global else "Local"
    lines = [f"### `{method.name}`: {method.label}", "", f"{method.summary} {kind}. {method.citation}.", ""]
    if method.parameters:
        lines += ["| Parameter | Default | Range | Meaning |", "| --- | --- | --- | --- |"]
        for parameter in method.parameters:
            default = f"{parameter.default:.3g}" if parameter.limits else str(parameter.default).lower()
            lines.append(
                f"| `{parameter.name}` | {default or 'none'} | {allowed(parameter)} | {parameter.help} |"
            )
        lines.append("")
    return "\n".join(lines)


def with_reference(page: str) -> str:
    return GENERATED.sub(lambda _: "\n".join(map(section, METHODS.values())), page)


def converted(picture: Image.Image, method: str) -> Image.Image:
    return Image.fromarray(decolorize(np.asarray(picture), method))


def gallery(pictures: list[Image.Image]) -> Image.Image:
    names = ["original", *METHODS]
    width, height = CELL[0] + GAP, LABEL_HEIGHT + len(pictures) * (CELL[1] + 2) + GAP
    sheet = Image.new("RGB", (COLUMNS * width + GAP, -(-len(names) // COLUMNS) * height), "white")
    for index, name in enumerate(names):
        left, top = GAP + index % COLUMNS * width, index // COLUMNS * height
        ImageDraw.Draw(sheet).text((left, top + GAP), name, "black", ImageFont.load_default(16))
        for row, picture in enumerate(pictures):
            if name == "patterns":  # at full size they would be too fine to see here
                picture = picture.resize((2 * CELL[0], 2 * CELL[1]), Image.Resampling.BOX)
            shown = converted(picture, name) if name in METHODS else picture
            sheet.paste(
                shown.resize(CELL, Image.Resampling.LANCZOS), (left, top + LABEL_HEIGHT + row * (CELL[1] + 2))
            )
    return sheet


def for_print(picture: Image.Image) -> Image.Image:
    """Side by side, and not resized, which would blur the patterns."""
    patterned = converted(picture, "patterns")
    panels = {
        "Colour": picture,
        "Patterns": patterned,
        "Black and white": patterned.point([0] * 128 + [255] * 128),
    }
    sheet = Image.new("RGB", (len(panels) * picture.width, picture.height + 3 * LABEL_HEIGHT), "white")
    for index, (title, panel) in enumerate(panels.items()):
        sheet.paste(panel, (index * picture.width, 0))
        middle = (index + 0.5) * picture.width, picture.height + 1.5 * LABEL_HEIGHT
        ImageDraw.Draw(sheet).text(middle, title, "black", ImageFont.load_default(44), "mm")
    return sheet


def main() -> None:
    page = DOCS / "methods.md"
    page.write_text(with_reference(page.read_text(encoding="utf-8")), encoding="utf-8")
    pictures = {name: draw().convert("RGB") for name, draw in SAMPLES.items()}
    gallery(list(pictures.values())).save(DOCS / "images/gallery.jpg", quality=85, subsampling=0)
    for_print(pictures["chart"]).save(DOCS / "images/patterns.png", optimize=True)
    pictures["sunset"].save(
        DOCS.parent / "plugins/decolor_install/demo/sunset.jpg", quality=92, subsampling=0
    )
    for name, file in ("sunset", "before-after.jpg"), ("chart", "chart.jpg"):
        picture = pictures[name]
        sheet = before_after(picture, converted(picture, "luminance"), converted(picture, "auto"), side=420)
        sheet.convert("RGB").save(DOCS / "images" / file, quality=88, subsampling=0)


if __name__ == "__main__":
    main()
