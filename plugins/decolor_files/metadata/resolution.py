"""How large a picture's pixels are."""

from __future__ import annotations

from typing import NamedTuple


class Resolution(NamedTuple):
    x: float
    y: float
    per_inch: bool = True  # otherwise x and y give only the pixel aspect ratio

    @classmethod
    def stated(cls, x: float, y: float, units_per_inch: float | None) -> Resolution | None:
        """The resolution from a file's fields, or None if they are zero, or unitless and square."""
        if x <= 0 or y <= 0 or (units_per_inch is None and x == y):
            return None
        return cls(x * (units_per_inch or 1), y * (units_per_inch or 1), units_per_inch is not None)

    def per_metre(self) -> tuple[int, int]:
        return round(self.x / 0.0254), round(self.y / 0.0254)
