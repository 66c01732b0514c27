"""What a run will convert. It is all checked here, before any change: scripts bypass GIMP's checks."""

import contextlib
from dataclasses import dataclass, field
from typing import Any

from decolor_bridge import BridgeError, Pixels, wording
from decolor_bridge.progress import Progress
from decolor_bridge.stored.recipe import Recipe, Selection
from decolor_gimp.document import flatten, records, tree
from decolor_gimp.document.surface import Surface
from decolor_gimp.libraries import Gimp

WHOLE = "Whole picture"
STAYS_EDITABLE = "Groups, text and layers with filters stay editable: their gray goes to a new layer."
FLOATING = "A floating selection can only be converted in place. Or make it a layer first."


@dataclass(frozen=True)
class Task:
    """One gray. Without a `source` it is the whole picture's; a `result` is a layer to make again."""

    source: Any = None
    result: Any = None
    recipe: Recipe | None = None

    @property
    def name(self) -> str:
        return WHOLE if self.source is None else str(self.source.get_name())

    @property
    def selection(self) -> Selection | None:
        """The one that the result was made with, moved as its layer has moved since."""
        if not (self.recipe and self.recipe.selection):
            return None
        (left, top, width, height), (was_left, was_top) = self.recipe.selection.area, self.recipe.origin
        now_left, now_top = tree.bounds(self.source or self.result)[:2]
        area = (left + now_left - was_left, top + now_top - was_top, width, height)
        return Selection(area, self.recipe.selection.mask)

    @property
    def can_replace(self) -> bool:
        source = self.source
        return not (source is None or self.result or tree.is_generated(source) or tree.has_filters(source))


@dataclass(frozen=True)
class Plan:
    """With layers `together`, one map is fitted on what those show."""

    image: Any
    tasks: list[Task]
    together: list[Any] = field(default_factory=list)

    @property
    def note(self) -> str:
        first = self.tasks[0]
        if first.source is None and not first.result:
            return wording.WHOLE_NOTE
        return STAYS_EDITABLE if len({task.can_replace for task in self.tasks}) > 1 else ""

    @property
    def why_new_layer(self) -> str:
        """If none of the layers can be replaced."""
        first = self.tasks[0]
        if first.result:
            return (
                wording.REMAKES_ALL if self.tasks[1:] else wording.remakes(first.name if first.source else "")
            )
        return STAYS_EDITABLE if first.source and not any(task.can_replace for task in self.tasks) else ""

    def read(self, progress: Progress, previewed: Pixels | None = None) -> Pixels:
        """What the preview shows and the map is fitted on."""
        first = self.tasks[0]
        if self.together:
            layer = flatten.layers_together(self.image, self.together)
            surface = self._detached(layer, first.name, first.selection)
        else:
            surface = self.surface(first, first.can_replace)
        try:
            return surface.read(progress, previewed)
        finally:
            if surface.layer is not first.source:
                surface.layer.delete()

    def surface(self, task: Task, in_place: bool) -> Surface:
        """Unless `in_place`, its layer is a detached one, which the caller must insert or delete."""
        if in_place:
            return Surface(self.image, task.source, task.name)
        if task.source is None:
            layer = flatten.canvas(self.image, task.result and _under(self.image, task.result))
        elif task.source.is_floating_sel():
            raise BridgeError(FLOATING)
        else:
            layer = flatten.layer_as_shown(self.image, task.source)
        return self._detached(layer, task.name, task.selection)

    def _detached(self, layer: Any, name: str, remembered: Selection | None) -> Surface:
        try:
            return Surface(self.image, layer, name, True, remembered)
        except BridgeError:
            layer.delete()
            raise


def for_run(image: Any, drawables: list[Any], whole: bool, by_script: bool) -> Plan:
    if whole and not (len(drawables) == 1 and _is_whole_result(drawables[0])):
        return for_whole_picture(image, renew=not by_script)
    return for_results(image, drawables) or for_layers(image, drawables)


def for_whole_picture(image: Any, renew: bool) -> Plan:
    """With `renew`, an earlier gray that covers the picture is made again, since its own gray is no use."""
    check_image(image)
    if image.get_floating_sel() is not None:
        raise BridgeError("Anchor the floating selection, or make it a layer, to convert the whole picture.")
    shown = tree.shown_layers(tree.every_layer(image))
    if not shown:
        raise BridgeError(wording.NOTHING_VISIBLE)
    if renew and _is_whole_result(shown[0]):
        return Plan(image, [_remaking(image, shown[0])])
    return Plan(image, [Task()])


