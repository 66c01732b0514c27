"""A channel mixer, with presets that imitate the coloured filters of black-and-white photography."""

from __future__ import annotations

from collections.abc import Iterable

from .._shared.lazy import Triple
from ..color import REC_601
from ..declaration import Method, Parameter
from ..intake import CheckedImage
from ..maps.formulas import Formula, Mix, triple

FILTERS: dict[str, Triple] = {
    "red": (0.9, 0.1, 0.0),
    "orange": (0.7, 0.3, 0.0),
    "yellow": (0.5, 0.48, 0.02),
    "green": (0.1, 0.8, 0.1),
    "blue": (0.0, 0.1, 0.9),
}
NO_TOTAL = 1e-6


def fit(
    pictures: Iterable[CheckedImage], *, preset: str, red: float, green: float, blue: float, normalize: bool
) -> Formula:
    """The mix that the parameters give, whatever the pictures."""
    weights = FILTERS.get(preset, (red, green, blue))
    total = sum(weights)
    # Weights that cancel cannot be normalised, and sliders pass through there, so it is no error.
    if normalize and abs(total) > NO_TOTAL:
        weights = triple(weight / total for weight in weights)
    return Mix(weights)


def _weight(channel: str, default: float) -> Parameter:
    return Parameter(
        name=channel,
        label=channel.capitalize(),
        type=float,
        default=default,
        limits=(-5, 5),
        slider=(-2, 2),
        only_when=("preset", "custom"),
        help=f"The weight of the {channel} channel, with the custom preset.",
    )


METHOD = Method(
    name="mixer",
    label="Channel mixer",
    summary="Your own channel weights, or a photographer's colour filter.",
    citation="A weighted sum of the encoded channels",
    parameters=(
        Parameter(
            name="preset",
            label="Preset",
            type=str,
            default="custom",
            choices=(("custom", "Custom"), *((name, f"{name.capitalize()} filter") for name in FILTERS)),
            help="A filter lightens its own colour and darkens the opposite one. Custom uses the weights.",
        ),
        _weight("red", REC_601[0]),
        _weight("green", REC_601[1]),
        _weight("blue", REC_601[2]),
        Parameter(
            name="normalize",
            label="Keep brightness",
            type=bool,
            default=True,
            only_when=("preset", "custom"),
            help="Scale the weights to sum to 1, so that grays stay as they are.",
        ),
    ),
    _fit=fit,
    _is_fixed=lambda settings: True,
)
