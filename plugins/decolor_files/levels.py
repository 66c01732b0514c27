"""Few, even gray levels for e-ink and laser printers, on which a chart's series stay apart."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PIL import Image

from decolor_core import GrayMap
from decolor_core.color import gray_to_lightness, rgb_to_lab
from decolor_core.host import CheckedImage, Colour, Steering, take_in, white_level

from .formats import Format
from .picture import Picture, Pixels, to_depth
from .writing import Encoding, fit_alpha, flatten

_APART_IN_COLOUR, _APART_IN_GRAY = 12.0, 2.0  # ΔE and L*: two such colours are series to keep apart
_MERGING = 1000.0  # the cost of merging two series; moving one from black to white costs 1
_TOUCHING = 100.0  # how many times more, if all of the picture's borders lie between the two
_SCAN_LINES, _MOST_FRAMES = 128, 8
_SAME_COLOUR = 12  # levels
_LOSSY, _LOSSY_ON_REQUEST = ("JPEG", "AVIF", "HEIC"), ("WebP", "JPEG XL", "JPEG 2000")


class Series:
    """The flat colours of graphics, and what it would cost to give two of them one level."""

    def __init__(self) -> None:
        self.costs: dict[tuple[Colour, Colour], float] = {}

    def add(self, images: Sequence[Pixels | CheckedImage]) -> None:
        for image in images[:: math.ceil(len(images) / _MOST_FRAMES)]:
            palette = sorted(Steering([image]).palette)
            borders = _borders(take_in(image), palette) if palette else Counter()
            lab = rgb_to_lab(np.reshape(palette, (-1, 3)) / 255)
            for one, other in itertools.combinations(range(len(palette)), 2):
                if math.dist(lab[one], lab[other]) >= _APART_IN_COLOUR:
                    pair, share = (palette[one], palette[other]), borders[one, other] / (borders.total() or 1)
                    self.costs[pair] = self.costs.get(pair, 0) + _MERGING * (1 + _TOUCHING * math.sqrt(share))


def _borders(image: CheckedImage, palette: list[Colour]) -> Counter[tuple[int, int]]:
    """How often two of the colours meet along some rows and columns, whatever blend lies between them."""
    down, across = (math.ceil(side / _SCAN_LINES) for side in image.shape)
    borders: Counter[tuple[int, int]] = Counter()
    for where, turn in ((np.s_[::down, :], np.asarray), (np.s_[:, ::across], np.transpose)):
        pixels = np.rint(flatten(np.dstack([*image.planes(where), image.opacity(where)])).clip(0, 1) * 255)
        nearest, labels = np.full(pixels.shape[:2], _SAME_COLOUR), np.full(pixels.shape[:2], -1)
        for label, colour in enumerate(palette):
            distance = np.abs(pixels - np.array(colour, np.float32)).max(axis=2)
            labels[distance < nearest] = label
            nearest = np.minimum(nearest, distance)
        for line in turn(labels):
            met = line[line >= 0]
            pairs = np.sort(np.stack([met[:-1], met[1:]], axis=1)[met[:-1] != met[1:]])
            borders.update(map(tuple, pairs.tolist()))
    return borders


@dataclass(frozen=True)
class Levels:
    count: int
    dither: bool = False
    anchors: tuple[tuple[int, int], ...] = ()  # (8-bit gray, level) of each series, black and white

    def keeping(self, series: Series, gray_map: GrayMap | None) -> "Levels":
        """Levels on which these series stay apart. Without a map, they are grays already."""
        if not series.costs:
            return self
        colours = np.array(list(series.costs), np.uint8)
        pairs = np.sort(gray_map.apply(colours) if gray_map else colours[..., 0], axis=1)
        apart = np.ptp(gray_to_lightness(pairs / 255), axis=1) >= _APART_IN_GRAY
        grays = np.union1d(pairs, [0, 255])
        darker, lighter = np.searchsorted(grays, pairs[apart]).T
        costs = np.zeros((len(grays), len(grays)))
        np.add.at(costs, (darker, lighter), np.array(list(series.costs.values()))[apart])
        levels = _assign(grays / 255, costs, self.count)
        if self.dither and (levels[darker] == levels[lighter]).any():
            return self  # too few levels for solid fills, but their patterns of dots will differ
        return Levels(self.count, self.dither, tuple(zip(grays.tolist(), levels.tolist(), strict=True)))

    def apply(self, picture: Picture, kind: Format, encoding: Encoding) -> None:
        """Put a gray picture on the levels, ready to be encoded as `kind`."""
        for frame in picture.frames:
            fit_alpha(frame, kind, encoding.background, picture.notes)  # later, it would blend new grays
            pixels = frame.pixels
            if frame.has_alpha and pixels[..., 1].min() == white_level(pixels.dtype):
                pixels = pixels[..., :1]
            gray = self._reduce(pixels[..., 0])
            frame.pixels = np.dstack([gray, to_depth(pixels[..., 1:], np.uint8)])
        picture.levels, picture.lossy = self.count, False
        if kind.name in _LOSSY or (kind.name in _LOSSY_ON_REQUEST and (encoding.quality or 100) < 100):
            picture.notes.append(f"lossy {kind.name} blurs the levels of --grays; PNG keeps them")

    def _reduce(self, gray: Pixels) -> Pixels:
        values = np.rint(np.linspace(0, 255, self.count)).astype(np.uint8)
        gray = gray if gray.dtype == np.uint8 else to_depth(gray, np.uint16)
        known, levels = np.transpose(self.anchors) if self.anchors else (values, np.arange(self.count))
        position = np.interp(np.linspace(0, 255, int(white_level(gray.dtype)) + 1), known, levels)
        if not self.dither:
            return values[np.rint(position).astype(int)][gray]
        # Diffusing the fraction to one bit is the same as diffusing the whole among even levels.
        whole, fraction = np.divmod(np.rint(position * 255).astype(int), 255)
        ups = np.asarray(Image.fromarray(fraction.astype(np.uint8)[gray]).convert("1"))
        return values[np.minimum(whole.astype(np.uint8)[gray], self.count - 1 - ups.astype(np.uint8)) + ups]


def _assign(grays: Pixels, merging: Pixels, count: int) -> Pixels:
    """The level of each rising gray, from black to white, for the least movement and merging.

    The grays are cut into runs, each on a higher level than the one before.
    """
    moving = (grays[:, None] - np.linspace(0, 1, count)) ** 2
    moving[0, 1:] = moving[-1, :-1] = np.inf
    below = np.full((len(grays) + 1, count + 1), np.inf)  # the least cost of n grays under each level
    below[0] = 0
    best = np.full((len(grays) + 1, count), np.inf)  # the same, with the last run on that level
    starts = np.zeros(best.shape, int)
    for end in range(1, len(grays) + 1):
        run = np.zeros(count)
        for start in reversed(range(end)):
            run += moving[start] + merging[start, start:end].sum()
            better = (cost := below[start, :-1] + run) < best[end]
            best[end, better], starts[end, better] = cost[better], start
        below[end, 1:] = np.minimum.accumulate(best[end])
    levels, end, level = np.zeros(len(grays), int), len(grays), count
    while end:
        level = int(best[end, :level].argmin())
        levels[starts[end, level] : end], end = level, starts[end, level]
    return levels
