"""Rectangles and selections on the canvas, without numpy."""

from dataclasses import dataclass, field

Area = tuple[int, int, int, int]  # left, top, width and height

_SOLID = b"\x00\xff"


def overlap(one: Area, other: Area) -> Area | None:
    left, top = max(one[0], other[0]), max(one[1], other[1])
    right, bottom = (min(area[axis] + area[axis + 2] for area in (one, other)) for axis in (0, 1))
    return (left, top, right - left, bottom - top) if left < right and top < bottom else None


def enclosing(areas: list[Area]) -> Area:
    left, top = (min(area[axis] for area in areas) for axis in (0, 1))
    right, bottom = (max(area[axis] + area[axis + 2] for area in areas) for axis in (0, 1))
    return left, top, right - left, bottom - top


@dataclass(frozen=True)
class Selection:
    """`mask` has one byte for each pixel of `area`, from 0 for unselected to 255."""

    area: Area
    mask: bytes = field(repr=False)

    def moved(self, across: int, down: int) -> "Selection":
        left, top, width, height = self.area
        return Selection((left + across, top + down, width, height), self.mask)

    def mask_of(self, area: Area) -> bytes:
        """The mask over another rectangle, cut or padded with zeros."""
        return self.mask if area == self.area else b"".join(self._rows(area))

    def touches(self, area: Area) -> bool:
        shared = overlap(self.area, area)
        return shared is not None and any(row.strip(b"\0") for row in self._rows(shared))

    def __or__(self, other: "Selection") -> "Selection":
        area = enclosing([self.area, other.area])
        return Selection(area, b"".join(map(_maximum, self._rows(area), other._rows(area))))

    def _rows(self, area: Area) -> list[bytes]:
        rows = [bytes(area[2])] * area[3]
        if shared := overlap(self.area, area):
            left, top, width, height = shared
            margin = bytes(left - area[0])
            for row in range(top, top + height):
                start = (row - self.area[1]) * self.area[2] + left - self.area[0]
                rows[row - area[1]] = (margin + self.mask[start : start + width]).ljust(area[2], b"\0")
        return rows


def _maximum(one: bytes, other: bytes) -> bytes:
    if one.translate(None, _SOLID) and other.translate(None, _SOLID):
        return bytes(map(max, one, other))
    # Where one row is unfeathered, a bitwise OR gives the same a hundred times faster.
    return (int.from_bytes(one, "big") | int.from_bytes(other, "big")).to_bytes(len(one), "big")
