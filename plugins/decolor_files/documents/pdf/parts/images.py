"""Images, whether objects or inline."""

import io
import re
import zlib
from collections.abc import Mapping
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pikepdf
from pikepdf import Array, Dictionary, Name, Stream, String
from PIL import Image
from PIL.JpegImagePlugin import JpegImageFile

from decolor_core.host import PageMap

from ....picture import Pixels, strips
from ...document import has_colour
from .. import pdfium
from ..colour_spaces import ColourSpace
from ..file.saving import StreamStore
from ..objects import copy_into, discard, entry, listed, members, numbers
from .part import DamagedPart, Part

DECODING = ("/Width", "/Height", "/BitsPerComponent", "/Decode", "/Filter", "/DecodeParms")
_JPEG = {Name.DCTDecode, Name.DCT}
_QUALITIES = (92, 85, 75, 60, 45, 30, 15)
_LARGEST_JPEG = 65500
_STRAIGHT = 3  # levels by which a ramp may bend, and still be told by its ends
_SAMPLE = 1 << 14
_JPX_DEPTH = re.compile(rb"\xff\x4f\xff\x51.{38}(.)", re.DOTALL)  # Ssiz, in ISO 15444-1, A.5.1


@dataclass
class ImageChange:
    entries: dict[str, Any]  # None removes one
    data: bytes | None = None  # None where the samples stay as they are
    masks: dict[str, Pixels] = field(default_factory=dict)
    loss: str | None = None


