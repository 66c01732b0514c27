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
    """The layer is empty, gray or outside the selection. Among several, such a one is passed over."""


@dataclass(eq=False)
class Layer:
    """`handle` is the editor's own object. A result of Decolor's has its recipe's JSON in `record`."""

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
        """None also if the record is damaged, which matters only when the layer is to be made again."""
        with contextlib.suppress(BridgeError):
            return None if self.record is None else Recipe.from_json(self.record)
        return None

    @property
    def is_whole_result(self) -> bool:
        return self.recipe is not None and not self.recipe.source


@dataclass(frozen=True)
class Task:
    """One gray to make."""

    source: Layer | None = None  # None for the whole picture
    selection: Selection | None = None  # None for all of the source
    earlier: Layer | None = None  # the result that is made again
    recipe: Recipe | None = None  # of `earlier`
    beneath: tuple[Layer, ...] = ()  # what an earlier result of the whole picture is made from
    why_new_layer: str = ""  # if a source's own pixels cannot be replaced
    is_retouched: bool = False  # `earlier` holds the user's own work; `review` finds that out

    @property
    def can_replace(self) -> bool:
        """Whether the gray can take the place of the source's own pixels."""
        return not (self.source is None or self.earlier or self.why_new_layer)


class Overlay(NamedTuple):
    """All of a source as it is now, and the same `area` of its earlier result."""

    area: Area
    source: Pixels
    result: Pixels
    has_more: bool  # the result has pixels beyond `area`, or anything else that making it again would drop


class LayerStack(ABC):
    """A snapshot of a document. The checks raise `Refusal`."""

    layers: list[Layer]  # from the top down, each group before its contents
    selection: Selection | None

    @abstractmethod
    def selected(self) -> list[Layer]:
        """The layers that the run is about. Refuses masks, and layers of other documents."""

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
        """A point of the canvas that moves when the layer does."""

    @abstractmethod
    def checksum(self, task: Task) -> str:
        """Of the earlier result's pixels, wherever it lies."""

    @abstractmethod
    def overlay(self, task: Task) -> Overlay | None:
        """None if the source and the earlier result cannot be compared."""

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
    """Those that put pixels on the canvas."""
    return [layer for layer in layers if layer.is_shown and not layer.is_group]
