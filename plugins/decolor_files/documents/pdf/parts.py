"""The pieces of a file that hold colour."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from ...picture import Pixels
from ...problem import Problem
from ..tones import Tones
from .saving import Store

Colour = int  # 0xRRGGBB
MOST_DRAWS = 5_000_000  # of forms and pictures on a page: a few nested forms can ask for billions


def pack(rgb: Pixels) -> Pixels:
    return rgb[..., 0].astype(np.int32) << 16 | rgb[..., 1].astype(np.int32) << 8 | rgb[..., 2]


def unpack(colours: Collection[Colour]) -> Pixels:
    return (np.fromiter(colours, np.int32, len(colours))[:, None] >> (16, 8, 0)).astype(np.uint8)


def is_gray(colour: Colour) -> bool:
    return colour == (colour & 255) * 0x010101


@dataclass(frozen=True)
class Grays:
    """A page's map, and the levels that some flat colours have been given already."""

    tones: Tones
    held: Mapping[Colour, int] = field(default_factory=dict)

    def levels(self, colours: Collection[Colour]) -> dict[Colour, int]:
        fitted = np.rint(self.tones.of_colours(unpack(colours) / 255) * 255).astype(int).tolist()
        return {colour: self.held.get(colour, level) for colour, level in zip(colours, fitted, strict=True)}


def as_number(level: int) -> str:
    """The shortest text that renders as this level of 255."""
    texts = (f"{level / 255:.{digits}f}" for digits in range(4))
    return next(text for text in texts if abs(float(text) * 255 - level) < 0.3)


class Damaged(Exception):
    """A part cannot be read, and stays as it is. The text names its kind: "a picture"."""


class Part(ABC):
    flat: Collection[Colour] = ()  # the colours that it paints with
    thin: Collection[Colour] = ()  # those of text and lines
    blended = False  # whether it has other colours, as pictures and gradients do
    likeness: bytes | None = None  # the same for copies, which get the same grays

    @abstractmethod
    def rewrite(self, grays: Grays, store: Store) -> str | None:
        """Change the file, and say what was lost, if anything."""

    def sample(self) -> Pixels:
        """`(N, 3)` uint8: a fair sample of the blended colours."""
        return np.empty((0, 3), np.uint8)


@dataclass
class Drawing:
    """All that a page or an object draws, directly or through others."""

    parts: dict[Part, None] = field(default_factory=dict)  # ordered, so that results repeat
    notes: set[str] = field(default_factory=set)
    is_translucent: bool = False
    draws: int = 1
    height: int = 0  # levels of nesting

    def add(self, other: "Drawing", times: int = 0) -> None:
        self.parts |= other.parts
        self.notes |= other.notes
        self.is_translucent |= other.is_translucent
        self.draws += other.draws * times
        self.height = max(self.height, other.height + 1)
        if self.draws > MOST_DRAWS:
            raise Problem(f"a page draws more than the limit of {MOST_DRAWS:,} nested objects")

    @property
    def has_colour(self) -> bool:
        return any(part.blended or not all(map(is_gray, part.flat)) for part in self.parts)
