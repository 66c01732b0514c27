"""Widgets for the chosen method's parameters, built from their declarations."""

from collections.abc import Callable
from functools import partial
from typing import Any

from decolor_bridge import wording
from decolor_bridge.dialog.model import Control, DialogModel
from decolor_krita.dialog.messages import plain_label, tooltip
from decolor_krita.dialog.widgets import Changed, NumberKeys, check_box, choice_box, column, row, show_value
from decolor_krita.qt import QtCore, QtGui, QtWidgets

Take = Callable[[Any], None]
FIELD_WIDTH = 10  # in characters, so that the fields line up
HUE_LABEL_WIDTH = 9
HUE_SLIDER = """
QSlider::groove:horizontal {{ height: 6px; border-radius: 3px;
    background: qlineargradient(x1: 0, x2: 1, stop: 0 {dark}, stop: 0.5 {colour}, stop: 1 {light}); }}
QSlider::handle:horizontal {{ width: 10px; margin: -4px 0; border-radius: 3px;
    background: #dcdcdc; border: 1px solid #303030; }}
QSlider::handle:horizontal:focus {{ background: white; border-color: palette(highlight); }}
"""


class ControlPanel(QtWidgets.QWidget):
    """The controls of the model's method."""

    def __init__(self, model: DialogModel, changed: Changed) -> None:
        super().__init__()
        self._model, self._changed = model, changed
        self._rows: dict[str, Any] = {}
        self.setLayout(column())
        for control in model.controls():
            parameter = control.parameter
            build: Any = {bool: _Switch, str: _Choice}.get(parameter.type, _Number)
            widget = self._rows[parameter.name] = build(control, partial(self._take, parameter.name))
            widget.setObjectName(parameter.name)
            reset = f" {wording.RESET_HELP}" if build is _Number else ""
            widget.setToolTip(tooltip(parameter.help + reset))
            self.layout().addWidget(widget)
        if not self._rows:
            self.layout().addWidget(plain_label(wording.NO_CONTROLS, wrap=True, quiet=True))
        self.layout().addStretch()

    @property
    def names(self) -> list[str]:
        return list(self._rows)

    def refresh(self) -> None:
        for control in self._model.controls():
            widget = self._rows[control.parameter.name]
            widget.setEnabled(control.enabled)
            widget.setVisible(control.visible)
            widget.show_value(control.value)

    def _take(self, name: str, value: Any) -> None:
        self._model.set_value(name, value)
        self._changed()


class _Switch(QtWidgets.QWidget):
    def __init__(self, control: Control, take: Take) -> None:
        super().__init__()
        box = check_box("", control.parameter.label, take)
        self.show_value = partial(show_value, box)
        self.setLayout(row(box))


class _Choice(QtWidgets.QWidget):
    def __init__(self, control: Control, take: Take) -> None:
        super().__init__()
        box = choice_box("", control.parameter.choices, take)
        self.show_value = partial(show_value, box)
        self.setLayout(row(plain_label(wording.control_label(control.parameter), buddy=box), 1, box))


class _Number(QtWidgets.QWidget):
    """A slider over the useful range, and a spin box over the full range."""

    def __init__(self, control: Control, take: Take) -> None:
        super().__init__()
        parameter, (low, high), step = control.parameter, control.slider, control.step
        self._control, self._take = control, take
        character = self.fontMetrics().horizontalAdvance("0")
        self._field = field = QtWidgets.QDoubleSpinBox(decimals=control.digits, singleStep=step)
        NumberKeys(field)
        field.setRange(*(parameter.limits or (low, high)))
        field.setAlignment(QtCore.Qt.AlignmentFlag.AlignRight)
        field.setMinimumWidth(FIELD_WIDTH * character)
        self._slider = slider = QtWidgets.QSlider(QtCore.Qt.Orientation.Horizontal)
        slider.setRange(round(low / step), round(high / step))
        slider.setAccessibleName(parameter.label)
        slider.installEventFilter(self)
        field.valueChanged.connect(take)
        slider.valueChanged.connect(lambda position: take(round(position * step, control.digits)))
        if control.swatch:
            label = plain_label(parameter.label, buddy=field)
            label.setMinimumWidth(HUE_LABEL_WIDTH * character)
            slider.setStyleSheet(_hue_style(control.swatch))
            self.setLayout(row(label, slider, 1, field))
        else:
            label = plain_label(wording.control_label(parameter), buddy=field)
            self.setLayout(column(row(label, 1, field), slider))
            self.layout().setSpacing(2)

    def show_value(self, value: float) -> None:
        low, high = self._control.slider
        show_value(self._field, value)
        show_value(self._slider, round(min(max(value, low), high) / self._control.step))

    def eventFilter(self, watched: Any, event: Any) -> bool:
        if event.type() != QtCore.QEvent.Type.MouseButtonDblClick:
            return False
        self.mouseDoubleClickEvent(event)
        return True

    def mouseDoubleClickEvent(self, event: Any) -> None:
        self._take(self._control.parameter.default)


def _hue_style(swatch: str) -> str:
    """A style sheet that shades the slider from dark through the hue to light, as it does that gray."""
    hue = QtGui.QColor(swatch).hslHueF()
    dark, colour, light = (QtGui.QColor.fromHslF(hue, 0.65, level).name() for level in (0.14, 0.5, 0.88))
    return HUE_SLIDER.format(dark=dark, colour=colour, light=light)
