"""One layer, or the whole picture, on its way through a conversion."""

from typing import Any

from decolor_bridge import Pixels, wording
from decolor_bridge.pixels import Buffer
from decolor_bridge.progress import Progress
from decolor_krita.colour import spaces
from decolor_krita.colour.spaces import KritaSpace
from decolor_krita.conversion import appearance, checks
from decolor_krita.conversion.checks import NothingToConvert
from decolor_krita.conversion.draft import Draft
from decolor_krita.document import keyframes, tree
from decolor_krita.document.scratch import scratch_copy, set_blending_mode

NOT_PAINT = "Only a paint layer can be replaced, so the result goes to a new layer."
HAS_EFFECTS = "To keep this layer's masks and style editable, the result goes to a new layer."
FRAME_MOVED = "The current frame changed during the conversion. Stop the playback and try again."
ONE_FRAME = "The picture is animated. The new layer holds frame {}, and covers all the others too."


class Target:
    """The root stands for the whole picture. `earlier` is a result of `node` that is to be made again.

    Raises ValueError, with a message for the user, if the layer cannot be converted.

    `setPixelData` on a layer of the document cannot be undone, and corrupts earlier undo steps. So a
    draft fills a detached layer, and nothing here touches the document.
    """

    def __init__(self, document: Any, node: Any, selection: Any, earlier: Any = None) -> None:
        self.node, self.earlier, self.selection = node, earlier, selection
        self._document = document
        self._check()
        checks.check_colour(document, node)
        self.is_whole = node.parentNode() is None
        self._time = document.currentTime()
        # A selection lies on the canvas, where a transform mask has moved the pixels.
        is_moved = selection is not None and "transformmask" in appearance.masks(node)
        self._shows_own_pixels = node.type() == "paintlayer" and not (
            is_moved or appearance.adds_colour(node)
        )
        self._space = KritaSpace.of(node if self._shows_own_pixels else document)
        self._bounds = self._find_bounds()
        self.area = self._find_area()

    @property
    def why_new_layer(self) -> str:
        if self._shows_own_pixels:
            return checks.why_needed(self._document, self.node)
        return HAS_EFFECTS if self.node.type() == "paintlayer" else NOT_PAINT

    def draft(self, progress: Progress) -> Draft:
        """Reads the selected part. Only colour spaces that Krita must convert report progress."""
        copy, bounds = self._copy(), self._bounds.getRect()
        if self.area != bounds and (self._starts_from_earlier or not self._shows_own_pixels):
            copy.setPixelData(bytes(self._data(bounds, progress)), *bounds)
        data = self._data(self.area, progress) if self.area == bounds else copy.pixelData(*self.area)
        pixels = describe(self._document, data, self.area, self._space, self.selection, progress)
        return Draft(pixels, copy, self.area[:2])

    def finish(self, draft: Draft) -> tuple[Any, str]:
        """The gray layer, still detached, and anything that the user should be told."""
        document, node = self._document, self.node
        self._check()  # a script's progress callback, or another plug-in, may have changed things
        if node.animated() and document.currentTime() != self._time:
            raise ValueError(FRAME_MOVED)
        copy = draft.finish()
        if not self.is_whole:
            return copy, keyframes.report(document, node, copy, self.area) if copy.animated() else ""
        if copy.blendingMode() == "normal" and appearance.is_translucent(copy):
            set_blending_mode(document, copy, "copy")  # else the colour beneath would show through
        is_animated = any(layer.animated() for layer in tree.descendants(node))
        return copy, ONE_FRAME.format(self._time) if is_animated else ""

    def shows_through(self, result: Any) -> bool:
        """Whether the layer would be seen, or drawn twice, under its result."""
        if self.is_whole or self.node.type() == "filterlayer":  # what they show belongs to other layers
            return False
        return not appearance.covers_its_twin(result)

    def _check(self) -> None:
        checks.check_layer(self._document, self.node)
        if self.earlier is not None:
            checks.check_layer(self._document, self.earlier)
        checks.check_unlocked(self.node if self.earlier is None else self.earlier)

    def _find_bounds(self) -> Any:
        document, node = self._document, self.node
        if self.is_whole:
            if not any(layer.visible() for layer in node.childNodes() if tree.is_layer(layer)):
                raise ValueError(wording.NOTHING_VISIBLE)
            return document.bounds()
        if node.bounds().isEmpty() and "colorizemask" not in appearance.masks(node):
            raise NothingToConvert(wording.empty(node.name()))
        return node.bounds() if self._shows_own_pixels else appearance.area(document, node)

    def _find_area(self) -> tree.Area:
        selection, bounds = self.selection, self._bounds
        if selection is None:
            return bounds.getRect()
        part = bounds & type(bounds)(selection.x(), selection.y(), selection.width(), selection.height())
        if part.isEmpty() or not bytes(selection.pixelData(*part.getRect())).strip(b"\0"):
            if self.is_whole:
                raise ValueError("The selection lies outside the canvas.")
            raise NothingToConvert(wording.selection_misses(self.node.name()))
        return part.getRect()

    @property
    def _starts_from_earlier(self) -> bool:
        """So the masks and style that the user gave the result stay, unless the source brings its own."""
        node, earlier = self.node, self.earlier
        if earlier is None or earlier.type() != "paintlayer" or earlier.animated():
            return False
        brings_more = self._shows_own_pixels and (
            appearance.masks(node) or appearance.has_style(node) or node.animated()
        )
        return not brings_more and KritaSpace.of(earlier) == self._space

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

    def _data(self, area: tree.Area, progress: Progress) -> Buffer:
        document, node = self._document, self.node
        if self._shows_own_pixels:
            return node.pixelData(*area)
        if self.is_whole:
            return canvas(document, self.earlier, area)
        data, space = appearance.alone(document, node, area)
        if space == self._space:
            return data
        with scratch_copy(document) as scratch:  # a new layer has the document's space
            return spaces.convert(scratch, data, space, self._space, progress)


def canvas(document: Any, earlier: Any, area: tree.Area) -> Buffer:
    """The whole picture, or what lies beneath an earlier result of it."""
    if earlier is None:
        return document.rootNode().projectionPixelData(*area)
    return appearance.beneath(document, earlier, area)


def describe(
    document: Any, data: Buffer, area: tree.Area, space: KritaSpace, selection: Any, progress: Progress
) -> Pixels:
    mask = None if selection is None else bytes(selection.pixelData(*area))
    return spaces.describe(document, data, area[2:], space, mask, progress)


def selection_of(document: Any) -> Any:
    selection = None if document is None else document.selection()
    return selection if selection is not None and selection.width() > 0 else None
