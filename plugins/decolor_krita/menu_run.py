"""One run of the menu entry: from the selected layers, through the dialog, to the results."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from krita import Krita

from decolor_bridge import Engine, Pixels, wording
from decolor_bridge.layers.scopes import scopes_for
from decolor_bridge.layers.stack import drawn
from decolor_bridge.progress import Progress
from decolor_bridge.stored.presets import FILE_NAME, Presets
from decolor_bridge.stored.settings import Settings
from decolor_krita.colour.proofing import add_profile
from decolor_krita.conversion import checks, live
from decolor_krita.conversion.run import Conversion, RunOptions
from decolor_krita.conversion.stack import KritaStack
from decolor_krita.dialog import DecolorDialog, LiveOffer, messages, questions
from decolor_krita.document import history, records
from decolor_krita.qt import QtWidgets

SETTING = ("decolor", "settings")
NOT_WHOLE = "A live layer shows the whole picture."


class MenuRun:
    """One interactive run. The constructor raises if nothing can be converted."""

    def __init__(self, window: Any) -> None:
        krita, self._window = Krita.instance(), window
        document = self._document = krita.activeDocument()
        checks.check_open(document)
        if not history.becomes_idle(document):
            questions.confirm_finishing(window)
        self._settings = Settings.from_json(krita.readSetting(*SETTING, ""))
        # The document's own active node may be that of another view.
        self._selected = krita.activeWindow().activeView().selectedNodes() or [document.activeNode()]
        self._stack = KritaStack(document, self._selected)
        self._output, plans = scopes_for(self._stack, self._settings, self._read)
        self._conversions = {scope: Conversion(document, plan) for scope, plan in plans.items()}

    @property
    def conversion(self) -> Conversion:
        """The conversion of the scope that the user has chosen."""
        return self._conversions[self._output.scope]

    def run(self) -> str:
        """Show the dialog and commit the result. Returns any notice for the user."""
        conversion = self._convert()
        if conversion is None:
            return ""
        plan = conversion.plan
        if plan.retouched and questions.may_replace(self._window, plan.retouched):
            conversion.plan = plan.replacing_retouched()
        is_live = conversion.filled_with is not None and conversion.filled_with.live
        return conversion.commit(self._output.new_layer, self._painted_layer() if is_live else None)[1]

    def _convert(self) -> Conversion | None:
        krita, window, settings = Krita.instance(), self._window, self._settings
        presets = Presets(Path(krita.getAppDataLocation(), FILE_NAME))
        title = _title(self._selected)
        with Engine() as engine:
            work = partial(MenuRun._fill, self, engine)
            dialog = DecolorDialog(
                engine, self._output, settings, work, title, self._live_offer(), presets, add_profile, window
            )
            try:
                if dialog.exec() != QtWidgets.QDialog.DialogCode.Accepted:
                    return None
            finally:
                dialog.setParent(None)
            settings.last_map = self.conversion.gray_map or settings.last_map
            krita.writeSetting(*SETTING, settings.to_json())
            if dialog.error is not None:
                raise dialog.error
            with messages.waiting(window, wording.PROGRESS) as progress:
                self.conversion.fill_keyframes(engine, progress)
        return self.conversion

    def _read(self, scope: str) -> Pixels:
        with messages.waiting(self._window, "Reading the picture") as progress:
            return self._conversions[scope].read(progress)

    def _fill(
        self, engine: Engine, method: str, parameters: dict[str, Any], is_live: bool, progress: Progress
    ) -> None:
        self.conversion.fill(engine, RunOptions(method, parameters, is_live, self._settings.like), progress)

    def _live_offer(self) -> LiveOffer:
        document = self._document
        for scope, conversion in self._conversions.items():
            if conversion.plan.is_whole:
                problem = live.problem(document, conversion.plan.tasks[0].selection)
                return LiveOffer(scope, live.options(document), problem)
        return LiveOffer(problem=NOT_WHOLE)

    def _painted_layer(self) -> Any:
        """The layer to keep active under a live layer: the selected paint layer, or else the top one."""
        beneath = self.conversion.plan.tasks[0].beneath or drawn(self._stack.layers)
        nodes = [*filter(None, self._selected), *(layer.handle for layer in beneath)]
        kept = (node for node in nodes if node.type() == "paintlayer")
        return next((node for node in kept if records.record_of(self._document, node) is None), None)


def _title(selected: Sequence[Any]) -> str:
    return ", ".join(node.name() for node in selected if node is not None)
