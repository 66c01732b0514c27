"""Pixels as the editors hand them over, and as they show them."""

from dataclasses import dataclass, field
from typing import Any

Buffer = Any  # anything with the buffer protocol; typing has no name for that before Python 3.12

SAMPLE_BYTES = {"u8": 1, "u16": 2, "f16": 2, "f32": 4, "f64": 8}
SRGB_CHANNELS = ("RGB", "RGBA", "BGRA")
BUFFERS = ("data", "mask", "linear")


@dataclass(frozen=True, eq=False)
class Pixels:
    """A rectangle of one layer.

    Attributes
    ----------
    channels
        One letter a channel. The samples are sRGB with straight alpha, unless there is a `native`.
    mask
        The selection, one byte a pixel. It weights the fit, and shows in the preview.
    blend, blend_light
        Mix the result with the original by `mask`, where the editor does not; and do so in linear light.
    native
        Another colour space, as `engine.colour_spaces` describes it.
    linear
        For spaces that only the editor can convert: the same pixels as float32 RGBA in linear sRGB.
    straight_toe
        Below zero the sRGB curve goes on as a straight line, as in GIMP, and is not mirrored.
    other_frames
        The rest of an animation, which has a say in the fit but is neither previewed nor converted.
    """

    data: Buffer = field(repr=False)
    width: int
    height: int
    channels: str = "RGBA"
    sample: str = "u8"
    mask: Buffer | None = field(default=None, repr=False)
    blend: bool = False
    native: dict[str, Any] | None = field(default=None, repr=False)
    linear: Buffer | None = field(default=None, repr=False)
    straight_toe: bool = False
    blend_light: bool = False
    other_frames: "Pixels | None" = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if self.sample not in SAMPLE_BYTES:
            raise ValueError(
                f"The sample type is {self.sample!r}; expected one of {', '.join(SAMPLE_BYTES)}."
            )
        if self.native is None and self.channels not in SRGB_CHANNELS:
            raise ValueError(
                f"The channels are {self.channels!r}; expected one of {', '.join(SRGB_CHANNELS)}."
            )
        if self.width < 1 or self.height < 1:
            raise ValueError(f"There are no pixels in an area of {self.width} × {self.height}.")
        self._check_size("pixel data", self.data, len(self.channels) * SAMPLE_BYTES[self.sample])
        if self.mask is not None:
            self._check_size("selection", self.mask, 1)
        if self.linear is not None:
            self._check_size("linear copy", self.linear, 4 * SAMPLE_BYTES["f32"])

    def _check_size(self, name: str, buffer: Buffer, pixel_bytes: int) -> None:
        found, expected = memoryview(buffer).nbytes, self.width * self.height * pixel_bytes
        if found != expected:
            raise ValueError(f"The {name} has {found} bytes; {self.width} × {self.height} needs {expected}.")

    def pack(self) -> tuple[dict[str, Any], list[Buffer]]:
        """Split into a JSON-able description and the buffers."""
        present = [name for name in BUFFERS if getattr(self, name) is not None]
        layout = {name: value for name, value in vars(self).items() if name not in BUFFERS}
        layout["other_frames"], more = self.other_frames.pack() if self.other_frames else (None, [])
        return {**layout, "buffers": present}, [*(getattr(self, name) for name in present), *more]

    @classmethod
    def unpack(cls, layout: dict[str, Any], buffers: list[Buffer]) -> "Pixels":
        """The inverse of `pack`."""
        fields = dict(layout)
        present = fields.pop("buffers")
        fields.update(zip(present, buffers, strict=False))
        if fields["other_frames"]:
            fields["other_frames"] = cls.unpack(fields["other_frames"], buffers[len(present) :])
        return cls(**fields)


@dataclass(frozen=True)
class Frame:
    """An image for the screen, in packed 8-bit sRGB. `exact` is false for a draft."""

    width: int
    height: int
    rgb: bytes = field(repr=False)
    exact: bool = True
