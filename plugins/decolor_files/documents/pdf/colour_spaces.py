"""Colour spaces, and the sRGB that their colours show as."""

from collections import ChainMap
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pikepdf import Array, Name, PdfError, Stream, String

from decolor_core.host import PackedColour, pack

from ...picture import Pixels, strips
from ..document import Limits
from . import pdfium
from .objects import entry, listed, numbers

_SHORT = {"/G": "/DeviceGray", "/RGB": "/DeviceRGB", "/CMYK": "/DeviceCMYK", "/I": "/Indexed"}
_CHANNELS = {
    **dict.fromkeys(("/DeviceGray", "/CalGray", "/Indexed", "/Separation"), 1),
    **dict.fromkeys(("/DeviceRGB", "/CalRGB", "/Lab"), 3),
    "/DeviceCMYK": 4,
    "/Pattern": 0,
}
_BASE_AT = {"/Indexed": 1, "/Pattern": 1, "/Separation": 2, "/DeviceN": 2}
_BLACK_INKS = {"/Black", "/All"}
_SAME_TINT = 2  # levels from a tint of black ink
_DEFAULTS = {1: "/DefaultGray", 3: "/DefaultRGB", 4: "/DefaultCMYK"}
_PAPER = 251
_ROW = 256
_BATCH = _ROW * 64


