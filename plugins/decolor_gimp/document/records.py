"""Recipes and the marks of their sources, as parasites, which XCF keeps and undo covers."""

import uuid
from typing import Any

from decolor_bridge.stored.recipe import Recipe
from decolor_gimp.document import tree
from decolor_gimp.libraries import Gimp

RECIPE, MARK = "decolor-recipe", "decolor-source"


def record_of(layer: Any) -> str | None:
    """The JSON of a result's recipe; None for any other layer."""
    return _read(layer, RECIPE)


def remember(result: Any, recipe: Recipe) -> None:
    _write(result, RECIPE, recipe.to_json())


def forget(copy: Any) -> None:
    """A copy of a layer inherits its parasites, but is neither that source nor that result."""
    for name in {RECIPE, MARK} & set(copy.get_parasite_list()):
        copy.detach_parasite(name)


def forget_recipe(layer: Any) -> None:
    """A result that has been converted in place is no longer what its recipe describes."""
    if RECIPE in layer.get_parasite_list():
        layer.detach_parasite(RECIPE)


def identify(layer: Any) -> str:
    """A lasting id. A tattoo alone would name another layer once the image is duplicated."""
    if _read(layer, MARK) is None:
        _write(layer, MARK, uuid.uuid4().hex)
    return f"{_read(layer, MARK)}:{layer.get_tattoo()}"


def find(image: Any, identity: str, name: str = "") -> Any:
    """The layer with that id, or None. Among a source and its copies, its name and tattoo decide."""
    mark, _, tattoo = identity.partition(":")
    marked = [layer for layer in tree.every_layer(image) if _read(layer, MARK) == mark]
    return max(
        marked, key=lambda layer: (layer.get_name() == name, str(layer.get_tattoo()) == tattoo), default=None
    )


def _read(layer: Any, name: str) -> str | None:
    if name not in layer.get_parasite_list():
        return None
    return bytes(value & 0xFF for value in layer.get_parasite(name).get_data()).decode(errors="replace")


def _write(layer: Any, name: str, text: str) -> None:
    layer.attach_parasite(
        Gimp.Parasite.new(name, Gimp.PARASITE_PERSISTENT | Gimp.PARASITE_UNDOABLE, text.encode())
    )
