"""Reading that notices a truncated file."""

import io
from typing import BinaryIO

ENDS_EARLY = "it ends too early"
NO_END_MARK = "the file has no end mark, but every pixel is there"
WRONG_CHECKSUM = "a checksum in the file is wrong, but every pixel is there"


def remaining(stream: BinaryIO) -> int:
    position = stream.tell()
    end = stream.seek(0, io.SEEK_END)
    return end - stream.seek(position)


def take(stream: BinaryIO, size: int) -> bytes:
    # A damaged length must not reserve gigabytes.
    if size < 0 or (size > 1 << 20 and size > remaining(stream)) or len(data := stream.read(size)) < size:
        raise ValueError(ENDS_EARLY)
    return data
