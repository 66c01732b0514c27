"""Converts in two phases, so that a cancel or a failure leaves the image as it was.

First every result goes to a shadow buffer or a detached layer, which are no part of the image. Only then do
they all enter it, in one undo group. GIMP cancels a plug-in by killing it, so no clean-up could be relied on.
"""

import contextlib
from collections.abc import Iterator
from functools import partial
from typing import Any

from decolor_bridge import BridgeError, Engine, Pixels, wording
from decolor_bridge.progress import portion
from decolor_bridge.stored.recipe import Recipe, Selection
from decolor_bridge.stored.settings import Settings
from decolor_core import METHODS
from decolor_gimp.document import flatten, records, tree
from decolor_gimp.document.surface import Surface, is_translucent, read_selection
from decolor_gimp.libraries import Gimp
from decolor_gimp.plan import Plan, Task, check_image, for_layers

READING_SHARE = 0.3  # of a layer's part of the progress bar


def convert(engine: Engine, plan: Plan, settings: Settings, previewed: Pixels | None = None) -> None:
    Gimp.progress_init(wording.PROGRESS)
    with contextlib.ExitStack() as cleanup:
        cleanup.callback(Gimp.progress_end)
        shares_map = plan.together and METHODS[settings.method].is_global
        together = plan.read(lambda fraction: None, previewed) if shares_map else None
        surfaces = []
        for index, task in enumerate(plan.tasks):
            in_place = task.can_replace and not settings.new_layer
            surface = plan.surface(task, in_place)
            surfaces.append(surface)
            cleanup.callback(_discard, surface.layer, in_place)
            share = portion(Gimp.progress_update, index / len(plan.tasks), (index + 1) / len(plan.tasks))
            pixels = surface.read(portion(share, 0, READING_SHARE), None if plan.together else previewed)
            buffer = surface.layer.get_shadow_buffer() if in_place else surface.layer.get_buffer()
            write, rest = partial(surface.write, buffer), portion(share, READING_SHARE, 1)
            used = engine.convert(
                pixels, settings.method, settings.parameters(), write, rest, together, settings.like
            )
            settings.last_map = used or settings.last_map
            buffer.flush()
        _check_unchanged(plan, surfaces)
        _commit(plan, surfaces, settings)


def _discard(layer: Any, in_place: bool) -> None:
    if not layer.is_valid():
        return
    if in_place:
        layer.free_shadow()
    elif layer not in tree.every_layer(layer.get_image()):
        layer.delete()


def _check_unchanged(plan: Plan, surfaces: list[Surface]) -> None:
    """GIMP stays usable during a long conversion, so a layer may have been locked, resized or reselected."""
    check_image(plan.image)
    for task, surface in zip(plan.tasks, surfaces, strict=True):
        if task.result or task.source:
            for_layers(plan.image, [task.result or task.source])
        if surface.layer is task.source and Surface(plan.image, task.source, task.name).area != surface.area:
            raise BridgeError(f"The layer “{task.name}” or the selection changed during the conversion.")


def _commit(plan: Plan, surfaces: list[Surface], settings: Settings) -> None:
    image, results = plan.image, []
    image.undo_group_start()
    try:
        for task, surface in zip(plan.tasks, surfaces, strict=True):
            if surface.layer is task.source:
                result = _merge_shadow(task.source, surface.area)
            else:
                selection = read_selection(image) or task.selection
                result = (_renew if task.result else _insert)(image, task, surface.layer)
                records.remember(result, _recipe(plan, task, selection, settings))
            results.append(result)
        if results != [task.source for task in plan.tasks]:
            image.set_selected_layers(results)
    finally:
        image.undo_group_end()


def _merge_shadow(layer: Any, area: tree.Area) -> Any:
    if not layer.merge_shadow(True):  # applies the selection, feathering included
        raise BridgeError(f"GIMP refused to change the layer “{layer.get_name()}”.")
    layer.update(*area)
    layer.free_shadow()
    return layer


def _insert(image: Any, task: Task, layer: Any) -> Any:
    records.forget(layer)
    if task.source is None:
        layer.set_name(wording.WHOLE_NAME)
        layer.set_mode(Gimp.LayerMode.NORMAL)
        _cover_canvas(layer)
        image.insert_layer(layer, None, 0)
    else:
        layer.set_name(wording.new_layer_name(task.name))
        image.insert_layer(layer, task.source.get_parent(), image.get_item_position(task.source))
        with _unlocked(task.source, "visibility"):
            task.source.set_visible(False)  # else its colour would show wherever the copy is not opaque
    return layer


def _cover_canvas(layer: Any) -> None:
    """Clipped to itself, a translucent layer replaces what lies below, whose colour would else show."""
    if is_translucent(layer):
        layer.set_composite_mode(Gimp.LayerCompositeMode.CLIP_TO_LAYER)


def _renew(image: Any, task: Task, fresh: Any) -> Any:
    """Give an earlier result new pixels. Its name, mask, mode and filters stay as the user has made them."""
    result = task.result
    left, top, width, height = tree.bounds(fresh)
    with _unlocked(result, "alpha"), _unlocked(result, "position"), _deselected(image):
        old_left, old_top, *old_size = tree.bounds(result)
        is_still = task.source and task.recipe and task.recipe.origin == tree.bounds(task.source)[:2]
        if is_still and old_size == [width, height]:
            left, top = old_left, old_top  # the user may have moved the result
        if fresh.has_alpha():
            result.add_alpha()
        result.resize(width, height, old_left - left, old_top - top)
        flatten.copy_pixels(fresh, result.get_shadow_buffer(), tree.bounds(fresh)[:2])
        _merge_shadow(result, (0, 0, width, height))
    if task.source is None:
        _cover_canvas(result)
    return result


def _recipe(plan: Plan, task: Task, selection: Selection | None, settings: Settings) -> Recipe:
    return Recipe(
        settings.method,
        settings.parameters(),
        records.identify(task.source) if task.source else "",
        task.name if task.source else "",
        tuple(map(records.identify, plan.together)),
        selection=selection,
        origin=tree.bounds(task.source)[:2] if task.source else (0, 0),
    )


@contextlib.contextmanager
def _unlocked(layer: Any, lock: str) -> Iterator[None]:
    was_locked = getattr(layer, f"get_lock_{lock}")()
    getattr(layer, f"set_lock_{lock}")(False)
    try:
        yield
    finally:
        getattr(layer, f"set_lock_{lock}")(was_locked)


@contextlib.contextmanager
def _deselected(image: Any) -> Iterator[None]:
    if Gimp.Selection.is_empty(image):
        yield
        return
    saved = Gimp.Selection.save(image)
    Gimp.Selection.none(image)
    try:
        yield
    finally:
        Gimp.context_set_feather(False)
        image.select_item(Gimp.ChannelOps.REPLACE, saved)
        image.remove_channel(saved)
