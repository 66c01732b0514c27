"""Keeps each result's recipe in an annotation of the document, which Krita saves in a .kra file."""

from typing import Any

from decolor_bridge.stored.recipe import Recipe
from decolor_krita.document import tree


def store(document: Any, result: Any, recipe: Recipe) -> None:
    document.setAnnotation(_name(result), "How Decolor made a layer", recipe.to_json().encode())


def record_of(document: Any, node: Any) -> bytes | None:
    """The JSON of a result's recipe; None for any other layer."""
    return bytes(document.annotation(_name(node))) if _name(node) in document.annotationTypes() else None


def _name(node: Any) -> str:
    return f"decolor-{tree.identity(node).strip('{}')}"
