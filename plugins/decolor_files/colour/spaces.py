"""From a file's colour space to the sRGB that the core takes, at full depth."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from decolor_core.color import desaturate_into_gamut, linear_to_srgb, planes, srgb_to_linear, weigh
from decolor_core.host import white_level

from ..picture import SRGB, STRIP_PIXELS, Chromaticities, Frame, Pixels, Space, strips, to_depth
from ..problem import Remark
from . import icc

Curve = Callable[[Pixels], Pixels]

_CICP_PRIMARIES: dict[int, Chromaticities] = {  # ITU-T H.273
    5: (0.3127, 0.3290, 0.64, 0.33, 0.29, 0.60, 0.15, 0.06),
    6: (0.3127, 0.3290, 0.63, 0.34, 0.31, 0.595, 0.155, 0.07),
    9: (0.3127, 0.3290, 0.708, 0.292, 0.170, 0.797, 0.131, 0.046),
    11: (0.314, 0.351, 0.680, 0.320, 0.265, 0.690, 0.150, 0.060),
    12: (0.3127, 0.3290, 0.680, 0.320, 0.265, 0.690, 0.150, 0.060),
}
_CICP_GAMMAS = {4: 2.2, 5: 2.8, 8: 1.0}
_CICP_HDR = (16, 18)
_BRADFORD = np.array([[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]])
_LONG_STRIP = 1 << 21  # pixels; large, because Little CMS rebuilds its tables at each call
_SAME_AS_SRGB = 0.002  # in linear light; the many published sRGB profiles differ by less


ADOBE_RGB = Space(gamma=563 / 256, chromaticities=(0.3127, 0.3290, 0.64, 0.33, 0.21, 0.71, 0.15, 0.06))


def from_profile(profile: bytes | None) -> Space | None:
    return Space(profile=profile) if profile else None


def from_cicp(primaries: int, transfer: int, notes: list[str]) -> Space | None:
    if transfer in _CICP_HDR:
        notes.append("HDR (PQ or HLG) is not tone-mapped, so the gray will look flat")
    space = Space(gamma=_CICP_GAMMAS.get(transfer), chromaticities=_CICP_PRIMARIES.get(primaries, SRGB))
    return None if space == Space() else space


def to_srgb(frame: Frame, notes: list[str]) -> Pixels:
    """The frame as sRGB or gray, with its alpha: the same array if it already is, and otherwise float."""
    decode = decoder(frame.space, frame.colours, frame.pixels.dtype, notes) if frame.space else None
    return decoded(replace(frame, decode=decode))


def decoded(frame: Frame) -> Pixels:
    """As `to_srgb`, for a frame that has its decoder."""
    pixels, channels = frame.pixels, frame.colours
    if frame.decode is None:
        return pixels
    kept = min(channels, 3)
    dtype = np.promote_types(pixels.dtype, np.float32)
    result = np.empty((*pixels.shape[:2], kept + frame.has_alpha), dtype)
    for rows in strips(pixels, strip_pixels(frame)):
        result[rows, :, :kept] = frame.decode(pixels[rows, :, :channels])
        result[rows, :, kept:] = pixels[rows, :, channels:] / white_level(pixels.dtype)
    return result


def strip_pixels(frame: Frame) -> int:
    """How many pixels to give the frame's decoder at a time."""
    return _LONG_STRIP if frame.space and icc.has_tables(frame.space.profile) else STRIP_PIXELS


def decoder(space: Space, channels: int, dtype: np.dtype[np.generic], notes: list[str]) -> Curve | None:
    """From (H, W, `channels`) samples to sRGB or gray floats. None if they need no converting."""
    if space.model == "lab":
        return lambda lab: _encode(planes(_lab_to_xyz(lab)), _XYZ_TO_SRGB)
    if space.profile:
        try:
            return _profile_decoder(icc.Profile(space.profile, channels), channels, dtype)
        except icc.UnusableProfile:
            notes.append(Remark("the colour profile is damaged or does not fit the pixels, and was ignored"))
    if space.model == "cmyk":
        return _cmyk_without_profile
    gamma = space.gamma
    return _matrix_decoder(
        srgb_to_linear if gamma is None else lambda values: np.sign(values) * np.abs(values) ** gamma,
        _XYZ_TO_SRGB @ _to_xyz(space.chromaticities),
        channels,
        dtype,
    )


