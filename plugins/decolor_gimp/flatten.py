"""Plain layers that hold what something shows. They are detached: the caller inserts or deletes them."""

import contextlib
from collections.abc import Iterator
from typing import Any

from decolor_bridge import BridgeError
from decolor_gimp import tree
from decolor_gimp.libraries import Gegl, Gimp


def layer_as_shown(image: Any, layer: Any) -> Any:
    """It can take the layer's place: filters are in its pixels, and mask, opacity and mode are its own."""
    # Never a group's own buffer: GIMP ends a plug-in that reads it while a filter reaches beyond the group.
    if layer.is_group() or tree.has_filters(layer):
        with _scratch(image) as (_, twins):
            copy = _plain_copy(image, _merged(twins[layer]))
    elif tree.is_generated(layer):
        copy = _plain_copy(image, layer)
    else:
        copy = layer.copy()
        copy.set_lock_content(False)  # GIMP ends a plug-in that writes to a locked layer
        return copy
    _dress_like(layer, copy)
    return copy


def canvas(image: Any, layers: list[Any] | None = None) -> Any:
    """What the canvas shows, or would show if only `layers` were left."""
    with _scratch(image) as (scratch, twins):
        for layer, twin in twins.items():
            if layers is not None and not layer.is_group() and layer not in layers:
                twin.set_visible(False)
        return Gimp.Layer.new_from_visible(scratch, image, "")


def layers_together(image: Any, layers: list[Any]) -> Any:
    """What these layers show by themselves, hidden or not, cut to their bounds."""
    wanted = {group for layer in layers for group in tree.lineage(layer)}
    within = set(tree.walk(layers))
    with _scratch(image) as (scratch, twins):
        for layer, twin in twins.items():
            twin.set_visible(layer in wanted or (layer in within and layer.get_visible()))
            if layer in wanted:  # else one in a mode such as Multiply vanishes with what it lay on
                twin.set_composite_mode(Gimp.LayerCompositeMode.UNION)
        area = tree.enclosing([tree.bounds(layer) for layer in layers])
        whole = (0, 0, image.get_width(), image.get_height())
        if any(map(tree.has_filters, within)):  # a shadow may reach beyond its layer
            area = tree.enclosing([area, whole])
        left, top, width, height = tree.overlap(area, whole) or area
        scratch.resize(width, height, -left, -top)
        together = Gimp.Layer.new_from_visible(scratch, image, "")
    together.set_offsets(left, top)
    return together


def copy_pixels(source: Any, buffer: Any, left: int = 0, top: int = 0) -> None:
    size = source.get_width(), source.get_height()
    whole, place = Gegl.Rectangle.new(0, 0, *size), Gegl.Rectangle.new(left, top, *size)
    source.get_buffer().copy(whole, Gegl.AbyssPolicy.NONE, buffer, place)
    buffer.flush()


@contextlib.contextmanager
def _scratch(image: Any) -> Iterator[tuple[Any, dict[Any, Any]]]:
    """A copy of the image to change freely, and each layer's twin in it. It shares the pixels' memory."""
    scratch = image.duplicate()
    try:
        scratch.undo_disable()
        Gimp.Selection.none(scratch)
        for channel in scratch.get_channels():  # a visible one tints the canvas
            scratch.remove_channel(channel)
        for component in ("RED", "GREEN", "BLUE", "ALPHA"):
            scratch.set_component_visible(getattr(Gimp.ChannelType, component), True)
            scratch.set_component_active(getattr(Gimp.ChannelType, component), True)
        twins = dict(zip(tree.walk(image.get_layers()), tree.walk(scratch.get_layers()), strict=True))
        for twin in twins.values():
            twin.set_lock_visibility(False)
            twin.set_lock_content(False)
            twin.set_lock_position(False)
        yield scratch, twins
    finally:
        scratch.delete()


def _merged(layer: Any) -> Any:
    """In a scratch image."""
    left, top, width, height = before = tree.bounds(layer)
    is_clipped = layer.get_mask() is not None and layer.get_apply_mask()
    if layer.get_mask() is not None:
        layer.remove_mask(Gimp.MaskApplyMode.DISCARD)
    for effect in layer.get_filters():
        if not effect.get_visible():
            effect.delete()
    if layer.is_group():
        layer.set_visible(True)
        layer.set_opacity(100)
        layer.set_mode(Gimp.LayerMode.NORMAL)
        layer = layer.merge()
    else:
        layer.set_lock_alpha(False)
        layer.add_alpha()
        layer.merge_filters()
    if layer is None or layer.get_filters():
        raise BridgeError("GIMP cannot flatten a copy of this layer. Choose Whole picture instead.")
    if is_clipped and tree.bounds(layer) != before:  # a mask hides what a filter draws beyond the layer
        now = tree.bounds(layer)
        Gimp.Layer.resize(layer, width, height, now[0] - left, now[1] - top)  # a text layer has its own
    return layer


def _plain_copy(image: Any, source: Any) -> Any:
    left, top, width, height = tree.bounds(source)
    copy = Gimp.Layer.new(image, "", width, height, source.type(), 100, Gimp.LayerMode.NORMAL)
    copy.set_offsets(left, top)
    copy_pixels(source, copy.get_buffer())
    return copy


def _dress_like(layer: Any, copy: Any) -> None:
    copy.set_visible(layer.get_visible())
    copy.set_opacity(layer.get_opacity())
    if layer.get_mode() != Gimp.LayerMode.PASS_THROUGH:
        copy.set_mode(layer.get_mode())
        copy.set_blend_space(layer.get_blend_space())
        copy.set_composite_mode(layer.get_composite_mode())
    copy.set_composite_space(layer.get_composite_space())
    if layer.get_mask() is not None:
        mask = copy.create_mask(Gimp.AddMaskType.WHITE)
        (left, top, _, _), (copy_left, copy_top, _, _) = tree.bounds(layer), tree.bounds(copy)
        copy_pixels(layer.get_mask(), mask.get_buffer(), left - copy_left, top - copy_top)
        copy.add_mask(mask)
        copy.set_apply_mask(layer.get_apply_mask())
        copy.set_edit_mask(False)
