"""TIFF, through tifffile: Pillow cuts 16-bit colour to 8 and cannot open float colour."""

import json
import math
import struct
from contextlib import suppress
from io import SEEK_END, BytesIO
from typing import Any, BinaryIO

import numpy as np
import tifffile
from PIL import TiffImagePlugin
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, TiffPage

from decolor_core.host import white_level

from ..colour.ranges import needs_range, recognise
from ..colour.spaces import from_profile
from ..metadata.exif import (
    ASCII,
    BYTE,
    LONG,
    RESOLUTION_UNIT,
    UNDEFINED,
    X_RESOLUTION,
    Y_RESOLUTION,
    Exif,
    Order,
    Value,
)
from ..metadata.tags import IPTC, Metadata, iptc_block, iptc_records, parse_photoshop
from ..picture import Admit, Frame, Picture, Pixels, Space, to_depth, unpremultiply
from ..problem import Problem, Remark
from . import _channels
from ._pillow import image_of, open_image, pixels_of, save
from ._stream import ENDS_EARLY, NO_END_MARK, appended, remaining, take

_DESCRIPTION, _SOFTWARE, _XMP, _IPTC, _PHOTOSHOP, _PROFILE, _LAYERS = (
    270,
    305,
    700,
    33723,
    34377,
    34675,
    37724,
)
_NO_DATA, _DNG_VERSION = 42113, 50706
_OLD_JPEG_PLACE = 513, 514  # offset and length
_LAYOUT_TAGS = {258, 273, 320, 324, 338, 339, 347}  # whose values may lie beyond the end of the file
_LARGEST_CLASSIC = 2**32 - 2**25
_JPEG = (COMPRESSION.JPEG, COMPRESSION.OJPEG)
_CHANNELS = {
    PHOTOMETRIC.MINISWHITE: 1,
    PHOTOMETRIC.MINISBLACK: 1,
    PHOTOMETRIC.PALETTE: 1,
    PHOTOMETRIC.RGB: 3,
    PHOTOMETRIC.YCBCR: 3,
    PHOTOMETRIC.CIELAB: 3,
    PHOTOMETRIC.ICCLAB: 3,
    PHOTOMETRIC.SEPARATED: 4,
}


