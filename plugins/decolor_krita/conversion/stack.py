"""Describes a document to the layer rules."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from decolor_bridge import wording
from decolor_bridge.areas import Selection
from decolor_bridge.layers.stack import Layer, LayerStack, Overlay, Refusal, Task, checksum_of
from decolor_krita.conversion import appearance, checks, live, target
from decolor_krita.conversion.target import Target
from decolor_krita.document import keyframes, records, tree

ALL_KEYFRAMES = "All {} keyframes of “{}” are converted alike."


class KritaStack(LayerStack):
    """A Krita document's layers. A live layer counts as one: its filter layers are not listed."""

    def __init__(self, document: Any, nodes: Sequence[Any]) -> None:
        checks.check_document(document)
        self.document, self._nodes = document, nodes
        self.selection = _selection_of(document)
        self.layers = []
        self._by_id: dict[str, Layer] = {}
        self._describe_contents(document.rootNode(), None)

    def _describe_contents(self, group: Any, parent: Layer | None) -> None:
        for node in filter(tree.is_layer, reversed(group.childNodes())):
            if parent and parent.record is not None and live.is_part(node):
                self._by_id[tree.identity(node)] = parent
                continue
            record = records.record_of(self.document, node)
            is_group = node.type() == "grouplayer"
            layer = Layer(node, node.name(), parent, is_group, node.visible(), node.locked(), record)
            self._by_id[tree.identity(node)] = layer
            self.layers.append(layer)
            self._describe_contents(node, layer)
            if record is not None and is_group and not self.contents(layer):
                layer.is_group = False  # a live layer counts as a drawn layer, not as a group

    def selected(self) -> list[Layer]:
        """The selected layers. Selected masks are ignored, or refused if no layer is selected."""
        nodes = [node for node in self._nodes if node is not None and tree.is_layer(node)] or self._nodes[:1]
        for node in nodes:
            checks.check_layer(self.document, node)
        layers = [layer for node in nodes if (layer := self.find(tree.identity(node)))]
        if not layers:
            raise Refusal(wording.NO_LAYER)
        return list(dict.fromkeys(layers))

    def find(self, identity: str, name: str = "") -> Layer | None:
        return self._by_id.get(identity)

    def check(self, task: Task) -> None:
        Target(self.document, task)

    def why_new_layer(self, layer: Layer, selection: Selection | None) -> str:
        return target.why_new_layer(self.document, layer.handle, selection)

    def remark(self, task: Task) -> str:
        if not (task.source and target.shows_own_pixels(task.source.handle, task.selection)):
            return ""
        count = len(keyframes.times(self.document, task.source.handle))
        return ALL_KEYFRAMES.format(count, task.source.name) if count > 1 else ""

    def position(self, layer: Layer) -> tuple[int, int]:
        return position_of(layer.handle)

    def checksum(self, task: Task) -> str:
        assert task.earlier is not None
        return checksum(self.document, task, task.earlier.handle)

    def overlay(self, task: Task) -> Overlay | None:
        return Target(self.document, replace(task, selection=None)).overlay()


def position_of(node: Any) -> tuple[int, int]:
    return node.position().x(), node.position().y()


def checksum(document: Any, task: Task, result: Any) -> str:
    """A checksum of what making the result again would replace: pixels, keyframes and copied masks."""
    times = keyframes.times(document, result)
    area = (document if times else result).bounds().getRect()
    frames = (result.pixelDataAtTime(*area, time) for time in times) if times else [result.pixelData(*area)]
    takes_masks = task.source and target.brings_more(task.source.handle, task.selection)
    masks = [
        mask.pixelData(*area) for mask in result.childNodes() if takes_masks and appearance.is_mask(mask)
    ]
    return checksum_of(area[2:], map(bytes, chain(frames, masks)))


def _selection_of(document: Any) -> Selection | None:
    selection = document.selection()
    if selection is None or selection.width() <= 0:
        return None
    area = selection.x(), selection.y(), selection.width(), selection.height()
    return Selection(area, bytes(selection.pixelData(*area)))
