"""The menu entry, and what choosing it does."""

from typing import Any

from krita import Extension, Krita

from decolor_bridge import Cancelled, Engine, wording
from decolor_bridge.errors import explain
from decolor_bridge.settings import Settings
from decolor_krita import history
from decolor_krita.dialog import DecolorDialog, messages
from decolor_krita.qt import QtWidgets
from decolor_krita.target import Target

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
            notice = _convert_active_layer(window)
        except Cancelled:
            return
        except Exception as error:
            messages.warn(window, explain(error))
        else:
            if notice:
                messages.inform(window, notice)


def register() -> None:
    Krita.instance().addExtension(DecolorExtension(Krita.instance()))


def _convert_active_layer(window: Any) -> str:
    krita = Krita.instance()
    document = krita.activeDocument()
    target = Target(document, None if document is None else document.activeNode())
    settings = Settings.from_json(krita.readSetting(*SETTING, ""))
    with Engine() as engine:
        with messages.waiting(window, f"Reading “{target.name}”") as progress:
            pixels = target.read(progress)
        draft = target.draft(engine, pixels)
        dialog = DecolorDialog(
            engine, pixels, settings, draft.fill, target.name, target.why_new_layer, window
        )
        try:
            if dialog.exec() != QtWidgets.QDialog.DialogCode.Accepted:
                return ""
        finally:
            dialog.deleteLater()
        krita.writeSetting(*SETTING, settings.to_json())
        if dialog.error is not None:
            raise dialog.error
        return target.commit(draft, settings.new_layer)[1]
