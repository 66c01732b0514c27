"""What an `auto` map remembers of its fit, so that another picture can be fitted `like` it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .._shared.lazy import Array, np
from ..controls.pins import Colour
from .lattice import SIDE, Lattice

VERSION = 1
MOST_REMEMBERED = 256  # palette colours; a longer chain of maps forgets the oldest


@dataclass(frozen=True, eq=False)
class Memory:
    lattice: Lattice  # the fit, before strength, hue sliders and pins
    seen: Array  # one bool a node: whether a photograph or a gradient had colours there
    palette: Mapping[Colour, float] = field(default_factory=dict)  # L* of flat colours, the newest first

    def to_fields(self, formula: object) -> dict[str, Any]:
        fields = {
            "version": VERSION,
            "palette": {f"#{bytes(colour).hex()}": round(tone, 2) for colour, tone in self.palette.items()},
            "seen": np.packbits(self.seen).tobytes().hex(),
        }
        is_formula = isinstance(formula, Lattice) and np.array_equal(formula.offsets, self.lattice.offsets)
        return fields if is_formula else fields | self.lattice.to_fields()

    @classmethod
    def from_fields(cls, stored: Any, formula: object) -> Memory | None:
        """None for a later version: the formula alone decides the grays, so the map still works."""
        if not isinstance(stored, dict) or type(stored.get("version")) is not int:
            raise ValueError("'memory' must be an object with a 'version'")
        if stored["version"] > VERSION:
            return None
        has_own = "offsets" in stored or not isinstance(formula, Lattice)
        lattice = Lattice.from_fields(stored) if has_own else formula
        assert isinstance(lattice, Lattice)
        return cls(lattice, _read_seen(stored.get("seen")), _read_palette(stored.get("palette")))


def _read_seen(text: Any) -> Array:
    try:
        bits = np.unpackbits(np.frombuffer(bytes.fromhex(text), np.uint8))
    except (TypeError, ValueError):
        bits = np.zeros(0, np.uint8)
    if not 0 <= len(bits) - SIDE**3 < 8:
        raise ValueError(f"'seen' must hold {SIDE**3} bits in hexadecimal; got {text!r:.60}")
    return bits[: SIDE**3].astype(bool)


def _read_palette(stored: Any) -> dict[Colour, float]:
    if not isinstance(stored, dict) or len(stored) > MOST_REMEMBERED:
        raise ValueError(f"'palette' must give the L* of at most {MOST_REMEMBERED} colours")
    palette = {}
    for name, tone in stored.items():
        try:
            red, green, blue = bytes.fromhex(name.removeprefix("#"))
        except ValueError:
            raise ValueError(f"'palette' must name colours as #rrggbb; got {name!r:.60}") from None
        if type(tone) not in (int, float) or not 0 <= tone <= 100:
            raise ValueError(f"'palette' must give {name} an L* from 0 to 100; got {tone!r:.60}")
        palette[red, green, blue] = float(tone)
    return palette
