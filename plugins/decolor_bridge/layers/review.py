"""Checks earlier results against their pixels, before they are made again.

A checksum shows that a result is as Decolor left it. But cropping or flipping the picture changes the pixels
too, and moves the part that was selected. So a result is also compared with its source.
"""

from dataclasses import replace

from decolor_bridge.areas import Selection
from decolor_bridge.client import Engine
from decolor_bridge.layers.plan import LayerPlan
from decolor_bridge.layers.rules import remembered_selection, with_present_selection
from decolor_bridge.layers.stack import LayerStack, Task


def reviewed(plan: LayerPlan) -> LayerPlan:
    """The plan, with retouched results marked and selections updated to the part that is now gray."""
    return replace(plan, tasks=[_review(plan.stack, task) for task in plan.tasks])


def _review(stack: LayerStack, task: Task) -> Task:
    recipe = task.recipe
    if recipe is None or recipe.live:
        return task
    is_unchanged = recipe.checksum == stack.checksum(task)
    gray_part = remembered_selection(stack, task)
    overlay = None if is_unchanged and gray_part is None else stack.overlay(task)
    if overlay is None:
        return replace(task, is_retouched=not is_unchanged)
    source = replace(overlay.source, mask=gray_part and gray_part.mask_of(overlay.area))
    with Engine() as engine:  # a separate engine, since the dialog's may be rendering a preview
        matches, mask = engine.compare(
            source, overlay.result, recipe.method, recipe.parameters, recipe.gray_map
        )
    # If an unchanged result no longer matches, its source was moved or repainted, rather than the picture
    # cropped or flipped. The recovered mask then means nothing.
    if mask and (matches or not is_unchanged):
        task = replace(task, selection=with_present_selection(stack, Selection(overlay.area, mask)))
    return replace(task, is_retouched=not (is_unchanged or (matches and not overlay.has_more)))
