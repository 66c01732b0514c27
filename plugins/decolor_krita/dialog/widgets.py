"""Small widgets that the parts of the dialog share.

Each part has a `refresh`, which copies the model to its widgets, and calls `changed` after it has changed the
model. So they listen to signals that only the user causes, or block the others.
"""

from collections.abc import Callable, Iterable
from typing import Any

from decolor_krita.dialog.messages import tooltip
from decolor_krita.qt import QtCore, QtWidgets

Changed = Callable[[], object]


def choice_box(name: str, choices: Iterable[tuple[str, str]], chosen: Callable[[str], object]) -> Any:
    """A drop-down list of (value, label) pairs."""
    box = QtWidgets.QComboBox(objectName=name)
    for choice, label in choices:
        box.addItem(label, choice)
    box.currentIndexChanged.connect(lambda index: chosen(box.itemData(index)))
    return box


def check_box(name: str, label: str, toggled: Callable[[bool], object], help_text: str = "") -> Any:
    box = QtWidgets.QCheckBox(label, objectName=name, toolTip=help_text and tooltip(help_text))
    box.toggled.connect(toggled)
    return box


def tool_button(name: str, label: str, clicked: Callable[[], object], help_text: str = "") -> Any:
    button = QtWidgets.QToolButton(objectName=name, text=label, toolTip=help_text and tooltip(help_text))
    button.clicked.connect(lambda: clicked())
    return button


def show_value(widget: Any, value: Any) -> None:
    """Without a signal, and without disturbing a number that is being typed."""
    with QtCore.QSignalBlocker(widget):
        if isinstance(widget, QtWidgets.QComboBox):
            widget.setCurrentIndex(widget.findData(value))
        elif isinstance(widget, QtWidgets.QAbstractButton):
            widget.setChecked(value)
        elif widget.value() != value:
            widget.setValue(value)


def row(*parts: Any) -> Any:
    """Widgets side by side. A number gives the widget before it that much of the spare room."""
    return _box(QtWidgets.QHBoxLayout(), parts)


def column(*parts: Any) -> Any:
    return _box(QtWidgets.QVBoxLayout(), parts)


def _box(layout: Any, parts: Iterable[Any]) -> Any:
    layout.setContentsMargins(0, 0, 0, 0)
    for part in parts:
        if isinstance(part, int):
            layout.setStretch(layout.count() - 1, part)
        elif isinstance(part, QtWidgets.QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout


def scroller() -> Any:
    area = QtWidgets.QScrollArea(widgetResizable=True, focusPolicy=QtCore.Qt.FocusPolicy.NoFocus)
    area.setFrameShape(QtWidgets.QFrame.Shape.NoFrame)
    return area
