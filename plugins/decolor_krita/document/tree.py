"""Walks Krita's layer tree."""

from collections.abc import Iterator
from typing import Any


def descendants(node: Any) -> Iterator[Any]:
    """All nodes inside `node`, from the bottom of the stack to its top."""
    for child in node.childNodes():
        yield child
        yield from descendants(child)


def lineage(node: Any) -> Iterator[Any]:
    """The node, its parent, and so on up to the root."""
    while node is not None:
        yield node
        node = node.parentNode()


def by_id(document: Any) -> dict[str, Any]:
    return {identity(node): node for node in descendants(document.rootNode())}


def identity(node: Any) -> str:
    """The node's UUID. Krita returns a new Python wrapper at each call, so those cannot identify it."""
    return node.uniqueId().toString()


def key(document: Any) -> str:
    return identity(document.rootNode())


def is_layer(node: Any) -> bool:
    return node.type().endswith("layer") and node.type() != "referenceimageslayer"


def is_shown(node: Any) -> bool:
    return all(member.visible() for member in lineage(node))
