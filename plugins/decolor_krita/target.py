"""One layer on its way through a conversion. All reading and writing of a document happens here."""

from typing import Any

from decolor_bridge import Engine, Pixels, wording
from decolor_bridge.pixels import Buffer
from decolor_bridge.progress import Progress
from decolor_krita import colour, frames, history, tree
from decolor_krita.colour import Space
from decolor_krita.draft import Draft
from decolor_krita.scratch import scratch_copy, set_blending_mode

NO_DOCUMENT = "Open an image first."
NOT_PAINT = "Only a paint layer can be replaced, so the result goes to a new layer."
HAS_CLONES = "Replacing this layer could cut off clone layers, so the result goes to a new layer."
FRAME_MOVED = "The current frame changed during the conversion. Stop the playback and try again."


class Target:
    """Raises ValueError, with a message for the user, if the layer cannot be converted.

    `setPixelData` on a layer of the document cannot be undone, and corrupts earlier undo steps. So a
    draft fills a detached copy, and nothing touches the document until `commit` puts that copy in.
    """

    def __init__(self, document: Any, node: Any) -> None:
        _check(document, node)
        self.name = node.name()
        self._document, self._node = document, node
        self._is_paint = node.type() == "paintlayer"
        self._space = Space.of(node if self._is_paint else document)
        self._time = document.currentTime()
        self._selection = _selection(document)
        self._area = _area(node, self._selection)
        self.why_new_layer = NOT_PAINT if not self._is_paint else HAS_CLONES if self._has_clones() else ""

    def read(self, progress: Progress) -> Pixels:
        """The selected part of the layer. Only colour spaces that Krita must convert report progress."""
        mask = None
        if self._selection is not None:
            mask = bytes(self._selection.pixelData(*self._area))
            if mask.count(0) == len(mask):
                raise ValueError(wording.selection_misses(self.name))
        data = self._data(self._area, progress)
        return colour.describe(self._document, data, self._area[2:], self._space, mask, progress)

    def draft(self, engine: Engine, pixels: Pixels) -> Draft:
        return Draft(engine, pixels, self._copy(), self._area[:2])

    def commit(self, draft: Draft, new_layer: bool) -> tuple[Any, str]:
        """Put the draft into the document. Returns its node, and anything that the user should be told."""
        document, node = self._document, self._node
        _check(document, node)  # a script's progress callback, or another plug-in, may have changed things
        if node.animated() and document.currentTime() != self._time:
            raise ValueError(FRAME_MOVED)
        copy, parent = draft.finish(), node.parentNode()
        replace = not (new_layer or self.why_new_layer)
        notice = frames.report(document, node, copy, self._area) if copy.animated() else ""
        copy.setName(self.name if replace else wording.new_layer_name(self.name))
        with history.Step(document) as step:
            step.add(copy, *((node, None) if parent is None else (parent, node)))
            if replace:
                step.remove(node)
        return copy, notice

    def _copy(self) -> Any:
        """A detached layer that looks like this one."""
        if self._is_paint:
            return self._node.duplicate()
        copy = self._document.createNode(self.name, "paintlayer")
        copy.setOpacity(self._node.opacity())
        copy.setInheritAlpha(self._node.inheritAlpha())
        set_blending_mode(self._document, copy, self._node.blendingMode())
        if self._selection is not None:
            bounds = self._node.bounds().getRect()
            copy.setPixelData(bytes(self._data(bounds, None)), *bounds)
        return copy

    def _data(self, area: frames.Area, progress: Progress | None) -> Buffer:
        if self._is_paint:
            return self._node.pixelData(*area)
        data, space = self._node.projectionPixelData(*area), Space.of(self._node)
        if space == self._space:
            return data
        with scratch_copy(self._document) as scratch:  # a new layer has the document's space
            return colour.convert(scratch, data, space, self._space, progress)

    def _has_clones(self) -> bool:
        clones = [node for node in tree.descendants(self._document.rootNode()) if node.type() == "clonelayer"]
        # Krita 5.1 does not tell a clone's source, so any clone may be this layer's.
        sources = [clone.sourceNode() if hasattr(clone, "sourceNode") else self._node for clone in clones]
        return tree.identity(self._node) in [tree.identity(node) for node in sources if node is not None]


def _check(document: Any, node: Any) -> None:
    if document is None or document.rootNode() is None:
        raise ValueError(NO_DOCUMENT)
    if node is None or not node.type():
        raise ValueError(wording.NO_LAYER)
    document.waitForDone()
    name, lineage = node.name(), list(tree.lineage(node))
    if tree.identity(lineage[-1]) != tree.identity(document.rootNode()):
        raise ValueError(f"The layer “{name}” is not in this document. It may have been replaced or removed.")
    if not node.type().endswith("layer") or node.type() == "referenceimageslayer":
        raise ValueError(wording.not_a_layer(name))
    if any(member.locked() for member in lineage):
        raise ValueError(wording.locked(name))
    if node.type() == "grouplayer" and len(lineage) > 1 and node.passThroughMode():
        raise ValueError(
            f"The group “{name}” has no pixels of its own. Turn off its pass-through mode first."
        )
    holders = [node] if node.type() == "paintlayer" else [node, document]
    if any(holder.colorModel() not in colour.CHANNELS for holder in holders):
        raise ValueError(wording.already_gray(name))


def _selection(document: Any) -> Any:
    selection = document.selection()
    return selection if selection is not None and selection.width() > 0 else None


def _area(node: Any, selection: Any) -> frames.Area:
    bounds = node.bounds()
    if bounds.isEmpty():
        raise ValueError(wording.empty(node.name()))
    if selection is not None:
        bounds &= type(bounds)(selection.x(), selection.y(), selection.width(), selection.height())
        if bounds.isEmpty():
            raise ValueError(wording.selection_misses(node.name()))
    return bounds.getRect()
