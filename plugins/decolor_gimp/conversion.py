"""Converts in two phases, so that a cancel or a failure leaves the image as it was.

First every result goes to a shadow buffer or a detached layer, which are no part of the image. Only then do
they all enter it, in one undo group. GIMP cancels a plug-in by killing it, so no clean-up could be relied on.
"""

import contextlib
from collections.abc import Iterator
from functools import partial
from typing import Any, cast

from decolor_bridge import BridgeError, Engine, Pixels, wording
from decolor_bridge.areas import Area
from decolor_bridge.layers.plan import LayerPlan, result_name
from decolor_bridge.layers.rules import check_unlocked
from decolor_bridge.layers.stack import Task
from decolor_bridge.progress import portion
from decolor_bridge.stored.settings import Settings
from decolor_core import METHODS
from decolor_gimp.document import flatten, records, tree
from decolor_gimp.document.stack import GimpStack
from decolor_gimp.document.surface import Surface, checksum, is_translucent
from decolor_gimp.libraries import Gimp

READING_SHARE = 0.3  # of a layer's part of the progress bar

Strip = tuple[int, int, bytes]  # the first row, the number of rows, and their pixels


def convert(engine: Engine, plan: LayerPlan, settings: Settings, previewed: Pixels | None = None) -> str:
    """Carry out a plan for a `GimpStack`. Returns the gray map that was used, if the method has one."""
    stack = cast(GimpStack, plan.stack)
    Gimp.progress_init(wording.PROGRESS)
    with contextlib.ExitStack() as cleanup:
        cleanup.callback(Gimp.progress_end)
        if stack.is_indexed:
            # Indexed layers cannot hold the grays. Keep them in memory, so that the mode changes only in the
            # final undo group.
            held: list[list[Strip]] = [[] for _ in plan.tasks]
            with stack.as_rgb(), _surfaces(plan, settings) as surfaces:
                writers = [partial(_hold, strips) for strips in held]
                gray_map = _fill(engine, plan, settings, surfaces, writers, previewed)
            _check_unchanged(plan, settings, surfaces)
            cleanup.enter_context(_undo_group(stack.image))
            if not stack.image.convert_rgb():
                raise BridgeError("GIMP refused to change this indexed image to RGB.")
            surfaces = cleanup.enter_context(_surfaces(plan, settings))
            for surface, strips in zip(surfaces, held, strict=True):
                for strip in strips:
                    surface.write(*strip)
        else:
            surfaces = cleanup.enter_context(_surfaces(plan, settings))
            gray_map = _fill(engine, plan, settings, surfaces, [s.write for s in surfaces], previewed)
            _check_unchanged(plan, settings, surfaces)
        _commit(plan, surfaces, settings, gray_map)
    return gray_map


def _hold(strips: list[Strip], top: int, rows: int, data: bytes) -> None:
    strips.append((top, rows, data))


def _is_in_place(task: Task, settings: Settings) -> bool:
    return task.can_replace and not settings.new_layer


@contextlib.contextmanager
def _surfaces(plan: LayerPlan, settings: Settings) -> Iterator[list[Surface]]:
    with contextlib.ExitStack() as cleanup:
        surfaces = []
        for task in plan.tasks:
            in_place = _is_in_place(task, settings)
            surfaces.append(cast(GimpStack, plan.stack).surface(task, in_place))
            cleanup.callback(_discard, surfaces[-1], in_place)
        yield surfaces


def _fill(
    engine: Engine,
    plan: LayerPlan,
    settings: Settings,
    surfaces: list[Surface],
    writers: list[Any],
    previewed: Pixels | None,
) -> str:
    shares_map = plan.together and METHODS[settings.method].is_global
    together = (
        cast(GimpStack, plan.stack).read(plan, lambda fraction: None, previewed) if shares_map else None
    )
    gray_map = ""
    for index, (surface, write) in enumerate(zip(surfaces, writers, strict=True)):
        share = portion(Gimp.progress_update, index / len(surfaces), (index + 1) / len(surfaces))
        pixels = surface.read(portion(share, 0, READING_SHARE), None if plan.together else previewed)
        rest = portion(share, READING_SHARE, 1)
        gray_map = engine.convert(
            pixels, settings.method, settings.parameters(), write, rest, together, settings.like
        )
    return gray_map


