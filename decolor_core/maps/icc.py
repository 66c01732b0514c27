"""A gray map as an ICC output profile, so that an editor's soft proofing shows the gray of a colour picture.

The profile is version 2.4 of ICC.1, for a gray printer whose tones are those of sRGB. Its connection space is
XYZ, because only then may a `lut16Type` begin with a matrix. That matrix and the input curves lead back to
sRGB, so the table's nodes are sRGB colours and none lies outside the gamut, as most would in CIELAB.
"""

from __future__ import annotations

import struct
import zlib
from typing import Any, Protocol

from .._shared.lazy import Array, np
from ..color import RGB_TO_XYZ, WHITE_XYZ, linear_to_srgb, srgb_to_linear

GRID = 65  # nodes along each axis of the table from colour to gray
CURVE = 4096  # entries of a tone curve, the most that `lut16Type` allows
D50 = (0.9642, 1.0, 0.8249)
BRADFORD = ((0.8951, 0.2664, -0.1614), (-0.7502, 1.7135, 0.0367), (0.0389, -0.0685, 1.0296))
XYZ_RANGE = 65535 / 32768  # the XYZ value that a table's highest code stands for
CREATED = (2026, 1, 1, 0, 0, 0)  # fixed, so that one map always gives the same file
HEADER_SIZE = 128


class Map(Protocol):
    """What is needed of a `GrayMap`, which this package may not import."""

    @property
    def method(self) -> str: ...

    def apply(self, image: Any) -> Array: ...


def proof_profile(gray_map: Map) -> bytes:
    """Return an ICC profile under whose soft proofing each sRGB colour shows as its gray in `gray_map`.

    Colours beyond sRGB are clipped. Every rendering intent gives the same grays.
    """
    steps, ramp = np.linspace(0, 1, GRID, dtype=np.float32), np.linspace(0, 1, CURVE)
    nodes = np.stack(np.meshgrid(steps, steps, steps, indexing="ij"), axis=-1)
    grays = gray_map.apply(nodes.reshape(GRID, -1, 3)).reshape(GRID, GRID, GRID, 1)
    to_gray = _lut16(np.linalg.inv(_srgb_to_xyz_d50()) * XYZ_RANGE, linear_to_srgb(ramp), grays)
    from_gray = _lut16(np.eye(3), srgb_to_linear(ramp), np.outer([0, 1], D50) / XYZ_RANGE)
    # Krita keeps one profile for each description, so different maps need different ones.
    description = f"Decolor {gray_map.method:.32} {zlib.crc32(to_gray):08x}"
    return _profile(
        {
            "desc": _description(description),
            "cprt": b"text\0\0\0\0No copyright, use freely\0",
            "wtpt": b"XYZ \0\0\0\0" + _fixed(D50),
            "kTRC": struct.pack(">4s4xI", b"curv", CURVE) + _codes(srgb_to_linear(ramp)),
            "gamt": _lut16(np.eye(3), ramp[[0, -1]], np.zeros((2, 2, 2, 1))),  # every colour can be printed
            **dict.fromkeys(("A2B0", "A2B1", "A2B2"), from_gray),
            **dict.fromkeys(("B2A0", "B2A1", "B2A2"), to_gray),
        }
    )


def _srgb_to_xyz_d50() -> Array:
    cones = np.array(BRADFORD)
    gains = (cones @ np.array(D50)) / (cones @ np.array(WHITE_XYZ))
    return np.linalg.solve(cones, gains[:, None] * cones) @ np.array(RGB_TO_XYZ)


def _lut16(matrix: Array, input_curve: Array, table: Array) -> bytes:
    """`table` has one axis for each input, then one for the outputs. The output curves are straight."""
    inputs, outputs = table.ndim - 1, table.shape[-1]
    head = struct.pack(">4s4x3Bx", b"mft2", inputs, outputs, len(table)) + _fixed(matrix)
    lengths = struct.pack(">2H", len(input_curve), 2)
    return head + lengths + _codes(input_curve) * inputs + _codes(table) + _codes([0, 1]) * outputs


def _description(text: str) -> bytes:
    """A `textDescriptionType`, whose Unicode and Macintosh versions are empty."""
    letters = text.encode("ascii", "replace") + b"\0"
    return struct.pack(">4s4xI", b"desc", len(letters)) + letters + bytes(8 + 3 + 67)


def _profile(tags: dict[str, bytes]) -> bytes:
    """The header, the tag table and the tags' data. Equal tags share theirs."""
    size, offsets, body = HEADER_SIZE + 4 + 12 * len(tags), {}, []
    for data in dict.fromkeys(tags.values()):
        offsets[data] = size
        body.append(data + bytes(-len(data) % 4))
        size += len(body[-1])
    header = struct.pack(">I4xI12s6H4s28x", size, 0x02400000, b"prtrGRAYXYZ ", *CREATED, b"acsp") + _fixed(
        D50
    )
    table = [struct.pack(">4s2I", name.encode(), offsets[data], len(data)) for name, data in tags.items()]
    return b"".join([header.ljust(HEADER_SIZE, b"\0"), struct.pack(">I", len(tags)), *table, *body])


def _fixed(numbers: Any) -> bytes:
    """As `s15Fixed16Number`."""
    return bytes(np.rint(np.multiply(numbers, 65536)).astype(">i4").tobytes())


def _codes(fractions: Any) -> bytes:
    return bytes(np.rint(np.clip(fractions, 0, 1) * 65535).astype(">u2").tobytes())
