"""What the menu entry offers for the selected layers: to convert them or the whole picture, or to remake."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import partial
from typing import Any

from krita import Selection

from decolor_bridge import BridgeError, Pixels, wording
from decolor_bridge.dialog.output import LAYERS, WHOLE, Output, Scope
from decolor_bridge.progress import Progress
from decolor_bridge.stored.recipe import Recipe
from decolor_bridge.stored.settings import Settings
from decolor_krita.conversion import checks, live
from decolor_krita.conversion.run import Conversion
from decolor_krita.conversion.target import Target, selection_of
from decolor_krita.dialog import LiveOffer
from decolor_krita.document import records, tree

Waiting = Callable[[], AbstractContextManager[Progress]]
REMAKES_TOP = "Makes “{}” again from the layers below it."
NOT_WHOLE = "A live layer shows the whole picture."


class Offer:
    """A result that is made again puts its values into `settings`. Raises if nothing can be done."""

    def __init__(self, document: Any, selected: Sequence[Any], settings: Settings, waiting: Waiting) -> None:
        self._document, self._waiting = document, waiting
        self._conversions: dict[str, Conversion] = {}
        nodes = _layers_among(document, selected)
        self.title = ", ".join(node.name() for node in nodes)
        recipes = _recipes(document, nodes)
        if recipes:
            self.output = Output(settings, self._scope(LAYERS, partial(self._remake, nodes, recipes)), None)
        else:
            layers = self._scope(LAYERS, partial(self._convert_layers, nodes))
            shown = [node for node in tree.descendants(document.rootNode()) if _is_drawn(node)]
            self.output = Output(settings, layers, self._scope(WHOLE, self._convert_whole), len(shown))
        self.live = self._live_offer()
        if (earlier := self.conversion.targets[0].earlier) is not None:
            recipe = records.load(document, earlier)
            recipe.restore(settings)
            settings.live = recipe.live

    @property
    def conversion(self) -> Conversion:
        """The one that the user has chosen."""
        return self._conversions[self.output.scope]

    def _scope(self, name: str, make: Callable[[], tuple[Conversion, str]]) -> Scope:
        try:
            conversion, note = make()
        except (ValueError, BridgeError) as error:
            return Scope(_unreadable, problem=str(error))
        self._conversions[name] = conversion
        first = conversion.targets[0]
        read = partial(_read, conversion, self._waiting)
        if first.is_whole or first.earlier is not None:
            return Scope(read, why_new_layer=note)
        return Scope(read, note, conversion.why_new_layer, count=len(conversion.targets))

    def _convert_layers(self, nodes: Sequence[Any]) -> tuple[Conversion, str]:
        targets, passed_over, selection = [], [], selection_of(self._document)
        for node in nodes or [None]:
            try:
                targets.append(Target(self._document, node, selection))
            except checks.NothingToConvert as error:
                passed_over.append(str(error))
        if not targets:
            raise ValueError(passed_over[0])
        return Conversion(self._document, targets), "".join(passed_over[:1])

    def _convert_whole(self) -> tuple[Conversion, str]:
        """Under an earlier result the picture is gray already, so that result is what the user is after."""
        document, selection = self._document, selection_of(self._document)
        top = [node for node in document.topLevelNodes() if tree.is_layer(node) and node.visible()][-1:]
        recipes = _recipes(document, top) if selection is None else []
        if recipes and not recipes[0].source and not recipes[0].selection:
            return self._remake(top, recipes)[0], REMAKES_TOP.format(top[0].name())
        return Conversion(document, [Target(document, document.rootNode(), selection)]), wording.WHOLE_NOTE

    def _remake(self, results: Sequence[Any], recipes: Sequence[Recipe]) -> tuple[Conversion, str]:
        document, known = self._document, tree.by_id(self._document)
        targets = []
        for result, recipe in zip(results, recipes, strict=True):
            source = _source(document, result, recipe)
            targets.append(Target(document, source, _selection(recipe, source), result))
        names = {name for recipe in recipes for name in (recipe.source, *recipe.together)}
        conversion = Conversion(document, targets, [node for name, node in known.items() if name in names])
        if recipes[0].live:
            return conversion, REMAKES_TOP.format(results[0].name())
        return conversion, wording.remakes("”, “".join(t.node.name() for t in targets if not t.is_whole))

    def _live_offer(self) -> LiveOffer:
        for name, conversion in self._conversions.items():
            if (first := conversion.targets[0]).is_whole:
                return LiveOffer(
                    name, live.options(self._document), live.problem(self._document, first.selection)
                )
        return LiveOffer(problem=NOT_WHOLE)


def _read(conversion: Conversion, waiting: Waiting) -> Pixels:
    with waiting() as progress:
        return conversion.read(progress)


def _unreadable() -> Pixels:
    raise AssertionError("a scope with a problem is never read")


def _layers_among(document: Any, selected: Sequence[Any]) -> list[Any]:
    """A mask counts only if no layer is selected, and a filter of a live layer stands for its group."""
    layers = [node for node in selected if tree.is_layer(node)]
    groups = [node.parentNode() for node in layers if node.type() == "filterlayer"]
    layers += [group for group in groups if records.has(document, group)]
    return tree.outermost(document, layers) or list(selected[:1])


def _is_drawn(node: Any) -> bool:
    return tree.is_layer(node) and node.type() != "grouplayer" and tree.is_shown(node)


def _recipes(document: Any, nodes: Sequence[Any]) -> list[Recipe]:
    """Those of all the nodes, or none. A result of the whole picture is made again only by itself."""
    if not all(records.has(document, node) for node in nodes):
        return []
    recipes = [records.load(document, node) for node in nodes]
    return recipes if len(recipes) == 1 or all(recipe.source for recipe in recipes) else []


def _source(document: Any, result: Any, recipe: Recipe) -> Any:
    if recipe.source:
        source = tree.by_id(document).get(recipe.source)
    else:
        source = document.rootNode() if any(map(_is_drawn, tree.below(document, result))) else None
    if source is None:
        raise ValueError(wording.source_gone(result.name(), recipe.source_name))
    for child in result.childNodes():
        if tree.is_layer(child) and not live.is_part(child):
            raise ValueError(f"Move “{child.name()}” out of “{result.name()}” first, or it would be lost.")
    return source


def _selection(recipe: Recipe, source: Any) -> Any:
    """It has moved with the source."""
    if recipe.selection is None:
        return None
    (left, top, *size), position, selection = recipe.selection.area, source.position(), Selection()
    corner = left + position.x() - recipe.origin[0], top + position.y() - recipe.origin[1]
    selection.setPixelData(recipe.selection.mask, *corner, *size)
    return selection