class ColourSpace:
    def __init__(self, items: list[Any], base: "ColourSpace | None" = None) -> None:
        self.family = str(items[0])
        self.source = items[0] if len(items) == 1 else items  # for a scratch page
        self.base = base
        self.details: Any = items[1] if len(items) > 1 else None
        self.inks = list(map(str, listed(self.details))) if self.family in ("/Separation", "/DeviceN") else []
        count = entry(self.details, "/N") if self.family == "/ICCBased" else len(self.inks)
        self.channels: int = _CHANNELS.get(self.family, int(count))
        self.is_invisible = set(self.inks) == {"/None"}
        self.initial = (
            (0.0, 0.0, 0.0, 1.0)
            if self.family == "/DeviceCMYK"
            else (1.0 if self.inks else 0.0,) * self.channels
        )
        self.is_gray = self.channels == 1 and base is None
        inks = ["/Cyan", "/Magenta", "/Yellow", "/Black"] if self.is_process else self.inks
        self.black_channel = next((at for at, ink in enumerate(inks) if ink in _BLACK_INKS), None)
        self.default_for: ColourSpace | None = None  # the device space that it stands in for, if any
        self.rendered_as: dict[PackedColour, PackedColour] = {}  # where PDFium shows a flat colour otherwise
        self._known: dict[tuple[float, ...], PackedColour] = {}

    def colours(self, values: list[tuple[float, ...]]) -> list[PackedColour]:
        """`to_rgb`, packed. Pages repeat a few colours, and a scratch page takes milliseconds."""
        if len(self._known) > _BATCH:
            self._known.clear()
        if new := [row for row in values if row not in self._known]:
            packed = pack(self.to_rgb(new)).tolist()
            self._known.update(zip(new, packed, strict=True))
            if self.default_for or self._black_ramp is not None:
                shown = pack((self.default_for or self).shown(np.array(new))).tolist()
                self.rendered_as |= {
                    own: other for own, other in zip(packed, shown, strict=True) if own != other
                }
        return [self._known[row] for row in values]

    def to_rgb(self, values: ArrayLike) -> Pixels:
        """`(N, 3)` uint8 for `(N, channels)` values. Black ink alone is the gray of that much ink."""
        rows = np.asarray(values, float).reshape(-1, self.channels)
        if self.family in ("/DeviceGray", "/DeviceRGB"):
            return self.shown(rows)
        if (entries := self._palette_entries(rows)) is not None and self.base:
            return self.base.to_rgb(entries)
        shown = self.shown(rows)
        if self.black_channel is None:
            gray, is_tint = self._as_black_ink(shown)
            rgb = np.where(is_tint[:, None], gray[:, None], shown)
        else:
            black = _levels(rows[:, self.black_channel])
            rgb = self.with_true_black(shown[None], black[None])[0]
            is_alone = ~np.delete(rows, self.black_channel, axis=1).any(axis=1)
            rgb[is_alone] = _levels(1 - rows[is_alone, self.black_channel, None])
        if self.channels == 3 and self.base is None:
            rgb[(rgb >= _PAPER).all(axis=1)] = 255  # or rounding would print dots all over the paper
        return rgb

    def shown(self, rows: Pixels) -> Pixels:
        """As a viewer shows them, with black ink as a dark gray."""
        if self.family in ("/DeviceGray", "/DeviceRGB"):
            return _levels(np.broadcast_to(rows, (len(rows), 3)))
        if self.family == "/Indexed":
            rows = rows.round().clip(0, self.palette_size - 1)  # PDFium paints nothing beyond the palette
        batches = [self._paint(rows[start : start + _BATCH]) for start in range(0, len(rows), _BATCH)]
        return np.concatenate(batches) if batches else np.empty((0, 3), np.uint8)

    def with_true_black(self, shown: Pixels, black: Pixels | None) -> Pixels:
        """`(H, W, 3)` colours from `shown`, with each tint of black ink at the gray of that much ink.

        `black` is the `(H, W)` amount of that ink, of 255. Fills, pictures and gradients all pass through
        here, so no seam shows between them. Without it, only what is all in tints of black changes.
        """
        if (ramp := self._black_ramp) is None:
            return shown
        if black is None:
            if not self._as_black_ink(shown.reshape(-1, 3)[::61])[1].all():
                return shown
            gray, is_tint = self._as_black_ink(shown)
            return np.repeat(gray[..., None], 3, axis=-1) if is_tint.all() else shown
        # Inks multiply, so the share of light that the viewer's black leaves is traded for the true one.
        gain = (np.arange(256)[:, None] / ramp.clip(1))[::-1].astype(np.float32)
        result = np.empty_like(shown)
        for rows in strips(shown):
            result[rows] = (shown[rows] * gain[black[rows]] + 0.5).clip(0, 255)
        return result

    def black_plate(self) -> list[Any]:
        """A space of the same channels, for a scratch page, in which the gray is the amount of black ink."""
        count, at = self.channels, self.black_channel or 0
        program = f"{{{count - 1 - at} index {count + 1} 1 roll {'pop ' * count}}}"
        function = {"data": program.encode(), "/FunctionType": 4, "/Domain": [0, 1] * count, "/Range": [0, 1]}
        return [Name.DeviceN, [Name(f"/Ink{number}") for number in range(count)], Name.DeviceGray, function]

    def _palette_entries(self, rows: Pixels) -> Pixels | None:
        """The amounts of ink behind these indices, if black is among the inks."""
        if self.family != "/Indexed" or not self.base or self.base.black_channel is None:
            return None
        lookup = [*self.source, None, None][3]
        try:
            data = lookup.read_bytes() if isinstance(lookup, Stream) else b""
        except PdfError:
            return None
        size = self.palette_size * self.base.channels
        data = (bytes(lookup) if isinstance(lookup, String) else data).ljust(size, b"\0")
        palette = np.frombuffer(data, np.uint8, size).reshape(self.palette_size, -1) / 255
        return palette[rows[:, 0].round().clip(0, self.palette_size - 1).astype(int)]

    @property
    def palette_size(self) -> int:
        return int(np.clip([*numbers(self.source[2:3]), 255][0], 0, 255)) + 1

    @property
    def has_only_coloured_inks(self) -> bool:
        if self.family == "/Indexed" and self.base:
            return self.base.has_only_coloured_inks
        return bool(self.inks) and _BLACK_INKS.isdisjoint(self.inks) and not self.is_invisible

    @property
    def is_process(self) -> bool:
        return self.channels == 4 and self.base is None

    @cached_property
    def _black_ramp(self) -> Pixels | None:
        """How the tints of black ink show, from full to none."""
        if self.black_channel is not None:
            return self.shown(np.outer(np.linspace(1, 0, 256), np.eye(self.channels)[self.black_channel]))
        return self.base._black_ramp if self.base else None

    def _as_black_ink(self, shown: Pixels) -> tuple[Pixels, Pixels]:
        """The nearest tint's gray, and whether the colour is that tint, as one of a renamed black is."""
        if not shown.size or (ramp := self._black_ramp) is None:
            return shown[..., 1], np.zeros(shown.shape[:-1], bool)
        nearest = np.abs(ramp[:, 1] - np.arange(256)[:, None]).argmin(axis=1).astype(np.uint8)
        nearest[ramp[-1, 1] :] = 255
        gray = nearest[shown[..., 1]]
        return gray, (np.abs(ramp.astype(np.int16)[gray] - shown) <= _SAME_TINT).all(axis=-1)

    def _paint(self, rows: Pixels) -> Pixels:
        swatch = "%.5f " * self.channels + "scn %d %d 1 1 re f "
        swatches = (swatch % (*row, index % _ROW, index // _ROW) for index, row in enumerate(rows.tolist()))
        content = "/S cs " + "".join(swatches)
        page = pdfium.paint(
            content.encode(), {"/ColorSpace": {"/S": self.source}}, _ROW, -(-len(rows) // _ROW)
        )
        return page.reshape(-1, 3)[: len(rows)]

    def default_range(self) -> Sequence[float]:
        """The least and greatest value of the first channel."""
        return numbers(entry(self.details, "/Range"))[:2] or (0, 1)


def _levels(values: Pixels) -> Pixels:
    return (values.clip(0, 1) * 255 + 0.5).astype(np.uint8)


def _named(name: Any, scopes: Sequence[Any]) -> Any:
    found = (entry(resources, "/ColorSpace", name) for resources in scopes)
    return next((space for space in found if space is not None), None)


class ColourSpaces:
    """The colour spaces of one file, each read once."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self.gray, self.rgb, self.cmyk = (
            ColourSpace([Name(f"/Device{name}")]) for name in ("Gray", "RGB", "CMYK")
        )
        self.devices = {space.channels: space for space in (self.gray, self.rgb, self.cmyk)}
        self._known: dict[object, ColourSpace | None] = {}

    def find(self, value: Any, scopes: Sequence[Any] = (), depth: int = 0) -> ColourSpace | None:
        """None if the space is missing or damaged. Names are looked up in each of the resources `scopes`."""
        self._limits.check_nesting(depth)
        items = listed(value)
        if not items or not isinstance(items[0], Name):
            return None
        word = items[0].unparse(resolved=True).decode()
        is_alias = isinstance(value, Name) and word not in _CHANNELS
        if is_alias and (named := _named(value, scopes)) is not None:
            return self.find(named, scopes, depth + 1)
        family = _SHORT.get(word, word)
        if family in ("/DeviceGray", "/DeviceRGB", "/DeviceCMYK"):
            return self.device(_CHANNELS[family], scopes)
        defaults = [self.device(channels, scopes) for channels in _DEFAULTS if family in _BASE_AT]
        key = value.unparse(resolved=True), *defaults
        if key not in self._known:
            self._known[key] = self._read([Name(family), *items[1:]], scopes, depth)
        return self._known[key]

    def device(self, channels: int, scopes: Sequence[Any]) -> ColourSpace:
        """The space in which device colours are meant (ISO 32000-1, 8.6.5.6)."""
        device, default = self.devices[channels], self.find(_named(_DEFAULTS[channels], scopes))
        if not default or default is device or default.channels != channels or default.base:
            return device
        default.default_for = device
        return default

    def rendered_as(self) -> ChainMap[PackedColour, PackedColour]:
        """How PDFium shows the flat colours that it does not show as they are meant."""
        return ChainMap(*(space.rendered_as for space in (self.cmyk, *self._known.values()) if space))

    def _read(self, items: list[Any], scopes: Sequence[Any], depth: int) -> ColourSpace | None:
        family, base = str(items[0]), None
        if len(items) > (at := _BASE_AT.get(family, len(items))):
            if (base := self.find(items[at], scopes, depth + 1)) is None:
                return None
            items[at] = base.source
        elif family in _BASE_AT and family != "/Pattern":
            return None
        if family == "/Separation":
            whole = isinstance(items[1], Name)
        elif family == "/ICCBased":
            whole = len(items) > 1 and entry(items[1], "/N") in (1, 3, 4)
        else:
            whole = family in _CHANNELS or (
                family == "/DeviceN" and isinstance(items[1], Array) and len(items[1]) > 0
            )
        return ColourSpace(items, base) if whole else None
