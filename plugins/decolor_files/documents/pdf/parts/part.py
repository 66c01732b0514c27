"""The pieces of a file that hold colour."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from decolor_core.host import PackedColour, PageMap, is_gray

from ....picture import Pixels
from ....problem import Problem
from ..file.saving import StreamStore

MOST_DRAWS = 5_000_000  # of forms and pictures on a page: a few nested forms can ask for billions


def as_number(level: int) -> str:
    """The shortest text that renders as this level of 255."""
    texts = (f"{level / 255:.{digits}f}" for digits in range(4))
    return next(text for text in texts if abs(float(text) * 255 - level) < 0.3)


class DamagedPart(Exception):
    """A part cannot be read, and stays as it is. The text names its kind: "a picture"."""


class Part(ABC):
    flat_colours: Collection[PackedColour] = ()  # the colours that it paints with
    thin: Collection[PackedColour] = ()  # those of text and lines
    is_continuous_tone = False  # whether it has other colours, as pictures and gradients do
    digest: bytes | None = None  # the same for copies, which get the same grays

    @abstractmethod
    def rewrite(self, grays: PageMap, store: StreamStore) -> str | None:
        """Change the file, and say what was lost, if anything."""

    def sample(self) -> Pixels:
        """`(N, 3)` uint8: a fair sample of the blended colours."""
        return np.empty((0, 3), np.uint8)


@dataclass
class Inventory:
    """All that a page or an object draws, directly or through others."""

    parts: dict[Part, None] = field(default_factory=dict)  # ordered, so that results repeat
    notes: set[str] = field(default_factory=set)
    is_translucent: bool = False
    draws: int = 1
    height: int = 0  # levels of nesting

    def add(self, other: "Inventory", times: int = 0) -> None:
        self.parts |= other.parts
        self.notes |= other.notes
        self.is_translucent |= other.is_translucent
        self.draws += other.draws * times
        self.height = max(self.height, other.height + 1)
        if self.draws > MOST_DRAWS:
            raise Problem(f"a page draws more than the limit of {MOST_DRAWS:,} nested objects")

    @property
    def has_colour(self) -> bool:
        return any(part.is_continuous_tone or not all(map(is_gray, part.flat_colours)) for part in self.parts)
