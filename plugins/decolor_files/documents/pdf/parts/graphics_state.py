"""The parts of the graphics state that decide how a colour shows (ISO 32000-1, 8.4.5)."""

import hashlib
from typing import Any, NamedTuple

import numpy as np
from pikepdf import Dictionary, Name, Stream

from ....picture import Pixels
from .. import pdfium
from ..colour_spaces import ColourSpace
from ..objects import discard, entry, listed, numbers

_UNCHANGED = 2  # levels by which a transfer function may miss the identity


class Paint(NamedTuple):
    space: ColourSpace
    values: tuple[float, ...] | None  # None for a pattern, and for a colour that the caller has set
    is_inherited: bool = False  # whether the space is the caller's


class Transfer:
    """Transfer functions, which change each channel after the colour is chosen.

    One for each channel would tint the grays, and many viewers and printers ignore them all. So they are
    taken out of the file and applied to the flat colours. Pictures and gradients get that of green.
    """

    def __init__(self, functions: list[Any]) -> None:
        self.table = np.stack([_sample(function) for function in (functions * 3)[:3]], axis=1)
        self.name = "Transfer" + hashlib.sha256(self.table[:, 1].tobytes()).hexdigest()[:8]
        self.for_gray = (functions * 3)[1]

    def apply(self, rgb: Pixels) -> Pixels:
        return self.table[rgb, np.arange(3)]


def _sample(function: Any) -> Pixels:
    if not isinstance(function, Dictionary | Stream):
        return np.arange(256, dtype=np.uint8)
    ramp = b"".join(b"%.4f g %d 0 1 1 re f " % (level / 255, level) for level in range(256))
    return pdfium.paint(b"/T gs " + ramp, {"/ExtGState": {"/T": {"/TR": function}}}, 256, 1)[0, :, 1]


class GraphicsState(NamedTuple):
    """It is immutable, so q need not copy it."""

    fill: Paint
    stroke: Paint
    fill_opacity: float = 1.0
    stroke_opacity: float = 1.0
    fill_overprints: bool = False
    stroke_overprints: bool = False
    zero_leaves_ink: bool = False  # overprint mode 1
    blends: bool = False  # in any mode but Normal
    transfer: Transfer | None = None
    strokes_text: bool = False

    def paint(self, side: int) -> Paint:
        return self.stroke if side else self.fill

    def with_paint(self, side: int, paint: Paint) -> "GraphicsState":
        return self._replace(stroke=paint) if side else self._replace(fill=paint)

    def lets_black_through(self, side: int, paint: Paint) -> bool:
        """Whether the paint overprints in inks other than black, so that black text below it still shows."""
        if self.blends or not (self.stroke_overprints if side else self.fill_overprints):
            return False
        if paint.values is not None and paint.space.family != "/Indexed" and not any(paint.values):
            return False  # white, which is meant to cover, and does on screen
        if paint.space.is_process:
            return self.zero_leaves_ink and paint.values is not None and not paint.values[3]
        return paint.space.has_only_coloured_inks

    def context(self) -> tuple[object, ...]:
        """What changes the gray copy of any form that is drawn in this state."""
        overprints = (self.fill_overprints or self.stroke_overprints) and not self.blends
        overprint = (self.fill_overprints, self.stroke_overprints, self.zero_leaves_ink)
        return overprint if overprints else None, self.transfer


def blend_mode(parameters: Any) -> str:
    mode = next((str(name) for name in listed(parameters.get("/BM")) if isinstance(name, Name)), "/Normal")
    return "/Normal" if mode == "/Compatible" else mode


def take_changes(parameters: Dictionary) -> dict[str, Any]:
    """The fields that an ExtGState dictionary sets. Its transfer functions are removed: call this once."""
    changes: dict[str, Any] = {}
    for field, key in (("fill_opacity", "/ca"), ("stroke_opacity", "/CA")):
        for opacity in numbers(parameters.get(key))[:1]:
            changes[field] = min(max(opacity, 0), 1)
    if "/OP" in parameters:
        changes["stroke_overprints"] = changes["fill_overprints"] = entry(parameters, "/OP") is True
    if "/op" in parameters:
        changes["fill_overprints"] = entry(parameters, "/op") is True
    if "/OPM" in parameters:
        changes["zero_leaves_ink"] = numbers(parameters.get("/OPM")) == [1]
    if "/BM" in parameters:
        changes["blends"] = blend_mode(parameters) != "/Normal"
    if functions := listed(parameters.get("/TR2", parameters.get("/TR"))):
        changes["transfer"] = None
        if not all(isinstance(function, Name) for function in functions):
            transfer = Transfer(functions)
            if np.abs(transfer.table - np.arange(256)[:, None]).max() > _UNCHANGED:
                changes["transfer"] = transfer
            discard(parameters, "/TR", "/TR2")
    return changes