@dataclass
class EncodedImage:
    entries: Mapping[str, Any]
    data: bytes
    space: ColourSpace | None  # JPEG 2000 may hold its own

    def to_gray(self, page_map: PageMap, quality: int | None = None) -> ImageChange:
        if (change := self._without_decoding(page_map)) is not None:
            return change
        pixels = self.pixels()
        masks = {}
        if (keyed := self._keyed_out()) is not None:
            masks["/Mask"] = keyed  # a colour key means nothing among grays
        if self.entries.get("/SMaskInData"):
            masks |= self._own_alpha()
        gray = self._gray(pixels, page_map)
        entries = dict.fromkeys(("/Decode", "/DecodeParms", "/SMaskInData"))
        if isinstance(self.entries.get("/Mask"), Array):
            entries["/Mask"] = None
        data, encoding = self._encode(gray, quality)
        size = {"/Height": gray.shape[0], "/Width": gray.shape[1], "/BitsPerComponent": 8}
        loss = "a picture of more than 8 bits now has 8" if self._is_deep() else None
        return ImageChange(entries | encoding | size | {"/ColorSpace": Name.DeviceGray}, data, masks, loss)

    def _is_deep(self) -> bool:
        """Whether 8 bits cannot hold the samples."""
        if Name.JPXDecode in self._filters:
            with suppress(DamagedPart):
                found = _JPX_DEPTH.search(self._unpacked(self._filters[:-1]))
                return found is not None and (found[1][0] & 0x7F) + 1 > 8
        elif self.space and numbers(self.entries.get("/BitsPerComponent")) == [16]:
            with suppress(DamagedPart):
                return bool((self._samples(self.space.channels) % 257).any())  # 8 bits, merely widened
            return True
        return False

    def pixels(self) -> Pixels:
        """`(H, W, 3)` sRGB."""
        space = self.space
        entries = {key: self.entries.get(key) for key in DECODING}
        # PDFium rounds large RGB pictures to 52 levels before it applies their profile.
        has_profile = space is not None and space.family == "/ICCBased" and space.channels == 3
        entries["/ColorSpace"] = Name.DeviceRGB if has_profile else space.source if space else None
        try:
            pixels = pdfium.decode(entries, self.data)
        except pdfium.PdfiumError as error:
            raise DamagedPart("a picture") from error
        if space is None:
            return pixels
        if has_profile:
            return _through_profile(pixels, space.details)
        return space.with_true_black(pixels, self._black_ink(space, pixels.shape[:2]))

    def _black_ink(self, space: ColourSpace, shape: tuple[int, ...]) -> Pixels | None:
        """The amount of black ink in each pixel, of 255, if the samples tell it."""
        if (channel := space.black_channel) is None:
            return None
        try:
            samples = self._samples(space.channels)[..., channel]
        except DamagedPart:  # PDFium has read it, and is the more lenient
            return None
        bits = (
            8 if Name.JPXDecode in self._filters else [*numbers(self.entries.get("/BitsPerComponent")), 8][0]
        )
        low, high = [*numbers(self.entries.get("/Decode"))[2 * channel :], 0, 1][:2]
        amounts = np.rint(np.linspace(low, high, 1 << int(bits)).clip(0, 1) * 255).astype(np.uint8)
        return amounts.take(samples, mode="clip") if samples.shape == shape else None

    def _keyed_out(self) -> Pixels | None:
        """The pixels that a colour key hides. PDFium honours a key in only a few colour spaces."""
        key = numbers(mask) if isinstance(mask := self.entries.get("/Mask"), Array) else []
        if self.space is None or len(key) < 2 * self.space.channels:
            return None
        low, high = np.reshape(key[: 2 * self.space.channels], (-1, 2)).T
        samples = self._samples(self.space.channels)
        return ((samples >= low) & (samples <= high)).all(axis=2)

    def _samples(self, channels: int) -> Pixels:
        """`(H, W, channels)` numbers as they are stored."""
        if any(name in (*_JPEG, Name.JPXDecode) for name in self._filters):
            try:
                with Image.open(io.BytesIO(self._unpacked(self._filters[:-1]))) as image:
                    samples = np.atleast_3d(np.asarray(image))
                    is_inverted = image.mode == "CMYK" and image.format == "JPEG"  # by Pillow, as it reads
            except OSError as error:
                raise DamagedPart("a picture") from error
            if samples.shape[2] < channels:
                raise DamagedPart("a picture")
            return ~samples if is_inverted else samples[..., :channels]
        width, height, bits = (int([*numbers(self.entries.get(key)), 8][0]) for key in DECODING[:3])
        if bits not in (1, 2, 4, 8, 16) or min(width, height) <= 0:
            raise DamagedPart("a picture")
        size = (width * channels * bits + 7) // 8 * height
        rows = np.frombuffer(self._unpacked(self._filters).ljust(size, b"\0"), np.uint8, size)
        rows = rows.reshape(height, -1)
        if bits >= 8:
            return rows.view(f">u{bits // 8}").reshape(height, width, channels)
        samples = rows[..., None] >> np.arange(8 - bits, -1, -bits, dtype=np.uint8) & (1 << bits) - 1
        return samples.reshape(height, -1)[:, : width * channels].reshape(height, width, channels)

    def _unpacked(self, filters: list[Any]) -> bytes:
        details = listed(self.entries.get("/DecodeParms"))[: len(filters)]
        with pikepdf.new() as scratch:
            stream = copy_into(scratch, {"data": self.data, "/Filter": filters, "/DecodeParms": details})
            try:
                return stream.read_bytes(pikepdf.StreamDecodeLevel.specialized)
            except pikepdf.PdfError as error:
                raise DamagedPart("a picture") from error

    def _without_decoding(self, page_map: PageMap) -> ImageChange | None:
        """Where a palette or a range can carry the grays, the samples need no decoding and lose nothing."""
        space = self.space
        if space is None or space.channels != 1 or entry(self.entries.get("/SMask"), "/Matte") is not None:
            return None
        if space.family == "/Indexed":
            count = space.palette_size
            palette = page_map.of_picture(space.to_rgb(np.arange(count))[None]).tobytes()
            return ImageChange(
                {"/ColorSpace": Array([Name.Indexed, Name.DeviceGray, count - 1, String(palette)])}
            )
        ends = numbers(self.entries.get("/Decode"))[:2] or space.default_range()
        values = np.linspace(ends[0], ends[-1], 2 if self.entries.get("/BitsPerComponent") == 1 else 17)
        grays = page_map.of_colours(space.to_rgb(values) / 255)
        if np.abs(grays - np.linspace(grays[0], grays[-1], len(grays))).max() > _STRAIGHT / 255:
            return None
        decode = grays[[0, -1]].round(3).tolist()
        if decode != [0, 1] and Name.JPXDecode in self._filters:  # which ignores a range
            return None
        return ImageChange(
            {"/ColorSpace": Name.DeviceGray, "/Decode": None if decode == [0, 1] else Array(decode)}
        )

    @property
    def _filters(self) -> list[Any]:
        return listed(self.entries.get("/Filter"))

    def _gray(self, rgb: Pixels, page_map: PageMap) -> Pixels:
        mask: Any = self.entries.get("/SMask")
        matte = numbers(entry(mask, "/Matte"))
        if self.space is None or not isinstance(mask, Stream) or len(matte) != self.space.channels:
            return page_map.of_picture(rgb)
        # The colours were blended with the matte. The grays are stored unblended.
        alpha = EncodedImage(
            members(mask.stream_dict), mask.read_raw_bytes(), ColourSpace([Name.DeviceGray])
        ).pixels()
        if alpha.shape == rgb.shape:
            matte_colour = self.space.to_rgb(matte)[0].astype(np.float32)
            for rows in strips(rgb):
                rgb[rows] = np.rint(
                    matte_colour + (rgb[rows] - matte_colour) * 255 / alpha[rows].clip(1)
                ).clip(0, 255)
        return page_map.of_picture(rgb)

    def _own_alpha(self) -> dict[str, Pixels]:
        try:
            with Image.open(io.BytesIO(self.data)) as image:
                return {"/SMask": np.asarray(image.getchannel("A"))} if "A" in image.mode else {}
        except OSError as error:
            raise DamagedPart("a picture") from error

    def _encode(self, gray: Pixels, quality: int | None) -> tuple[bytes, dict[str, Any]]:
        """Lossless stays lossless. Lossy gets the best quality that is no larger than it was."""
        if Name.JPXDecode in self._filters:
            saved, ratio = io.BytesIO(), gray.size / len(self.data)
            lossy = {"irreversible": True, "quality_layers": [ratio]} if ratio > 1 else {}
            Image.fromarray(gray).save(saved, "JPEG2000", **lossy)
            return saved.getvalue(), {"/Filter": Name.JPXDecode}
        if not any(name in _JPEG for name in self._filters) or max(gray.shape) > _LARGEST_JPEG:
            return deflate(gray, len(self.data))
        settings: list[dict[str, Any]] = [{"quality": step} for step in _QUALITIES]
        with suppress(OSError, KeyError, SyntaxError), JpegImageFile(io.BytesIO(self.data)) as original:
            settings.insert(0, {"qtables": [original.quantization[0]]})
        for setting in settings if quality is None else [{"quality": quality}]:
            saved = io.BytesIO()
            Image.fromarray(gray).save(saved, "JPEG", optimize=True, **setting)
            if saved.tell() <= len(self.data) * 1.05 + 256:
                break
        return saved.getvalue(), {"/Filter": Name.DCTDecode}


