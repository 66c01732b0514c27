"""Carries out a plan: converts its layers with one map, and adds the results in one step."""

from dataclasses import replace
from functools import reduce
from operator import or_
from typing import Any, NamedTuple

from decolor_bridge import Engine, Pixels, wording
from decolor_bridge.areas import overlap
from decolor_bridge.layers.plan import LayerPlan, result_name
from decolor_bridge.layers.review import reviewed
from decolor_bridge.layers.rules import check_unlocked
from decolor_bridge.progress import Progress, portion
from decolor_bridge.stored.settings import Settings
from decolor_krita.colour import spaces
from decolor_krita.colour.spaces import KritaSpace
from decolor_krita.conversion import appearance, checks, live
from decolor_krita.conversion.stack import KritaStack, checksum, position_of
from decolor_krita.conversion.target import Draft, Target, Write, describe
from decolor_krita.document import history, records, tree


class RunOptions(NamedTuple):
    method: str
    parameters: dict[str, Any]
    live: bool = False
    like: str = ""  # the JSON of an earlier map, whose grays are kept


class Conversion:
    """One run. Call `read`, `fill` whenever the options change, `fill_keyframes`, and then `commit`.

    Only `commit` changes the document, and only `fill` may run off the UI thread.
    """

    def __init__(self, document: Any, plan: LayerPlan) -> None:
        self.plan = plan
        self.pixels: Pixels | None = None
        self.filled_with: RunOptions | None = None
        self.gray_map = ""
        self._document = document
        self._drafts: list[tuple[Target, Draft]] = []
        self._live_options = live.options(document)
        self._curves: dict[str, Any] = {}

    def read(self, progress: Progress) -> Pixels:
        """What the preview shows and the map is fitted on."""
        plan = self.plan = reviewed(self.plan)
        targets = [Target(self._document, task) for task in plan.tasks]
        parts = _parts(progress, len(targets) + bool(plan.together))
        self._drafts = [(target, target.draft(part)) for target, part in zip(targets, parts, strict=False)]
        self.pixels = self._read_together(parts[-1]) if plan.together else self._drafts[0][1].pixels
        return self.pixels

    def fill(self, engine: Engine, options: RunOptions, progress: Progress) -> None:
        """Converts the still layers. Repeating the last options costs nothing."""
        assert self.pixels is not None
        if options == self.filled_with:
            return
        self.filled_with = None
        method, parameters, like = options.method, options.parameters, options.like
        if options.live:
            self._curves = engine.live(self.pixels, method, parameters, self._live_options, progress, like)
        else:
            stills = [(target, draft) for target, draft in self._drafts if not target.keyframes]
            for (target, draft), part in zip(stills, _parts(progress, len(stills)), strict=True):
                engine.convert(
                    draft.pixels, method, parameters, target.writer(draft), part, self.pixels, like
                )
        self.gray_map = engine.gray_map(self.pixels, method, parameters, like=like)
        self.filled_with = options

    def fill_keyframes(self, engine: Engine, progress: Progress) -> None:
        """Converts the animated layers, with the options of the last `fill`."""
        options = self.filled_with
        assert options is not None

        def convert(pixels: Pixels, write: Write, part: Progress) -> None:
            engine.convert(pixels, options.method, options.parameters, write, part, self.pixels, options.like)

        animated = [(target, draft) for target, draft in self._drafts if target.keyframes]
        for (target, draft), part in zip(animated, _parts(progress, len(animated)), strict=True):
            target.fill_keyframes(draft, convert, part)

    def commit(self, new_layer: bool, keep_active: Any = None) -> tuple[list[Any], str]:
        """Add the results to the document. Returns them, and any notice for the user.

        `keep_active` is the layer that the user goes on painting on, if the result is a live layer.
        """
        document, options = self._document, self.filled_with
        assert options is not None
        self._check_unchanged()
        additions, replaced, on_new_layers, notices = [], [], [], []
        covered: list[Any] = []
        for task, (target, draft) in zip(self.plan.tasks, self._drafts, strict=True):
            result, notice = (
                (live.make_group(document, self._curves), "") if options.live else target.finish(draft)
            )
            additions.append((result, *_place(target)))
            notices.append(notice)
            if task.can_replace and not new_layer:
                replaced.append(target.node)
                continue
            result.setName(_name(target, options.live))
            if target.earlier is not None:
                result.setVisible(True)
                result.setLocked(False)
                is_kept = task.is_retouched or checks.why_irreplaceable(document, target.earlier)
                (covered if is_kept else replaced).append(target.earlier)
            if target.shows_through(result):
                covered.append(target.node)
            on_new_layers.append((target, result))
        history.change(document, additions, replaced, covered, keep_active)
        for target, result in on_new_layers:  # after adding: a detached Copy-mode layer has infinite bounds
            self._remember(target, result, options)
        return [result for result, _, _ in additions], " ".join(dict.fromkeys(filter(None, notices)))

    def _check_unchanged(self) -> None:
        """Check the layers again: a script's callback or another plug-in may have removed or locked one."""
        checks.check_document(self._document)
        for target, _ in self._drafts:
            checks.check_layer(self._document, target.node)
        changing = [layer.handle for task in self.plan.tasks if (layer := task.earlier or task.source)]
        for layer in KritaStack(self._document, changing).selected() if changing else []:
            check_unlocked(layer)

    def _remember(self, target: Target, result: Any, options: RunOptions) -> None:
        recipe = self.plan.recipe(
            target.task,
            Settings(options.method, options.parameters),
            self.gray_map,
            lambda layer: tree.identity(layer.handle),
            origin=position_of(target.node if target.task.source else result),
            checksum="" if options.live else checksum(self._document, target.task, result),
            live=options.live,
        )
        records.store(self._document, result, recipe)

    def _read_together(self, progress: Progress) -> Pixels:
        document, selection = self._document, self.plan.tasks[0].selection
        nodes = [layer.handle for layer in reversed(self.plan.stack.layers) if layer in self.plan.together]
        shown = reduce(or_, (appearance.area(document, node) for node in nodes)) & document.bounds()
        area = overlap(shown.getRect(), selection.area if selection else shown.getRect())
        if area is None or document.colorModel() not in spaces.CHANNELS:
            return self._drafts[0][1].pixels  # they show no colour together
        data = appearance.together(document, nodes, area)
        sheets = [sheet for _, draft in self._drafts if (sheet := draft.pixels.other_frames)]
        pictures = [describe(document, data, area, KritaSpace.of(document), selection, progress), *sheets]
        return reduce(lambda rest, pixels: replace(pixels, other_frames=rest), reversed(pictures))


def _name(target: Target, is_live: bool) -> str:
    earlier = target.task.earlier
    if earlier and earlier.name not in (wording.WHOLE_NAME, live.NAME):
        return earlier.name
    return live.NAME if is_live else result_name(target.task)


def _place(target: Target) -> tuple[Any, Any]:
    """The parent of the result, and the layer that it goes above; None for the top."""
    below = target.node if target.earlier is None else target.earlier
    return (below, None) if below.parentNode() is None else (below.parentNode(), below)


def _parts(progress: Progress, count: int) -> list[Progress]:
    return [portion(progress, index / count, (index + 1) / count) for index in range(count)]