def _discard(surface: Surface, in_place: bool) -> None:
    layer = surface.layer
    if not layer.is_valid():
        return
    surface.flush()
    if in_place:
        layer.free_shadow()
    elif layer not in tree.every_layer(layer.get_image()):
        layer.delete()


def _check_unchanged(plan: LayerPlan, settings: Settings, surfaces: list[Surface]) -> None:
    """GIMP stays usable during a long conversion, so a layer may have been locked, resized or reselected."""
    changing = [layer.handle for task in plan.tasks if (layer := task.earlier or task.source)]
    now = GimpStack(cast(GimpStack, plan.stack).image, changing)
    for layer in now.selected():
        check_unlocked(layer)
    for task, surface in zip(plan.tasks, surfaces, strict=True):
        if task.source and _is_in_place(task, settings):
            name = task.source.name
            if now.selection != task.selection or now.surface(task, True).area != surface.area:
                raise BridgeError(f"The layer “{name}” or the selection changed during the conversion.")


def _commit(plan: LayerPlan, surfaces: list[Surface], settings: Settings, gray_map: str) -> None:
    image, results = cast(GimpStack, plan.stack).image, []
    for surface in surfaces:
        surface.flush()
    checksums = [
        "" if _is_in_place(task, settings) else checksum(surface.layer)
        for task, surface in zip(plan.tasks, surfaces, strict=True)
    ]
    with _undo_group(image):
        for task, surface, pixel_sum in zip(plan.tasks, surfaces, checksums, strict=True):
            if _is_in_place(task, settings):
                result = _merge_shadow(surface.layer, surface.area)
                records.forget_recipe(result)
            else:
                result = (_renew if task.earlier else _insert)(image, task, surface.layer)
                recipe = plan.recipe(
                    task,
                    settings,
                    gray_map,
                    lambda layer: records.identify(layer.handle),
                    origin=tree.bounds(task.source.handle if task.source else result)[:2],
                    checksum=pixel_sum,
                )
                records.remember(result, recipe)
            results.append(result)
        if not all(_is_in_place(task, settings) for task in plan.tasks):
            image.set_selected_layers(results)


def _merge_shadow(layer: Any, area: Area) -> Any:
    if not layer.merge_shadow(True):  # applies the selection, feathering included
        raise BridgeError(f"GIMP refused to change the layer “{layer.get_name()}”.")
    layer.update(*area)
    layer.free_shadow()
    return layer


def _insert(image: Any, task: Task, layer: Any) -> Any:
    records.forget(layer)
    layer.set_name(result_name(task))
    if task.source is None:
        layer.set_mode(Gimp.LayerMode.NORMAL)
        _cover_canvas(layer)
        image.insert_layer(layer, None, 0)
    else:
        _stand_in(image, layer, task.source.handle)
    return layer


def _stand_in(image: Any, layer: Any, original: Any) -> None:
    image.insert_layer(layer, original.get_parent(), image.get_item_position(original))
    with _unlocked(original, "visibility"):
        original.set_visible(False)  # else it would show wherever the new layer is not opaque


def _cover_canvas(layer: Any) -> None:
    """Clip a translucent result to itself, or the colour layers below would show through it."""
    if is_translucent(layer):
        layer.set_composite_mode(Gimp.LayerCompositeMode.CLIP_TO_LAYER)


def _renew(image: Any, task: Task, fresh: Any) -> Any:
    """Replace an earlier result's pixels, and keep its name, mask, mode and filters.

    A retouched result is hidden instead, and a copy of it gets the new pixels.
    """
    assert task.earlier is not None
    result = task.earlier.handle
    if task.is_retouched:
        result = result.copy()
        result.set_name(task.earlier.name)
        _stand_in(image, result, task.earlier.handle)
    left, top, width, height = tree.bounds(fresh)
    with _unlocked(result, "alpha"), _unlocked(result, "position"), _deselected(image):
        old_left, old_top, *old_size = tree.bounds(result)
        is_still = task.source and task.recipe and task.recipe.origin == tree.bounds(task.source.handle)[:2]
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


@contextlib.contextmanager
def _undo_group(image: Any) -> Iterator[None]:
    image.undo_group_start()
    try:
        yield
    finally:
        image.undo_group_end()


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
