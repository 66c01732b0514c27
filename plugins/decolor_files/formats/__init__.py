"""The file formats: how each is recognised and what it can hold.

Each has a module here with `read(stream, admit) -> Picture` and `write(picture, quality) -> bytes`.
They load on first use, so that `--help` needs no imaging library.
"""

import re
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Literal

SIGNATURE_BYTES = 64
EVERY_DEPTH = ("uint8", "uint16", "float16", "float32", "float64")


@dataclass(frozen=True)
class Format:
    name: str
    module: str
    suffixes: tuple[str, ...]
    signature: bytes
    depths: tuple[str, ...] = ("uint8",)
    alpha: Literal["none", "binary", "full"] = "full"
    frames: Literal["one", "pages", "animation"] = "one"
    holds: tuple[str, ...] = ()  # the fields of Metadata that the format can store
    max_side: int = 2**31 - 1

    @property
    def output(self) -> "Format":
        """The format that the gray of such a file gets by default."""
        return PNG if self is OTHER else self


_CAMERA = ("resolution", "exif", "xmp", "profile")
_DEEP = ("uint8", "uint16")

PNG = Format(
    "PNG",
    "png",
    (".png", ".apng"),
    rb"\x89PNG\r\n\x1a\n",
    _DEEP,
    frames="animation",
    holds=(*_CAMERA, "comment", "png_chunks"),
    max_side=1_000_000,  # libpng's limit
)
JPEG = Format(
    "JPEG",
    "jpeg",
    (".jpg", ".jpeg", ".jpe", ".jfif"),
    rb"\xff\xd8\xff",
    alpha="none",
    holds=(*_CAMERA, "comment", "photoshop"),
    max_side=65500,
)
TIFF = Format(
    "TIFF",
    "tiff",
    (".tif", ".tiff"),
    rb"II[*+]\0|MM\0[*+]",
    EVERY_DEPTH,
    frames="pages",
    holds=(*_CAMERA, "photoshop"),
)
WEBP = Format(
    "WebP",
    "webp",
    (".webp",),
    rb"RIFF....WEBP",
    frames="animation",
    holds=("resolution", "exif", "xmp"),  # always stored as RGB, which a gray profile does not fit
    max_side=16383,
)
GIF = Format(
    "GIF",
    "gif",
    (".gif",),
    rb"GIF8[79]a",
    alpha="binary",
    frames="animation",
    holds=("comment",),
    max_side=65535,
)
BMP = Format(
    "BMP",
    "bmp",
    (".bmp", ".dib"),
    rb"BM.{12}[\x0c\x28\x34\x38\x40\x6c\x7c]\0\0\0"
    # A DIB has only the info header: header size, width and height, one plane, and bit depth.
    rb"|(?:\x0c\0\0\0.{4}|[\x28\x34\x38\x40\x6c\x7c]\0\0\0.{8})\x01\0[\x01\x04\x08\x10\x18\x20]\0",
    holds=("resolution",),
)
AVIF = Format(
    "AVIF",
    "avif",
    (".avif",),
    rb"....ftyp(?:....)*?avi[fs]",
    _DEEP,
    frames="animation",
    holds=("resolution", "exif", "xmp"),
    max_side=32768,
)
HEIC = Format(
    "HEIC",
    "heic",
    (".heic", ".heif", ".hif"),
    rb"....ftyp(?:....)*?he(?:i[cxms]|v[cx])",
    _DEEP,
    frames="pages",
    holds=("resolution", "exif", "xmp"),
)
PNM = Format(
    "PNM",
    "pnm",
    (".pgm", ".pnm", ".ppm"),
    rb"P[1-6]\s+[#\d]",
    _DEEP,
    alpha="none",
    frames="pages",
    holds=("comment",),
)
PBM = replace(PNM, name="PBM", module="pbm", suffixes=(".pbm",))  # same signature as PNM, which matches first
PAM = Format("PAM", "pam", (".pam",), rb"P7\r?\n", _DEEP, frames="pages", holds=("comment",))
PFM = Format("PFM", "pfm", (".pfm",), rb"P[Ff]\s+\d", ("float32",), alpha="none")
JXL = Format(
    "JPEG XL",
    "jxl",
    (".jxl",),
    rb"\xff\x0a|\0\0\0\x0cJXL \r\n\x87\n",
    ("uint8", "uint16", "float16", "float32"),
    holds=("resolution", "exif", "xmp"),
)
JP2 = Format(
    "JPEG 2000",
    "jp2",
    (".jp2", ".j2k", ".j2c", ".jpc", ".jpf", ".jpx"),
    rb"\xff\x4f\xff\x51|\0\0\0\x0cjP  \r\n\x87\n",
    _DEEP,
    holds=("resolution", "xmp"),
)
QOI = Format("QOI", "qoi", (".qoi",), rb"qoif")
TGA = Format(
    "TGA",
    "tga",
    (".tga",),
    # TGA has no signature, so match its whole header: type, palette, origin, size, depth and flags.
    rb".(?:\0[\x02\x03\x0a\x0b]\0{4}|\x01[\x01\x02\x09\x0a]....)[\0\x0f\x10\x18\x20]"
    rb"....(?:(?!\0\0)..){2}[\x01\x08\x0f\x10\x18\x20][\0-\x3f]",
    max_side=65535,
)
OTHER = Format("image", "other", (), b"")  # whatever else Pillow opens safely; never written

FORMATS = (PNG, JPEG, TIFF, WEBP, GIF, BMP, AVIF, HEIC, PNM, PBM, PAM, PFM, JXL, JP2, QOI, TGA)
BY_NAME = {each.module: each for each in FORMATS}
_BY_SUFFIX = {suffix: each for each in FORMATS for suffix in each.suffixes}


def by_content(start: bytes) -> Format | None:
    return next((each for each in FORMATS if re.match(each.signature, start, re.DOTALL)), None)


def by_suffix(path: PurePath) -> Format | None:
    return _BY_SUFFIX.get(path.suffix.lower())
