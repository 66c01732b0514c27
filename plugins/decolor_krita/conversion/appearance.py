"""What layers show, where that differs from the pixels that they store."""

from collections.abc import Iterator, Sequence
from typing import Any
from xml.etree import ElementTree

from decolor_bridge.areas import Area
from decolor_krita.colour.spaces import KritaSpace
from decolor_krita.document import tree
from decolor_krita.document.scratch import scratch_copy
from decolor_krita.qt import QtGui

COLOURING_MASKS = ("filtermask", "colorizemask")
OPAQUE = {"U8": b"\xff", "U16": b"\xff\xff", "F16": b"\x00\x3c", "F32": b"\x80\x3f"}  # alpha's last bytes
GRAY_TOLERANCE = 0.5  # levels


def is_mask(node: Any) -> bool:
    """Whether it is a mask of a kind that changes what its layer shows."""
    return node.type().endswith("mask") and node.type() != "selectionmask"


def masks(node: Any) -> list[str]:
    """The types of the layer's masks that are in effect."""
    return [child.type() for child in node.childNodes() if child.visible() and is_mask(child)]


def has_style(node: Any) -> bool:
    return any(True for _ in _effects(node))


def adds_colour(node: Any) -> bool:
    """Whether its masks or its style could colour a layer whose own pixels are gray."""
    return any(kind in COLOURING_MASKS for kind in masks(node)) or not all(map(_is_gray, _effects(node)))


def _effects(node: Any) -> Iterator[ElementTree.Element]:
    text = node.layerStyleToAsl() if hasattr(node, "layerStyleToAsl") else ""  # not in Krita 5.1
    style = ElementTree.fromstring(text or "<asl/>")
    if style.find(".//node[@key='masterFXSwitch'][@value='0']") is None:
        yield from style.iterfind(".//node[@key='enab'][@value='1']/..")


def _is_gray(effect: ElementTree.Element) -> bool:
    for part in effect.iter():
        if part.get("key") in ("Grad", "Ptrn") or part.get("classId") in ("CMYC", "LbCl", "HSBC"):
            return False
        if part.get("classId") == "RGBC":
            levels = [float(level.get("value", 0)) for level in part if level.get("type") == "Double"]
            if levels and max(levels) - min(levels) > GRAY_TOLERANCE:
                return False
    return True


def covers_its_twin(layer: Any) -> bool:
    """Whether this paint layer would fully hide a layer beneath it that has the same shape and alpha."""
    is_plain = layer.opacity() == 255 and layer.blendingMode() == "normal" and not layer.inheritAlpha()
    return is_plain and not masks(layer) and not has_style(layer) and not is_translucent(layer)


def is_translucent(layer: Any) -> bool:
    """Whether any pixel of a paint layer is neither clear nor opaque."""
    space, data = KritaSpace.of(layer), bytes(layer.pixelData(*layer.bounds().getRect()))
    opaque = OPAQUE[space.depth]
    return any(
        data[space.pixel_bytes - len(opaque) + index :: space.pixel_bytes].translate(None, bytes([0, byte]))
        for index, byte in enumerate(opaque)
    )


def area(document: Any, node: Any) -> Any:
    """A rectangle around all that a layer shows. Krita's `bounds()` omits what masks and styles add."""
    members = [node, *tree.descendants(node)]
    spreads = any(masks(member) or has_style(member) for member in members if tree.is_layer(member))
    return node.bounds() | document.bounds() if spreads else node.bounds()


def alone(document: Any, node: Any, part: Area) -> tuple[Any, KritaSpace]:
    """A layer's pixels and their space, with masks and style applied but not opacity or blending mode."""
    # A style is drawn only onto the parent, and a hidden layer's projection is not kept up to date.
    if node.type() == "filterlayer" or (tree.is_shown(node) and not has_style(node)):
        return node.projectionPixelData(*part), KritaSpace.of(node)
    return _draw(document, [node], part, bare=True), KritaSpace.of(document)


def together(document: Any, nodes: Sequence[Any], part: Area) -> Any:
    """The composite of these layers alone, listed from the bottom up, in the document's space."""
    return _draw(document, nodes, part, bare=False)


def only(document: Any, nodes: Sequence[Any], part: Area) -> Any:
    """The canvas with all other layers hidden. Unlike in `together`, these stay in their groups."""
    kept = {tree.identity(member) for node in nodes for member in tree.lineage(node)}
    with scratch_copy(document) as scratch:
        for name, twin in tree.by_id(scratch).items():
            if name not in kept and tree.is_layer(twin):
                twin.setVisible(False)
        return _canvas(scratch, part)


def _draw(document: Any, nodes: Sequence[Any], part: Area, bare: bool) -> Any:
    with scratch_copy(document) as scratch:
        twins = tree.by_id(scratch)
        copies = [twins[tree.identity(node)].duplicate() for node in nodes]
        for layer in scratch.topLevelNodes():
            layer.setVisible(False)
        scratch.setBackgroundColor(QtGui.QColor(0, 0, 0, 0))
        copies[0].setInheritAlpha(False)  # it has nothing to inherit from
        for copy in copies:
            copy.setVisible(True)
            if bare:
                copy.setOpacity(255)
                copy.setBlendingMode("normal")
            scratch.rootNode().addChildNode(copy, None)
        return _canvas(scratch, part)


def _canvas(scratch: Any, part: Area) -> Any:
    scratch.refreshProjection()
    scratch.waitForDone()
    return scratch.rootNode().projectionPixelData(*part)
