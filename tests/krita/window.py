"""Works Krita's main window, with the real mouse and keyboard where it matters."""

import contextlib

import numpy as np

from support.editors import wait_for

from . import remote
from .dialogs import PRELUDE, Dialog
from .documents import Studio

# As Settings > Configure Krita > Keyboard Shortcuts stores it.
SHORTCUT = "[Shortcuts]\ndecolor_krita=Ctrl+Alt+Shift+F9\n"

MODAL = """
result = QtWidgets.QApplication.activeModalWidget()
result = result if type(result).__name__ == kind else None
"""
MENU_ITEM = """
menu = QtWidgets.QApplication.activePopupWidget() or main.menuBar()
found = [action for action in menu.actions() if action.text().replace("&", "") == text and action.isVisible()]
if found:
    point = menu.mapToGlobal(menu.actionGeometry(found[0]).center())
    result = point.x(), point.y()
"""
CANVAS_CENTRE = """
(canvas,) = (
    widget
    for widget in main.findChildren(QtWidgets.QWidget)
    if widget.metaObject().className() == "KisQPainterCanvas" and widget.isVisible()
)
point = canvas.mapToGlobal(canvas.rect().center())
result = point.x() + 20, point.y() + 20
"""
CLICKABLE = """
result = widget.rect().center()
if isinstance(widget, QtWidgets.QCheckBox):  # its box, since the room beside its text takes no clicks
    result.setX(8)
"""
HISTORY_ROW = """
main.findChild(QtWidgets.QDockWidget, "History").show()
main.findChild(QtWidgets.QDockWidget, "History").raise_()
main.layout().activate()
view.scrollTo(view.model().index(row, 0))
point = view.viewport().mapToGlobal(view.visualRect(view.model().index(row, 0)).center())
result = point.x(), point.y()
"""
SELECT = """
model, flags = view.model(), QtCore.QItemSelectionModel.SelectionFlag
rows = {model.index(row, 0).data(): model.index(row, 0) for row in range(model.rowCount())}
if rows.keys() >= set(names):
    view.selectionModel().setCurrentIndex(rows[names[0]], flags.ClearAndSelect | flags.Rows)
    for name in names[1:]:
        view.selectionModel().select(rows[name], flags.Select | flags.Rows)
result = [node.name() for node in Krita.instance().activeWindow().activeView().selectedNodes()]
"""


