"""Reading that notices a truncated file, and the notes that several formats share."""

import io
from collections.abc import Iterable
from typing import BinaryIO

from ..problem import Remark

ENDS_EARLY = "it ends too early"
NO_END_MARK = Remark("the file has no end mark, but every pixel is there")
WRONG_CHECKSUM = Remark("a checksum in the file is wrong, but every pixel is there")


_PADDING = b"\0\xff\r\n "


def appended(rest: bytes) -> list[str]:
    """A note on the bytes after a file's end mark, unless they are padding."""
    if not rest.strip(_PADDING):
        return []
    return [f"only the picture was kept, not the {'video' if b'ftyp' in rest else 'data'} appended to it"]


def foreign(names: Iterable[bytes]) -> list[str]:
    """A note on chunks or boxes that are neither understood nor copied, if there are any."""
    listed = ", ".join(sorted({name.decode("latin-1").strip() for name in names})[:5])
    return [f"another program's data, which may hold layers or measurements, was left out ({listed})"] * bool(
        listed
    )


def remaining(stream: BinaryIO) -> int:
    position = stream.tell()
    end = stream.seek(0, io.SEEK_END)
    return end - stream.seek(position)


def take(stream: BinaryIO, size: int) -> bytes:
    # A damaged length must not reserve gigabytes.
    if size < 0 or (size > 1 << 20 and size > remaining(stream)) or len(data := stream.read(size)) < size:
        raise ValueError(ENDS_EARLY)
    return data
