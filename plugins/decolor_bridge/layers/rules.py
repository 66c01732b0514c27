"""Which layers a run converts, and which earlier results it makes again. Nothing here changes a document.

A script gets exactly the layers that it names, or a refusal. In an interactive run, a source that already has
a visible result has that result made again, so that results do not pile up.
"""

from dataclasses import replace

from decolor_bridge import wording
from decolor_bridge.areas import Selection
from decolor_bridge.layers import messages
from decolor_bridge.layers.plan import LayerPlan
from decolor_bridge.layers.stack import Layer, LayerStack, NothingToConvert, Refusal, Task, drawn
from decolor_bridge.stored.recipe import Recipe


class SourceGone(Refusal):
    """A result's source is gone, so it cannot be made again. It can still be converted as a plain layer."""


def plan_run(stack: LayerStack, whole: bool, by_script: bool = False) -> LayerPlan:
    """The plan for the whole picture, or else for the selected layers. Raises BridgeError."""
    if whole:
        earlier = _whole_result(stack, by_script)
        return _remake(stack, [earlier], by_script) if earlier else plan_whole(stack)
    layers = _outermost(stack, stack.selected())
    results = layers if by_script else [_shown_result(stack, layer) or layer for layer in layers]
    results = list(dict.fromkeys(results))
    # A whole-picture result cannot be made again together with other results.
    is_mixed = len(results) > 1 and any(result.is_whole_result for result in results)
    if not results or is_mixed or any(result.record is None for result in results):
        return plan_layers(stack, layers, by_script)
    try:
        return _remake(stack, results, by_script)
    except SourceGone as gone:
        if by_script:
            raise
        return replace(plan_layers(stack, layers), warning=f"{gone} {messages.AS_IT_STANDS}")


def plan_whole(stack: LayerStack) -> LayerPlan:
    """The plan that converts the visible composite to a new top layer."""
    task = Task(selection=stack.selection)
    stack.check(task)
    if not drawn(stack.layers):
        raise Refusal(messages.NOTHING_VISIBLE)
    return LayerPlan(stack, [task], note=wording.WHOLE_NOTE)


def plan_layers(stack: LayerStack, layers: list[Layer], by_script: bool = False) -> LayerPlan:
    """The plan that converts these layers' current pixels with one map, even if they are results."""
    tasks: list[Task] = []
    passed_over: list[NothingToConvert] = []
    for layer in layers:
        check_unlocked(layer)
        task = Task(layer, stack.selection)
        try:
            stack.check(task)
        except NothingToConvert as error:
            if by_script:
                raise
            passed_over.append(error)
        else:
            tasks.append(replace(task, why_new_layer=stack.why_new_layer(layer, task.selection)))
    if not tasks:
        raise passed_over[0] if passed_over else Refusal(wording.NO_LAYER)
    sources = [task.source for task in tasks if task.source]
    # Fit on the visible layers only, since a hidden one would cover them in the composite.
    together = [layer for layer in sources if layer.is_shown] or sources
    return LayerPlan(stack, tasks, together if len(tasks) > 1 else [], "".join(map(str, passed_over[:1])))


def source_of(stack: LayerStack, result: Layer) -> Layer | None:
    recipe = result.recipe
    return stack.find(recipe.source, recipe.source_name) if recipe and recipe.source else None


def _outermost(stack: LayerStack, layers: list[Layer]) -> list[Layer]:
    """`layers` from the top down, without those inside a group that is itself among them."""
    return [layer for layer in stack.layers if [m for m in layer.lineage if m in layers] == [layer]]


def _shown_result(stack: LayerStack, source: Layer) -> Layer | None:
    """The visible result of `source`, if any. A second result would be hidden beneath it."""
    shown = (layer for layer in stack.layers if layer.record is not None and layer.is_shown)
    return next((layer for layer in shown if source_of(stack, layer) is source), None)


def _whole_result(stack: LayerStack, by_script: bool) -> Layer | None:
    """The earlier whole-picture result that a run on the whole picture should make again, if any."""
    results = [layer for layer in stack.layers if layer.is_whole_result]
    try:
        chosen = [layer for layer in results if stack.selected() == [layer]]
    except Refusal:
        chosen = []
    if by_script:
        return next(iter(chosen), None)
    # A hidden live layer counts, since users hide it to glance at the colour. A hidden pixel result does not:
    # it is a version that they are keeping.
    live = [layer for layer in results if layer.recipe and layer.recipe.live]
    shown = [layer for layer in results if layer.is_shown]
    return next((layer for layer in (*chosen, *shown, *live) if _beneath(stack, layer)), None)


