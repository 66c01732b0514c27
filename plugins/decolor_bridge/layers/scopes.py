"""What the dialog offers: the selected layers, the whole picture, or both."""

from collections.abc import Callable, Iterable
from functools import partial

from decolor_bridge.dialog.output import LAYERS, WHOLE, Output, Scope
from decolor_bridge.errors import BridgeError
from decolor_bridge.layers import rules
from decolor_bridge.layers.plan import LayerPlan
from decolor_bridge.layers.stack import LayerStack, drawn
from decolor_bridge.pixels import Pixels
from decolor_bridge.stored.settings import Settings


def scopes_for(
    stack: LayerStack, settings: Settings, read: Callable[[str], Pixels], warning: str = ""
) -> tuple[Output, dict[str, LayerPlan]]:
    """The dialog's choice, and the plan of each usable scope. Raises BridgeError if there is none.

    `read(scope)` gives a preview's pixels, and `warning` is the editor's own. If the dialog starts on an
    earlier result, `settings` become those that it was made with.
    """
    plans: dict[str, LayerPlan] = {}

    def describe(name: str) -> Scope:
        try:
            plan = plans[name] = rules.plan_run(stack, name == WHOLE)
        except BridgeError as error:
            return Scope(partial(read, name), problem=str(error))
        return _scope(plan, partial(read, name), warning)

    layers = describe(LAYERS)
    # A source and its result count as one layer.
    covered = {rules.source_of(stack, layer) for layer in drawn(stack.layers)}
    visible = [layer for layer in drawn(stack.layers) if covered.isdisjoint(layer.lineage)]
    has_choice = not _is_about_results(stack, plans.get(LAYERS), len(visible))
    whole = describe(WHOLE) if has_choice else None
    # A hidden live layer counts, so that the dialog starts on it.
    counted = (
        {*visible, *(task.earlier for task in plans[WHOLE].tasks if task.earlier)}
        if WHOLE in plans
        else visible
    )
    output = Output(settings, layers, whole, len(counted))
    if recipe := plans[output.scope].tasks[0].recipe:
        recipe.restore(settings)
    return output, plans


def _is_about_results(stack: LayerStack, plan: LayerPlan | None, visible: int) -> bool:
    """Whether the run only makes results again, so that the whole picture is not offered.

    That is so if results are selected, or if the selected layers' results are all that is visible.
    """
    if plan is None:
        try:  # report why a result cannot be made again, rather than fall back to the whole picture
            selected = stack.selected()
        except BridgeError:
            return False
        return bool(selected) and all(layer.record is not None for layer in selected)
    results = [task.earlier for task in plan.tasks if task.earlier]
    return bool(results) and (visible <= len(results) or not set(results).isdisjoint(stack.selected()))


def _scope(plan: LayerPlan, read: Callable[[], Pixels], editors_warning: str) -> Scope:
    remark = _first(map(plan.stack.remark, plan.tasks))
    note, warning = f"{plan.note} {remark}".strip(), f"{plan.warning} {editors_warning}".strip()
    if plan.tasks[0].earlier:
        return Scope(read, why_new_layer=note, warning=warning, earlier_map=plan.earlier_map)
    reason = _first(task.why_new_layer for task in plan.tasks)
    if any(task.can_replace for task in plan.tasks):
        return Scope(read, f"{note} {reason}".strip(), count=len(plan.tasks), warning=warning)
    return Scope(read, note, reason, count=len(plan.tasks), warning=warning)


def _first(texts: Iterable[str]) -> str:
    return next(filter(None, texts), "")
