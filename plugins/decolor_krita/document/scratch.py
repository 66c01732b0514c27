"""A place for operations that would add undo steps to the user's document."""

import contextlib
from collections.abc import Iterator
from typing import Any

from decolor_krita.document import tree


@contextlib.contextmanager
def scratch_copy(document: Any) -> Iterator[Any]:
    """A clone of the document, sharing its pixels. `createDocument` would change File > New's defaults."""
    scratch = document.clone()
    try:
        scratch.setBatchmode(True)
        scratch.setFileName("decolor-scratch.kra")  # other plug-ins get this name in the close signal
        yield scratch
    finally:
        scratch.close()


def set_blending_mode(document: Any, node: Any, mode: str) -> None:
    """Set a detached node's blending mode through a scratch copy, which then gets the undo step."""
    if node.blendingMode() == mode:
        return
    with scratch_copy(document) as scratch:
        scratch.rootNode().addChildNode(node, None)
        guest = tree.by_id(scratch)[tree.identity(node)]
        guest.setBlendingMode(mode)
        guest.remove()
