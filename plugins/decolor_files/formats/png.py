"""PNG and animated PNG. libpng codes the pixels, since Pillow cuts 16-bit colour to 8."""

import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from io import BytesIO
from typing import BinaryIO

import imagecodecs
import numpy as np

from decolor_core.host import white_level

from ..colour import spaces
from ..metadata.resolution import Resolution
from ..metadata.tags import Metadata, exif_bytes, parse_exif
from ..picture import (
    SRGB,
    Admit,
    Frame,
    Picture,
    Pixels,
    Space,
    to_depth,
    unpremultiply,
    with_channels,
)
from ..problem import Problem
from . import PNG
from ._stream import ENDS_EARLY, NO_END_MARK, WRONG_CHECKSUM, appended, foreign, remaining, take

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_FRAME_CONTROL = struct.Struct(">IIIIIHHBB")
_DISPOSE_TO_CLEAR, _DISPOSE_TO_PREVIOUS = 1, 2
_XMP = b"XML:com.adobe.xmp"
_EFFORT = 4  # zlib level: on photographs three times as fast as 6, for files up to 5% larger
_SAMPLES = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}  # by colour type
_ADAM7 = ((0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2))
_KNOWN = {  # chunks that are read, or that only describe the colour pixels
    *(b"IHDR", b"PLTE", b"IDAT", b"tRNS", b"acTL", b"fcTL", b"fdAT", b"CgBI", b"iDOT"),
    *(b"cHRM", b"gAMA", b"iCCP", b"sRGB", b"cICP", b"mDCV", b"cLLI", b"sBIT", b"bKGD", b"hIST", b"sPLT"),
}
_NO_END = b""
_LARGEST_TEXT = 1 << 26
_SRGB_GAMMAS = range(45_400, 45_501)  # how writers say "sRGB" without the sRGB chunk

Chunk = tuple[bytes, bytes]


def read(stream: BinaryIO, admit: Admit) -> Picture:
    chunks: list[Chunk] = []
    header: dict[bytes, bytes] = {}  # the first chunk of each name
    faults: set[bytes] = set()
    for name, data in _chunks(stream, faults):
        if name == b"IDAT" and name not in header:
            width, height = struct.unpack_from(">II", header[b"IHDR"])
            count, plays = struct.unpack(">II", header.get(b"acTL", struct.pack(">II", 1, 0)))
            admit(width * height * count, count)
            if max(width, height) > PNG.max_side:
                raise Problem(f"a PNG of more than {PNG.max_side:,} pixels a side cannot be read")
        header.setdefault(name, data)
        chunks.append((name, data))
    if b"IDAT" not in header:
        raise ValueError("no pixel data")
    picture = Picture([], animated=b"acTL" in header, plays=plays)
    if picture.animated:
        picture.frames = list(_animation(header, chunks, count, faults, picture.notes))
    else:
        parts = [data for name, data in chunks if name == b"IDAT"]
        picture.frames = [Frame(_decode(header, width, height, parts, faults))]
    picture.notes += foreign(name for name in header if not _is_safe_to_copy(name) and name not in _KNOWN)
    if _NO_END not in faults:
        picture.notes += appended(stream.read())
    if faults:
        picture.notes.append(NO_END_MARK if _NO_END in faults else WRONG_CHECKSUM)
    tags, space = _metadata(chunks, picture.notes), _space(header, picture.notes)
    for frame in picture.frames:
        frame.metadata, frame.space = tags, space
    return picture


def write(picture: Picture, quality: int | None) -> bytes:
    chunks: list[Chunk] = []
    sequence = 0
    levels = 0 if any(frame.has_alpha for frame in picture.frames) else picture.levels
    for index, frame in enumerate(picture.frames):
        head, palette, parts = _encode(frame, levels)
        if index == 0:
            tags = replace(frame.metadata, profile=b"") if palette else frame.metadata  # a palette is RGB
            chunks += [(b"IHDR", head), *_metadata_chunks(tags), *[(b"PLTE", palette)] * bool(palette)]
            chunks += [(b"acTL", struct.pack(">II", len(picture.frames), picture.plays))] * picture.animated
        if picture.animated:
            seconds = min(frame.duration / 1000, 65535)
            delay = Fraction(seconds).limit_denominator(int(65535 / max(seconds, 1))).as_integer_ratio()
            height, width = frame.pixels.shape[:2]
            chunks.append((b"fcTL", _FRAME_CONTROL.pack(sequence, width, height, 0, 0, *delay, 0, 0)))
            sequence += 1
        if index == 0:
            chunks += [(b"IDAT", part) for part in parts]
        else:
            chunks += [(b"fdAT", struct.pack(">I", sequence + n) + part) for n, part in enumerate(parts)]
            sequence += len(parts)
    return _join(chunks)


