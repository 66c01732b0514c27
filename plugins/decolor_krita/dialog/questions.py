"""The questions that come before and after the dialog. Each raises Cancelled if the user backs out."""

from typing import Any

from decolor_bridge import Cancelled, wording
from decolor_bridge.layers import messages
from decolor_krita.qt import QtCore, QtWidgets

UNFINISHED = (
    "Krita is still busy, or a Transform or Move is unfinished. Decolor can start once that is applied."
)
APPLY = "Apply it and go on"

Box = QtWidgets.QMessageBox


def may_replace(parent: Any, names: list[str]) -> bool:
    """Whether results that the user has painted on may be replaced."""
    return _ask(parent, messages.retouched(names), messages.KEEP_RETOUCHED, messages.REPLACE_RETOUCHED) == 1


def confirm_finishing(parent: Any) -> None:
    _ask(parent, UNFINISHED, APPLY)


def _ask(parent: Any, text: str, default: str, *others: str) -> int:
    """Ask, and return the index of the chosen answer; `default` is 0."""
    box = Box(Box.Icon.Question, wording.TITLE, text, Box.StandardButton.Cancel, parent)
    box.setTextFormat(QtCore.Qt.TextFormat.PlainText)
    buttons = [box.addButton(default, Box.ButtonRole.AcceptRole)]
    buttons += [box.addButton(other, Box.ButtonRole.DestructiveRole) for other in others]
    box.setDefaultButton(buttons[0])
    box.exec()
    clicked = box.clickedButton()
    box.deleteLater()
    if clicked not in buttons:
        raise Cancelled
    return buttons.index(clicked)