def read(stream: BinaryIO, admit: Admit) -> Picture:
    size, is_canon_raw = remaining(stream), stream.read(10)[8:] == b"CR"
    stream.seek(0)
    with tifffile.TiffFile(stream, name="TIFF") as file:
        picture = Picture([])
        every = _pages(file, stream, picture.notes)
        first = every[0]
        if is_canon_raw or _DNG_VERSION in first.tags or (first.is_reduced and first.subifds):
            raise Problem("a camera raw file; export it as TIFF or JPEG first")
        pages = [page for page in every if not page.is_reduced and not page.is_mask] or every
        count = len(pages)
        if file.is_imagej and count == 1:  # above 4 GB, ImageJ describes only the first page
            count = max(int((file.imagej_metadata or {}).get("images", 1)), 1)
        elif count == 1 and (file.is_shaped or file.is_stk):  # tifffile and MetaMorph can do the same
            count = max(math.prod(file.series[0].shape) // max(first.size, 1), 1)
        area = sum(page.imagewidth * page.imagelength * page.imagedepth for page in pages)
        admit(area * count // len(pages), count)
        if any(_is_cut_off(page, size) for page in pages):
            raise ValueError(ENDS_EARLY)
        picture.lossy = first.compression in _JPEG
        if any(page.subifds for page in every) or (
            len(pages) < len(every) and any(page.is_reduced for page in every)
        ):
            picture.notes.append("sub-pictures, pyramid levels or thumbnails were left out")
        if any(page.is_mask for page in every):
            picture.notes.append("a transparency mask stored as a page of its own was left out")
        if _channels.are_stored_as_pages(file):
            tags = _frame(first, stream, []).metadata
            picture.frames = [Frame(pixels, tags) for pixels in _channels.merge(file, picture.notes)]
        else:
            picture.frames = [_frame(page, stream, picture.notes) for page in pages]
            if count > len(pages):
                picture.notes.append(f"only the first of the {count} pictures in this stack was read")
        if count == len(pages) and not any(page.subifds for page in every):  # else the rest has its note
            picture.notes += appended(_beyond(every, stream))
    return picture


def write(picture: Picture, quality: int | None) -> bytes:
    order: Order = next((frame.metadata.exif.order for frame in picture.frames if frame.metadata.exif), "<")
    exifs = [frame.metadata.exif or Exif(order) for frame in picture.frames]
    big = sum(frame.pixels.nbytes for frame in picture.frames) > _LARGEST_CLASSIC
    if big and any(exif.root.children for exif in exifs):
        picture.notes.append("EXIF data is not written to a TIFF over 4 GB: left out")
        for exif in exifs:
            exif.root.children.clear()
    stream = BytesIO()
    with tifffile.TiffWriter(stream, byteorder=order, bigtiff=big) as file:
        for frame, exif in zip(picture.frames, exifs, strict=True):
            _write_page(file, frame, exif, one_bit=picture.levels == 2 and not frame.has_alpha)
    _attach_directories(stream, exifs)
    if picture.levels == 2:
        _label_group_4(stream)
    return stream.getvalue()


def _pages(file: tifffile.TiffFile, stream: BinaryIO, notes: list[str]) -> list[TiffPage]:
    """tifffile follows a loop of pages for ever, and stops quietly at a page that is cut off."""
    layout, pages = file.tiff, dict[int, TiffPage]()
    for page in file.pages:
        pages[page.offset] = page.aspage()
        stream.seek(page.offset)
        (tags,) = struct.unpack(layout.tagnoformat, take(stream, layout.tagnosize))
        table = take(stream, tags * layout.tagsize)
        codes = {code for (code,) in struct.iter_unpack(f"{file.byteorder}H{layout.tagsize - 2}x", table)}
        if any(code not in page.aspage().tags for code in codes & _LAYOUT_TAGS):  # and would decode noise
            break
        link = stream.read(layout.offsetsize)
        if not any(link):
            notes += [NO_END_MARK] * (len(link) < layout.offsetsize)
            return list(pages.values())
        if struct.unpack(layout.offsetformat, link)[0] in pages:
            notes.append(Remark("the pages of the file form a loop: each was read once"))
            return list(pages.values())
    raise ValueError(ENDS_EARLY)


def _is_cut_off(page: TiffPage, size: int) -> bool:
    lengths = page.databytecounts
    if page.compression == COMPRESSION.NONE and len(lengths) == 1:  # careless writers overstate it
        lengths = (min(lengths[0], page.nbytes),)
    return any(at + length > size for at, length in zip(page.dataoffsets, lengths, strict=True))


def _beyond(pages: list[TiffPage], stream: BinaryIO) -> bytes:
    """What follows all that the pages point to. The file itself has no end mark."""
    exif, end = Exif(pages[0].parent.byteorder), 0
    for page in pages:
        exif.root = exif.read(stream, page.offset, page.parent.is_bigtiff)
        ends = [at + length for at, length in zip(page.dataoffsets, page.databytecounts, strict=True)]
        end = max(end, exif.end, int(sum(map(exif.number, _OLD_JPEG_PLACE))), *ends)
    stream.seek(min(end, stream.seek(0, SEEK_END)))
    rest = stream.read()
    for value in exif.root.values.values():  # tifffile ends a stack with unused copies of its tags' values
        if len(value.data) > pages[0].parent.tiff.offsetsize:
            rest = rest.lstrip(b"\0").removeprefix(value.data.strip(b"\0"))
    return rest


def _frame(page: TiffPage, stream: BinaryIO, notes: list[str]) -> Frame:
    exif = Exif(page.parent.byteorder)
    exif.root = exif.read(stream, page.offset, page.parent.is_bigtiff)
    raw = {code: value.data for code, value in exif.root.values.items()}
    tags = Metadata(exif=exif, xmp=raw.get(_XMP, b""), photoshop=parse_photoshop(raw.get(_PHOTOSHOP, b"")))
    if _IPTC in raw:
        tags.photoshop.setdefault(IPTC, iptc_block(raw[_IPTC]))
    if _LAYERS in raw:
        notes.append("Photoshop layers were left out: the gray is of the merged picture")
    if page.is_shaped or page.is_imagej or page.is_ome:
        exif.root.values.pop(_DESCRIPTION, None)  # it lays out channels that are gone
        if not page.is_shaped:
            notes.append("the ImageJ or OME description of the channels was left out")
        elif _says_more_than_shape(raw.get(_DESCRIPTION, b""), page):
            notes.append("the description of the array was left out")
    space = from_profile(raw.get(_PROFILE))
    if page.photometric == PHOTOMETRIC.SEPARATED:
        space = Space("cmyk", raw.get(_PROFILE, b""))
    elif page.photometric in (PHOTOMETRIC.CIELAB, PHOTOMETRIC.ICCLAB):
        space = Space("lab")
    frame = Frame(_pixels(page, stream, notes), tags, space)
    if _NO_DATA in raw and needs_range(frame.pixels):
        with suppress(ValueError):
            frame.no_data = float(raw[_NO_DATA].rstrip(b"\0"))
            exif.root.values[_NO_DATA] = Value(ASCII, b"nan\0")
    if page.bitspersample in range(9, 16):
        frame.bits = page.bitspersample
    if _needs_libtiff(page):
        frame.orientation = 1  # Pillow has applied it
    return frame


def _says_more_than_shape(description: bytes, page: TiffPage) -> bool:
    """Whether tifffile's JSON has keys of the user's own, or axes that a row of pages cannot stand for."""
    with suppress(ValueError, KeyError, TypeError):
        stated = json.loads(description.rstrip(b"\0"))
        axes = sum(length > 1 for length in stated["shape"]) - sum(length > 1 for length in page.shape)
        return axes > 1 or bool(stated.keys() - {"shape", "axes", "truncated"})
    return False


def _needs_libtiff(page: TiffPage) -> bool:
    """tifffile leaves YCbCr as it is, except in JPEG data, and its older releases lack the fax codings."""
    if page.bitspersample == 1 and page.compression not in tifffile.TIFF.DECOMPRESSORS:
        return True
    return page.photometric == PHOTOMETRIC.YCBCR and (page.compression not in _JPEG or page.planarconfig != 1)


def _pixels(page: TiffPage, stream: BinaryIO, notes: list[str]) -> Pixels:
    channels = _CHANNELS.get(page.photometric, 0)  # type: ignore[call-overload]
    if not 0 < channels <= page.samplesperpixel or page.imagedepth > 1 or np.dtype(page.dtype).kind == "c":
        raise Problem("only flat gray, palette, RGB, YCbCr, CMYK and Lab TIFF files can be read")
    if _needs_libtiff(page):
        TiffImagePlugin.READ_LIBTIFF = True  # Pillow 11 misreads uncompressed YCbCr by itself
        image = open_image(stream, "TIFF")
        image.seek(page.index)
        return pixels_of(image)
    planes = page.asarray(squeeze=False)[:, 0]  # (planes, H, W, samples), of which one count is 1
    samples = planes[0] if len(planes) == 1 else np.moveaxis(planes[..., 0], 0, -1)
    # Old writers give RGBA no ExtraSamples tag.
    extra = page.extrasamples[0] if page.extrasamples else EXTRASAMPLE.UNASSALPHA
    kept = channels + (samples.shape[2] > channels and extra != EXTRASAMPLE.UNSPECIFIED)
    if samples.shape[2] > kept:
        notes.append("channels beyond colour and alpha were left out")
    pixels = _full_range(samples[..., :kept], page)
    if page.photometric == PHOTOMETRIC.PALETTE:
        table = np.asarray(page.colormap).T
        table = table.astype(np.uint8) if table.max() < 256 else to_depth(table, pixels.dtype)
        pixels = np.dstack([table[samples[..., 0].astype(np.uint16, copy=False)], pixels[..., 1:]])
    elif page.photometric == PHOTOMETRIC.MINISWHITE:
        white = (
            recognise([np.nan_to_num(pixels[..., :1])], [])
            if needs_range(pixels)
            else white_level(pixels.dtype)
        )
        pixels[..., 0] = white - pixels[..., 0]
    elif page.photometric == PHOTOMETRIC.CIELAB:
        _offset_chroma(pixels[..., 1:3])
    if kept == channels or extra != EXTRASAMPLE.ASSOCALPHA:
        return pixels
    return unpremultiply(pixels.astype(float) if needs_range(pixels) and pixels.dtype.kind != "f" else pixels)


def _full_range(samples: Pixels, page: TiffPage) -> Pixels:
    if needs_range(samples):
        return samples
    bits = page.bitspersample if isinstance(page.bitspersample, int) else 8  # tifffile widens RGB565
    return to_depth(samples, np.uint8 if bits <= 8 else np.uint16, 2**bits - 1)


def _offset_chroma(chroma: Pixels) -> None:
    """From signed a* and b* to the scale that `Space` describes."""
    if chroma.dtype == np.uint8:
        chroma ^= 0x80
    elif chroma.dtype == np.uint16:
        chroma[...] = to_depth(chroma ^ 0x8000, np.uint16, 255 * 256)
    else:
        raise Problem("Lab TIFF files can be read at 8 and 16 bits only")


def _write_page(file: tifffile.TiffWriter, frame: Frame, exif: Exif, one_bit: bool) -> None:
    tags = frame.metadata
    if tags.resolution:
        exif.set_resolution(tags.resolution)
    values = dict(exif.root.values)
    own: dict[str, Any] = {"description": None, "software": False}  # tags that tifffile writes itself
    for name, code in (("description", _DESCRIPTION), ("software", _SOFTWARE)):
        if (value := values.pop(code, None)) and value.type == ASCII:
            own[name] = value.data
    if tags.resolution:
        own["resolution"] = [
            struct.unpack(exif.order + "II", values.pop(code).data) for code in (X_RESOLUTION, Y_RESOLUTION)
        ]
        own["resolutionunit"] = int(exif.number(RESOLUTION_UNIT))
        del values[RESOLUTION_UNIT]
    for code, kind, data in (
        (_XMP, BYTE, tags.xmp),
        (_IPTC, UNDEFINED, iptc_records(tags.photoshop[IPTC]) if IPTC in tags.photoshop else b""),
        (_PHOTOSHOP, BYTE, b"".join(tags.photoshop.values())),
        (_PROFILE, UNDEFINED, tags.profile),
    ):
        if data:
            values[code] = Value(kind, data)
    extra: list[Any] = [(code, value.type, value.length, value.data, False) for code, value in values.items()]
    extra += [(code - 1, LONG, 1, 0, False) for code, child in exif.root.children.items() if child]
    if one_bit:
        # tifffile cannot code Group 4. It copies the strip as Deflate, and the tag is corrected later.
        file.write(
            iter([_group_4(frame.pixels == 0)]),
            shape=frame.pixels.shape[:2],
            dtype=bool,
            photometric="miniswhite",
            compression="adobe_deflate",
            rowsperstrip=len(frame.pixels),
            metadata=None,
            extratags=extra,
            **own,
        )
        return
    file.write(
        frame.pixels if frame.has_alpha else frame.pixels[..., 0],
        photometric="minisblack",
        planarconfig="contig" if frame.has_alpha else None,
        extrasamples=["unassalpha"] if frame.has_alpha else None,
        compression="adobe_deflate",
        predictor=frame.pixels.dtype.kind == "u",
        metadata=None,
        extratags=extra,
        **own,
    )


def _group_4(black: Pixels) -> bytes:
    """The mask as one strip in the fax coding of ITU-T T.6."""
    coded = save(image_of(black), "TIFF", compression="group4", strip_size=black.size)
    with tifffile.TiffFile(BytesIO(coded)) as file:
        (start,), (length,) = file.pages.first.dataoffsets, file.pages.first.databytecounts
    return coded[start : start + length]


def _label_group_4(stream: BytesIO) -> None:
    stream.seek(0)
    with tifffile.TiffFile(stream) as file:
        for page in [each.aspage() for each in file.pages]:
            if page.bitspersample == 1:
                page.tags["Compression"].overwrite(COMPRESSION.CCITTFAX4)


def _attach_directories(stream: BytesIO, exifs: list[Exif]) -> None:
    """tifffile refuses the EXIF and GPS pointers, so it wrote stand-ins, numbered one lower."""
    stream.seek(0)
    with tifffile.TiffFile(stream) as file:
        places = [
            (page.aspage().tags[code - 1].offset, exif, code, child)
            for page, exif in zip(file.pages, exifs, strict=True)
            for code, child in exif.root.children.items()
            if child
        ]
    for place, exif, code, child in places:
        stream.write(bytes(stream.seek(0, 2) % 2))
        start = stream.tell()
        stream.write(exif.pack(child, start))
        stream.seek(place)
        stream.write(struct.pack(exif.order + "HHII", code, LONG, 1, start))
