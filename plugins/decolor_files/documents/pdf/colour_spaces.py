"""Colour spaces, and the sRGB that their colours show as."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pikepdf import Array, Name

from decolor_core.host import PackedColour, is_gray, pack

from ...picture import Pixels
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
_SAME_TINT = 2  # levels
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
        self._known: dict[tuple[float, ...], PackedColour] = {}

    def colours(self, values: list[tuple[float, ...]]) -> list[PackedColour]:
        """`to_rgb`, packed. Pages repeat a few colours, and a scratch page takes milliseconds."""
        if len(self._known) > _BATCH:
            self._known.clear()
        if new := [row for row in values if row not in self._known]:
            self._known.update(zip(new, pack(self.to_rgb(new)).tolist(), strict=True))
        return [self._known[row] for row in values]

    def to_rgb(self, values: ArrayLike) -> Pixels:
        """`(N, 3)` uint8 for `(N, channels)` values. Black ink alone is the gray of that much ink."""
        rows = np.asarray(values, float).reshape(-1, self.channels)
        if self.family in ("/DeviceGray", "/DeviceRGB"):
            return _levels(np.broadcast_to(rows, (len(rows), 3)))
        black = np.array([ink in _BLACK_INKS for ink in self.inks] or [False] * self.channels)
        if self._is_process:
            black[3] = True
        is_rich_black = (rows[:, black] >= 1).any(axis=1)
        only_black = ~rows[:, ~black].any(axis=1) & black.any() | is_rich_black
        rgb = np.empty((len(rows), 3), np.uint8)
        rgb[only_black] = _levels(1 - rows[only_black][:, black].sum(axis=1, keepdims=True))
        shown = self.shown(rows[~only_black])
        gray, is_tint = self._as_black_ink(shown)
        rgb[~only_black] = np.where(is_tint[:, None], gray[:, None], shown)
        if self.channels == 3 and self.base is None:
            rgb[(rgb >= _PAPER).all(axis=1)] = 255  # or rounding would print dots all over the paper
        return rgb

    def shown(self, rows: Pixels) -> Pixels:
        """As a viewer shows them, with black ink as a dark gray."""
        batches = [self._paint(rows[start : start + _BATCH]) for start in range(0, len(rows), _BATCH)]
        return np.concatenate(batches) if batches else np.empty((0, 3), np.uint8)

    def keep_black_ink(self, shown: Pixels) -> Pixels:
        """`(..., 3)` colours of a picture or gradient; as from `to_rgb`, if all are black ink alone."""
        if self._black_ramp is None or not self._as_black_ink(shown.reshape(-1, 3)[::61])[1].all():
            return shown
        gray, is_tint = self._as_black_ink(shown)
        return np.repeat(gray[..., None], 3, axis=-1) if is_tint.all() else shown

    def with_black_ink(self, page: Pixels) -> Pixels:
        """A rendered page with the tints of black ink at the grays that they will have."""
        if not any(is_gray(colour) and 0 < colour < 0xFFFFFF for colour in self._known.values()):
            return page
        gray, is_tint = self._as_black_ink(page)
        return np.where(is_tint[..., None], gray[..., None], page)

    @property
    def _is_process(self) -> bool:
        return self.channels == 4 and self.base is None

    @cached_property
    def _black_ramp(self) -> Pixels | None:
        """How the tints of black ink show, from full to none."""
        if self.inks and set(self.inks) <= _BLACK_INKS:
            return self.shown(np.outer(np.linspace(1, 0, 256), np.eye(self.channels)[0]))
        if self._is_process:
            return self.shown(np.outer(np.linspace(1, 0, 256), (0, 0, 0, 1)))
        return self.base._black_ramp if self.base else None

    def _as_black_ink(self, shown: Pixels) -> tuple[Pixels, Pixels]:
        """The nearest tint's gray, and whether the colour is that tint."""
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


class ColourSpaces:
    """The colour spaces of one file, each read once."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self.gray, self.rgb, self.cmyk = (
            ColourSpace([Name(f"/Device{name}")]) for name in ("Gray", "RGB", "CMYK")
        )
        self.devices = {space.channels: space for space in (self.gray, self.rgb, self.cmyk)}
        self._known: dict[bytes, ColourSpace | None] = {
            space.family.encode(): space for space in self.devices.values()
        }

    def find(self, value: Any, resources: Any = None, depth: int = 0) -> ColourSpace | None:
        """None if the space is missing or damaged."""
        self._limits.check_nesting(depth)
        items = listed(value)
        if not items or not isinstance(items[0], Name):
            return None
        word = items[0].unparse(resolved=True).decode()
        is_alias = isinstance(value, Name) and word not in _CHANNELS
        if is_alias and (named := entry(resources, "/ColorSpace", value)) is not None:
            return self.find(named, resources, depth + 1)
        family = _SHORT.get(word, word)
        key = value.unparse(resolved=True) if len(items) > 1 else family.encode()
        if key not in self._known:
            self._known[key] = self._read([Name(family), *items[1:]], resources, depth)
        return self._known[key]

    def _read(self, items: list[Any], resources: Any, depth: int) -> ColourSpace | None:
        family, base = str(items[0]), None
        if len(items) > (at := _BASE_AT.get(family, len(items))):
            if (base := self.find(items[at], resources, depth + 1)) is None:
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
