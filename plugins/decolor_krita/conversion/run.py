"""Converts layers with one map, and puts the results into the document as one step."""

from collections.abc import Sequence
from functools import reduce
from operator import or_
from typing import Any, NamedTuple

from decolor_bridge import Engine, Pixels, wording
from decolor_bridge.progress import Progress, portion
from decolor_bridge.stored.recipe import Recipe, Selection
from decolor_core import METHODS
from decolor_krita.colour import spaces
from decolor_krita.colour.spaces import KritaSpace
from decolor_krita.conversion import appearance, checks, live
from decolor_krita.conversion.draft import Draft
from decolor_krita.conversion.target import Target, describe
from decolor_krita.document import history, records, tree


class RunOptions(NamedTuple):
    method: str
    parameters: dict[str, Any]
    live: bool = False
    like: str = ""


class Conversion:
    """`read`, then `fill` as often as the choice changes, then `commit`. Only that changes the document.

    The map is fitted on what the layers `together` show, by default those of the targets.
    """

    def __init__(self, document: Any, targets: Sequence[Target], together: Sequence[Any] = ()) -> None:
        self.targets = list(targets)
        self.pixels: Pixels | None = None
        self.filled_with: RunOptions | None = None
        self.gray_map = ""
        self._document = document
        self._together = list(together) or [target.node for target in targets]
        self._drafts: list[Draft] = []
        self._live_options = live.options(document)
        self._curves: dict[str, Any] = {}

    @property
    def why_new_layer(self) -> str:
        return next(filter(None, (target.why_new_layer for target in self.targets)), "")

    def read(self, progress: Progress) -> Pixels:
        """What the map is fitted on. Call this on the UI thread."""
        is_shared = len(self._together) > 1
        parts = _parts(progress, len(self.targets) + is_shared)
        self._drafts = [target.draft(part) for target, part in zip(self.targets, parts, strict=False)]
        self.pixels = self._read_together(parts[-1]) if is_shared else self._drafts[0].pixels
        return self.pixels

    def fill(self, engine: Engine, choice: RunOptions, progress: Progress) -> None:
        """Any thread may call this. Repeating the last choice costs nothing."""
        assert self.pixels is not None
        if choice == self.filled_with:
            return
        self.filled_with = None
        method, parameters = choice.method, choice.parameters
        if choice.live:
            self._curves = engine.live(
                self.pixels, method, parameters, self._live_options, progress, choice.like
            )
        else:
            for draft, part in zip(self._drafts, _parts(progress, len(self._drafts)), strict=True):
                engine.convert(draft.pixels, method, parameters, draft.take, part, self.pixels, choice.like)
        self.gray_map = engine.gray_map(self.pixels, method, parameters, like=choice.like)
        self.filled_with = choice

    def commit(self, new_layer: bool) -> tuple[list[Any], str]:
        """Returns the results, and anything that the user should be told."""
        document, choice = self._document, self.filled_with
        assert choice is not None
        if choice.live:
            finished = [(live.make_group(document, self._curves), "")]
        else:
            finished = [
                target.finish(draft) for target, draft in zip(self.targets, self._drafts, strict=True)
            ]
        results = [result for result, _ in finished]
        in_place = not (new_layer or self.why_new_layer or self.targets[0].earlier is not None)
        replaced: list[Any] = []
        covered: list[Any] = []
        for target, result in zip(self.targets, results, strict=True):
            if in_place:
                replaced.append(target.node)
                continue
            result.setName(_name(target, choice.live))
            records.store(document, result, self._recipe(target, choice))
            if target.earlier is not None:
                result.setVisible(True)
                result.setLocked(False)
                (covered if checks.why_needed(document, target.earlier) else replaced).append(target.earlier)
            if target.shows_through(result):
                covered.append(target.node)
        additions = [(result, *_place(target)) for target, result in zip(self.targets, results, strict=True)]
        history.change(document, additions, replaced, covered)
        if choice.live:
            document.refreshProjection()  # adding a pass-through group does not run the filters in it
        return results, " ".join(notice for _, notice in finished if notice)

    def _read_together(self, progress: Progress) -> Pixels:
        document, selection = self._document, self.targets[0].selection
        shown = reduce(or_, (appearance.area(document, node) for node in self._together)) & document.bounds()
        if selection is not None:
            shown &= type(shown)(selection.x(), selection.y(), selection.width(), selection.height())
        if shown.isEmpty() or document.colorModel() not in spaces.CHANNELS:
            return self._drafts[0].pixels  # they show no colour together
        area = shown.getRect()
        data = appearance.together(document, self._together, area)
        return describe(document, data, area, KritaSpace.of(document), selection, progress)

    def _recipe(self, target: Target, choice: RunOptions) -> Recipe:
        source, name = ("", "") if target.is_whole else (tree.identity(target.node), target.node.name())
        together = tuple(map(tree.identity, self._together)) if len(self._together) > 1 else ()
        selection = target.selection
        if selection is not None:
            area = selection.x(), selection.y(), selection.width(), selection.height()
            selection = Selection(area, bytes(selection.pixelData(*area)))
        parameters = METHODS[choice.method].resolve(choice.parameters)
        origin = target.node.position().x(), target.node.position().y()
        return Recipe(choice.method, parameters, source, name, together, choice.live, selection, origin)


def _name(target: Target, is_live: bool) -> str:
    if target.earlier is not None and target.earlier.name() not in (wording.WHOLE_NAME, live.NAME):
        return target.earlier.name()
    if target.is_whole:
        return live.NAME if is_live else wording.WHOLE_NAME
    return wording.new_layer_name(target.node.name())


def _place(target: Target) -> tuple[Any, Any]:
    """The parent of the result, and the layer that it goes above; None for the top."""
    below = target.node if target.earlier is None else target.earlier
    return (below, None) if below.parentNode() is None else (below.parentNode(), below)


def _parts(progress: Progress, count: int) -> list[Progress]:
    return [portion(progress, index / count, (index + 1) / count) for index in range(count)]
