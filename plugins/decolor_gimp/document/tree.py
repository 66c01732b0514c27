"""Queries on the layer tree. libgimp keeps one object per layer, so layers compare by identity."""

from collections.abc import Iterator
from typing import Any

from decolor_bridge.areas import Area
from decolor_gimp.libraries import Gimp

# Text, and from GIMP 3.2 link and vector layers, would lose their source if they were painted on.
GENERATED_KINDS = ("is_group", "is_text_layer", "is_link_layer", "is_vector_layer")
NORMAL_MODES = (Gimp.LayerMode.NORMAL, Gimp.LayerMode.NORMAL_LEGACY)
UNCLIPPED = (Gimp.LayerCompositeMode.AUTO, Gimp.LayerCompositeMode.UNION)


def walk(layers: list[Any]) -> Iterator[Any]:
    """These layers and all within them, in the order of the Layers dialog."""
    for layer in layers:
        yield layer
        if layer.is_group():
            yield from walk(layer.get_children())


def every_layer(image: Any) -> list[Any]:
    return list(walk(image.get_layers()))


def lineage(layer: Any) -> Iterator[Any]:
    """The layer, then the groups around it."""
    while layer is not None:
        yield layer
        layer = layer.get_parent()


def is_generated(layer: Any) -> bool:
    return any(getattr(layer, kind)() for kind in GENERATED_KINDS if hasattr(layer, kind))


def has_filters(layer: Any) -> bool:
    return any(effect.get_visible() for effect in layer.get_filters())


def reaches_through(layer: Any) -> bool:
    """Whether `layer` is a pass-through group whose filters or blend modes act on the layers below it."""
    return layer.get_mode() == Gimp.LayerMode.PASS_THROUGH and (
        has_filters(layer) or any(_mixes(child) for child in layer.get_children() if child.get_visible())
    )


def _mixes(layer: Any) -> bool:
    if layer.get_mode() == Gimp.LayerMode.PASS_THROUGH:
        return reaches_through(layer)
    return layer.get_mode() not in NORMAL_MODES or layer.get_composite_mode() not in UNCLIPPED


def bounds(layer: Any) -> Area:
    """The layer's rectangle in canvas coordinates."""
    _, left, top = layer.get_offsets()
    return left, top, layer.get_width(), layer.get_height()


def selected_area(image: Any) -> Area | None:
    _, exists, left, top, right, bottom = Gimp.Selection.bounds(image)
    return (left, top, right - left, bottom - top) if exists else None
