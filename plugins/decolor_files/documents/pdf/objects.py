"""Reading PDF objects, which in real files are often missing or of the wrong type."""

import hashlib
from decimal import Decimal
from typing import Any

import pikepdf
from pikepdf import Array, Dictionary, Object, Stream

from ..document import Limits


def entry(holder: Any, *keys: Any) -> Any:
    """`holder[keys[0]][keys[1]]...`, or None."""
    for key in keys:
        holder = holder.get(key) if isinstance(holder, Dictionary | Stream) else None
    return holder


def listed(value: Any) -> list[Any]:
    """The items of an array. Many entries may hold one item in place of an array of one."""
    return list(value) if isinstance(value, Array | list) else [] if value is None else [value]


def members(value: Any) -> dict[str, Any]:
    return dict(value.items()) if isinstance(value, Dictionary) else {}


def numbers(value: Any) -> list[float]:
    return [float(item) for item in listed(value) if isinstance(item, int | float | Decimal)]


def discard(holder: Any, *keys: str) -> None:
    for key in keys:
        if key in holder:
            del holder[key]


def copy_into(scratch: pikepdf.Pdf, value: Any) -> Any:
    """A copy for another file. Lists and dicts become PDF objects; a dict with "data" becomes a stream."""
    if isinstance(value, Array | Dictionary | Stream) and value.is_indirect:
        return scratch.copy_foreign(value)
    if isinstance(value, Array | list):
        return Array([copy_into(scratch, item) for item in listed(value)])
    if isinstance(value, Dictionary | dict):
        given = value if isinstance(value, dict) else members(value)
        entries = {
            key: copy_into(scratch, item) for key, item in given.items() if key != "data" and item is not None
        }
        return scratch.make_stream(given["data"], entries) if "data" in given else Dictionary(entries)
    if isinstance(value, pikepdf.Object):
        return pikepdf.Object.parse(value.unparse(resolved=True))
    return value


class Digests:
    """Tells equal objects by content: merged files hold a copy of the same logo for each page."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._known: dict[tuple[int, int], bytes] = {}

    def of(self, value: Any, depth: int = 0) -> bytes:
        if not isinstance(value, Array | Dictionary | Stream):
            return value.unparse(resolved=True) if isinstance(value, Object) else repr(value).encode()
        if value.objgen in self._known:
            return self._known[value.objgen]
        self._limits.check_nesting(depth)
        digest = hashlib.sha256(value.read_raw_bytes() if isinstance(value, Stream) else b"")
        items = enumerate(listed(value)) if isinstance(value, Array) else sorted(value.items())
        for key, item in items:
            digest.update(ascii(key).encode() + self.of(item, depth + 1))
        if value.is_indirect:
            self._known[value.objgen] = digest.digest()
        return digest.digest()

    def of_data(self, stream: Stream, entries: list[Any]) -> bytes:
        """Of a stream and the entries that matter. Others, such as its name, differ between copies."""
        return hashlib.sha256(stream.read_raw_bytes() + b"".join(map(self.of, entries))).digest()
