"""Walks Krita's layer tree."""

from collections.abc import Iterator
from typing import Any


def descendants(node: Any) -> Iterator[Any]:
    """From the bottom of the stack to its top."""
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
    """Krita makes a new Python object for a node each time it is asked; this stays the same."""
    return node.uniqueId().toString()


def key(document: Any) -> str:
    return identity(document.rootNode())


def is_layer(node: Any) -> bool:
    return node.type().endswith("layer") and node.type() != "referenceimageslayer"


def is_shown(node: Any) -> bool:
    return all(member.visible() for member in lineage(node))
