"""The preview and the thumbnail strip."""

import textwrap
from functools import partial
from typing import Any

from decolor_bridge.dialog.controls import THUMBNAILED
from decolor_bridge.dialog.model import THUMBNAIL_SIZE, DialogModel
from decolor_bridge.pixels import Frame
from decolor_krita.dialog.widgets import Changed, row, tool_button
from decolor_krita.qt import QtCore, QtGui, QtWidgets

LABEL_WIDTH = 13  # characters in a line under a thumbnail
CHOSEN = """QToolButton { border: 0; border-radius: 3px; padding: 4px 0; }
QToolButton:hover, QToolButton:focus { background: palette(midlight); }
QToolButton:checked { background: palette(highlight); color: palette(highlighted-text); }"""
WHEEL_STEP = 120  # one notch; a touchpad sends less at a time
CURSORS = {
    "split": QtCore.Qt.CursorShape.SplitHCursor,
    "pan": QtCore.Qt.CursorShape.OpenHandCursor,
    "steer": QtCore.Qt.CursorShape.CrossCursor,
    "": QtCore.Qt.CursorShape.ArrowCursor,
}


def _pixmap(frame: Frame) -> Any:
    layout = (frame.width, frame.height, 3 * frame.width, QtGui.QImage.Format.Format_RGB888)
    return QtGui.QPixmap.fromImage(QtGui.QImage(frame.rgb, *layout))


class Preview(QtWidgets.QWidget):
    """The preview area. It gives the model device pixels, so that 100% zoom is exact on HiDPI screens."""

    def __init__(self, model: DialogModel, changed: Changed) -> None:
        super().__init__()
        self._model, self._changed = model, changed
        self._turned = 0
        self.setMouseTracking(True)
        self.setMinimumSize(320, 200)
        self.setBackgroundRole(QtGui.QPalette.ColorRole.Dark)
        self.setAutoFillBackground(True)

    def resizeEvent(self, event: Any) -> None:
        ratio = self.devicePixelRatioF()
        self._model.resize(int(self.width() * ratio), int(self.height() * ratio), ratio)

    def paintEvent(self, event: Any) -> None:
        frame, ratio = self._model.frame, self.devicePixelRatioF()
        if frame is None:
            return
        pixmap = _pixmap(frame)
        pixmap.setDevicePixelRatio(ratio)
        left = (int(self.width() * ratio) - frame.width) // 2
        top = (int(self.height() * ratio) - frame.height) // 2
        with QtGui.QPainter(self) as painter:
            painter.drawPixmap(QtCore.QPointF(left / ratio, top / ratio), pixmap)

    def mousePressEvent(self, event: Any) -> None:
        is_left = event.button() == QtCore.Qt.MouseButton.LeftButton
        is_shifted = bool(event.modifiers() & QtCore.Qt.KeyboardModifier.ShiftModifier)
        self._model.press(*self._position(event), pan=is_shifted or not is_left)

    def mouseMoveEvent(self, event: Any) -> None:
        if event.buttons() != QtCore.Qt.MouseButton.NoButton:
            self._model.drag(*self._position(event))
            self._changed()
        else:
            self.setCursor(CURSORS[self._model.cursor(*self._position(event))])

    def mouseReleaseEvent(self, event: Any) -> None:
        self._model.release()
        self._changed()

    def wheelEvent(self, event: Any) -> None:
        self._turned += event.angleDelta().y()
        if steps := int(self._turned / WHEEL_STEP):
            self._turned -= steps * WHEEL_STEP
            self._model.wheel(*self._position(event), steps)
            self._changed()

    def _position(self, event: Any) -> tuple[float, float]:
        point = event.position() if hasattr(event, "position") else event.localPos()
        return point.x() * self.devicePixelRatioF(), point.y() * self.devicePixelRatioF()


class ThumbnailStrip(QtWidgets.QWidget):
    """The methods of one group."""

    def __init__(self, model: DialogModel, changed: Changed) -> None:
        super().__init__()
        self._model, self._changed = model, changed
        self._shown: dict[str, Frame | None] = {}
        self._buttons: dict[str, Any] = {}
        self.setLayout(row())
        self.layout().setSpacing(0)
        self.setStyleSheet(CHOSEN)
        for method in THUMBNAILED:
            button = tool_button(method.name, "", partial(self._choose, method.name), method.summary)
            lines = textwrap.wrap(method.label, LABEL_WIDTH)
            button.setText("\n".join([lines[0], lines[-1] if len(lines) > 1 else ""]))
            button.setAccessibleName(method.label)
            button.setToolButtonStyle(QtCore.Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
            button.setIconSize(QtCore.QSize(*THUMBNAIL_SIZE))
            button.setSizePolicy(QtWidgets.QSizePolicy.Policy.Ignored, QtWidgets.QSizePolicy.Policy.Fixed)
            button.setCheckable(True)
            button.setAutoRaise(True)
            self._buttons[method.name] = button
            self.layout().addWidget(button, 1)

    def refresh(self) -> None:
        names = [method.name for method in self._model.group.methods]
        self.setVisible(self._model.group.has_thumbnails)
        for name, button in self._buttons.items():
            button.setVisible(name in names)
            button.setChecked(name == self._model.method.name)
            frame = self._model.thumbnails.get(name)
            if name not in self._shown or frame is not self._shown[name]:
                self._shown[name] = frame
                button.setIcon(_icon(frame, self.devicePixelRatioF()))

    def _choose(self, name: str) -> None:
        self._model.set_method(name)
        self._changed()


def _icon(frame: Frame | None, ratio: float) -> Any:
    """A thumbnail padded to the full size, so that the labels line up and do not move."""
    pixmap = QtGui.QPixmap(QtCore.QSize(*THUMBNAIL_SIZE) * ratio)
    pixmap.fill(QtCore.Qt.GlobalColor.transparent)
    if frame is not None:
        with QtGui.QPainter(pixmap) as painter:
            left, top = (pixmap.width() - frame.width) // 2, (pixmap.height() - frame.height) // 2
            painter.drawPixmap(left, top, _pixmap(frame))
    pixmap.setDevicePixelRatio(ratio)
    return QtGui.QIcon(pixmap)
