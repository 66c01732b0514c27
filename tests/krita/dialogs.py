"""Finds and works the widgets of a dialog in another process."""

import numpy as np

from decolor_bridge.dialog.controls import GROUPS
from decolor_core import METHODS
from support.editors import wait_for

PRELUDE = """
import sys
from importlib import import_module
binding = "PyQt6" if "PyQt6" in sys.modules else "PyQt5"
QtCore, QtGui, QtWidgets = (import_module(f"{binding}.{name}") for name in ("QtCore", "QtGui", "QtWidgets"))
"""
GRAB = """
image = widget.grab().toImage().convertToFormat(QtGui.QImage.Format.Format_RGBA8888)
result = image.height(), image.width(), image.constBits().asstring(image.sizeInBytes())
"""
MOUSE = """
left, keys = QtCore.Qt.MouseButton.LeftButton, getattr(QtCore.Qt.KeyboardModifier, modifier)
for kind, x, y in events:
    point = QtCore.QPointF(x, y) / widget.devicePixelRatioF()
    event = QtGui.QMouseEvent(getattr(QtCore.QEvent.Type, kind), point, left, left, keys)
    QtWidgets.QApplication.sendEvent(widget, event)
"""
WHEEL = """
point, Qt = QtCore.QPointF(widget.rect().center()), QtCore.Qt
keys = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
event = QtGui.QWheelEvent(point, point, QtCore.QPoint(), QtCore.QPoint(0, angle), *keys, False)
QtWidgets.QApplication.sendEvent(widget, event)
"""


class Dialog:
    def __init__(self, remote, window):
        self.remote, self.window = remote, window
        remote.execute(PRELUDE)

    def all(self, kind, name=None):
        """The widgets of a class, within the one that has this name."""
        found = self.window if name is None else self[name]
        source = "result = [w for w in root.findChildren(QtWidgets.QWidget) if type(w).__name__ == kind]"
        return self.remote.execute(source, root=found, kind=kind)

    def one(self, kind, name=None):
        (widget,) = self.all(kind, name)
        return widget

    def __getitem__(self, name):
        return self.remote.execute(
            "result = root.findChild(QtWidgets.QWidget, name)", root=self.window, name=name
        )

    def button(self, text):
        return next(button for button in self.all("QPushButton") if button.text().replace("&", "") == text)

    def choose(self, box, value):
        box.setCurrentIndex(box.findData(value))

    def until(self, condition, what):
        def check():
            self.remote.execute("QtCore.QCoreApplication.processEvents()")
            return condition()

        return wait_for(check, what)

    def preview(self):
        return self.grab(self.one("Preview"))

    def grab(self, widget):
        """What it paints, as RGB."""
        height, width, data = self.remote.execute(GRAB, widget=widget)
        return np.frombuffer(data, np.uint8).reshape(height, width, 4)[..., :3]

    def centre(self, width, height):
        """The part of the preview that a picture of this size covers at 100%."""
        shown = self.preview()
        top, left = (shown.shape[0] - height) // 2, (shown.shape[1] - width) // 2
        return shown[top : top + height, left : left + width].astype(int)

    def show_result_at_actual_size(self):
        self.choose(self["compare"], "off")
        self["actual_size"].click()

    def until_it_shows(self, gray):
        self.show_result_at_actual_size()
        self.until(lambda: np.abs(self.centre(*gray.shape[::-1]) - gray[..., None]).max() <= 1, "the preview")

    def set_method(self, name):
        (index,) = (index for index, group in enumerate(GROUPS) if METHODS[name] in group.methods)
        self["groups"].setCurrentIndex(index)
        if not GROUPS[index].has_thumbnails:
            self.one("QCheckBox", "patterns").setChecked(name == "patterns")
        else:
            self.remote.execute(
                "result = strip.findChild(QtWidgets.QToolButton, name)",
                strip=self.one("ThumbnailStrip"),
                name=name,
            ).click()

    def drag(self, start, end, shift=False):
        events = [("MouseButtonPress", *start), ("MouseMove", *end), ("MouseButtonRelease", *end)]
        self.send(self.one("Preview"), *events, modifier="ShiftModifier" if shift else "NoModifier")

    def send(self, widget, *events, modifier="NoModifier"):
        """Mouse events, each a type and a place in device pixels."""
        self.remote.execute(MOUSE, widget=widget, events=events, modifier=modifier)

    def wheel(self, angle):
        self.remote.execute(WHEEL, widget=self.one("Preview"), angle=angle)
