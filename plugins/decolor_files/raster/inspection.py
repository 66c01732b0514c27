"""Whether converting a picture would change anything."""

from contextlib import suppress

import numpy as np

from decolor_core.host import white_level

from .. import formats
from ..metadata.tags import Metadata
from ..picture import Frame, Picture, Pixels, strips, to_depth
from ..source import Source

_LOSSY_TINT = 2 / 255  # what WebP's rounding leaves in a gray
_NEUTRAL_LAB = 128  # a* and b* of a gray, in 8 bits
_GRAY_MODES = ("1", "L", "LA", "I;16")


def has_colour(picture: Picture) -> bool:
    """Whether any pixel is not gray. The frames may still be in their file's colour space."""
    return any(
        _is_tinted(frame, frame.pixels[rows], picture.lossy)
        for frame in picture.frames
        if frame.colours > 1
        for rows in strips(frame.pixels)
    )


def is_stored_as_gray(source: Source) -> bool:
    """Whether the header of a PNG or JPEG shows that it has no colour, which spares decoding it."""
    from ..formats._pillow import open_image

    if (kind := source.format()) in (formats.PNG, formats.JPEG):
        with suppress(OSError, ValueError), source.open() as stream:
            return open_image(stream, kind.name).mode in _GRAY_MODES
    return False


def has_metadata(picture: Picture) -> bool:
    """Whether there is anything for --strip to remove."""
    every = (frame.metadata for frame in picture.frames)
    return any(each != Metadata(each.resolution, profile=each.profile) for each in every)


def count_grays(picture: Picture) -> int:
    """The number of grays in the frame that has most."""
    return max(len(np.unique(frame.pixels[..., 0])) for frame in picture.frames)


def _is_tinted(frame: Frame, strip: Pixels, lossy: bool) -> bool:
    model = frame.space.model if frame.space else "rgb"
    if model == "lab":
        return bool((to_depth(strip[..., 1:3], np.uint8) != _NEUTRAL_LAB).any())
    tint = strip[..., :3] if model == "cmyk" else np.ptp(strip[..., :3], axis=2)  # gray in CMYK is K alone
    return bool(tint.max() > lossy * _LOSSY_TINT * white_level(strip.dtype))