class Window(Studio):
    @classmethod
    @contextlib.contextmanager
    def start(cls, home, size=(1366, 768), opengl=False):
        (home.path / ".config/kritashortcutsrc").write_text(SHORTCUT)
        with home.desktop(size) as desktop, remote.krita_window(desktop, opengl) as krita:
            yield cls(krita, desktop)

    def __init__(self, remote, desktop):
        super().__init__(remote)
        self.desktop = desktop
        self._main = wait_for(self.krita.activeWindow, "Krita's window", 300).qwindow()
        self._handle = remote.execute("result = int(main.winId())", main=self._main)
        wait_for(self._main.isVisible, "Krita's window to show")
        self._main.showMaximized()
        remote.execute(PRELUDE)

    def action(self, name):
        return self.krita.action(name)

    def show(self, document):
        self.krita.activeWindow().addView(document)
        wait_for(lambda: self.krita.activeDocument() and document.activeNode(), "the view")
        document.waitForDone()

    def tidy(self):
        """Krita crashes if a document closes while the Layers docker still has to show a change."""
        for document in self._documents:
            document.waitForDone()
        self.pause()
        super().tidy()

    def pause(self):
        """Let Krita's timers run."""
        self.remote.execute(
            "loop = QtCore.QEventLoop(); QtCore.QTimer.singleShot(250, loop.quit); loop.exec()"
        )

    def until_active(self, document, node):
        source = "active = document.activeNode(); result = active and active.uniqueId() == node.uniqueId()"
        wait_for(lambda: self.remote.execute(source, document=document, node=node), "the layer to be active")

    def step(self, document, name):
        """Trigger one of Krita's actions, and wait for its effect."""
        action = self.action(name)
        wait_for(action.isEnabled, name)
        source = "import gc; gc.collect(); document.waitForDone(); action.trigger(); document.waitForDone()"
        self.remote.execute(source, document=document, action=action)

    def docker(self, name, kind="QListView"):
        """The first widget of that kind in a docker."""
        source = "result = main.findChild(QtWidgets.QDockWidget, name).findChild(getattr(QtWidgets, kind))"
        return self.remote.execute(source, main=self._main, name=name, kind=kind)

    def select(self, document, *names):
        """Top-level layers, in the Layers docker."""
        self.settle(document)
        view = self.docker("KisLayerBox", "QTreeView")
        wait_for(lambda: set(self.remote.execute(SELECT, view=view, names=names)) == set(names), names)

    def save_composition(self):
        docker = self.docker("CompositionDocker").parent()
        save = self.remote.execute(
            "result = it.findChild(QtWidgets.QAbstractButton, 'saveButton')", it=docker
        )
        save.click()

    def apply_composition(self):
        view = self.docker("CompositionDocker")
        view.doubleClicked.emit(view.model().index(0, 0))

    def click_history(self, row):
        """With the mouse, since Krita can crash when a script drives this docker."""
        view = self.docker("History")
        point = self.remote.execute(HISTORY_ROW, view=view, main=self._main, row=row)
        self.desktop.xdotool("mousemove", *point, "click", 1)
        wait_for(lambda: self.history_position() == row, "the history")
        view.parent().hide()

    def history_position(self):
        return self.docker("History").currentIndex().row()

    def history_length(self):
        return self.docker("History").model().rowCount()

    def undo_one_command(self, document):
        """As in the Undo History docker, which can crash Krita when a script drives it."""
        source = "(watcher,) = (child for child in view.children() if hasattr(child, 'is_stepping'))"
        self.remote.execute(f"{source}; watcher.is_stepping = True", view=self.docker("History"))
        self.step(document, "edit_undo")
        self.remote.execute("watcher.is_stepping = False")

    def is_idle(self, document):
        """Unlike waitForDone, this ends no stroke."""
        return self.remote.execute("result = it.tryBarrierLock(); result and it.unlock()", it=document)

    def drag_on_canvas(self, document):
        """With a tool whose stroke stays open. It starts from the event loop, hence the pauses."""
        x, y = self.remote.execute(CANVAS_CENTRE, main=self._main)
        moves = [word for shift in (9, 20, 40) for word in ("sleep", 0.2, "mousemove", x + shift, y + shift)]
        self.desktop.xdotool("mousemove", x, y, "sleep", 0.5, "mousedown", 1, *moves, "mouseup", 1)
        wait_for(lambda: not self.is_idle(document), "the stroke")

    def press(self, keys):
        self.desktop.xdotool("windowactivate", "--sync", self._handle)
        wait_for(self._main.isActiveWindow, "the focus")
        self.desktop.xdotool("key", keys)

    def click(self, widget):
        point = widget.mapToGlobal(self.remote.execute(CLICKABLE, widget=widget))
        self.desktop.xdotool("mousemove", point.x(), point.y(), "click", 1)

    def click_menu(self, *path):
        for text in path:
            point = wait_for(
                lambda text=text: self.remote.execute(MENU_ITEM, main=self._main, text=text), text
            )
            self.desktop.xdotool("mousemove", *point, "click", 1)

    def trigger(self):
        """From the event loop, because the entry does not return while its dialog is open."""
        action = self.action("decolor_krita")
        wait_for(action.isEnabled, "the entry")
        self.remote.execute("QtCore.QTimer.singleShot(0, action.trigger)", action=action)

    def _modal(self, kind):
        return wait_for(lambda: self.remote.execute(MODAL, kind=kind), f"a {kind}")

    def dialog(self):
        dialog = Dialog(self.remote, self._modal("DecolorDialog"))
        self.desktop.window("^Decolor: ")
        return dialog

    def open_dialog(self):
        self.trigger()
        return self.dialog()

    def open_on(self, rgb):
        """A new document, and the dialog on it."""
        document, _ = self.photo(np.dstack([rgb, np.full(rgb.shape[:2], 255, np.uint8)]))
        self.show(document)
        return document, self.open_dialog()

    def answer(self, kind, text=""):
        """Type in a window above the dialog, press Enter, and return the words that it showed."""
        above = self._modal(kind)
        wait_for(above.isActiveWindow, "the focus")
        words = above.text() if kind == "QMessageBox" else ""
        self.desktop.xdotool("type", text)
        self.desktop.xdotool("key", "Return")
        wait_for(self._modal("DecolorDialog").isActiveWindow, "the dialog")
        return words

    def is_drafted(self, dialog):
        """Whether the conversion that runs behind the idle preview has finished."""
        source = "result = window._work.args[0].conversion.filled_with is not None"
        return self.remote.execute(source, window=dialog.window)

    def accept(self, dialog):
        dialog.button("OK").click()
        self.until_done()

    def screenshot(self, path):
        """Of the whole screen. xwd shows Krita's dialogs black."""
        assert self._main.screen().grabWindow(0).save(str(path))

    def cancel(self, dialog):
        dialog.button("Cancel").click()
        self.until_done()

    def close_dialogs(self):
        """Those that a failed test left open."""
        source = "result = QtWidgets.QApplication.activeModalWidget(); result = result and [result.reject()]"
        wait_for(lambda: not self.remote.execute(source), "the dialogs to close")
        self.until_done()

    def message(self):
        """Close the message box, and return its text."""
        box = self._modal("QMessageBox")
        text = box.text()
        assert self.remote.execute("result = box.textFormat() == QtCore.Qt.TextFormat.PlainText", box=box)
        box.accept()
        self.until_done()
        return text

    def choose(self, answer):
        """Press a button of the message box, and return the question."""
        box = self._modal("QMessageBox")
        text = box.text()
        next(button for button in box.buttons() if button.text().replace("&", "") == answer).click()
        return text

    def until_done(self):
        """Until no code of the plug-in is among the callers."""
        source = (
            "import traceback; result = any('decolor_krita' in f.filename for f in traceback.extract_stack())"
        )
        wait_for(lambda: not self.remote.execute(source), "the plug-in to return")
