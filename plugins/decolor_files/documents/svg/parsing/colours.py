"""From a CSS colour in any notation to sRGB."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from tinycss2 import color4, color5, parse_one_component_value

from decolor_core.color import luminance_gray

from ....colour.spaces import to_srgb
from ....picture import SRGB, Frame, Space

Token: TypeAlias = Any
Rgb: TypeAlias = tuple[float, float, float]

FUNCTIONS = {"rgb", "rgba", "hsl", "hsla", "hwb", "lab", "lch", "oklab", "oklch", "color", "device-cmyk"}

_D65, _D50 = (0.3127, 0.3290), (0.3457, 0.3585)
_XYZ = (1.0, 0.0, 0.0, 1.0, 0.0, 0.0)
_SPACES = {
    "srgb-linear": Space(gamma=1.0, chromaticities=SRGB),
    "display-p3": Space(chromaticities=(*_D65, 0.68, 0.32, 0.265, 0.69, 0.15, 0.06)),
    "a98-rgb": Space(gamma=563 / 256, chromaticities=(*_D65, 0.64, 0.33, 0.21, 0.71, 0.15, 0.06)),
    "prophoto-rgb": Space(gamma=1.8, chromaticities=(*_D50, 0.7347, 0.2653, 0.1596, 0.8404, 0.0366, 0.0001)),
    "rec2020": Space(gamma=1.0, chromaticities=(*_D65, 0.708, 0.292, 0.17, 0.797, 0.131, 0.046)),
    "xyz-d50": Space(gamma=1.0, chromaticities=(*_D50, *_XYZ)),
    "xyz-d65": Space(gamma=1.0, chromaticities=(*_D65, *_XYZ)),
}
_WHITES = {"xyz-d50": color4.D50, "xyz-d65": color4.D65}
_BY_WAY_OF = {
    **dict.fromkeys(("hsl", "hwb"), "srgb"),
    **dict.fromkeys(("lab", "lch"), "xyz-d50"),
    **dict.fromkeys(("oklab", "oklch", "xyz"), "xyz-d65"),
}
# The system colours that are not gray, as browsers show them on a light page.
_SYSTEM = {
    "linktext": "#0000ee",
    "visitedtext": "#551a8b",
    "activetext": "#ff0000",
    "mark": "#ffff00",
    "highlight": "#3390ff",
    "selecteditem": "#1967d2",
}


class CssColour(NamedTuple):
    rgb: Rgb
    alpha: float = 1.0

    @property
    def is_gray(self) -> bool:
        return max(self.rgb) - min(self.rgb) < 0.5 / 255

    def __str__(self) -> str:
        """In a notation that every viewer knows."""
        red, green, blue = (round(channel * 255) for channel in self.rgb)
        if self.alpha < 1:
            return f"rgba({red},{green},{blue},{round(self.alpha, 4):g})"
        return f"#{red:02x}{green:02x}{blue:02x}"


def parse(token: Token) -> CssColour | None:
    """None for anything else, and for a colour that depends on another."""
    if token.type == "ident":
        token = _SYSTEM.get(token.lower_value, token)
    elif token.type != "hash" and not (token.type == "function" and token.lower_name in FUNCTIONS):
        return None
    try:
        found = color5.parse_color(token)
    except (ValueError, TypeError, AttributeError, IndexError):  # its answer to some malformed functions
        return None
    if not isinstance(found, color4.Color):
        return None
    found = (
        found.to(_BY_WAY_OF.get(found.space, found.space)) if found.space in color4.COLOR_SPACES else found
    )
    values = [value or 0.0 for value in found.coordinates]
    if found.space == "rec2020":  # the curve of BT.2020, as browsers have it
        values = [
            each / 4.5 if each < 0.0812 else ((min(each, 9) + 0.0993) / 1.0993) ** (1 / 0.45)
            for each in values
        ]
    if found.space == "device-cmyk":
        values = [(1 - ink) * (1 - values[3]) for ink in values[:3]]
    elif found.space in _SPACES and len(values) == 3:
        pixel = np.divide([[values]], _WHITES.get(found.space, 1)).clip(-10, 10)
        values = to_srgb(Frame(pixel, space=_SPACES[found.space]), [])[0, 0].tolist()
    elif found.space != "srgb":
        return None
    red, green, blue = (min(1.0, max(0.0, value)) for value in values)
    return CssColour((red, green, blue), found.alpha)


def estimate(token: Token) -> CssColour | None:
    """Also about right for mixed and derived colours, which is enough for a fit."""
    if (colour := parse(token)) or token.type != "function":
        return colour
    parts = [colour for each in token.arguments if (colour := estimate(each))]
    if parts and token.serialize().endswith(" l 0 0)"):  # the lightness alone of a relative colour
        return CssColour((gray := luminance_gray(*parts[0].rgb), gray, gray), parts[0].alpha)
    if token.lower_name == "color-mix" and len(parts) == 2:
        share, which = 0.5, 0
        for each in token.arguments:
            which += each == ","
            if each.type == "percentage":
                share = each.value / 100 if which == 1 else 1 - each.value / 100
        weights = np.array([share * parts[0].alpha, (1 - share) * parts[1].alpha]).clip(1e-9, 1)
        red, green, blue = np.average([part.rgb for part in parts], axis=0, weights=weights).tolist()
        return CssColour((red, green, blue), float(weights.sum()))
    return parts[0] if parts else None


def from_text(text: str) -> CssColour | None:
    return parse(parse_one_component_value(text, skip_comments=True))