def for_layers(image: Any, drawables: list[Any]) -> Plan:
    layers = _checked_layers(image, drawables)
    for layer in layers:
        _check_unlocked(layer)
        _check_source(image, layer)
        if not any(map(tree.has_filters, tree.walk([layer]))):  # whose reach is not known yet
            Surface(image, layer, layer.get_name())
    # A hidden layer must not cover those that the user sees.
    shown = list(filter(tree.is_shown, layers)) or layers
    return Plan(image, [Task(layer) for layer in layers], shown if len(layers) > 1 else [])


def for_results(image: Any, drawables: list[Any]) -> Plan | None:
    """If the layers are all earlier results, the plan that makes them again."""
    check_image(image)
    if not drawables or not all(layer.is_valid() and records.is_result(layer) for layer in drawables):
        return None
    tasks = [_remaking(image, result) for result in _checked_layers(image, drawables)]
    if len(tasks) > 1 and any(task.source is None for task in tasks):
        raise BridgeError("A gray of the whole picture can only be made again by itself. Select that alone.")
    identities = [identity for task in tasks if task.recipe for identity in task.recipe.together]
    together = [layer for identity in dict.fromkeys(identities) if (layer := records.find(image, identity))]
    if len(tasks) > 1:
        together += [task.source for task in tasks if task.recipe and not task.recipe.together]
    return Plan(image, tasks, together)


def check_image(image: Any) -> None:
    if image is None:
        raise BridgeError(wording.NO_LAYER)
    if not image.is_valid():
        raise BridgeError("The image no longer exists.")
    if image.get_base_type() == Gimp.ImageBaseType.GRAY:
        raise BridgeError("This image is already gray: its mode is Grayscale.")
    if image.get_base_type() == Gimp.ImageBaseType.INDEXED:
        raise BridgeError("This image is indexed. Choose Image > Mode > RGB first.")


def _remaking(image: Any, result: Any) -> Task:
    _check_unlocked(result)
    recipe = records.recipe_of(result)
    source = records.find(image, recipe.source, recipe.source_name) if recipe.source else None
    if not (source or (not recipe.source and _under(image, result))):
        raise BridgeError(wording.source_gone(result.get_name(), recipe.source_name))
    if source:
        _check_source(image, source)
    return Task(source, result, recipe)


def _under(image: Any, result: Any) -> list[Any]:
    """What a gray of the whole picture is made from: the layers below it, but for others of its kind."""
    layers = tree.shown_layers(tree.below(image, result))
    return [layer for layer in layers if not _is_whole_result(layer)]


def _is_whole_result(layer: Any) -> bool:
    with contextlib.suppress(BridgeError):  # a damaged record matters only when its own layer is made again
        return layer.is_valid() and records.is_result(layer) and not records.recipe_of(layer).source
    return False


def _checked_layers(image: Any, drawables: list[Any]) -> list[Any]:
    check_image(image)
    if not drawables:
        raise BridgeError(wording.NO_LAYER)
    present = tree.every_layer(image)
    for drawable in drawables:
        if not drawable.is_valid():
            raise BridgeError("The layer no longer exists.")
        if not drawable.is_layer():
            raise BridgeError(wording.not_a_layer(drawable.get_name()))
        if drawable not in present:
            raise BridgeError(f"The layer “{drawable.get_name()}” is not in this image.")
    return list(dict.fromkeys(drawables))


def _check_unlocked(layer: Any) -> None:
    if any(member.get_lock_content() for member in tree.lineage(layer)):
        raise BridgeError(wording.locked(layer.get_name()))


def _check_source(image: Any, layer: Any) -> None:
    name = layer.get_name()
    if layer.is_group() and not layer.get_children():
        raise BridgeError(wording.empty(name))
    if not layer.is_rgb():  # a selection that floats over a mask
        raise BridgeError(wording.already_gray(name))
    if tree.reaches_through(layer) and tree.shown_layers(tree.below(image, layer)):
        raise BridgeError(
            f"The pass-through group “{name}” blends with the layers below it, so it has no gray of its own."
            f" Convert the {WHOLE} instead."
        )
