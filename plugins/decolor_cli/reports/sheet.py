"""`decolor compare`: the original and every method on one sheet."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from decolor_core import DEFAULT_METHOD, decolorize
from decolor_core.metrics import score
from decolor_files import formats
from decolor_files.formats._pillow import image_of
from decolor_files.picture import Pixels, to_depth, with_channels
from decolor_files.problem import about
from decolor_files.raster.writing import encode_colour, flatten
from decolor_files.source import Source

from ..batch import sources
from ..batch.inputs import Reader, document_kind
from ..batch.plan import format_for
from ..batch.saving import Saver
from ..batch.sources import STANDARD
from ..limits import cores
from ..options import MethodChoice, as_typed
from ..terminal import Reporter

_LARGEST_WHOLE, _REDUCED_PIXELS = 2_100_000, 1_000_000
_PANEL_PIXELS, _LONGEST_SIDE, _NARROWEST_CELL = 200_000, 1000, 340
_GAP, _LINE = 20, 22
_MOST_THREADS = 4
_SHEET_SHAPE = 1.5
_PAPER, _INK, _FAINT_INK, _FRAME = "#f0f0f0", "#111111", "#555555", "#b0b0b0"
_LEGEND = (
    "Edges and regions: how well colour differences survive, nearby and far apart (E-score; 1 is best).",
    "Drift: the mean change of lightness, in L* (0 is most natural).",
)


class Panel(NamedTuple):
    image: Image.Image
    title: str
    details: tuple[str, ...]


def run(
    word: str,
    output: str | None,
    choices: list[MethodChoice],
    page: int | None,
    force: bool,
    reader: Reader,
    reporter: Reporter,
) -> None:
    source, saver = sources.source_named(word), Saver(force)
    target = _target(source, output)
    kind = format_for(target) or formats.PNG
    saver.check(target)
    pixels = reader.page(source, page, reporter)
    if document_kind(source):
        choices = [choice for choice in choices if choice.method.is_global]  # the others cannot convert it
    with about(source), reporter.progress("Comparing", len(choices)) as advance:
        height, width = pixels.shape[:2]
        colour = _working_copy(pixels)
        del pixels
        reduced = (
            f", compared at {colour.shape[1]} x {colour.shape[0]}"
            if colour.shape[:2] != (height, width)
            else ""
        )
        panels = [Panel(_panel_image(flatten(colour)), "Original", (f"{width} x {height} pixels{reduced}",))]
        with ThreadPoolExecutor(min(cores(), _MOST_THREADS)) as pool:
            for panel in pool.map(partial(_panel, colour), choices):
                panels.append(panel)
                advance(len(panels) - 1)
    with about(target):
        saver.save(target, encode_colour(np.asarray(_draw(panels)), kind))
    reporter.tell_notes()
    if target:
        reporter.say(f"Wrote {target}")


def _target(source: Source, output: str | None) -> Path | None:
    if output == STANDARD or (output is None and source.path is None):
        return None
    name = f"{source.path.stem if source.path else 'picture'}-compare.png"
    if output is None and source.path:
        return source.path.parent / name
    path = sources.as_path(output or "")
    return path / name if sources.is_folder(path) or str(output).endswith(("/", "\\")) else path


def _working_copy(pixels: Pixels) -> Pixels:
    """The pixels, downscaled if need be so that every method runs quickly."""
    area = pixels.shape[0] * pixels.shape[1]
    if area <= _LARGEST_WHOLE:
        return pixels
    factor = math.ceil(math.sqrt(area / _REDUCED_PIXELS))
    return with_channels(np.asarray(image_of(to_depth(pixels, np.uint8)).reduce(factor)))


def _panel(colour: Pixels, choice: MethodChoice) -> Panel:
    method = choice.method
    gray = decolorize(colour, method.name, **choice.given)
    if colour.shape[2] in (2, 4):
        gray = flatten(np.dstack([gray, colour[..., -1]]))
    scores = score(flatten(colour), gray)
    settings = [as_typed(p, choice.given[p.name]) for p in method.parameters if p.name in choice.given]
    return Panel(
        _panel_image(gray),
        method.label + (", the default" if method.name == DEFAULT_METHOD else ""),
        (
            " ".join(["-m", method.name, *settings]),
            f"edges {scores.e_near:.3f}    regions {scores.e_far:.3f}    drift {scores.drift:.1f}",
        ),
    )


def _panel_image(pixels: Pixels) -> Image.Image:
    image = image_of(to_depth(with_channels(pixels), np.uint8))
    scale = min(math.sqrt(_PANEL_PIXELS / (image.width * image.height)), _LONGEST_SIDE / max(image.size))
    if scale >= 1:  # whole multiples keep icons crisp
        scale = max(1, _NARROWEST_CELL // max(image.size))
    size = max(1, round(image.width * scale)), max(1, round(image.height * scale))
    return image.resize(size, Image.Resampling.NEAREST if scale >= 1 else Image.Resampling.LANCZOS)


def _draw(panels: list[Panel]) -> Image.Image:
    large, small = ImageFont.load_default(18), ImageFont.load_default(15)
    width, height = panels[0].image.size
    text_width = max(max(large.getlength(each.title), *map(small.getlength, each.details)) for each in panels)
    across, down = max(width, _NARROWEST_CELL, math.ceil(text_width)) + _GAP, height + 3 * _LINE + 6 + _GAP

    def awkwardness(columns: int) -> float:
        rows = math.ceil(len(panels) / columns)
        return abs(math.log(columns * across / (rows * down) / _SHEET_SHAPE)) + 0.15 * (
            -len(panels) % columns
        )

    columns = min(range(2, len(panels) + 1), key=awkwardness)
    bottom = _GAP + math.ceil(len(panels) / columns) * down
    sheet = Image.new("RGB", (_GAP + columns * across, bottom + len(_LEGEND) * _LINE + _GAP), _PAPER)
    pen = ImageDraw.Draw(sheet)
    for index, panel in enumerate(panels):
        left, top = _GAP + index % columns * across, _GAP + index // columns * down
        pen.rectangle((left - 1, top - 1, left + width, top + height), outline=_FRAME)
        sheet.paste(panel.image, (left, top))
        pen.text((left, top + height + 6), panel.title, _INK, large)
        for line, detail in enumerate(panel.details, 1):
            pen.text((left, top + height + 8 + line * _LINE), detail, _FAINT_INK, small)
    for line, text in enumerate(_LEGEND):
        pen.text((_GAP, bottom + line * _LINE), text, _FAINT_INK, small)
    return sheet