def _encode(frame: Frame, levels: int) -> tuple[bytes, bytes, list[bytes]]:
    """The header, any palette, and the pixel data, in the fewest bits that hold `levels` grays."""
    pixels = frame.pixels if frame.has_alpha else frame.pixels[..., 0]
    bits, palette = next((bits for bits in (1, 2, 4) if 0 < levels <= 1 << bits), 8 * pixels.itemsize), b""
    if bits < 8:
        top = (1 << bits) - 1
        if top % (levels - 1):  # the bit depth's own grays miss these levels, so use a palette
            top, palette = (
                levels - 1,
                np.rint(np.linspace(0, 255, levels)).astype(np.uint8).repeat(3).tobytes(),
            )
        codes = np.rint(np.arange(256) * top / 255).astype(np.uint8)[pixels]
        codes = np.pad(codes, ((0, 0), (0, -codes.shape[1] % (8 // bits)))).reshape(len(codes), -1, 8 // bits)
        # PNG filters work on bytes, so packed rows can be encoded as an 8-bit image.
        pixels = np.bitwise_or.reduce(codes << np.arange(8 - bits, -1, -bits, dtype=np.uint8), axis=2)
    room = 2 * (pixels.nbytes + len(pixels)) + 1024  # imagecodecs' buffer is too small for narrow pictures
    coded = imagecodecs.png_encode(np.ascontiguousarray(pixels), _EFFORT, out=room)
    kind = 3 if palette else 4 if frame.has_alpha else 0
    head = struct.pack(">IIBB3x", frame.pixels.shape[1], len(pixels), bits, kind)
    return head, palette, [data for name, data in _chunks(BytesIO(coded), set()) if name == b"IDAT"]


def _chunks(stream: BinaryIO, faults: set[bytes]) -> Iterator[Chunk]:
    """`faults` receives the names of the chunks whose checksum is wrong, or `_NO_END`."""
    take(stream, len(_SIGNATURE))
    while len(head := stream.read(8)) == 8 and head[4:].isalpha():
        size, name = struct.unpack(">I4s", head)
        data = stream.read(min(size, remaining(stream)) if size > 1 << 20 else size)
        if len(checksum := stream.read(4)) == 4 and checksum != _checksum(name, data):
            faults.add(name)
        if name == b"IEND":
            return
        if len(data) == size or name in (b"IDAT", b"fdAT"):
            yield name, data
    faults.add(_NO_END)


def _checksum(name: bytes, data: bytes) -> bytes:
    return struct.pack(">I", zlib.crc32(data, zlib.crc32(name)))


def _join(chunks: list[Chunk]) -> bytes:
    parts = [_SIGNATURE]
    for name, data in [*chunks, (b"IEND", b"")]:
        parts += [struct.pack(">I", len(data)), name, data, _checksum(name, data)]
    return b"".join(parts)


def _decode(
    header: dict[bytes, bytes], width: int, height: int, parts: list[bytes], faults: set[bytes]
) -> Pixels:
    chunks = [(b"IHDR", struct.pack(">II", width, height) + header[b"IHDR"][8:])]
    chunks += [(name, header[name]) for name in (b"PLTE", b"tRNS") if name in header]
    from_xcode = b"CgBI" in header  # Apple's variant: raw deflate, premultiplied BGR
    if not faults and not from_xcode:
        with suppress(imagecodecs.PngError, UnicodeDecodeError):  # imagecodecs garbles some of its messages
            return with_channels(imagecodecs.png_decode(_join(chunks + [(b"IDAT", part) for part in parts])))
    # libpng gives up at a bad checksum or end, even if every row is there, so inflate the data here.
    inflater, size = zlib.decompressobj(-zlib.MAX_WBITS), _row_bytes(chunks[0][1])
    rows = inflater.decompress(b"".join(parts)[0 if from_xcode else 2 :], size + 1)[:size]
    if len(rows) < size:
        raise ValueError(ENDS_EARLY)
    stated, actual = inflater.unused_data[:4], zlib.adler32(rows).to_bytes(4, "big")
    if not from_xcode and stated != actual:
        # Corrupt pixels break the chunk's CRC and both halves of the Adler-32. If only some of those fail,
        # the writer miscalculated them.
        careless = stated == bytes(4) or stated[:2] == actual[:2] or stated[2:] == actual[2:]
        if faults & {b"IDAT", b"fdAT"} and not careless:
            raise ValueError("the pixels do not match their checksums")
        faults.add(b"zlib")
    pixels = with_channels(imagecodecs.png_decode(_join([*chunks, (b"IDAT", zlib.compress(rows, 0))])))
    if from_xcode and header[b"IHDR"][9] in (2, 6):
        pixels[..., :3] = pixels[..., 2::-1].copy()
    return unpremultiply(pixels) if from_xcode and header[b"IHDR"][9] == 6 else pixels


def _row_bytes(head: bytes) -> int:
    """The size of all the rows, each with its filter byte."""
    width, height, bits, kind, interlaced = struct.unpack(">IIBB2xB", head)
    sizes = (
        (len(range(left, width, across)), len(range(top, height, down)))
        for left, top, across, down in (_ADAM7 if interlaced else [(0, 0, 1, 1)])
    )
    return sum(rows * (1 + (columns * bits * _SAMPLES[kind] + 7) // 8) for columns, rows in sizes if columns)


def _animation(
    header: dict[bytes, bytes], chunks: list[Chunk], count: int, faults: set[bytes], notes: list[str]
) -> Iterator[Frame]:
    steps: list[tuple[bytes, list[bytes]]] = []
    for name, data in chunks:
        if name == b"fcTL":
            steps.append((data, []))
        elif name in (b"IDAT", b"fdAT") and steps:
            steps[-1][1].append(data if name == b"IDAT" else data[4:])
        elif name == b"IDAT":
            notes.append("the still picture that stands in for the animation was replaced by its first frame")
    if len(steps) != count:
        raise ValueError(f"it has {len(steps)} of {count} frames")
    full_width, full_height = struct.unpack_from(">II", header[b"IHDR"])
    canvas = None
    for control, parts in steps:
        _, width, height, left, top, delay, per, dispose, blend = _FRAME_CONTROL.unpack(control)
        if left + width > full_width or top + height > full_height:
            raise ValueError("a frame lies outside the picture")
        patch = _decode(header, width, height, parts, faults)
        if patch.shape[2] in (1, 3):
            patch = np.dstack([patch, np.full_like(patch[..., 0], white_level(patch.dtype))])
        if canvas is None:
            canvas = np.zeros((full_height, full_width, patch.shape[2]), patch.dtype)
        shown, area = canvas.copy(), np.s_[top : top + height, left : left + width]
        shown[area] = _over(patch, shown[area]) if blend else patch
        yield Frame(shown, duration=1000 * delay / (per or 100))
        if dispose != _DISPOSE_TO_PREVIOUS:
            canvas[area] = 0 if dispose == _DISPOSE_TO_CLEAR else shown[area]


def _over(top: Pixels, below: Pixels) -> Pixels:
    front, back = to_depth(top, np.float32), to_depth(below, np.float32)
    behind = back[..., -1:] * (1 - front[..., -1:])
    alpha = front[..., -1:] + behind
    mixed = (front[..., :-1] * front[..., -1:] + back[..., :-1] * behind) / np.where(alpha > 0, alpha, 1)
    return to_depth(np.dstack([mixed, alpha]), top.dtype)


def _space(header: dict[bytes, bytes], notes: list[str]) -> Space | None:
    """The colour chunks, in the standard's order of precedence."""
    if len(cicp := header.get(b"cICP", b"")) == 4:
        return spaces.from_cicp(cicp[0], cicp[1], notes)
    if b"iCCP" in header:
        packed = header[b"iCCP"].partition(b"\0")[2][1:]
        return spaces.from_profile(_inflate(packed) or packed)  # if damaged, it is reported as unusable
    if b"sRGB" in header:
        return None
    stored = int.from_bytes(header.get(b"gAMA", b""), "big")
    gamma = 100_000 / stored if stored and stored not in _SRGB_GAMMAS else None
    points = SRGB
    if len(header.get(b"cHRM", b"")) == 32 and all((numbers := struct.unpack(">8I", header[b"cHRM"]))[:6]):
        points = tuple(number / 100_000 for number in numbers)
    space = Space(gamma=gamma, chromaticities=points)
    return None if space == Space() else space


def _inflate(data: bytes) -> bytes:
    try:
        return zlib.decompressobj().decompress(data, _LARGEST_TEXT)
    except zlib.error:
        return b""


def _text(name: bytes, body: bytes) -> bytes:
    """A text chunk's value, in UTF-8, from what follows its keyword."""
    if name == b"iTXt":
        text = body[2:].split(b"\0", 2)[-1]
        return _inflate(text) if body[:1] == b"\1" else text
    return (_inflate(body[1:]) if name == b"zTXt" else body).decode("latin-1").encode()


def _metadata(chunks: list[Chunk], notes: list[str]) -> Metadata:
    tags, exif = Metadata(), b""
    for name, data in chunks:
        keyword, _, body = data.partition(b"\0") if name in (b"tEXt", b"zTXt", b"iTXt") else (b"", b"", b"")
        if name == b"pHYs" and len(data) == 9:
            x, y, metric = struct.unpack(">IIB", data)
            tags.resolution = Resolution.stated(x, y, 0.0254 if metric else None)
        elif name == b"eXIf":
            exif = data
        elif keyword == _XMP:
            tags.xmp = _text(name, body)
        elif keyword == b"Comment" and not tags.comment:
            tags.comment = _text(name, body)
        elif keyword in (b"Raw profile type exif", b"Raw profile type APP1"):
            exif = exif or _raw_profile(_text(name, body))
        elif keyword == b"Raw profile type xmp":
            tags.xmp = tags.xmp or _raw_profile(_text(name, body))
        elif keyword.startswith((b"Raw profile type ic", b"exif:", b"icc:")):
            continue  # ImageMagick's copies of the profile and of EXIF, orientation included
        elif _is_safe_to_copy(name):
            tags.png_chunks.append((name, data))
    tags.exif = parse_exif(exif, notes)
    return tags


def _is_safe_to_copy(name: bytes) -> bool:
    """PNG's safe-to-copy bit: a lower-case last letter means that the chunk survives pixel edits."""
    return name[3:].islower() or name in (b"tIME", b"sCAL")


def _raw_profile(text: bytes) -> bytes:
    """ImageMagick and GIMP store metadata as a name, a length and hexadecimal digits."""
    with suppress(ValueError):
        return bytes.fromhex(b"".join(text.split()[2:]).decode())
    return b""


def _metadata_chunks(tags: Metadata) -> Iterator[Chunk]:
    if tags.profile:
        yield b"iCCP", b"Gray\0\0" + zlib.compress(tags.profile)
    if size := tags.resolution:
        x, y = size.per_metre() if size.per_inch else (round(size.x), round(size.y))
        yield b"pHYs", struct.pack(">IIB", min(x, 2**31 - 1), min(y, 2**31 - 1), size.per_inch)
    if exif := exif_bytes(tags):
        yield b"eXIf", exif
    if tags.xmp:
        yield b"iTXt", _XMP + bytes(5) + tags.xmp
    if comment := tags.comment.rstrip(b"\0"):
        try:
            is_unicode = not comment.decode().isascii()
        except UnicodeDecodeError:
            is_unicode = False
        yield (b"iTXt", b"Comment" + bytes(5) + comment) if is_unicode else (b"tEXt", b"Comment\0" + comment)
    yield from tags.png_chunks
