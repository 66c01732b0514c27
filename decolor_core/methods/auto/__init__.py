"""Decolor's own method: lightness plus a fitted offset for each colour. docs/auto.md explains it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from ..._shared.lazy import np
from ...controls.hues import SWATCHES
from ...controls.pins import parse as parse_pins
from ...declaration import Method, Parameter
from ...graymap import GrayMap
from ...intake import CheckedImage
from ...maps.formulas import Luminance
from ...maps.lattice import Lattice, node_colours, node_luminance
from ...maps.memory import Memory
from .controls import steered, unsteered
from .fitting import Analysis, Fit

__all__ = ["METHOD", "Analysis", "Fit", "arrangement", "gray_map", "is_luminance", "memory_of", "steered"]


ARRANGEMENT = ("opposite", "unfold")  # the parameters that need a new fit


def arrangement(settings: Mapping[str, Any]) -> dict[str, bool]:
    return {name: settings[name] for name in ARRANGEMENT}


def is_luminance(settings: Mapping[str, Any]) -> bool:
    return not (settings["strength"] or parse_pins(settings["pins"]) or any(map(settings.get, SWATCHES)))


def memory_of(like: GrayMap | None, settings: Mapping[str, Any]) -> Memory | None:
    """What to keep of an earlier map. Nothing, if the settings ask for another arrangement than it has."""
    if like is None:
        return None
    earlier = METHOD.resolve({}) | (like.parameters if like.method == METHOD.name else {})
    if any(earlier[name] != settings[name] for name in ARRANGEMENT):
        return None
    if like._memory or not earlier["strength"]:
        return like._memory
    # Maps of other methods and of earlier releases do not say what they have seen, so all counts as seen.
    offsets = 255 * like._formula.evaluate(*node_colours()) - node_luminance()
    return Memory(Lattice.from_levels(unsteered(offsets, earlier)), np.ones(len(offsets), bool))


def gray_map(fitted: Fit, settings: Mapping[str, Any]) -> GrayMap:
    return GrayMap(METHOD.name, settings, Lattice.from_levels(steered(fitted, settings)), fitted.memory)


def fit(pictures: Iterable[CheckedImage], like: GrayMap | None, **settings: Any) -> GrayMap:
    memory = memory_of(like, settings)
    if is_luminance(settings):
        return GrayMap(METHOD.name, settings, Luminance(), memory)
    return gray_map(Analysis(pictures).fit(memory, **arrangement(settings)), settings)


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
        Parameter(
            name="unfold",
            label="Unfold rainbow scales",
            type=bool,
            default=True,
            help="Turn a rainbow scale that has a colour bar into one ramp, from dark to light.",
        ),
    ),
    _fit=fit,
    _takes_like=True,
    _is_fixed=is_luminance,
)
