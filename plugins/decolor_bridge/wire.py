"""Messages between the editor and the worker: a JSON header, then raw buffers."""

import json
import struct
from collections.abc import Callable, Sequence
from typing import IO, Any

from decolor_bridge.pixels import Buffer

PROTOCOL = 3
MAGIC = b"DCLR"
PREFIX = struct.Struct("<4sI")

Header = dict[str, Any]
Message = tuple[Header, list[bytes]]
Deliver = Callable[[Header, bytes], object]


class Garbled(Exception):
    """The other end does not speak this protocol."""


def send(stream: IO[bytes], header: Header, buffers: Sequence[Buffer] = ()) -> None:
    views = [memoryview(buffer).cast("B") for buffer in buffers]
    text = json.dumps([header, [len(view) for view in views]]).encode()
    stream.write(PREFIX.pack(MAGIC, len(text)) + text)
    for view in views:
        stream.write(view)
    stream.flush()


def receive(stream: IO[bytes]) -> Message:
    """The next message. Raises EOFError when the other end is gone."""
    magic, length = PREFIX.unpack(_read(stream, PREFIX.size))
    if magic != MAGIC:
        raise Garbled
    try:
        header, sizes = json.loads(_read(stream, length))
        return dict(header), [_read(stream, size) for size in sizes]
    except (ValueError, TypeError) as error:
        raise Garbled from error


def _read(stream: IO[bytes], size: int) -> bytes:
    data = stream.read(size)
    if len(data) < size:
        raise EOFError
    return data
