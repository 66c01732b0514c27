"""GIF. Pillow does only the LZW coding of each frame.

Frames are composited and joined here, since Pillow loses transparency between frames and merges equal ones.
"""

import struct
from collections.abc import Iterator
from io import BytesIO
from typing import BinaryIO, NamedTuple

import numpy as np
from PIL import Image

from ..colour.spaces import from_profile
from ..metadata.tags import Metadata
from ..picture import Admit, Frame, Picture, Pixels
from ..problem import Remark
from ._pillow import open_image, save
from ._stream import ENDS_EARLY, appended, take

_EXTENSION, _IMAGE, _END = b"!", b",", b";"
_CONTROL, _COMMENT, _APPLICATION = b"\xf9", b"\xfe", b"\xff"
_KEEP, _CLEAR, _RESTORE = 1, 2, 3
_GRAYS = np.arange(256, dtype=np.uint8).repeat(3).tobytes()


class Block(NamedTuple):
    kind: bytes  # _IMAGE, _END, or an extension's label
    head: bytes = b""  # an image's position, size, flags and LZW code size
    palette: bytes = b""
    parts: tuple[bytes, ...] = ()


def read(stream: BinaryIO, admit: Admit) -> Picture:
    width, height = struct.unpack("<6xHH", take(stream, 10))
    blocks = list(_blocks(stream))
    places = [struct.unpack_from("<4H", block.head) for block in blocks if block.kind == _IMAGE]
    for left, top, across, down in places:
        width, height = max(width, left + across), max(height, top + down)
    admit(width * height * len(places), len(places))
    if not places:
        raise ValueError(ENDS_EARLY)
    picture = Picture(list(_play(blocks, height, width)), animated=True, plays=1)
    if blocks[-1].kind != _END:
        picture.notes.append(Remark("the GIF has no end mark, so later frames may be missing"))
    picture.notes += appended(stream.read())
    extras = {
        block.parts[0]: b"".join(block.parts[1:])
        for block in blocks
        if block.kind == _APPLICATION and block.parts
    }
    if looping := extras.get(b"NETSCAPE2.0") or extras.get(b"ANIMEXTS1.0"):
        repeats = int.from_bytes(looping[1:3], "little")  # after the first play
        picture.plays = repeats and repeats + 1
    if b"XMP DataXMP" in extras:
        picture.notes.append("XMP data in a GIF is not read: left out")
    tags = Metadata(comment=b"\n".join(b"".join(block.parts) for block in blocks if block.kind == _COMMENT))
    channels = 3 if all(frame.pixels[..., 3].all() for frame in picture.frames) else 4
    for frame in picture.frames:
        frame.pixels, frame.metadata = frame.pixels[..., :channels], tags
        frame.space = from_profile(extras.get(b"ICCRGBG1012"))
    return picture


def write(picture: Picture, quality: int | None) -> bytes:
    first = picture.frames[0]
    height, width = first.pixels.shape[:2]
    parts = [_screen(width, height)]
    if picture.animated and picture.plays != 1:
        repeats = min(max(picture.plays - 1, 0), 65535)
        parts.append(b"!\xff\x0bNETSCAPE2.0" + struct.pack("<BBHB", 3, 1, repeats, 0))
    if first.metadata.comment:
        parts.append(b"!\xfe" + _sub_blocks(first.metadata.comment))
    see_through = any(frame.has_alpha and not frame.pixels[..., 1].all() for frame in picture.frames)
    previous = None
    for frame, delay in zip(picture.frames, _delays(picture), strict=True):
        gray, clear, left, top = frame.pixels[..., 0], 0, 0, 0
        if see_through:
            gray, clear = _with_clear_index(frame.pixels, picture.notes)
        elif previous is not None:
            gray, left, top = _changed_part(gray, previous)
        previous = frame.pixels[..., 0]
        flags = _CLEAR << 2 | 1 if see_through else _KEEP << 2
        parts.append(b"!\xf9" + struct.pack("<BBHBB", 4, flags, delay, clear, 0))
        parts.append(
            _IMAGE + struct.pack("<4HB", left, top, gray.shape[1], gray.shape[0], 0) + _compress(gray)
        )
    return b"".join([*parts, _END])


