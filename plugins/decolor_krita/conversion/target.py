"""Reads one task's source, a layer or the whole picture, and builds the detached layer for its gray."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from decolor_bridge import Pixels
from decolor_bridge.areas import Area, Selection, overlap
from decolor_bridge.layers import messages
from decolor_bridge.layers.stack import NothingToConvert, Overlay, Refusal, Task
from decolor_bridge.pixels import Buffer
from decolor_bridge.progress import Progress, portion
from decolor_krita.colour import spaces
from decolor_krita.colour.spaces import KritaSpace
from decolor_krita.conversion import appearance, checks
from decolor_krita.document import keyframes, tree
from decolor_krita.document.scratch import scratch_copy, set_blending_mode

NOT_PAINT = "Only a paint layer can be replaced, so the result goes to a new layer."
HAS_EFFECTS = "To keep this layer's masks and style editable, the result goes to a new layer."
ONE_FRAME = "The picture is animated. The new layer holds frame {}, and covers all the others too."
FITTED_PIXELS = 1 << 25  # the most pixels of all keyframes to fit on; beyond it, rows are sampled
BAND_ROWS = 8

Write = Callable[[int, int, bytes], None]


class Draft(NamedTuple):
    """A detached layer, and the pixels whose gray it is to hold."""

    pixels: Pixels
    node: Any


class Target:
    """The source and result layer of one task. Raises `Refusal` if the task cannot be carried out.

    `setPixelData` on a layer of the document cannot be undone, and corrupts earlier undo steps. So the gray
    goes to a detached layer, and nothing here touches the document.
    """

    def __init__(self, document: Any, task: Task) -> None:
        self.task, self._document = task, document
        self.node = node = task.source.handle if task.source else document.rootNode()
        self.earlier: Any = task.earlier.handle if task.earlier else None
        checks.check_colour(document, node)
        self._shows_own_pixels = shows_own_pixels(node, task.selection)
        self.keyframes = keyframes.times(document, node) if self._shows_own_pixels else []
        self._space = KritaSpace.of(node if self._shows_own_pixels else document)
        self._bounds = self._find_bounds()
        self.area = self._find_area()

    def draft(self, progress: Progress) -> Draft:
        """Reads the selected part. Only colour spaces that Krita must convert report progress."""
        copy = self._copy()
        if self.area != self._bounds and (self._starts_from_earlier or not self._shows_own_pixels):
            copy.setPixelData(bytes(self._data(self._bounds, progress)), *self._bounds)
        data = self._data(self.area, progress) if self.area == self._bounds else copy.pixelData(*self.area)
        pixels = self._describe(data, progress)
        if self.keyframes[1:]:
            pixels = replace(pixels, other_frames=self._keyframe_sheet(lambda fraction: progress(1.0)))
        return Draft(pixels, copy)

    def writer(self, draft: Draft) -> Write:
        """A callback that writes strips of gray to the draft. It may be called from any thread."""
        left, top, width, _ = self.area
        return lambda row, rows, data: draft.node.setPixelData(data, left, top + row, width, rows)

    def fill_keyframes(
        self, draft: Draft, convert: Callable[[Pixels, Write, Progress], object], progress: Progress
    ) -> None:
        """Convert each keyframe, on the UI thread.

        Frames are read from the source, not the draft, so that a cloned keyframe is not converted twice.
        """
        count = len(self.keyframes)
        with keyframes.editing(self._document, draft.node) as go_to:
            for index, time in enumerate(self.keyframes):
                part = portion(progress, index / count, (index + 1) / count)
                pixels = self._describe(self.node.pixelDataAtTime(*self.area, time), portion(part, 0, 0))
                go_to(time)
                convert(pixels, self.writer(draft), part)

    def finish(self, draft: Draft) -> tuple[Any, str]:
        """The gray layer, still detached, and anything that the user should be told."""
        document, node, copy = self._document, self.node, draft.node
        if not self.task.source and copy.blendingMode() == "normal" and appearance.is_translucent(copy):
            set_blending_mode(document, copy, "copy")  # else the colour beneath would show through
        is_animated = any(layer.animated() for layer in (node, *tree.descendants(node)))
        is_still = is_animated and not self._shows_own_pixels
        return copy, ONE_FRAME.format(document.currentTime()) if is_still else ""

    def shows_through(self, result: Any) -> bool:
        """Whether the layer would be seen, or drawn twice, under its result."""
        if (
            not self.task.source or self.node.type() == "filterlayer"
        ):  # the root and filter layers only show other layers' pixels
            return False
        return bool(self.keyframes) or not appearance.covers_its_twin(result)

    def overlay(self) -> Overlay | None:
        """The source and its earlier result, or None if not comparable. The task must have no selection."""
        earlier, area = self.earlier, self._bounds
        if self.keyframes or earlier.type() != "paintlayer" or earlier.animated():
            return None
        if earlier.colorModel() not in spaces.CHANNELS:
            return None

        def ignore(fraction: float) -> None: ...

        source = self._describe(self._data(area, ignore), ignore)
        result = describe(
            self._document, earlier.pixelData(*area), area, KritaSpace.of(earlier), None, ignore
        )
        extent = earlier.bounds().getRect()
        loses_masks = not self._starts_from_earlier and bool(earlier.childNodes())
        return Overlay(area, source, result, overlap(extent, area) != extent or loses_masks)

    def _describe(self, data: Buffer, progress: Progress) -> Pixels:
        return describe(self._document, data, self.area, self._space, self.task.selection, progress)

    def _keyframe_sheet(self, progress: Progress) -> Pixels:
        """The keyframes stacked vertically in one image, for the fit."""
        left, top, width, height = self.area
        step = -(-width * height * len(self.keyframes) // FITTED_PIXELS)
        band, selection = height if step == 1 else BAND_ROWS, self.task.selection
        data, mask, row_bytes = bytearray(), bytearray(), width * self._space.pixel_bytes
        for index, time in enumerate(self.keyframes):
            frame = memoryview(self.node.pixelDataAtTime(*self.area, time)).cast("B")
            for row in range(index % step * band % height, height, step * band):
                rows = min(band, height - row)
                data += frame[row * row_bytes : (row + rows) * row_bytes]
                mask += selection.mask_of((left, top + row, width, rows)) if selection else b""
        size = width, len(data) // row_bytes
        return spaces.describe(self._document, data, size, self._space, mask or None, progress)

    def _find_bounds(self) -> Area:
        document, node = self._document, self.node
        if not self.task.source:
            return document.bounds().getRect()
        own = keyframes.bounds(document, node) if self.keyframes else node.bounds()
        if own.isEmpty() and "colorizemask" not in appearance.masks(node):
            raise NothingToConvert(messages.empty(node.name()))
        return (own if self._shows_own_pixels else appearance.area(document, node)).getRect()

    def _find_area(self) -> Area:
        selection = self.task.selection
        if selection is None:
            return self._bounds
        if (part := overlap(selection.area, self._bounds)) and selection.touches(part):
            return part
        if not self.task.source:
            raise Refusal(messages.OUTSIDE_CANVAS)
        raise NothingToConvert(messages.selection_misses(self.node.name()))

    @property
    def _starts_from_earlier(self) -> bool:
        """Whether the draft is a copy of the earlier result, which keeps the masks and style added to it."""
        earlier = self.earlier
        if earlier is None or earlier.type() != "paintlayer" or earlier.animated():
            return False
        return not brings_more(self.node, self.task.selection) and KritaSpace.of(earlier) == self._space

    def _copy(self) -> Any:
        """A detached layer that blends like this one, or like its earlier result."""
        if self._starts_from_earlier:
            copy = self.earlier.duplicate()
            old = copy.bounds()
            copy.setPixelData(bytes(old.width() * old.height() * self._space.pixel_bytes), *old.getRect())
            return copy
        if self._shows_own_pixels:
            copy = self.node.duplicate()
            if self.earlier is None:
                return copy
        else:
            copy = self._document.createNode(self.node.name(), "paintlayer")
        model = self.node if self.earlier is None else self.earlier
        copy.setOpacity(model.opacity())
        copy.setInheritAlpha(model.inheritAlpha())
        set_blending_mode(self._document, copy, model.blendingMode())
        return copy

    def _data(self, area: Area, progress: Progress) -> Buffer:
        document, node = self._document, self.node
        if self._shows_own_pixels:
            return node.pixelData(*area)
        if self.task.beneath:
            return appearance.only(document, [layer.handle for layer in self.task.beneath], area)
        if not self.task.source:
            return node.projectionPixelData(*area)
        data, space = appearance.alone(document, node, area)
        if space == self._space:
            return data
        with scratch_copy(document) as scratch:  # a new layer has the document's space
            return spaces.convert(scratch, data, space, self._space, progress)


def shows_own_pixels(node: Any, selection: Selection | None) -> bool:
    """Whether converting the pixels that a layer stores is enough to make it show gray."""
    # The selection is in canvas coordinates, which a transform mask makes differ from the stored pixels'.
    is_moved = selection is not None and "transformmask" in appearance.masks(node)
    return node.type() == "paintlayer" and not (is_moved or appearance.adds_colour(node))


def brings_more(node: Any, selection: Selection | None) -> bool:
    """Whether the result copies this source's masks, style or keyframes, replacing any of its own."""
    has_more = appearance.masks(node) or appearance.has_style(node) or node.animated()
    return bool(has_more) and shows_own_pixels(node, selection)


def why_new_layer(document: Any, node: Any, selection: Selection | None) -> str:
    if shows_own_pixels(node, selection):
        return checks.why_irreplaceable(document, node)
    return HAS_EFFECTS if node.type() == "paintlayer" else NOT_PAINT


def describe(
    document: Any,
    data: Buffer,
    area: Area,
    space: KritaSpace,
    selection: Selection | None,
    progress: Progress,
) -> Pixels:
    return spaces.describe(document, data, area[2:], space, selection and selection.mask_of(area), progress)
