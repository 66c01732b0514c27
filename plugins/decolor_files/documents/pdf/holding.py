"""Fitting a page on which some colours have their grays already."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from decolor_core import METHODS
from decolor_core.color import gray_to_lightness, lightness_to_gray, rgb_to_lab
from decolor_core.host import PackedColour, PageMap, is_gray, pack, pins, unpack

from ...picture import Pixels
from ..recipe import Recipe
from .parts.part import DamagedPart, Part

MOST_PINS = 16
_DISTINCT = 20  # colours this far apart in CIELAB must not merge
_NEAR = 8  # and this near, one pin serves both
_VIVID = 40  # from the paper, in CIELAB
_FAINT, _LEGIBLE = 15, 22  # from the paper, in L*
_MOST_FAINT = 3  # more are the pale end of a scale
_PHOTOGRAPH = 0.25  # distinct colours for each one sampled
_RARE = 1 / 1000
_SWATCH = 40  # pixels


def fit_around(held: Mapping[PackedColour, int], picture: Pixels, recipe: Recipe) -> PageMap:
    """A method that takes pins is told of the held levels, so that other colours keep clear of them."""
    ours = []
    if _takes_pins(recipe):
        for colour in spread(list(held)):
            if pins.can_pin(rgb := (colour >> 16, colour >> 8 & 255, colour & 255)):
                ours.append((rgb, float(np.clip(_lightness([held[colour]])[0], *pins.reach(rgb)))))
    while ours:
        text = pins.to_text(dict(ours) | pins.parse(recipe.parameters.get("pins", "")))
        with suppress(ValueError):  # levels from different pages may ask for too steep a map
            return replace(recipe, parameters={**recipe.parameters, "pins": text}).fit([picture])
        ours = ours[: len(ours) // 2]
    return recipe.fit([picture])


def made_legible(
    thin: set[PackedColour], page: Pixels, tones: PageMap, recipe: Recipe
) -> dict[PackedColour, int]:
    """New levels for text and lines that stand out from the paper in colour, but would not in gray.

    A fit may miss a few words beside a photograph. The user's pins and strength, and other methods, rule.
    """
    given = recipe.parameters
    colours = sorted(thin - {int.from_bytes(bytes(rgb), "big") for rgb in pins.parse(given.get("pins", ""))})
    if not colours or not _takes_pins(recipe) or given.get("strength", 1) < 1:
        return {}
    codes, counts = np.unique(pack(page[::8, ::8]), return_counts=True)
    paper = int(codes[counts.argmax()])
    levels = tones.levels([paper, *colours])
    ground = _lightness([levels[paper]])[0]
    legible = round(float(lightness_to_gray(ground + np.copysign(_LEGIBLE, 50 - ground))) * 255)
    is_vivid = np.linalg.norm(_lab(colours) - _lab([paper]), axis=1) >= _VIVID
    is_faint = np.abs(_lightness([levels[colour] for colour in colours]) - ground) < _FAINT
    faint = [colour for colour, both in zip(colours, is_vivid & is_faint, strict=True) if both]
    return dict.fromkeys(faint, legible) if len(faint) <= _MOST_FAINT else {}


def _takes_pins(recipe: Recipe) -> bool:
    return any(parameter.name == "pins" for parameter in METHODS[recipe.method].parameters)


def merges(colour: PackedColour, level: int, others: Mapping[PackedColour, int], gap: float) -> bool:
    """Whether a distinct one of the `others` is within `gap` L* of `level`."""
    distinct = np.linalg.norm(_lab(others) - _lab([colour]), axis=1) >= _DISTINCT
    return bool((distinct & (np.abs(_lightness(others.values()) - _lightness([level])) < gap)).any())


def spread(colours: list[PackedColour]) -> list[PackedColour]:
    """A few that stand for all: the first, and then each time the farthest from those chosen."""
    lab, distance = _lab(colours), np.full(len(colours), np.inf)
    chosen: list[PackedColour] = []
    while len(chosen) < MOST_PINS and distance.max(initial=0) >= _NEAR:
        chosen.append(colours[index := int(distance.argmax())])
        distance = np.minimum(distance, np.linalg.norm(lab - lab[index], axis=1))
    return chosen


def main_colours(part: Part) -> list[PackedColour]:
    """Those that stand for a logo, a colour bar or a gradient. A photograph has none."""
    with suppress(DamagedPart):
        if part.is_continuous_tone and len(sample := part.sample()):
            colours, counts = np.unique(pack(sample), return_counts=True)
            if len(colours) <= max(256, _PHOTOGRAPH * len(sample)):
                order = np.argsort(-counts, kind="stable")
                common = colours[order][counts[order] >= _RARE * len(sample)].tolist()
                return spread([colour for colour in common if not is_gray(colour)])
    return []


def with_swatches(picture: Pixels, colours: list[PackedColour]) -> Pixels:
    if not colours:
        return picture
    across = unpack(colours)[np.arange(picture.shape[1]) * len(colours) // picture.shape[1]]
    return np.concatenate([picture, np.broadcast_to(across, (_SWATCH, *across.shape))])


def _lab(colours: Collection[PackedColour]) -> Pixels:
    return rgb_to_lab(unpack(colours) / 255)


def _lightness(levels: Collection[int]) -> Pixels:
    return gray_to_lightness(np.array(list(levels)) / 255)
