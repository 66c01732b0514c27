"""Why a layer cannot be converted, or cannot be replaced."""

import zipfile
from typing import Any

from decolor_bridge import wording
from decolor_bridge.layers import messages
from decolor_bridge.layers.stack import NothingToConvert, Refusal
from decolor_krita.colour import spaces
from decolor_krita.document import dockers, tree

NO_DOCUMENT = "Open an image first."
HAS_CLONES = "Replacing this layer could cut off clone layers, so the result goes to a new layer."
HAS_COMPOSITIONS = "Replacing a layer would break the saved Compositions, so the result goes to a new layer."


def check_open(document: Any) -> None:
    if document is None or document.rootNode() is None:
        raise Refusal(NO_DOCUMENT)


def check_document(document: Any) -> None:
    """Also waits until the document is idle, which commits an unfinished Transform or Move."""
    check_open(document)
    document.waitForDone()


def check_layer(document: Any, node: Any) -> None:
    check_document(document)
    if node is None or not node.type():
        raise Refusal(wording.NO_LAYER)
    name, lineage = node.name(), list(tree.lineage(node))
    if tree.identity(lineage[-1]) != tree.key(document):
        raise Refusal(f"The layer “{name}” is not in this document. It may have been replaced or removed.")
    if not tree.is_layer(node):
        raise Refusal(wording.not_a_layer(name))


def check_colour(document: Any, node: Any) -> None:
    name = node.name()
    if node.parentNode() is None:
        if document.colorModel() not in spaces.CHANNELS:
            raise Refusal("The picture is already gray.")
    elif node.type() == "grouplayer" and node.passThroughMode():
        raise Refusal(
            f"The pass-through group “{name}” has no pixels of its own."
            " Convert the whole picture, or select the layers in the group."
        )
    holders = [node] if node.type() == "paintlayer" else [node, document]
    if any(holder.colorModel() not in spaces.CHANNELS for holder in holders):
        raise NothingToConvert(messages.already_gray(name))


def why_irreplaceable(document: Any, node: Any) -> str:
    """Why replacing this layer by a copy would break references to it, or "" if it would not."""
    clones = [other for other in tree.descendants(document.rootNode()) if other.type() == "clonelayer"]
    # Krita 5.1 has no `sourceNode`, so assume that any clone is of this layer.
    sources = [clone.sourceNode() if hasattr(clone, "sourceNode") else node for clone in clones]
    if tree.identity(node) in [tree.identity(source) for source in sources if source is not None]:
        return HAS_CLONES
    return HAS_COMPOSITIONS if _has_compositions(document) else ""


def _has_compositions(document: Any) -> bool:
    listed = dockers.list_in("CompositionDocker", document)
    if listed is not None:
        return bool(listed.model().rowCount())
    try:  # without a window there is no docker, so look in the saved file
        with zipfile.ZipFile(document.fileName()) as archive:
            return b"<composition " in archive.read("maindoc.xml")
    except (OSError, KeyError, zipfile.BadZipFile):
        return False
