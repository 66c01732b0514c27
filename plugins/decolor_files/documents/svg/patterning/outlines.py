"""The geometry of SVG elements: lengths, transforms, viewports, and points along their outlines."""

import math
import re
from collections.abc import Mapping

from ...geometry import Matrix, Point

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_PIXELS = {"pt": 4 / 3, "pc": 16, "in": 96, "cm": 96 / 2.54, "mm": 96 / 25.4, "em": 16}
_COMMAND = re.compile(r"([MLHVCSQTAZ])([^MLHVCSQTAZ]*)", re.IGNORECASE)
_ARC = re.compile(r"[\s,]*".join([f"({_NUMBER})"] * 3 + ["([01])"] * 2 + [f"({_NUMBER})"] * 2))
_PAIRS = {"M": 1, "L": 1, "T": 1, "S": 2, "Q": 2, "C": 3}


def numbers(text: str) -> list[float]:
    return [float(word) for word in re.findall(_NUMBER, text)]


def length(text: str, whole: float = 0.0) -> float:
    """In pixels; a percentage is of `whole`."""
    found = re.match(rf"\s*({_NUMBER})\s*([a-z%]*)", text)
    return float(found[1]) * {"%": whole / 100, **_PIXELS}.get(found[2], 1) if found else 0.0


def transform(text: str) -> Matrix:
    matrix = Matrix()
    for name, arguments in re.findall(r"(\w+)\s*\(([^)]*)\)", text):
        values = [value for value in numbers(arguments) if math.isfinite(value)] or [0.0]
        first, second, third = [*values, 0, 0][:3]
        sine, cosine, slope = (of(math.radians(first)) for of in (math.sin, math.cos, math.tan))
        turn = Matrix(e=-second, f=-third).then(Matrix(cosine, sine, -sine, cosine, second, third))
        steps = {
            "matrix": Matrix(*values[:6]),
            "translate": Matrix(e=first, f=second),
            "scale": Matrix(a=first, d=values[-1]),
            "rotate": turn,
            "skewX": Matrix(c=slope),
            "skewY": Matrix(b=slope),
        }
        matrix = steps.get(name, Matrix()).then(matrix)
    return matrix


def viewport(declared: Mapping[str, str], size: Point) -> tuple[Matrix, Point]:
    """The matrix from an svg element's viewBox to its viewport, and the size that percentages refer to."""
    box, aspect = numbers(declared.get("viewBox", "")), declared.get("preserveAspectRatio", "")
    if len(box) != 4 or min(box[2:]) <= 0:
        return Matrix(), size
    across, down = size[0] / box[2], size[1] / box[3]
    if "none" not in aspect:
        across = down = (max if "slice" in aspect else min)(across, down)
    x, y = (0 if f"{axis}Min" in aspect else 1 if f"{axis}Max" in aspect else 0.5 for axis in "xY")
    left, top = x * (size[0] - across * box[2]), y * (size[1] - down * box[3])
    return Matrix(e=-box[0], f=-box[1]).then(Matrix(across, 0, 0, down, left, top)), (box[2], box[3])


def outline(name: str, declared: Mapping[str, str], size: Point) -> tuple[list[Point], bool]:
    """Points whose box is about the shape's, and whether it is closed."""

    def pair(across: str, down: str) -> Point:
        return length(declared.get(across, ""), size[0]), length(declared.get(down, ""), size[1])

    if name == "rect":
        (x, y), (width, height) = pair("x", "y"), pair("width", "height")
        return Matrix().corners((x, y, x + width, y + height)), True
    if name in ("circle", "ellipse"):
        (x, y), (across, down) = pair("cx", "cy"), pair("r", "r") if name == "circle" else pair("rx", "ry")
        return [(x - across, y), (x, y - down), (x + across, y), (x, y + down)], True
    if name == "line":
        return [pair("x1", "y1"), pair("x2", "y2")], False
    data = declared.get("d", "") if name == "path" else "M" + declared.get("points", "")
    return _path_points(data), name == "polygon" or "z" in data.lower()


def _path_points(data: str) -> list[Point]:
    points: list[Point] = []
    here = start = (0.0, 0.0)
    for letter, arguments in _COMMAND.findall(data):
        command = letter.upper()
        values = (
            [float(v) for arc in _ARC.findall(arguments) for v in arc]
            if command == "A"
            else numbers(arguments)
        )
        count = 7 if command == "A" else 2 * _PAIRS.get(command, 0) or 1
        here = start if command == "Z" else here
        for at in range(0, len(values) - count + 1, count):
            given, (x, y) = values[at : at + count], here if letter.islower() else (0, 0)
            if command in "HVZ":
                points.append((x + given[0], here[1]) if command == "H" else (here[0], y + given[0]))
            elif command == "A":
                end = x + given[5], y + given[6]
                points += [*_arc_points(here, end, max(map(abs, given[:2])), given[3], given[4]), end]
            else:
                points += [(x + dx, y + dy) for dx, dy in zip(given[::2], given[1::2], strict=True)]
            here = points[-1]
            start = here if command == "M" and not at else start
    return points


def _arc_points(start: Point, end: Point, radius: float, is_large: float, is_clockwise: float) -> list[Point]:
    """Along an arc, which is taken to be circular."""
    first, chord = complex(*start), complex(*end) - complex(*start)
    if not 0 < math.dist(start, end) < 1e9:
        return []
    half = math.asin(min(abs(chord) / (2 * radius + 1e-9), 1))
    sweep = 2 * (math.pi - half if is_large else half) * (1 if is_clockwise else -1)
    turns = [complex(math.cos(sweep * step / 8), math.sin(sweep * step / 8)) - 1 for step in range(1, 9)]
    along = [first + chord * turn / turns[-1] for turn in turns[:-1] if turns[-1]]
    return [(point.real, point.imag) for point in along]
