"""A document's layers as the rules see them. Each editor subclasses `LayerStack`."""

import contextlib
import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from decolor_bridge.areas import Area, Selection
from decolor_bridge.errors import BridgeError
from decolor_bridge.pixels import Pixels
from decolor_bridge.stored.recipe import Recipe


class Refusal(BridgeError, ValueError):
    """The layers cannot be converted. Krita's scripts are promised a ValueError."""


class NothingToConvert(Refusal):
    """The layer is empty, gray or outside the selection. It is skipped if other layers can be converted."""


@dataclass(eq=False)
class Layer:
    """A layer or group. `handle` is the editor's object; a Decolor result has its recipe JSON in `record`."""

    handle: Any
    name: str
    parent: "Layer | None" = None
    is_group: bool = False
    is_visible: bool = True
    is_locked: bool = False
    record: str | bytes | None = field(default=None, repr=False)

    @property
    def lineage(self) -> Iterator["Layer"]:
        """The layer, then the groups around it."""
        yield self
        if self.parent:
            yield from self.parent.lineage

    @property
    def is_shown(self) -> bool:
        return all(member.is_visible for member in self.lineage)

    @cached_property
    def recipe(self) -> Recipe | None:
        """The parsed `record`. None if there is none, or if it is damaged."""
        with contextlib.suppress(BridgeError):
            return None if self.record is None else Recipe.from_json(self.record)
        return None

    @property
    def is_whole_result(self) -> bool:
        return self.recipe is not None and not self.recipe.source


@dataclass(frozen=True)
class Task:
    """The conversion of one layer, or of the whole picture."""

    source: Layer | None = None  # None for the whole picture
    selection: Selection | None = None  # None for all of the source
    earlier: Layer | None = None  # the result that is made again
    recipe: Recipe | None = None  # how `earlier` was made
    beneath: tuple[Layer, ...] = ()  # the source layers, if `earlier` is a whole-picture result
    why_new_layer: str = ""  # if a source's own pixels cannot be replaced
    is_retouched: bool = False  # the user has painted on `earlier`; set by `review`

    @property
    def can_replace(self) -> bool:
        """Whether the gray can take the place of the source's own pixels."""
        return not (self.source is None or self.earlier or self.why_new_layer)


class Overlay(NamedTuple):
    """A source's current pixels and its earlier result's, both over the source's `area`."""

    area: Area
    source: Pixels
    result: Pixels
    has_more: bool  # the result has pixels outside `area`, or other content that making it again would drop


class LayerStack(ABC):
    """A snapshot of a document. The checks raise `Refusal`."""

    layers: list[Layer]  # from the top down, each group before its contents
    selection: Selection | None

    @abstractmethod
    def selected(self) -> list[Layer]:
        """The selected layers. Refuses masks, and layers of other documents."""

    @abstractmethod
    def find(self, identity: str, name: str = "") -> Layer | None:
        """The layer that a recipe names."""

    @abstractmethod
    def check(self, task: Task) -> None:
        """Refuse what this editor cannot convert."""

    @abstractmethod
    def why_new_layer(self, layer: Layer, selection: Selection | None) -> str:
        """Why the layer's own pixels cannot be replaced, or ""."""

    @abstractmethod
    def position(self, layer: Layer) -> tuple[int, int]:
        """The layer's position on the canvas. Any reference point will do that moves with the layer."""

    @abstractmethod
    def checksum(self, task: Task) -> str:
        """A checksum of the earlier result's pixels that does not depend on its position."""

    @abstractmethod
    def overlay(self, task: Task) -> Overlay | None:
        """The source and its earlier result, for comparing. None if they cannot be compared."""

    def remark(self, task: Task) -> str:
        """What the dialog should say beforehand about a task."""
        return ""

    def contents(self, group: Layer) -> list[Layer]:
        return [layer for layer in self.layers if layer is not group and group in layer.lineage]

    def below(self, layer: Layer) -> list[Layer]:
        return self.layers[self.layers.index(layer) + 1 + len(self.contents(layer)) :]


def checksum_of(size: tuple[int, int], strips: Iterable[bytes]) -> str:
    total = 0
    for strip in strips:
        total = zlib.crc32(strip, total)
    return f"{size[0]}x{size[1]}:{total:08x}"


def drawn(layers: list[Layer]) -> list[Layer]:
    """The layers that put pixels on the canvas: visible, and not groups."""
    return [layer for layer in layers if layer.is_shown and not layer.is_group]
