"""Renders layers, groups or the canvas to plain layers. Those are detached: the caller inserts or deletes."""

import contextlib
from collections.abc import Iterator
from typing import Any

from decolor_bridge.areas import Area, enclosing, overlap
from decolor_gimp.document import tree
from decolor_gimp.libraries import Gegl, Gimp

COMPONENTS = [getattr(Gimp.ChannelType, name) for name in ("RED", "GREEN", "BLUE", "ALPHA")]


def layer_as_shown(image: Any, layer: Any) -> Any:
    """A plain stand-in for `layer`: filters are baked in, while mask, opacity and mode stay editable."""
    if layer.is_group() or tree.has_filters(layer):
        copy = _render_alone(image, layer)
    elif tree.is_generated(layer):
        copy = cut_out(image, layer, tree.bounds(layer))
    else:
        copy = layer.copy()
        copy.set_lock_content(False)  # GIMP kills a plug-in that writes to a locked layer
        return copy
    _dress_like(layer, copy)
    return copy


def canvas(image: Any, layers: list[Any] | None = None) -> Any:
    """What the canvas shows, or would show if only `layers` were left."""
    is_plain = not any(channel.get_visible() for channel in image.get_channels())
    if layers is None and is_plain and all(map(image.get_component_visible, COMPONENTS)):
        # Not through a scratch copy, which draws nested shadows a little differently.
        return Gimp.Layer.new_from_visible(image, image, "")
    with _scratch(image) as (scratch, twins):
        for layer, twin in twins.items():
            if layers is not None and not layer.is_group() and layer not in layers:
                twin.set_visible(False)
        return Gimp.Layer.new_from_visible(scratch, image, "")


def layers_together(image: Any, layers: list[Any]) -> Any:
    """The composite of these layers alone, even if hidden, cropped to their bounds."""
    wanted = {group for layer in layers for group in tree.lineage(layer)}
    within = set(tree.walk(layers))
    with _scratch(image) as (scratch, twins):
        for layer, twin in twins.items():
            twin.set_visible(layer in wanted or (layer in within and layer.get_visible()))
            if layer in wanted:  # or a layer in a mode such as Multiply vanishes without its backdrop
                twin.set_composite_mode(Gimp.LayerCompositeMode.UNION)
        area = enclosing([tree.bounds(layer) for layer in layers])
        whole = (0, 0, image.get_width(), image.get_height())
        if any(map(tree.has_filters, within)):  # a shadow may reach beyond its layer
            area = enclosing([area, whole])
        left, top, width, height = overlap(area, whole) or area
        scratch.resize(width, height, -left, -top)
        together = Gimp.Layer.new_from_visible(scratch, image, "")
    together.set_offsets(left, top)
    return together


def copy_pixels(source: Any, buffer: Any, corner: tuple[int, int]) -> None:
    """Copy the overlapping part of `source` into `buffer`, whose origin is at `corner` on the canvas."""
    left, top, _, _ = bounds = tree.bounds(source)
    extent = buffer.get_extent()
    x, y, width, height = overlap(bounds, (*corner, extent.width, extent.height)) or (0, 0, 0, 0)
    taken = Gegl.Rectangle.new(x - left, y - top, width, height)
    place = Gegl.Rectangle.new(x - corner[0], y - corner[1], width, height)
    source.get_buffer().copy(taken, Gegl.AbyssPolicy.NONE, buffer, place)
    buffer.flush()


@contextlib.contextmanager
def _scratch(image: Any) -> Iterator[tuple[Any, dict[Any, Any]]]:
    """A throwaway duplicate of the image, and a dict from each layer to its copy. Pixels are shared."""
    scratch = image.duplicate()
    try:
        scratch.undo_disable()
        Gimp.Selection.none(scratch)
        for channel in scratch.get_channels():  # a visible one tints the canvas
            scratch.remove_channel(channel)
        for component in COMPONENTS:
            scratch.set_component_visible(component, True)
            scratch.set_component_active(component, True)
        twins = dict(zip(tree.every_layer(image), tree.every_layer(scratch), strict=True))
        for twin in twins.values():
            twin.set_lock_visibility(False)
            twin.set_lock_content(False)
            twin.set_lock_position(False)
        yield scratch, twins
    finally:
        scratch.delete()


def _render_alone(image: Any, layer: Any) -> Any:
    """Render a layer with its filters as the only one of a scratch image, which alone matches the screen.

    `merge_filters` cuts off what a filter draws above or left of a layer, and GIMP kills a plug-in that reads
    a group's own buffer while a filter reaches beyond the group.
    """
    area = bounds = tree.bounds(layer)
    is_masked = layer.get_mask() is not None and layer.get_apply_mask()  # a mask clips filters to the layer
    if not is_masked and any(map(tree.has_filters, tree.walk([layer]))):
        area = enclosing([bounds, (0, 0, image.get_width(), image.get_height())])
    with _scratch(image) as (scratch, twins):
        twin = twins[layer]
        scratch.reorder_item(twin, None, 0)
        for other in scratch.get_layers():
            other.set_visible(other is twin)
        if twin.get_mask() is not None:
            twin.remove_mask(Gimp.MaskApplyMode.DISCARD)
        twin.set_opacity(100)
        twin.set_mode(Gimp.LayerMode.NORMAL)
        scratch.resize(area[2], area[3], -area[0], -area[1])
        rendered = Gimp.Layer.new_from_visible(scratch, scratch, "")
        scratch.insert_layer(rendered, None, 0)
        if area != bounds:
            scratch.select_item(Gimp.ChannelOps.REPLACE, rendered)
            if drawn := tree.selected_area(scratch):
                bounds = enclosing([bounds, (drawn[0] + area[0], drawn[1] + area[1], *drawn[2:])])
        rendered.set_offsets(*area[:2])
        return cut_out(image, rendered, bounds)


def cut_out(image: Any, source: Any, area: Area) -> Any:
    left, top, width, height = area
    copy = Gimp.Layer.new(image, "", width, height, source.type(), 100, Gimp.LayerMode.NORMAL)
    copy.set_offsets(left, top)
    copy_pixels(source, copy.get_buffer(), (left, top))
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
        copy_pixels(layer.get_mask(), mask.get_buffer(), tree.bounds(copy)[:2])
        copy.add_mask(mask)
        copy.set_apply_mask(layer.get_apply_mask())
        copy.set_edit_mask(False)
