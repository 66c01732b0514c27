"""From gray frames to a file's bytes, with a note for everything that the format cannot hold."""

import math
from dataclasses import dataclass, replace
from importlib import import_module
from types import ModuleType

import numpy as np

from decolor_core.host import white_level

from ..formats import AVIF, HEIC, JP2, JXL, WEBP, Format
from ..metadata.tags import Metadata
from ..picture import Frame, Picture, Pixels, strips, to_depth
from ..problem import Problem

_METADATA_NAMES = {
    "resolution": "the resolution",
    "exif": "EXIF data",
    "xmp": "XMP data",
    "comment": "the comment",
    "photoshop": "IPTC data and Photoshop paths",
    "png_chunks": "PNG text",
}
_DEPTH_NAMES = {"uint8": "8-bit", "uint16": "16-bit", "float32": "32-bit float", "float64": "64-bit float"}
_QUALITY_NOT_STORED = (WEBP, AVIF, HEIC, JXL, JP2)
_RETRIES, _LOWEST_QUALITY = 2, 40
_QUALITY_A_DOUBLING = 20  # quality points that roughly double the file's size
_HEADER_BYTES = 256  # slack for headers, which differ between writers
_VIEWING_OPTIONS: dict[str, dict[str, object]] = {
    "PNG": {},
    "JPEG": {"quality": 95, "subsampling": "4:4:4"},
    "TIFF": {"compression": "tiff_adobe_deflate"},
    "WebP": {"lossless": True},
    "BMP": {},
}


@dataclass(frozen=True)
class Encoding:
    quality: int | None = None
    background: float = 1.0  # an sRGB gray
    strip: bool = False
    opaque: bool = False  # with few levels: show the background even where the format has transparency


def encode(picture: Picture, kind: Format, encoding: Encoding) -> bytes:
    """Changes `picture` to what the format holds, and adds to its notes."""
    _adapt_frames(picture, kind)
    for frame in picture.frames:
        if max(frame.pixels.shape[:2]) > kind.max_side:
            raise Problem(f"{kind.name} holds at most {kind.max_side:,} pixels a side; use TIFF")
        _restore_holes(frame, kind)
        adapt_alpha(frame, kind, encoding.background, picture.notes)
        _adapt_depth(frame, kind, picture.notes)
        _adapt_metadata(frame, kind, encoding.strip, picture.notes)
    module = import_module(f"decolor_files.formats.{kind.module}")
    if (
        encoding.quality is None
        and picture.lossy
        and picture.origin[0] == kind.name
        and kind in _QUALITY_NOT_STORED
    ):
        return _within_input_size(picture, module)
    return module.write(picture, encoding.quality)


def _within_input_size(picture: Picture, module: ModuleType) -> bytes:
    """Encode at a quality low enough to stay within the input's size, for formats that store no quality."""
    quality, data = module.DEFAULT_QUALITY, module.write(picture, None)
    for _ in range(_RETRIES):
        excess = len(data) / (picture.origin[1] + _HEADER_BYTES)
        if excess <= 1 or quality == _LOWEST_QUALITY:
            break
        quality = max(quality - 5 - round(_QUALITY_A_DOUBLING * math.log2(excess)), _LOWEST_QUALITY)
        data = module.write(replace(picture, notes=[]), quality)
    return data


def flatten(pixels: Pixels, background: float = 1.0) -> Pixels:
    """Lay pixels with alpha over a gray, as a browser would."""
    if pixels.shape[2] not in (2, 4):
        return pixels
    result = np.empty_like(pixels[..., :-1])
    for rows in strips(pixels):
        strip = to_depth(pixels[rows], np.float64)
        alpha = strip[..., -1:].clip(0, 1)
        result[rows] = to_depth(strip[..., :-1] * alpha + background * (1 - alpha), pixels.dtype)
    return result


def _adapt_frames(picture: Picture, kind: Format) -> None:
    if len(picture.frames) == 1:
        picture.animated = False
    elif picture.animated and kind.frames == "pages":
        picture.notes.append(f"{kind.name} cannot hold timing: the frames became pages")
    elif kind.frames != ("animation" if picture.animated else "pages"):
        what = "an animation: only the first frame" if picture.animated else "pages: only the first"
        picture.notes.append(f"{kind.name} cannot hold {what} was kept")
        picture.frames, picture.animated = picture.frames[:1], False


def _restore_holes(frame: Frame, kind: Format) -> None:
    """Turn no-data pixels back into NaN if the format holds floats. Otherwise they stay transparent."""
    if frame.holes and frame.has_alpha and frame.pixels.dtype.kind == "f" and "float32" in kind.depths:
        frame.pixels = np.where(frame.pixels[..., 1:] > 0, frame.pixels[..., :1], np.nan)


def adapt_alpha(frame: Frame, kind: Format, background: float, notes: list[str]) -> None:
    if not frame.has_alpha or kind.alpha == "full":
        return
    alpha, opaque = frame.pixels[..., -1:], white_level(frame.pixels.dtype)
    paper = "white" if background == 1 else "the background"
    frame.pixels = flatten(frame.pixels, background)
    if kind.alpha == "binary":
        if ((alpha > 0) & (alpha < opaque)).any():
            notes.append(f"{kind.name} cannot hold partial transparency: flattened on {paper}")
        frame.pixels = np.dstack([frame.pixels, (alpha > 0).astype(alpha.dtype) * opaque])
    elif alpha.min() < opaque:
        notes.append(f"{kind.name} cannot hold transparency: flattened on {paper}")


def _adapt_depth(frame: Frame, kind: Format, notes: list[str]) -> None:
    depth, deepest = frame.pixels.dtype, np.dtype(kind.depths[-1])
    if depth.name in kind.depths:
        return
    if deepest.kind == "u" or depth.itemsize > deepest.itemsize:
        lost = "float" if depth.kind == "f" and deepest.kind == "u" else _DEPTH_NAMES[depth.name]
        notes.append(f"{kind.name} cannot hold {lost} samples: reduced to {_DEPTH_NAMES[deepest.name]}")
    frame.pixels = to_depth(frame.pixels, deepest)


def _adapt_metadata(frame: Frame, kind: Format, strip: bool, notes: list[str]) -> None:
    tags = Metadata(frame.metadata.resolution) if strip else frame.metadata
    lost = [
        name for field, name in _METADATA_NAMES.items() if getattr(tags, field) and field not in kind.holds
    ]
    if lost:
        notes.append(f"{kind.name} cannot hold {', '.join(lost)}: left out")
    frame.metadata = Metadata(**{field: getattr(tags, field) for field in kind.holds})


def encode_colour(pixels: Pixels, kind: Format) -> bytes:
    """An 8-bit RGB picture to look at, such as the comparison sheet."""
    from ..formats._pillow import image_of, save

    if kind.name not in _VIEWING_OPTIONS:
        raise Problem(
            f"this picture is in colour, which is saved as {', '.join(_VIEWING_OPTIONS)}, not {kind.name}"
        )
    return save(image_of(pixels), kind.name, **_VIEWING_OPTIONS[kind.name])
