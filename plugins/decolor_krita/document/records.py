"""Keeps each result's recipe in an annotation of the document, which Krita saves in a .kra file."""

from typing import Any

from decolor_bridge.stored.recipe import Recipe
from decolor_krita.document import tree


def store(document: Any, result: Any, recipe: Recipe) -> None:
    document.setAnnotation(_name(result), "How Decolor made a layer", recipe.to_json().encode())


def has(document: Any, node: Any) -> bool:
    return _name(node) in document.annotationTypes()


def load(document: Any, node: Any) -> Recipe:
    """Raises BridgeError if the recipe is damaged, or of a later release."""
    return Recipe.from_json(bytes(document.annotation(_name(node))))


def _name(node: Any) -> str:
    return f"decolor-{tree.identity(node).strip('{}')}"
