"""Small windows and labels. Their text may hold a layer's name, so Qt must never take it for markup."""

import contextlib
import html
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from decolor_bridge import Cancelled, wording
from decolor_bridge.dialog.controls import WARNING_COLOURS
from decolor_bridge.progress import Progress
from decolor_krita.qt import QtCore, QtWidgets

QUIET_OPACITY = 0.7
HELP_SIZE = (720, 600)
PATIENCE = 0.4  # seconds of waiting before a progress window opens
WARNING_STYLE = "QLabel {{ background: {}; color: {}; border-radius: 3px; padding: 4px; }}"


def plain_label(text: str = "", *, wrap: bool = False, quiet: bool = False, buddy: Any = None) -> Any:
    label = QtWidgets.QLabel(text)
    label.setTextFormat(QtCore.Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    label.setBuddy(buddy)
    if quiet:
        palette, role = label.palette(), label.foregroundRole()
        colour = palette.color(role)
        colour.setAlphaF(QUIET_OPACITY)
        palette.setColor(role, colour)
        label.setPalette(palette)
    return label


def warning_label(name: str, text: str = "") -> Any:
    label = plain_label(text, wrap=True)
    label.setObjectName(name)
    label.setStyleSheet(WARNING_STYLE.format(*WARNING_COLOURS))
    return label


def show_text(label: Any, text: str) -> None:
    """An empty label takes no room."""
    label.setText(text)
    label.setVisible(bool(text))


def tooltip(text: str) -> str:
    """`text` as rich text, because Qt word-wraps only rich-text tooltips."""
    return f"<p>{html.escape(text)}</p>"


def warn(parent: Any, text: str) -> None:
    _show(QtWidgets.QMessageBox.Icon.Warning, parent, text)


def inform(parent: Any, text: str) -> None:
    _show(QtWidgets.QMessageBox.Icon.Information, parent, text)


def confirm(parent: Any, question: str, verb: str) -> bool:
    """Ask for confirmation. Enter and Escape both decline."""
    box = QtWidgets.QMessageBox(QtWidgets.QMessageBox.Icon.Question, wording.TITLE, question, parent=parent)
    box.setTextFormat(QtCore.Qt.TextFormat.PlainText)
    agree = box.addButton(verb, QtWidgets.QMessageBox.ButtonRole.AcceptRole)
    box.setDefaultButton(box.addButton(QtWidgets.QMessageBox.StandardButton.Cancel))
    box.exec()
    box.deleteLater()
    return box.clickedButton() is agree


def _show(icon: Any, parent: Any, text: str) -> None:
    box = QtWidgets.QMessageBox(icon, wording.TITLE, text, QtWidgets.QMessageBox.StandardButton.Ok, parent)
    box.setTextFormat(QtCore.Qt.TextFormat.PlainText)
    box.exec()
    box.deleteLater()


def show_help(parent: Any, page: Path) -> None:
    """Show the help page in a Qt window, since a sandboxed Krita may not reach a browser."""
    window = QtWidgets.QDialog(parent, windowTitle=f"{wording.TITLE} {wording.HELP}")
    window.setAttribute(QtCore.Qt.WidgetAttribute.WA_DeleteOnClose)
    browser = QtWidgets.QTextBrowser(objectName="manual", openExternalLinks=True)
    browser.document().setDocumentMargin(16)
    browser.setSource(QtCore.QUrl.fromLocalFile(str(page)))
    QtWidgets.QVBoxLayout(window).addWidget(browser)
    window.resize(*HELP_SIZE)
    window.show()


@contextlib.contextmanager
def waiting(parent: Any, text: str) -> Iterator[Progress]:
    """A progress callback for work on the UI thread. It raises Cancelled when the user asks for that."""
    deadline = time.monotonic() + PATIENCE
    window: Any = None

    def progress(fraction: float) -> None:
        nonlocal window
        if window is None:
            if time.monotonic() < deadline:
                return
            window = QtWidgets.QProgressDialog(QtWidgets.QApplication.activeModalWidget() or parent)
            window.setWindowTitle(wording.TITLE)
            window.setLabel(plain_label(text))
            window.setModal(True)
            window.show()
        window.setValue(int(100 * fraction))
        QtCore.QCoreApplication.processEvents()
        if window.wasCanceled():
            raise Cancelled

    try:
        yield progress
    finally:
        if window is not None:
            window.close()
            window.deleteLater()
