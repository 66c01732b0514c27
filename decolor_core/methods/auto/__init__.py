"""Decolor's own method: lightness plus a fitted offset for each colour. docs/auto.md explains it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from ...declaration import Method, Parameter
from ...formulas import Formula, Luminance
from ...hues import SWATCHES
from ...intake import Picture
from ...lattice import Lattice
from ...lazy import Array, np
from ...pins import Colour
from ...pins import parse as parse_pins
from ...sampling import Pool, pool
from . import limits, patches
from .graphic import FEW_COLOURS, fit_graphic
from .hand import at_strength, steered
from .pairs import POOL_LIMITS, draw_pairs
from .palette import find_palette
from .scene import fit_scene
from .spacing import is_neutral

__all__ = ["METHOD", "at_strength", "fit_offsets", "formula", "is_luminance", "palette_of", "steered"]

GRAPHIC = 0.66  # the share of a picture, by `patches.glance`, from which its lines and text count
SURELY_GRAPHIC = 0.85
PURITY = (0.5, 0.8)  # the shares between which the smooth fit fades out


def fit_offsets(
    pictures: Iterable[Picture], *, opposite: bool, pins: str = "", guide: Array | None = None
) -> Array:
    """Offsets at strength 1. An earlier result as `guide` keeps its polarity."""
    pairs = [Pool(limit) for limit in POOL_LIMITS]
    drawn = Pool(2 * patches.MOST_PATCHES)
    shares, has_palette = [], False
    for picture in pictures:
        for each, sample in zip(pairs, draw_pairs(picture), strict=True):
            each.add(sample)
        share, has_fills = patches.glance(picture)
        shares.append(share)
        if share > GRAPHIC or has_fills:
            drawn.add(patches.draw_patches(picture))
            has_palette = True

    samples = [each.joined() for each in pairs]
    scene = fit_scene(samples, guide)
    if opposite:
        scene = fit_scene(samples, -scene)
    if not has_palette:
        return limits.enforce(limits.ease(scene))
    palette = find_palette(drawn.joined(), with_inks=max(shares) > GRAPHIC)
    if (
        GRAPHIC < max(shares) < SURELY_GRAPHIC
        and np.count_nonzero(~is_neutral(palette.colours)) > FEW_COLOURS
    ):
        return limits.enforce(limits.ease(scene))  # so many inks, on doubtful evidence, are a photograph's
    return fit_graphic(
        palette, scene, patches.ramp(float(np.mean(shares)), *PURITY), opposite=opposite, guide=guide
    )


def palette_of(pictures: Iterable[Picture]) -> list[Colour]:
    drawn = [patches.draw_patches(picture) for picture in pictures if patches.glance(picture)[0] > GRAPHIC]
    colours = find_palette(pool(drawn), with_inks=True).colours if drawn else []
    return [(round(red), round(green), round(blue)) for red, green, blue in colours]


def is_luminance(settings: Mapping[str, Any]) -> bool:
    return not (settings["strength"] or parse_pins(settings["pins"]) or any(map(settings.get, SWATCHES)))


def formula(offsets: Array, settings: Mapping[str, Any]) -> Formula:
    return Lattice.from_levels(steered(offsets, **settings))


def fit(pictures: Iterable[Picture], **settings: Any) -> Formula:
    if is_luminance(settings):
        return Luminance()
    return formula(fit_offsets(pictures, opposite=settings["opposite"], pins=settings["pins"]), settings)


METHOD = Method(
    name="auto",
    label="Automatic",
    summary="Keeps colour differences and natural tones, in photographs and charts alike.",
    citation="Decolor's own method",
    parameters=(
        Parameter(
            name="strength",
            label="Strength",
            type=float,
            default=1.0,
            limits=(0, 2),
            slider=(0, 2),
            help="How far colours move from their own lightness. 0 is plain luminance.",
        ),
        Parameter(
            name="opposite",
            label="Swap light and dark colours",
            type=bool,
            default=False,
            help="Of two colours that are equally light, make the other one the lighter gray.",
        ),
        *(
            Parameter(
                name=name,
                label=name.capitalize(),
                type=float,
                default=0.0,
                limits=(-50, 50),
                slider=(-50, 50),
                unit="L*",
                help=f"Lighten or darken {name}. Grays stay.",
                _swatch=swatch,
            )
            for name, swatch in SWATCHES.items()
        ),
        Parameter(
            name="pins",
            label="Pins",
            type=str,
            default="",
            help="Colours and the L* that each must get, from 0 to 100, as in #2ca02c=30,#d62728=70.",
            _parse=parse_pins,
        ),
    ),
    _fit=fit,
)
