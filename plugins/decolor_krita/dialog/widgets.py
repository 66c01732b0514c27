"""Small widgets that the parts of the dialog share.

Each part has a `refresh`, which copies the model to its widgets, and calls `changed` after it has changed the
model. A refresh blocks the widgets' signals, so that it is not taken for the user's doing.
"""

from collections.abc import Callable, Iterable
from typing import Any

from decolor_bridge import Cancelled
from decolor_bridge.errors import explain
from decolor_krita.dialog.messages import tooltip, warn
from decolor_krita.qt import QtCore, QtWidgets

Changed = Callable[[], object]


def attempt(parent: Any, change: Callable[[], object], changed: Changed) -> None:
    """Make a change that can fail, and say why if it does."""
    try:
        change()
    except Cancelled:
        pass
    except Exception as error:
        warn(parent, explain(error))
    changed()


class NumberKeys(QtCore.QObject):
    """Event filter for number fields: Enter commits the number without pressing OK, and Ctrl+Z passes on."""

    def __init__(self, field: Any) -> None:
        super().__init__(field)
        field.installEventFilter(self)

    def eventFilter(self, field: Any, event: Any) -> bool:
        kinds, keys = QtCore.QEvent.Type, QtCore.Qt.Key
        if event.type() == kinds.ShortcutOverride:  # here the field would claim Ctrl+Z for its text
            return event.key() in (keys.Key_Z, keys.Key_Y)
        if event.type() != kinds.KeyPress or event.key() not in (keys.Key_Return, keys.Key_Enter):
            return False
        field.keyPressEvent(event)
        event.accept()
        return True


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
    """Set a widget's value without emitting a signal or disturbing a number that is being typed."""
    with QtCore.QSignalBlocker(widget):
        if isinstance(widget, QtWidgets.QComboBox):
            widget.setCurrentIndex(widget.findData(value))
        elif isinstance(widget, QtWidgets.QAbstractButton):
            widget.setChecked(value)
        elif widget.value() != value:
            widget.setValue(value)


def row(*parts: Any) -> Any:
    """Widgets side by side. An integer is the stretch factor of the widget before it."""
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
