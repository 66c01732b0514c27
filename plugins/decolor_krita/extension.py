"""The menu entry."""

import gc
from pathlib import Path
from typing import Any

from krita import Extension, Krita

from decolor_bridge import Cancelled, wording
from decolor_bridge.errors import explain, keep_log
from decolor_krita.dialog import messages
from decolor_krita.document import history
from decolor_krita.menu_run import MenuRun

ACTION = "decolor_krita"  # users' shortcuts are stored under this name
MENU = "filter/adjust_filters"


class DecolorExtension(Extension):
    def setup(self) -> None:
        Krita.instance().notifier().viewCreated.connect(lambda _view: history.watch_window())

    def createActions(self, window: Any) -> None:
        window.createAction(ACTION, f"{wording.TITLE}...", MENU).triggered.connect(self._run)

    def _run(self) -> None:
        krita = Krita.instance()
        window = krita.activeWindow().qwindow()
        keep_log(Path(krita.getAppDataLocation()), f"Krita {krita.version()}")
        try:
            notice = MenuRun(window).run()
        except Cancelled:
            return
        except Exception as error:
            messages.warn(window, explain(error))
        else:
            if notice:
                messages.inform(window, notice)
        finally:
            gc.collect()  # the dialog's widgets form reference cycles, which hold all the pixels


def register() -> None:
    Krita.instance().addExtension(DecolorExtension(Krita.instance()))