def _beneath(stack: LayerStack, result: Layer) -> tuple[Layer, ...]:
    """The sources of a whole-picture result: the visible layers below it, except other such results."""
    return tuple(layer for layer in drawn(stack.below(result)) if not layer.is_whole_result)


def _remake(stack: LayerStack, results: list[Layer], by_script: bool) -> LayerPlan:
    tasks, warning = [_task_again(stack, result) for result in results], ""
    if not by_script:
        for partner in _partners(stack, results):
            try:
                tasks.append(_task_again(stack, partner))
            except Refusal as error:
                warning = warning or str(error)
    names = dict.fromkeys(name for task in tasks if task.recipe for name in task.recipe.together)
    together = [layer for name in names if (layer := stack.find(name))]
    sources = [task.source for task in tasks if task.source]
    if not by_script:  # the preview shows `together`, so drop the layers that OK will not convert
        together = [layer for layer in together if layer in sources]
    if len(tasks) > 1:
        together += [
            task.source for task in tasks if task.source and task.recipe and not task.recipe.together
        ]
    together = list(dict.fromkeys(together))
    if together == sources and len(tasks) == 1:
        together = []
    return LayerPlan(stack, tasks, together, _remaking_note(stack, tasks, len(results)), warning)


def _partners(stack: LayerStack, results: list[Layer]) -> list[Layer]:
    """The other results of the same runs, which share their map: one per source, visible if possible."""
    recipes = [result.recipe for result in results if result.recipe and result.recipe.together]
    runs = {(recipe.run_id, recipe.together) for recipe in recipes}
    by_source = {source_of(stack, result): result for result in results}
    for layer in sorted(stack.layers, key=lambda layer: not layer.is_shown):
        if layer.recipe and (layer.recipe.run_id, layer.recipe.together) in runs:
            by_source.setdefault(source_of(stack, layer), layer)
    return [layer for layer in by_source.values() if layer not in results]


def _task_again(stack: LayerStack, result: Layer) -> Task:
    check_unlocked(result)
    recipe = result.recipe or Recipe.from_json(result.record or "")  # a damaged record raises here
    source = source_of(stack, result)
    beneath = () if recipe.source else _beneath(stack, result)
    if not (source or beneath):
        raise SourceGone(messages.source_gone(result.name, recipe.source_name))
    if held := stack.contents(result):
        raise Refusal(messages.holds_layer(result.name, held[0].name))
    task = Task(source, None, result, recipe, beneath)
    stack.check(task)
    return replace(task, selection=with_present_selection(stack, remembered_selection(stack, task)))


def remembered_selection(stack: LayerStack, task: Task) -> Selection | None:
    """The selection that the earlier result was made with, moved as its layer has moved since."""
    layer, recipe = task.source or task.earlier, task.recipe
    if not (layer and recipe and recipe.selection):
        return None
    left, top = stack.position(layer)
    return recipe.selection.moved(left - recipe.origin[0], top - recipe.origin[1])


def with_present_selection(stack: LayerStack, gray_part: Selection | None) -> Selection | None:
    """`gray_part` joined with the current selection, so that gray stays gray. None is the whole layer."""
    return gray_part | stack.selection if gray_part and stack.selection else gray_part


def _remaking_note(stack: LayerStack, tasks: list[Task], chosen: int) -> str:
    first = tasks[0]
    assert first.earlier is not None
    if len(tasks) > 1:
        notes = [messages.REMAKES_ALL if len(tasks) == chosen else messages.remakes_joint(len(tasks))]
    else:
        notes = [messages.remakes(first.earlier.name, first.source.name if first.source else "")]
    if first.source is None and drawn(stack.layers[: stack.layers.index(first.earlier)]):
        notes.append(messages.ABOVE_STAY)
    if first.selection and stack.selection:
        notes.append(messages.ADDS_SELECTION)
    return " ".join(notes)


def check_unlocked(layer: Layer) -> None:
    if any(member.is_locked for member in layer.lineage):
        raise Refusal(messages.locked(layer.name))
