"""`Paints`: the flat colours that a drawing names, and what it uses them for."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from .packed import PackedColour, is_gray

ROLES = ("fill", "line", "text", "overprint")  # an overprint is a fill through which black ink shows


@dataclass
class Paints:
    opacity: dict[PackedColour, float] = field(default_factory=dict)  # of every colour, the greatest
    roles: dict[str, set[PackedColour]] = field(default_factory=lambda: {role: set() for role in ROLES})

    def add(self, colour: PackedColour, role: str, opacity: float = 1.0) -> None:
        if opacity > 0:
            self.opacity[colour] = max(opacity, self.opacity.get(colour, 0.0))
            self.roles[role].add(colour)

    @classmethod
    def union(cls, several: Iterable[Paints]) -> Paints:
        joined = cls()
        for paints in several:
            for role, colours in paints.roles.items():
                for colour in colours:
                    joined.add(colour, role, paints.opacity[colour])
        return joined

    @property
    def colours(self) -> set[PackedColour]:
        return set(self.opacity)

    @property
    def chromatic(self) -> set[PackedColour]:
        return {colour for colour in self.opacity if not is_gray(colour)}

    @property
    def thin(self) -> set[PackedColour]:
        return self.roles["text"] | self.roles["line"]

    @property
    def areas(self) -> set[PackedColour]:
        return self.roles["fill"] | self.roles["overprint"]
