"""Describes a layer's bytes to the bridge, whatever their colour space."""

from array import array
from functools import partial
from typing import Any, NamedTuple

from decolor_bridge import Pixels
from decolor_bridge.pixels import SAMPLE_BYTES, Buffer
from decolor_bridge.progress import Progress
from decolor_core.color import srgb_to_linear
from decolor_krita.colour import profiles
from decolor_krita.document.scratch import scratch_copy

CHANNELS = {"RGBA": "RGBA", "CMYKA": "CMYKA", "LABA": "LabA", "XYZA": "XYZA", "YCbCrA": "YbrA"}
STRIP_PIXELS = 1 << 19  # Krita converts this many in about a quarter of a second
STRIP_WIDTH = 1024
RAMP_STEPS = 2048  # from black to white
FULL_INK = {"U8": 255, "U16": 65535, "F32": 100.0}
HDR_RANGE = 4  # the RGB ramp's upper end, as an sRGB-encoded value with white at 1


class KritaSpace(NamedTuple):
    model: str
    depth: str
    profile: str

    @classmethod
    def of(cls, holder: Any) -> "KritaSpace":
        """The space of a node or a document."""
        return cls(holder.colorModel(), holder.colorDepth(), holder.colorProfile())

    @property
    def is_float(self) -> bool:
        return self.depth.startswith("F")

    @property
    def channels(self) -> str:
        return "BGRA" if self.model == "RGBA" and not self.is_float else CHANNELS[self.model]

    @property
    def pixel_bytes(self) -> int:
        return len(self.channels) * SAMPLE_BYTES[self.depth.lower()]


LINEAR_SRGB = KritaSpace(*profiles.LINEAR_SRGB)
LAB_16 = KritaSpace("LABA", "U16", "Lab identity built-in")


def describe(
    document: Any,
    data: Buffer,
    size: tuple[int, int],
    space: KritaSpace,
    mask: Buffer | None,
    progress: Progress,
) -> Pixels:
    pixels = partial(Pixels, data, *size, space.channels, space.depth.lower(), mask, blend=True)
    profile = profiles.describe(space.profile) if space.model == "RGBA" else None
    if profile == profiles.SRGB:
        return pixels()
    # A measured curve stops at white, so it cannot decode floats, which may exceed that.
    if profile is not None and (isinstance(profile["curve"], str) or not space.is_float):
        return pixels(native={**profile, "reversed": space.channels == "BGRA"})
    with scratch_copy(document) as scratch:
        native: dict[str, Any] = {
            "curve": "linear",
            "matrix": None,
            "reversed": False,
            "ramp": _measure_ramp(scratch, space),
        }
        if space.model == "CMYKA":
            native["black_ink"] = FULL_INK[space.depth]
        return pixels(native=native, linear=convert(scratch, data, space, LINEAR_SRGB, progress))


def convert(
    scratch: Any, data: Buffer, source: KritaSpace, target: KritaSpace, progress: Progress | None = None
) -> bytearray:
    """Krita's own conversion, done in a scratch copy of the document."""
    # Between float CMYK or Lab and float RGB, Krita's direct conversion is up to 80 levels off.
    is_direct = all(space.model == "RGBA" or not space.is_float for space in (source, target))
    route = [target] if is_direct else [LAB_16, target]
    samples, result = memoryview(data).cast("B"), bytearray()
    step = STRIP_PIXELS * source.pixel_bytes
    for start in range(0, len(samples), step):
        if progress:
            progress(start / len(samples))
        strip = bytes(samples[start : start + step])
        count = len(strip) // source.pixel_bytes
        area = (0, 0, STRIP_WIDTH, -(-count // STRIP_WIDTH))
        node = scratch.createNode("scratch", "paintlayer")
        node.setColorSpace(*source)
        scratch.waitForDone()
        node.setPixelData(strip.ljust(area[2] * area[3] * source.pixel_bytes, b"\0"), *area)
        for space in route:
            node.setColorSpace(*space)
            scratch.waitForDone()
        result += memoryview(node.pixelData(*area))[: count * target.pixel_bytes]
    return result


def _measure_ramp(scratch: Any, space: KritaSpace) -> dict[str, str]:
    """A gray ramp in the layer's space, and its linear sRGB. Print profiles shift grays up to 15 levels."""
    samples = _black_ink_ramp(space.depth) if space.model == "CMYKA" else _converted_ramp(scratch, space)
    return {"samples": samples.hex(), "linear": convert(scratch, samples, space, LINEAR_SRGB).hex()}


def _converted_ramp(scratch: Any, space: KritaSpace) -> bytearray:
    grays = array("f")
    for step in range(RAMP_STEPS * (HDR_RANGE if space.model == "RGBA" else 1) + 1):
        grays.extend([srgb_to_linear(step / RAMP_STEPS)] * 3 + [1.0])
    return convert(scratch, grays, LINEAR_SRGB, space)


def _black_ink_ramp(depth: str) -> bytearray:
    """K alone, from full coverage to bare paper. The profile would mix all four inks."""
    full, steps = FULL_INK[depth], 255 if depth == "U8" else RAMP_STEPS
    inks = [full * step / steps for step in range(steps, -1, -1)]
    if depth == "F32":
        return bytearray(array("f", [value for ink in inks for value in (0, 0, 0, ink, 1)]))
    levels = [round(value) for ink in inks for value in (0, 0, 0, ink, full)]
    return bytearray(array("B" if depth == "U8" else "H", levels))
