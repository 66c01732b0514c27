"""ISO base media boxes in AVIF, HEIC, JPEG XL and JPEG 2000: the parts that the codecs do not expose."""

import struct
from collections.abc import Iterator

from ._stream import ENDS_EARLY, appended, foreign

EXTRAS_LOST = "only the main picture was kept, not its depth map or gain map"

_VIDEO_LOST = "only the still picture was kept, not the video stored with it"
_PICTURE_BOXES = (b"ftyp", b"etyp", b"meta", b"mini", b"moov", b"mdat", b"free", b"skip", b"wide")
_ALPHA = (b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha", b"urn:mpeg:hevc:2015:auxid:1")
_TURNS = (b"clap", b"irot", b"imir")
_LIBAVIF_LOCATIONS = b"\0\0\0\0\x44\0"  # version 0, with 4-byte offsets and lengths
_LOCATION = struct.Struct(">HHHII")

Box = tuple[bytes, bytes]


def boxes(data: bytes) -> Iterator[Box]:
    """Each box's type and body. A truncated box yields what is there, for the decoder to judge."""
    start = 0
    while start + 8 <= len(data):
        (size, name), head = struct.unpack_from(">I4s", data, start), 8
        if size == 1:
            (size,), head = struct.unpack_from(">Q", data, start + 8), 16
        size = size or len(data) - start
        if size < head:
            return
        yield name, data[start + head : start + size]
        start += size


def find(data: bytes, *path: bytes) -> bytes:
    """The contents of the first box at `path`, or nothing."""
    for wanted in path:
        data = next((body for name, body in boxes(data) if name == wanted), b"")
        data = data[4:] if wanted == b"meta" else data
    return data


def properties(data: bytes) -> tuple[list[Box], list[Box]]:
    """The primary item's properties, and those of all items: in a grid, only the tiles state the depth."""
    meta = find(data, b"meta")
    every = list(boxes(find(meta, b"iprp", b"ipco")))
    return [every[index] for index in _links(meta).get(_primary(meta), [])], every


def colour_and_alpha(data: bytes) -> list[bytes]:
    """Colour and alpha as two AVIF files, since libavif joins them only if their depths are equal."""
    meta, every = find(data, b"meta"), properties(data)[1]
    alphas = [item for item, places in _links(meta).items() if any(is_alpha(every[at]) for at in places)]
    return [with_sound_properties(data, alone=item) for item in [_primary(meta), *alphas[:1]]]


def is_alpha(each: Box) -> bool:
    return each[0] == b"auxC" and each[1][4:].startswith(_ALPHA)


def with_sound_properties(data: bytes, alone: int = 0) -> bytes:
    """The file with its property associations (`ipma`) rebuilt so that libavif accepts them.

    Early encoders split these over several tables, gave alpha no size, or did not mark a crop, rotation or
    mirror as essential. `alone` is an item to make the primary one.
    """
    meta = find(data, b"meta")
    own, every = properties(data)
    extents = [every.index(each) for each in own if each[0] == b"ispe"]
    dropped = (b"pixi", b"auxC") if alone else (b"pixi",)
    table = b""
    for item, indices in sorted((links := _links(meta)).items()):
        kept: dict[bytes, int] = {}
        for index in indices + extents:
            name, body = every[index]
            if name not in dropped and (item == _primary(meta) or name not in _TURNS):
                essential = name in (*_TURNS, b"av1C", b"a1op", b"lsel")
                kept.setdefault(name + body[:4] * (name == b"colr"), index + 1 | essential << 15)
        table += struct.pack(f">IB{len(kept)}H", item, len(kept), *kept.values())
    parts = dict(boxes(meta))
    parts[b"pitm"] = struct.pack(">B3xI", 1, alone or _primary(meta))
    parts[b"iprp"] = box(b"ipco", find(meta, b"iprp", b"ipco"))
    parts[b"iprp"] += box(b"ipma", struct.pack(">B2xBI", 1, 1, len(links)) + table)
    # The old `meta` box becomes padding and the new one goes last, so that no file offset changes.
    result = b""
    for name, body in boxes(data):
        size = int.from_bytes(data[len(result) : len(result) + 4], "big")
        if name == b"mdat" and size > 8 + len(body):
            raise ValueError(ENDS_EARLY)
        name = b"free" if name == b"meta" else name
        result += struct.pack(">I4sQ", 1, name, 16 + len(body)) + body if size == 1 else box(name, body)
    return result + box(b"meta", bytes(4) + b"".join(box(name, body) for name, body in parts.items()))


def _primary(meta: bytes) -> int:
    return int.from_bytes(find(meta, b"pitm")[4:], "big")


def _links(meta: bytes) -> dict[int, list[int]]:
    """For each item, the indices of its properties in `ipco`."""
    links: dict[int, list[int]] = {}
    for table in (body for name, body in boxes(find(meta, b"iprp")) if name == b"ipma"):
        item_bytes, index_bytes, start = 4 if table[0] else 2, 1 + table[3] % 2, 8
        while start + item_bytes < len(table):
            item, count = int.from_bytes(table[start : start + item_bytes], "big"), table[start + item_bytes]
            indices = struct.unpack_from(f">{count}{'BH'[index_bytes - 1]}", table, start + item_bytes + 1)
            places = (index % 2 ** (8 * index_bytes - 1) for index in indices)  # clear the "essential" bit
            links.setdefault(item, []).extend(place - 1 for place in places if place)
            start += item_bytes + 1 + count * index_bytes
    return links


def has_gain_map(data: bytes) -> bool:
    """A gain map (ISO 21496-1) is joined to its picture by an item of type `tmap`."""
    return b"tmap" in _item_types(data).values()


def left_out(data: bytes, played: bool = False) -> list[str]:
    """Notes on what an AVIF or HEIC holds beside its pictures. `played` means that its track was read."""
    top = list(boxes(data))
    names = [name for name, _ in top]
    if b"mpvd" in names or (b"moov" in names and not played) or names.count(b"ftyp") > 1:
        return [_VIDEO_LOST]
    others = [(name, body) for name, body in top if name not in _PICTURE_BOXES]
    named = [name for name, _ in others if name.strip().isalnum()]  # other names are stray bytes, not boxes
    return foreign(named) or appended(b"".join(name + body for name, body in others))


def count_pictures(data: bytes) -> int:
    """The number of still pictures in an AVIF, not counting tiles, thumbnails and alpha planes."""
    references, parts = find(data, b"meta", b"iref"), set()
    size = 4 if any(references[:1]) else 2
    for name, body in boxes(references[4:]):
        serving = [body[:size]] if name in (b"thmb", b"auxl") else []
        tiles = [body[at : at + size] for at in range(size + 2, len(body), size)] if name == b"dimg" else []
        parts |= {int.from_bytes(item, "big") for item in serving + tiles}
    return sum(kind in (b"av01", b"grid") and item not in parts for item, kind in _item_types(data).items())


def _item_types(data: bytes) -> dict[int, bytes]:
    items, types = find(data, b"meta", b"iinf"), {}
    for _, body in boxes(items[6 if items[:1] == b"\0" else 8 :]):
        end = 6 if body[:1] == b"\2" else 8  # where the item ID ends
        types[int.from_bytes(body[4:end], "big")] = body[end + 2 : end + 6]
    return types


def plays(data: bytes) -> int:
    """How often an animation plays, or 0 for ever."""
    header, edits = find(data, b"moov", b"trak", b"tkhd"), find(data, b"moov", b"trak", b"edts", b"elst")
    if not edits:
        return 0
    if edits[3] % 2 == 0:
        return 1
    total = header[28:36] if header[0] else header[20:24]
    once = int.from_bytes(edits[8:16] if edits[0] else edits[8:12], "big")
    return 0 if not once or set(total) == {0xFF} else -(-int.from_bytes(total, "big") // once)


def with_plays(data: bytes, count: int) -> bytes:
    """Make an endless animation from libavif play `count` times, by stating how long its tracks last."""
    movie = changed = find(data, b"moov")
    edits = find(movie, b"trak", b"edts", b"elst")
    total = struct.pack(">Q", count * int.from_bytes(edits[8:16], "big"))
    headers = [(find(body, b"tkhd"), 28) for name, body in boxes(movie) if name == b"trak"]
    for header, at in [(find(movie, b"mvhd"), 24), *headers]:
        changed = changed.replace(header, header[:at] + total + header[at + 8 :], 1)
    return data.replace(movie, changed, 1)


def with_metadata(data: bytes, exif: bytes, xmp: bytes) -> bytes:
    """Add EXIF and XMP items to a still picture from libavif."""
    meta = dict(boxes(find(data, b"meta")))
    if not meta[b"iloc"].startswith(_LIBAVIF_LOCATIONS):
        raise ValueError("unexpected AVIF layout")
    locations = list(_LOCATION.iter_unpack(meta[b"iloc"][8:]))
    added = b""
    for kind, payload in ((b"Exif\0", exif and bytes(4) + exif), (b"mime\0application/rdf+xml\0", xmp)):
        if payload:
            item = len(locations) + 1
            locations.append((item, 0, 1, len(data) + 8 + len(added), len(payload)))
            added += payload
            entry = box(b"infe", struct.pack(">B3xHH", 2, item, 0) + kind)
            meta[b"iinf"] = struct.pack(">4xH", item) + meta[b"iinf"][6:] + entry
            link = box(b"cdsc", struct.pack(">HH", item, 1) + meta[b"pitm"][4:])
            meta[b"iref"] = meta.get(b"iref", bytes(4)) + link

    def assemble(shift: int) -> bytes:
        moved = b"".join(_LOCATION.pack(*entry[:3], entry[3] + shift, entry[4]) for entry in locations)
        meta[b"iloc"] = _LIBAVIF_LOCATIONS + struct.pack(">H", len(locations)) + moved
        contents = bytes(4) + b"".join(box(name, body) for name, body in meta.items())
        return b"".join(box(name, contents if name == b"meta" else body) for name, body in boxes(data))

    return assemble(len(assemble(0)) - len(data)) + box(b"mdat", added) if added else data


def box(name: bytes, body: bytes) -> bytes:
    return struct.pack(">I4s", len(body) + 8, name) + body
