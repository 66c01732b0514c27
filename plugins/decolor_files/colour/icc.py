"""Embedded ICC profiles, evaluated by Little CMS, and the gray profile that outputs carry."""

import struct
from functools import cache

import imagecodecs
import numpy as np

from decolor_core.color import srgb_to_linear

from ..picture import Pixels, to_depth

D50 = np.array([0.9642, 1.0, 0.8249], np.float32)

_MODELS = {b"GRAY": ("gray", 1), b"RGB ": ("rgb", 3), b"CMYK": ("cmyk", 4)}
_TAG_TABLE = 128


class UnusableProfile(ValueError):
    pass


def has_tables(data: bytes) -> bool:
    """Whether the profile is LUT-based. A matrix profile is faster in numpy than in Little CMS."""
    count = int.from_bytes(data[_TAG_TABLE : _TAG_TABLE + 4], "big")
    tags = data[_TAG_TABLE + 4 :][: 12 * count]
    return any(tags[at : at + 3] in (b"A2B", b"D2B") for at in range(0, len(tags), 12))


class Profile:
    """A profile for pixels of `channels` colour channels. Gray pixels may have an RGB profile."""

    def __init__(self, data: bytes, channels: int) -> None:
        self.data = data
        self._model, self._channels = _MODELS.get(data[16:20], ("", 0))
        if self._channels != channels and (self._channels, channels) != (3, 1):
            raise UnusableProfile
        try:
            self.to_lab(np.zeros((1, 1, channels), np.uint8))
        except (imagecodecs.CmsError, ValueError) as error:
            raise UnusableProfile from error

    def matrix(self) -> Pixels:
        """From linear RGB to XYZ."""
        if self._channels == 1:
            return np.diag(D50)
        return self._to_xyz(np.eye(3, dtype=np.float32)).T

    def linearise(self, values: Pixels) -> Pixels:
        xyz = self._to_xyz(values.reshape(-1, values.shape[-1]))
        linear = xyz[:, 1] if values.shape[-1] == 1 else xyz @ np.linalg.inv(self.matrix()).T
        return linear.reshape(values.shape)

    def to_lab(self, pixels: Pixels) -> Pixels:
        """16-bit Lab, encoded as `Space` describes, with black point compensation."""
        flags = imagecodecs.CMS.FLAGS.BLACKPOINTCOMPENSATION
        return self._transform(to_depth(pixels, np.uint16), "lab4", "lab", "uint16", flags)

    def _to_xyz(self, colours: Pixels) -> Pixels:
        return self._transform(colours[None].astype(np.float32), "xyz", "xyz", "float32", 0)[0]

    def _transform(self, pixels: Pixels, target: str, model: str, dtype: str, flags: int) -> Pixels:
        pixels = np.ascontiguousarray(np.broadcast_to(pixels, (*pixels.shape[:2], self._channels)))
        return imagecodecs.cms_transform(
            pixels[..., 0] if self._channels == 1 else pixels,
            self.data,
            imagecodecs.cms_profile(target),
            colorspace=self._model,
            outcolorspace=model,
            outdtype=dtype,
            intent=imagecodecs.CMS.INTENT.RELATIVE_COLORIMETRIC,
            flags=flags,
        )


@cache
def gray_profile() -> bytes:
    """Gray with the sRGB curve, in ICC version 2. Untagged, Photoshop would assume its printing curve."""
    name = b"Gray with the sRGB curve\0"
    d50 = struct.pack(">3i", 0xF6D6, 0x10000, 0xD32D)
    curve = np.rint(srgb_to_linear(np.linspace(0, 1, 256)) * 65535).astype(">u2")
    tags = {
        b"desc": b"desc" + struct.pack(">II", 0, len(name)) + name + bytes(78),
        b"cprt": b"text" + bytes(4) + b"No copyright\0",
        b"wtpt": b"XYZ " + bytes(4) + d50,
        b"kTRC": b"curv" + struct.pack(">II", 0, len(curve)) + curve.tobytes(),
    }
    start = _TAG_TABLE + 4 + 12 * len(tags)
    table, body = struct.pack(">I", len(tags)), b""
    for signature, data in tags.items():
        table += signature + struct.pack(">II", start + len(body), len(data))
        body += data + bytes(-len(data) % 4)
    header = struct.pack(
        ">I4xI12s6H4s", start + len(body), 0x02100000, b"mntrGRAYXYZ ", 2000, 1, 1, 0, 0, 0, b"acsp"
    )
    return (header.ljust(68, b"\0") + d50).ljust(_TAG_TABLE, b"\0") + table + body
