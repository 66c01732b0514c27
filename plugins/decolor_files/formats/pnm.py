"""PBM, PGM and PPM, plain or raw, at any depth. A file may hold one picture after another."""

import io
import re
from collections.abc import Callable
from typing import BinaryIO, NamedTuple

import numpy as np

from decolor_core.host import white_level

from ..metadata.tags import Metadata
from ..picture import Admit, Frame, Picture, Pixels, to_depth
from ._stream import ENDS_EARLY, appended, remaining, take


class Header(NamedTuple):
    magic: bytes
    shape: tuple[int, int, int]
    white_at: int
    comments: list[bytes]

    @property
    def samples(self) -> int:
        return self.shape[0] * self.shape[1] * self.shape[2]

    @property
    def stored(self) -> np.dtype[np.generic]:
        return np.dtype(">u2" if self.white_at > 255 else "u1")

    def raster_bytes(self, available: int) -> int:
        if self.magic in (b"P1", b"P2", b"P3"):
            return available  # a plain file holds one picture
        if self.magic == b"P4":
            return self.shape[0] * ((self.shape[1] + 7) // 8)
        return self.samples * self.stored.itemsize


def read(stream: BinaryIO, admit: Admit) -> Picture:
    return read_all(stream, admit, _header)


def write(picture: Picture, quality: int | None) -> bytes:
    parts = []
    for frame in picture.frames:
        height, width = frame.pixels.shape[:2]
        size = b"%d %d\n%d\n" % (width, height, white_level(frame.pixels.dtype))
        parts += [b"P5\n", comment_lines(frame), size, raster(frame)]
    return b"".join(parts)


def read_all(stream: BinaryIO, admit: Admit, read_header: Callable[[BinaryIO], Header]) -> Picture:
    found = []
    while True:
        header = read_header(stream)
        if not 0 < header.white_at < 65536:
            raise ValueError(f"its maximum value is {header.white_at}")
        size = header.raster_bytes(remaining(stream))
        if remaining(stream) == size + 1:  # a header written on Windows may end in two characters
            position = stream.seek(-1, io.SEEK_CUR)
            stream.seek(position + (2 if stream.read(2) == b"\r\n" else 1))
        found.append((header, stream.tell(), size))
        end = stream.seek(stream.tell() + min(size, remaining(stream)))
        if not (following := re.match(rb"(\s*)P[1-7]\s", stream.read(16))):
            break
        stream.seek(end + len(following[1]))
    admit(sum(header.shape[0] * header.shape[1] for header, _, _ in found), len(found))
    frames = []
    for header, start, size in found:
        stream.seek(start)
        frames.append(
            Frame(_pixels(header, take(stream, size)), Metadata(comment=b"\n".join(header.comments)))
        )
    return Picture(frames, notes=appended(stream.read()))


def tokens(stream: BinaryIO, count: int, comments: list[bytes]) -> list[bytes]:
    """The next words of a header, and the one blank after the last of them."""
    words: list[bytes] = []
    word = b""
    while len(words) < count:
        character = take(stream, 1)
        if character == b"#":
            comments.append(stream.readline().strip())
        elif not character.isspace():
            word += character
            if len(word) > 32:
                raise ValueError("unreadable header")
            continue
        if word:
            words.append(word)
            word = b""
    return words


def comment_lines(frame: Frame) -> bytes:
    return b"".join(b"# " + line + b"\n" for line in frame.metadata.comment.splitlines())


def raster(frame: Frame) -> bytes:
    return frame.pixels.astype(frame.pixels.dtype.newbyteorder(">"), copy=False).tobytes()


def _header(stream: BinaryIO) -> Header:
    comments: list[bytes] = []
    magic, width, height = tokens(stream, 3, comments)
    white_at = 1 if magic in (b"P1", b"P4") else int(tokens(stream, 1, comments)[0])
    return Header(magic, (int(height), int(width), 3 if magic in (b"P3", b"P6") else 1), white_at, comments)


def _pixels(header: Header, data: bytes) -> Pixels:
    samples: Pixels
    if header.magic == b"P4":
        rows = np.frombuffer(data, np.uint8).reshape(header.shape[0], -1)
        samples = 1 - np.unpackbits(rows, axis=1, count=header.shape[1]).ravel()
    elif header.magic == b"P1":
        samples = np.frombuffer(re.sub(rb"#.*|\s+", b"", data), np.uint8) == ord("0")
    elif header.magic in (b"P2", b"P3"):
        samples = np.fromiter(
            (int(word[0]) for word in re.finditer(rb"\S+", re.sub(rb"#.*", b"", data))), int
        )
    else:
        samples = np.frombuffer(data, header.stored)
    if len(samples) < header.samples:
        raise ValueError(ENDS_EARLY)
    return to_depth(samples[: header.samples].reshape(header.shape), header.stored.name, header.white_at)
