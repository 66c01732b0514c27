"""Which page's map each part gets, when several pages draw it or a copy of it."""

from collections import Counter, defaultdict
from contextlib import suppress

from decolor_core.host import PackedColour, Page, Paints, main_colours

from .parts.part import DamagedPart, Inventory, Part


def assign(inventories: list[Inventory]) -> list[list[Part]]:
    """The parts to rewrite with each page's map: those that it is the first to draw, and their copies."""
    copies: dict[object, dict[Part, None]] = defaultdict(dict)
    for inventory in inventories:
        for part in inventory.parts:
            copies[_identity(part)][part] = None
    return [[copy for part in each.parts for copy in copies.pop(_identity(part), ())] for each in inventories]


def describe(inventories: list[Inventory], assigned: list[list[Part]]) -> list[Page]:
    """The pages as the fit needs to know them."""
    uses = Counter(identity for each in inventories for identity in set(map(_identity, each.parts)))
    shared: dict[object, list[PackedColour]] = {}
    for part in (part for parts in assigned for part in parts if part.is_continuous_tone):
        if uses[identity := _identity(part)] > 1 and identity not in shared:
            shared[identity] = []
            with suppress(DamagedPart):
                shared[identity] = main_colours(part.sample())
    return [
        Page(
            Paints.union(part.paints for part in inventory.parts),
            needs_fit=bool(inventory.blending) or any(part.is_continuous_tone for part in parts),
            shared=frozenset(
                colour for part in inventory.parts for colour in shared.get(_identity(part), ())
            ),
        )
        for inventory, parts in zip(inventories, assigned, strict=True)
    ]


def _identity(part: Part) -> object:
    return part.digest or part
