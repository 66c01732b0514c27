"""Gray PDF functions, as small as will follow a table of levels."""

import zlib
from itertools import combinations_with_replacement, pairwise
from typing import Any

import numpy as np
from pikepdf import Array, Dictionary, Stream

from ....picture import Pixels
from ..file.saving import StreamStore
from ..objects import numbers
from .part import as_number

_TOLERANCE = 2  # levels
_GROWTH, _SPARE = 0.05, 1024  # a share of the file, and bytes
_KNOT_BYTES = 10
_HIGHEST_DEGREE = 4


class Functions:
    """The gray functions of a file. A drawing may use one a thousand times, or have a thousand."""

    def __init__(self, file_size: int) -> None:
        self._room = _GROWTH * file_size + _SPARE
        self.made: dict[bytes, Any] = {}  # by likeness; None until it is made

    def share(self) -> float:
        """Bytes by which each may grow. Where there are very many, they follow the map less closely."""
        return self._room / len(self.made)


def piecewise(levels: Pixels, domain: list[float], room: float) -> Dictionary:
    """Straight lines through 1D `levels`. Unlike streams of samples, these are compressed together."""
    knots, positions = [0, len(levels) - 1], np.arange(len(levels))
    while (len(knots) - 1) * _KNOT_BYTES <= room:
        error = np.abs(np.interp(positions, knots, levels[knots]) - levels)
        if error.max() <= _TOLERANCE:
            break
        knots = sorted([*knots, int(error.argmax())])
    grays = [float(as_number(level)) for level in levels[knots].tolist()]
    lines = [Dictionary(FunctionType=2, Domain=[0, 1], N=1, C0=[a], C1=[b]) for a, b in pairwise(grays)]
    if len(lines) == 1 and domain == [0, 1]:
        return lines[0]
    digits = 3 - int(np.floor(np.log10(domain[1] - domain[0])))
    bounds = np.linspace(domain[0], domain[1], len(levels))[knots[1:-1]].round(digits).tolist()
    return Dictionary(
        FunctionType=3, Domain=domain, Bounds=bounds, Encode=[0, 1] * len(lines), Functions=lines
    )


def with_gray_stage(program: Stream, colours: Pixels, levels: Pixels, store: StreamStore) -> Stream:
    """A calculator function that gives RGB, followed by a polynomial that takes `colours` to `levels`."""
    for degree in range(1, _HIGHEST_DEGREE + 1):
        terms = [term for n in range(degree + 1) for term in combinations_with_replacement(range(3), n)]
        table = np.stack([(colours[:, list(term)] / 255).prod(axis=1) for term in terms], axis=1)
        weights = np.linalg.lstsq(table, levels / 255, rcond=1e-4)[0]
        if np.abs(table @ weights * 255 - levels).max() <= _TOLERANCE:
            break
    # The stack holds red, green, blue, the sum so far and the term.
    steps = [
        f"{weight:.4f} {''.join(f'{4 - channel} index mul ' for channel in term)}add"
        for weight, term in zip(weights, terms, strict=True)
    ]
    ending = f"\n0 {' '.join(steps)} 4 1 roll pop pop pop}}"
    function = store.pdf.make_stream(
        b"", FunctionType=4, Domain=numbers(program.get("/Domain")), Range=[0, 1]
    )
    store.put(function, zlib.compress(program.read_bytes().rpartition(b"}")[0] + ending.encode()))
    return function


def coarsest(levels: Pixels) -> Pixels:
    """The coarsest even grid whose interpolation stays close to the 2D `levels`."""
    for _ in range(2):
        length = levels.shape[1]
        for count in (2**power + 1 for power in range(max(length - 2, 1).bit_length())):
            coarse = np.rint(_resample(levels, count))
            if length > count and np.abs(_resample(coarse, length) - levels).max() <= _TOLERANCE:
                levels = coarse
                break
        levels = levels.T
    return levels.astype(np.uint8)


def _resample(rows: Pixels, count: int) -> Pixels:
    position = np.linspace(0, rows.shape[1] - 1, count)
    left = position.astype(int).clip(0, max(rows.shape[1] - 2, 0))
    right = np.minimum(left + 1, rows.shape[1] - 1)
    return rows[:, left] * (1 - (position - left)) + rows[:, right] * (position - left)


def sampled(levels: Pixels, domain: list[float], store: StreamStore) -> Stream:
    size = Array(levels.shape[::-1])
    function = store.pdf.make_stream(
        b"", FunctionType=0, Domain=domain, Range=[0, 1], Size=size, BitsPerSample=8
    )
    store.put(function, zlib.compress(levels.tobytes()))
    return function
