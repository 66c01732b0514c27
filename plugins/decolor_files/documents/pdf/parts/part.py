"""The pieces of a file that hold colour."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from pikepdf import Dictionary

from decolor_core.host import PageMap, Paints

from ....picture import Pixels
from ....problem import Problem
from ...document import has_colour
from ..file.saving import StreamStore

MOST_DRAWS = 5_000_000  # of forms and pictures on a page: a few nested forms can ask for billions


def as_number(level: int) -> str:
    """The shortest text that renders as this level of 255."""
    texts = (f"{level / 255:.{digits}f}" for digits in range(4))
    return next(text for text in texts if abs(float(text) * 255 - level) < 0.3)


class DamagedPart(Exception):
    """A part cannot be read, and stays as it is. The text names its kind: "a picture"."""


class Part(ABC):
    is_continuous_tone = False  # whether it has colours beside its flat ones, as pictures and gradients do
    digest: bytes | None = None  # the same for copies, which get the same grays

    @cached_property
    def paints(self) -> Paints:
        return Paints()

    @abstractmethod
    def rewrite(self, page_map: PageMap, store: StreamStore) -> str | None:
        """Change the file, and say what was lost, if anything."""

    def names_colour(self) -> bool:
        """Whether anything in it is not gray. A picture or gradient in a colour space may still be."""
        return bool(self.paints.chromatic) or (self.is_continuous_tone and has_colour(self.sample()))

    def sample(self) -> Pixels:
        """`(N, 3)` uint8: a fair sample of the continuous tones."""
        return np.empty((0, 3), np.uint8)


@dataclass
class Inventory:
    """All that a page or an object draws, directly or through others."""

    parts: dict[Part, None] = field(default_factory=dict)  # ordered, so that results repeat
    notes: set[str] = field(default_factory=set)
    blending: dict[object, Dictionary] = field(default_factory=dict)  # ExtGStates whose mode may fail in gray
    is_translucent: bool = False
    draws: int = 1
    height: int = 0  # levels of nesting

    def add(self, other: "Inventory", times: int = 0) -> None:
        self.parts |= other.parts
        self.notes |= other.notes
        self.blending |= other.blending
        self.is_translucent |= other.is_translucent
        self.draws += other.draws * times
        self.height = max(self.height, other.height + 1)
        if self.draws > MOST_DRAWS:
            raise Problem(f"a page draws more than the limit of {MOST_DRAWS:,} nested objects")

    @property
    def has_colour(self) -> bool:
        return any(part.is_continuous_tone or part.paints.chromatic for part in self.parts)
