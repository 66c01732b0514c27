"""The menu entry, and what choosing it does."""

import gc
from functools import partial
from pathlib import Path
from typing import Any

from krita import Extension, Krita

from decolor_bridge import Cancelled, Engine, wording
from decolor_bridge.errors import explain
from decolor_bridge.progress import Progress
from decolor_bridge.stored.presets import FILE_NAME, Presets
from decolor_bridge.stored.settings import Settings
from decolor_krita.colour.proofing import add_profile
from decolor_krita.conversion import checks
from decolor_krita.conversion.run import RunOptions
from decolor_krita.dialog import DecolorDialog, messages
from decolor_krita.document import history
from decolor_krita.qt import QtCore, QtWidgets
from decolor_krita.scopes import Offer

ACTION = "decolor_krita"  # users' shortcuts are stored under this name
MENU = "filter/adjust_filters"
SETTING = ("decolor", "settings")


class DecolorExtension(Extension):
    def setup(self) -> None:
        Krita.instance().notifier().viewCreated.connect(lambda _view: history.watch_window())

    def createActions(self, window: Any) -> None:
        window.createAction(ACTION, f"{wording.TITLE}...", MENU).triggered.connect(self._run)

    def _run(self) -> None:
        window = Krita.instance().activeWindow().qwindow()
        try:
            notice = _convert(window)
        except Cancelled:
            return
        except Exception as error:
            messages.warn(window, explain(error))
        else:
            if notice:
                messages.inform(window, notice)
        finally:
            gc.collect()  # the dialog's parts refer to each other, and hold all the pixels


def register() -> None:
    Krita.instance().addExtension(DecolorExtension(Krita.instance()))


def _convert(window: Any) -> str:
    krita = Krita.instance()
    document, settings = krita.activeDocument(), Settings.from_json(krita.readSetting(*SETTING, ""))
    checks.check_document(document)
    # The document's own active node may be that of another view.
    selected = krita.activeWindow().activeView().selectedNodes() or [*filter(None, [document.activeNode()])]
    offer = Offer(document, selected, settings, partial(messages.waiting, window, "Reading the picture"))
    presets = Presets(Path(krita.getAppDataLocation(), FILE_NAME))
    with Engine() as engine:
        work = partial(_fill, offer, engine, settings)
        dialog = DecolorDialog(
            engine, offer.output, settings, work, offer.title, offer.live, presets, add_profile, window
        )
        try:
            if dialog.exec() != QtWidgets.QDialog.DialogCode.Accepted:
                return ""
        finally:
            dialog.setParent(None)
    settings.last_map = offer.conversion.gray_map or settings.last_map
    krita.writeSetting(*SETTING, settings.to_json())
    if dialog.error is not None:
        raise dialog.error
    results, notice = offer.conversion.commit(offer.output.new_layer)
    if results[0].type() == "grouplayer" and selected and selected[0].type() == "paintlayer":
        # To go on painting beneath a live layer. Krita makes that the active one, from its event loop.
        QtCore.QTimer.singleShot(0, partial(document.setActiveNode, selected[0]))
    return notice


def _fill(
    offer: Offer,
    engine: Engine,
    settings: Settings,
    method: str,
    parameters: dict[str, Any],
    live: bool,
    progress: Progress,
) -> None:
    offer.conversion.fill(engine, RunOptions(method, parameters, live, settings.like), progress)