def _profile_decoder(profile: icc.Profile, channels: int, dtype: np.dtype[np.generic]) -> Curve | None:
    if not icc.has_tables(profile.data):
        return _matrix_decoder(profile.linearise, _XYZ_TO_SRGB @ profile.matrix(), channels, dtype)
    if channels == 1:
        return lambda gray: linear_to_srgb(_lab_to_xyz(profile.to_lab(gray))[..., 1:2])
    return lambda colour: _encode(planes(_lab_to_xyz(profile.to_lab(colour))), _XYZ_TO_SRGB)


def _matrix_decoder(curve: Curve, matrix: Pixels, channels: int, dtype: np.dtype[np.generic]) -> Curve | None:
    """A decoder for a transfer curve and a matrix, or None if they are those of sRGB."""
    top = white_level(dtype) if dtype.kind == "u" else 255
    codes = np.repeat(np.linspace(0, 1, top + 1, dtype=np.float32)[:, None], channels, axis=1)
    table = curve(codes)
    same_curve = np.abs(linear_to_srgb(table) - codes).max() < _SAME_AS_SRGB
    if same_curve and (channels == 1 or np.abs(matrix - np.eye(3)).max() < _SAME_AS_SRGB):
        return None
    matrix = (matrix / matrix.sum(axis=1, keepdims=True)).astype(np.float32)  # so gray stays gray
    columns = np.ascontiguousarray(table.T)

    def decode(values: Pixels) -> Pixels:
        if dtype.kind == "u":
            linear = [column.take(values[..., index]) for index, column in enumerate(columns)]
        else:
            linear = list(np.moveaxis(curve(values.astype(np.promote_types(dtype, np.float32))), -1, 0))
        return linear_to_srgb(linear[0])[..., None] if channels == 1 else _encode(linear, matrix)

    return decode


def _encode(channels: Sequence[Pixels], matrix: Pixels) -> Pixels:
    """Apply `matrix` to get linear sRGB, then bring that into gamut and apply the sRGB curve."""
    # A matrix product would wake the BLAS threads, whose waiting costs more than this work.
    linear = np.ascontiguousarray([weigh(row, *channels) for row in matrix.tolist()])
    return np.moveaxis(linear_to_srgb(desaturate_into_gamut(linear)), 0, -1)


def _cmyk_without_profile(inks: Pixels) -> Pixels:
    paper = 1 - to_depth(inks, np.float32)
    return paper[..., :3] * paper[..., 3:]


def _lab_to_xyz(encoded: Pixels) -> Pixels:
    """CIELAB relative to D50, as TIFF and ICC have it."""
    lab = to_depth(encoded, np.float32)
    fy = (lab[..., 0] * 100 + 16) / 116
    f = np.stack([fy + (lab[..., 1] * 255 - 128) / 500, fy, fy - (lab[..., 2] * 255 - 128) / 200], axis=-1)
    return np.where(f > 6 / 29, f * f * f, (f - 4 / 29) * (108 / 841)) * icc.D50


def _to_xyz(chromaticities: Chromaticities) -> Pixels:
    """The matrix from linear RGB to XYZ, adapted to D50."""
    x, y = np.reshape(chromaticities, (4, 2)).T
    points = np.array([x, y, 1 - x - y])
    source_white, primaries = points[:, 0] / y[0], points[:, 1:]
    gains = np.diag((_BRADFORD @ icc.D50) / (_BRADFORD @ source_white))
    return (
        np.linalg.inv(_BRADFORD) @ gains @ _BRADFORD @ (primaries * np.linalg.solve(primaries, source_white))
    )


_XYZ_TO_SRGB = np.linalg.inv(_to_xyz(SRGB)).astype(np.float32)
