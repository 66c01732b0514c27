"""The registry. A new method is one file here and one line below."""

from collections.abc import Mapping
from types import MappingProxyType

from ..declaration import Method
from . import auto, cog, grundland, mixer, necg, plain, poisson, retinex, sharpen
from .auto import patterns

DEFAULT_METHOD = "auto"
METHODS: Mapping[str, Method] = MappingProxyType(
    {
        method.name: method
        for method in (
            auto.METHOD,
            patterns.METHOD,
            grundland.METHOD,
            necg.NECG,
            necg.SNECG,
            cog.METHOD,
            retinex.METHOD,
            poisson.METHOD,
            sharpen.METHOD,
            plain.LUMINANCE,
            plain.LUMA,
            plain.AVERAGE,
            plain.LIGHTNESS,
            plain.VALUE,
            plain.MINIMUM,
            mixer.METHOD,
        )
    }
)
