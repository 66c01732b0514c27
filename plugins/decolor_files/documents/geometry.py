"""Affine matrices, in the order that PDF and SVG share, and the measures of a path."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from decolor_core.host import Shape

FAINTEST_STROKE = 0.1  # opacity

Point = tuple[float, float]


class Matrix(NamedTuple):
    a: float = 1.0
    b: float = 0.0
    c: float = 0.0
    d: float = 1.0
    e: float = 0.0
    f: float = 0.0

    @classmethod
    def scaling(cls, factor: float) -> "Matrix":
        return cls(a=factor, d=factor)

    def apply(self, x: float, y: float) -> Point:
        return self.a * x + self.c * y + self.e, self.b * x + self.d * y + self.f

    def then(self, other: "Matrix") -> "Matrix":
        turn = other._replace(e=0, f=0)
        return Matrix(*turn.apply(self.a, self.b), *turn.apply(self.c, self.d), *other.apply(self.e, self.f))

    def inverse(self) -> "Matrix":
        area = self.a * self.d - self.b * self.c
        turn = Matrix(self.d / area, -self.b / area, -self.c / area, self.a / area)
        return Matrix(e=-self.e, f=-self.f).then(turn)

    @property
    def scale(self) -> float:
        """By how much it enlarges lengths, on average."""
        return math.sqrt(abs(self.a * self.d - self.b * self.c))

    @property
    def is_regular(self) -> bool:
        """Whether it has an inverse that can be written down."""
        return all(abs(entry) < 1e9 for entry in self) and self.scale > 1e-6

    def corners(self, box: Sequence[float]) -> list[Point]:
        left, top, right, bottom = box
        return [self.apply(*at) for at in ((left, top), (right, top), (right, bottom), (left, bottom))]


def as_text(*values: float) -> str:
    """Without exponents, which PDF lacks."""
    texts = (f"{value:.{2 if abs(value) >= 100 else 4 if abs(value) >= 0.1 else 8}f}" for value in values)
    return " ".join(text.rstrip("0").rstrip(".") for text in texts)


def measured(paints: Shape, points: Sequence[Point], matrix: Matrix) -> Shape | None:
    """`paints`, with the measures of a path through these points, which `matrix` takes to the rendering."""
    placed = [matrix.apply(*point) for point in points]
    if len(placed) < 2 or not matrix.is_regular or not all(abs(x) + abs(y) < 1e9 for x, y in placed):
        return None
    across, down = zip(*placed, strict=True)
    return paints._replace(
        box=(min(across), min(down), max(across), max(down)),
        width=paints.width * matrix.scale,
        dash=tuple(length / (paints.width or 1) for length in paints.dash) if any(paints.dash) else (),
        points=len(placed),
        is_closed=paints.is_closed or (len(placed) > 2 and math.dist(placed[0], placed[-1]) < 0.1),
        is_rectilinear=all(min(abs(p[0] - q[0]), abs(p[1] - q[1])) < 0.1 for p, q in pairwise(placed)),
    )
