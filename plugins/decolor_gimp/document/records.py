"""Stores recipes on results, and ids on their sources, as parasites: XCF saves those and undo covers them."""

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
    """Remove the parasites that a copy inherited, so that it is not taken for the original."""
    for name in {RECIPE, MARK} & set(copy.get_parasite_list()):
        copy.detach_parasite(name)


def forget_recipe(layer: Any) -> None:
    """Remove the recipe of a result that was converted in place, since it no longer describes the pixels."""
    if RECIPE in layer.get_parasite_list():
        layer.detach_parasite(RECIPE)


def identify(layer: Any) -> str:
    """A persistent id for the layer. Its tattoo alone could name another layer in a duplicated image."""
    if _read(layer, MARK) is None:
        _write(layer, MARK, uuid.uuid4().hex)
    return f"{_read(layer, MARK)}:{layer.get_tattoo()}"


def find(image: Any, identity: str, name: str = "") -> Any:
    """The layer with that id, or None. If it has been duplicated, the name and then the tattoo decide."""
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
