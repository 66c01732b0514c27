"""A place for operations that would add undo steps to the user's document."""

import contextlib
from collections.abc import Iterator
from typing import Any

from decolor_krita.document import tree


@contextlib.contextmanager
def scratch_copy(document: Any) -> Iterator[Any]:
    """A clone, which shares its pixels. A new document would overwrite what File > New remembers."""
    scratch = document.clone()
    try:
        scratch.setBatchmode(True)
        scratch.setFileName("decolor-scratch.kra")  # other plug-ins hear this name when it closes
        yield scratch
    finally:
        scratch.close()


def set_blending_mode(document: Any, node: Any, mode: str) -> None:
    """For a detached node. Krita records the change in the document through which the node was reached."""
    if node.blendingMode() == mode:
        return
    with scratch_copy(document) as scratch:
        scratch.rootNode().addChildNode(node, None)
        guest = tree.by_id(scratch)[tree.identity(node)]
        guest.setBlendingMode(mode)
        guest.remove()
