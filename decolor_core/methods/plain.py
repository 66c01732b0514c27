"""The fixed conversions that editors and libraries already offer."""

from __future__ import annotations

from functools import partial

from ..color import REC_601, REC_709
from ..declaration import Method, Parameter
from ..maps.formulas import Extremes, Luminance, Mix

_fixed_method = partial(Method, _is_fixed=lambda settings: True)

LUMINANCE = _fixed_method(
    name="luminance",
    label="Luminance",
    summary="Plain gray of the same lightness, mixed in linear light.",
    citation="CIE 1976 L*, for sRGB (IEC 61966-2-1)",
    _fit=lambda pictures: Luminance(),
)
LUMA = _fixed_method(
    name="luma",
    label="Luma",
    summary="The plain gray of video, OpenCV and Pillow.",
    citation="ITU-R BT.601 and BT.709",
    parameters=(
        Parameter(
            name="standard",
            label="Standard",
            type=str,
            default="601",
            choices=(("601", "Rec. 601"), ("709", "Rec. 709")),
            help="Which weights to use: Rec. 601 as in OpenCV and Pillow, or Rec. 709 as in HD video.",
        ),
    ),
    _fit=lambda pictures, standard: Mix(REC_601 if standard == "601" else REC_709),
)
AVERAGE = _fixed_method(
    name="average",
    label="Average",
    summary="The mean of red, green and blue.",
    citation="Intensity of the HSI model",
    _fit=lambda pictures: Mix((1 / 3, 1 / 3, 1 / 3)),
)
LIGHTNESS = _fixed_method(
    name="lightness",
    label="Lightness (HSL)",
    summary="Halfway between the largest and the smallest channel.",
    citation="Lightness of the HSL model",
    _fit=lambda pictures: Extremes(0.5),
)
VALUE = _fixed_method(
    name="value",
    label="Value (HSV)",
    summary="The largest channel: strong colours turn light.",
    citation="Value of the HSV model",
    _fit=lambda pictures: Extremes(1.0),
)
MINIMUM = _fixed_method(
    name="minimum",
    label="Minimum",
    summary="The smallest channel: strong colours turn dark.",
    citation="Whiteness of the HWB model",
    _fit=lambda pictures: Extremes(0.0),
)
