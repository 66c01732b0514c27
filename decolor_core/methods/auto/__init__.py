"""Decolor's own method: lightness plus a fitted offset for each colour. docs/auto.md explains it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from ..._shared.lazy import Array
from ...controls.hues import SWATCHES
from ...controls.pins import parse as parse_pins
from ...declaration import Method, Parameter
from ...intake import CheckedImage
from ...maps.formulas import Formula, Luminance
from ...maps.lattice import Lattice
from .fitting import fit_offsets, palette_of
from .hand import steered

__all__ = ["METHOD", "fit_offsets", "formula", "is_luminance", "palette_of", "steered"]


def is_luminance(settings: Mapping[str, Any]) -> bool:
    return not (settings["strength"] or parse_pins(settings["pins"]) or any(map(settings.get, SWATCHES)))


def formula(offsets: Array, settings: Mapping[str, Any]) -> Formula:
    return Lattice.from_levels(steered(offsets, **settings))


def fit(pictures: Iterable[CheckedImage], **settings: Any) -> Formula:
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
    _is_fixed=is_luminance,
)