def deflate(gray: Pixels, aim: int) -> tuple[bytes, dict[str, Any]]:
    """Photographs pack best as differences between rows; drawings may pack best as they are."""
    rows = np.full((len(gray), gray.shape[1] + 1), 2, np.uint8)  # PNG's filter "Up"
    rows[:, 1:] = np.diff(gray, axis=0, prepend=np.uint8(0))
    data = zlib.compress(rows.data)
    if len(data) > aim * 0.75 and len(plain := zlib.compress(gray.tobytes())) <= len(data) + 32:
        return plain, {"/Filter": Name.FlateDecode}
    return data, {
        "/Filter": Name.FlateDecode,
        "/DecodeParms": Dictionary(Predictor=12, Columns=gray.shape[1]),
    }


def _through_profile(rgb: Pixels, profile: Stream) -> Pixels:
    from PIL import ImageCms

    try:
        source = ImageCms.ImageCmsProfile(io.BytesIO(profile.read_bytes()))
        return np.asarray(
            ImageCms.profileToProfile(Image.fromarray(rgb), source, ImageCms.createProfile("sRGB"))
        )
    except (OSError, ImageCms.PyCMSError, pikepdf.PdfError):
        return rgb  # as viewers do


class ImageObject(Part):
    def __init__(self, stream: Stream, space: ColourSpace | None, digest: bytes) -> None:
        self._stream, self._space, self.digest = stream, space, digest
        self.is_continuous_tone = space is None or not space.is_gray

    def rewrite(self, grays: PageMap, store: StreamStore) -> str | None:
        stream = self._stream
        change = self._raster().to_gray(grays, store.quality)
        for key, value in change.entries.items():
            if value is None:
                discard(stream, key)
            else:
                stream[key] = value
        if change.data is not None:
            store.put(stream, change.data, change.entries["/Filter"], change.entries["/DecodeParms"])
            if isinstance(mask := stream.get("/SMask"), Stream) and "/Matte" in mask:
                stream.SMask = copy(mask)  # another picture may have the same mask
                del stream.SMask["/Matte"]
        for key, pixels in change.masks.items():
            stream[key] = _mask(pixels, store)
        return change.loss

    def names_colour(self) -> bool:
        return self.is_continuous_tone and has_colour(self._raster().pixels())

    def sample(self) -> Pixels:
        colours = self._raster().pixels().reshape(-1, 3)
        return colours[np.random.default_rng(0).integers(len(colours), size=_SAMPLE)]

    def _raster(self) -> EncodedImage:
        return EncodedImage(members(self._stream.stream_dict), self._stream.read_raw_bytes(), self._space)


def _mask(mask: Pixels, store: StreamStore) -> Stream:
    stream = store.pdf.make_stream(b"", Subtype=Name.Image, Height=mask.shape[0], Width=mask.shape[1])
    if mask.dtype == bool:
        stream.ImageMask, mask = True, np.packbits(mask, axis=1)
    else:
        stream.ColorSpace, stream.BitsPerComponent = Name.DeviceGray, 8
    store.put(stream, zlib.compress(mask.tobytes()))
    return stream