def _blocks(stream: BinaryIO) -> Iterator[Block]:
    def palette(flags: int) -> bytes:
        return take(stream, 6 << (flags & 7) if flags & 0x80 else 0)

    def parts() -> Iterator[bytes]:
        while any(size := stream.read(1)):  # if pixels are cut off, their decoder says so
            yield stream.read(size[0])

    stream.seek(0)
    common = palette(take(stream, 13)[10]) or _GRAYS
    while kind := stream.read(1):  # anything unknown is stray padding, which viewers skip too
        if kind == _IMAGE:
            head = take(stream, 9)
            own = palette(head[8])
            yield Block(kind, head + take(stream, 1), own or common, tuple(parts()))
        elif kind == _EXTENSION:
            yield Block(take(stream, 1), parts=tuple(parts()))
        elif kind == _END:
            yield Block(kind)
            return


def _play(blocks: list[Block], height: int, width: int) -> Iterator[Frame]:
    """The frames as a browser shows them."""
    canvas = np.zeros((height, width, 4), np.uint8)
    flags = delay = clear = 0
    for block in blocks:
        if block.kind == _CONTROL:
            flags, delay, clear = struct.unpack_from("<BHB", block.parts[0])
        if block.kind != _IMAGE:
            continue
        left, top, across, down = struct.unpack_from("<4H", block.head)
        shown, area = canvas.copy(), np.s_[top : top + down, left : left + across]
        if across and down:
            colours = np.full((256, 4), 255, np.uint8)
            colours[:, :3] = np.frombuffer(block.palette.ljust(768, b"\0"), np.uint8).reshape(256, 3)
            indices = _decompress(block)
            drawn = (indices != clear)[..., None] if flags & 1 else True
            np.copyto(shown[area], colours.take(indices, axis=0), where=drawn)
        yield Frame(shown, duration=10 * delay)
        if (disposal := flags >> 2 & 7) != _RESTORE:
            canvas[area] = 0 if disposal == _CLEAR else shown[area]
        flags = delay = 0


def _screen(width: int, height: int) -> bytes:
    return b"GIF89a" + struct.pack("<HHBBB", width, height, 0xF7, 0, 0) + _GRAYS


def _decompress(block: Block) -> Pixels:
    """The block's palette indices. Pillow decodes it as a one-frame GIF with an identity palette."""
    size, interlaced, code_size = block.head[4:8], block.head[8] & 0x40, block.head[9]
    image = _IMAGE + bytes(4) + size + bytes([interlaced, code_size]) + _sub_blocks(b"".join(block.parts))
    return np.asarray(open_image(BytesIO(_screen(*struct.unpack("<HH", size)) + image + _END), "GIF"))


def _sub_blocks(data: bytes) -> bytes:
    parts = (data[at : at + 255] for at in range(0, len(data), 255))
    return b"".join(bytes([len(part)]) + part for part in parts) + b"\0"


def _compress(gray: Pixels) -> bytes:
    still = save(Image.fromarray(gray), "GIF", optimize=False, interlace=False)
    image = next(block for block in _blocks(BytesIO(still)) if block.kind == _IMAGE)
    return image.head[-1:] + _sub_blocks(b"".join(image.parts))


def _delays(picture: Picture) -> list[int]:
    """In hundredths of a second, rounded so that the errors do not add up."""
    durations = np.array([frame.duration for frame in picture.frames]) / 10
    delays = np.diff(np.rint(durations.cumsum()), prepend=0).clip(0, 65535)
    if picture.animated and not np.allclose(delays, durations):
        picture.notes.append("GIF counts time in hundredths of a second: the timing was rounded")
    return delays.astype(int).tolist()


def _changed_part(gray: Pixels, previous: Pixels) -> tuple[Pixels, int, int]:
    changed = gray != previous
    changed[0, 0] |= not changed.any()  # a frame needs a pixel
    rows, columns = np.flatnonzero(changed.any(axis=1)), np.flatnonzero(changed.any(axis=0))
    return gray[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1], columns[0], rows[0]


def _with_clear_index(pixels: Pixels, notes: list[str]) -> tuple[Pixels, int]:
    """Palette indices and the transparent index, which takes the place of the rarest gray."""
    gray, visible = pixels[..., 0].copy(), pixels[..., 1] > 0
    counts = np.bincount(gray[visible], minlength=256)
    clear = 255 - int(counts[::-1].argmin())  # light, for programs that ignore transparency
    if counts[clear]:
        notes.append(Remark("GIF holds 255 grays beside transparency: the rarest gray moved by one level"))
        gray[gray == clear] = clear - 1 if clear else 1
    gray[~visible] = clear
    return gray, clear
