"""The `LayerStack` of a GIMP image, which also reads the pixels that each task converts."""

import contextlib
from collections.abc import Iterator
from typing import Any

from decolor_bridge import Pixels, wording
from decolor_bridge.areas import Selection, overlap
from decolor_bridge.layers import messages
from decolor_bridge.layers.plan import LayerPlan
from decolor_bridge.layers.stack import Layer, LayerStack, NothingToConvert, Overlay, Refusal, Task, drawn
from decolor_bridge.progress import Progress
from decolor_gimp.document import flatten, records, tree
from decolor_gimp.document.surface import Surface, checksum, read_selection
from decolor_gimp.libraries import Gimp

WHOLE = "Whole picture"
STAYS_EDITABLE = "Groups, text and layers with filters stay editable: their gray goes to a new layer."
FLOATING = "A floating selection can only be converted in place. Or make it a layer first."
ANCHOR = "Anchor the floating selection, or make it a layer, to convert the whole picture."


class GimpStack(LayerStack):
    """A GIMP image's layers. It validates the image and drawables, since scripts bypass GIMP's checks."""

    def __init__(self, image: Any, drawables: list[Any]) -> None:
        if image is None:
            raise Refusal(wording.NO_LAYER)
        if not image.is_valid():
            raise Refusal("The image no longer exists.")
        if image.get_base_type() == Gimp.ImageBaseType.GRAY:
            raise Refusal("This image is already gray: its mode is Grayscale.")
        self.image, self._drawables = image, drawables
        self.selection = read_selection(image)
        described: dict[Any, Layer] = {}
        for layer in tree.every_layer(image):
            described[layer] = Layer(
                layer,
                layer.get_name(),
                described.get(layer.get_parent()),
                layer.is_group(),
                layer.get_visible(),
                layer.get_lock_content(),
                records.record_of(layer),
            )
        self.layers = list(described.values())

    @property
    def is_indexed(self) -> bool:
        return bool(self.image.get_base_type() == Gimp.ImageBaseType.INDEXED)

    @contextlib.contextmanager
    def as_rgb(self) -> Iterator[None]:
        """If the image is indexed, point the stack and its layers at an RGB copy within the block."""
        if not self.is_indexed:
            yield
            return
        image, handles = self.image, [layer.handle for layer in self.layers]
        copy = image.duplicate()
        try:
            copy.undo_disable()
            copy.convert_rgb()
            self._point_at(copy, tree.every_layer(copy))
            yield
        finally:
            self._point_at(image, handles)
            copy.delete()

    def _point_at(self, image: Any, handles: list[Any]) -> None:
        self.image = image
        for layer, handle in zip(self.layers, handles, strict=True):
            layer.handle = handle

    def selected(self) -> list[Layer]:
        return [self._checked(drawable) for drawable in dict.fromkeys(self._drawables)]

    def _checked(self, drawable: Any) -> Layer:
        if not drawable.is_valid():
            raise Refusal("The layer no longer exists.")
        if not drawable.is_layer():
            raise Refusal(wording.not_a_layer(drawable.get_name()))
        if (layer := self._layer_of(drawable)) is None:
            raise Refusal(f"The layer “{drawable.get_name()}” is not in this image.")
        return layer

    def _layer_of(self, handle: Any) -> Layer | None:
        return next((layer for layer in self.layers if layer.handle is handle), None)

    def find(self, identity: str, name: str = "") -> Layer | None:
        return self._layer_of(records.find(self.image, identity, name))

    def check(self, task: Task) -> None:
        if task.source is None:
            if self.image.get_floating_sel() is not None:
                raise Refusal(ANCHOR)
            return
        layer, name = task.source.handle, task.source.name
        if layer.is_group() and not layer.get_children():
            raise NothingToConvert(messages.empty(name))
        if layer.is_gray():  # a selection that floats over a mask
            raise NothingToConvert(messages.already_gray(name))
        if tree.reaches_through(layer) and drawn(self.below(task.source)):
            raise Refusal(
                f"The pass-through group “{name}” blends with the layers below it, so it has no gray of its"
                f" own. Convert the {WHOLE} instead."
            )
        may_spread = any(map(tree.has_filters, tree.walk([layer])))  # a filter may draw beyond the bounds
        if task.selection and not may_spread and not overlap(task.selection.area, tree.bounds(layer)):
            raise NothingToConvert(messages.selection_misses(name))

    def why_new_layer(self, layer: Layer, selection: Selection | None) -> str:
        return STAYS_EDITABLE if tree.is_generated(layer.handle) or tree.has_filters(layer.handle) else ""

    def position(self, layer: Layer) -> tuple[int, int]:
        return tree.bounds(layer.handle)[:2]

    def checksum(self, task: Task) -> str:
        assert task.earlier is not None
        return checksum(task.earlier.handle)

    def overlay(self, task: Task) -> Overlay:
        assert task.earlier is not None
        with self.as_rgb():
            result, source = task.earlier.handle, self._as_shown(task)
            area = tree.bounds(source)
            layers = source, flatten.cut_out(self.image, result, area)
            try:
                pixels = [Surface(layer, "", None).read(lambda fraction: None) for layer in layers]
            finally:
                for layer in layers:
                    layer.delete()
            return Overlay(
                area, pixels[0], pixels[1], overlap(tree.bounds(result), area) != tree.bounds(result)
            )

    def read(self, plan: LayerPlan, progress: Progress, previewed: Pixels | None = None) -> Pixels:
        """What the preview shows and the map is fitted on."""
        first = plan.tasks[0]
        with self.as_rgb():
            if plan.together:
                layer = flatten.layers_together(self.image, [layer.handle for layer in plan.together])
                surface = _detached(layer, first)
            else:
                surface = self.surface(first, first.can_replace)
            try:
                return surface.read(progress, previewed)
            finally:
                if plan.together or not first.can_replace:
                    surface.layer.delete()

    def surface(self, task: Task, in_place: bool) -> Surface:
        """The task's surface. Unless `in_place`, its layer is detached: the caller inserts or deletes it."""
        if in_place and task.source:
            return Surface(task.source.handle, task.source.name, task.selection)
        return _detached(self._as_shown(task), task)

    def _as_shown(self, task: Task) -> Any:
        if task.source is None:
            return flatten.canvas(self.image, [layer.handle for layer in task.beneath] or None)
        if task.source.handle.is_floating_sel():
            raise Refusal(FLOATING)
        return flatten.layer_as_shown(self.image, task.source.handle)


def _detached(layer: Any, task: Task) -> Surface:
    try:
        return Surface(layer, task.source.name if task.source else WHOLE, task.selection, is_detached=True)
    except Refusal:
        layer.delete()
        raise
