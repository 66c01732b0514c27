"""A graphic's colours in a row, each with the gray that it gets."""

from collections.abc import Callable
from functools import partial

from decolor_bridge import wording
from decolor_bridge.dialog.model import DialogModel
from decolor_bridge.scene import Swatch
from decolor_krita.dialog.messages import tooltip
from decolor_krita.dialog.widgets import Changed, NumberKeys, column, row, scroller, tool_button
from decolor_krita.qt import QtCore, QtWidgets

CHIP_SIZE = QtCore.QSize(62, 32)
UNPIN_SIZE = 17
CHIP = """QFrame {{ border: 1px solid #303030;
    background: qlineargradient(x1: 0, x2: 1, stop: 0.499 {colour}, stop: 0.501 {gray}); }}"""


class PaletteRow(QtWidgets.QWidget):
    def __init__(self, model: DialogModel, changed: Changed) -> None:
        super().__init__()
        self._model, self._changed = model, changed
        self._cells: dict[str, _Cell] = {}
        self._area = scroller()
        self._area.setVerticalScrollBarPolicy(QtCore.Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setLayout(row(self._area))
        self.setAccessibleName(wording.PALETTE)

    def refresh(self) -> None:
        palette = self._model.palette
        self.setVisible(bool(palette))
        if [swatch.colour for swatch in palette] != list(self._cells):
            self._cells = {
                swatch.colour: _Cell(swatch, partial(self._pin, swatch.colour)) for swatch in palette
            }
            cells = QtWidgets.QWidget()
            cells.setLayout(row(QtWidgets.QWidget(), 1, *self._cells.values(), QtWidgets.QWidget(), 1))
            if old := self._area.takeWidget():
                old.deleteLater()  # one of its buttons may be the caller
            self._area.setWidget(cells)
            bar = self._area.horizontalScrollBar()
            self.setFixedHeight(cells.sizeHint().height() + bar.sizeHint().height())
        for swatch in palette:
            self._cells[swatch.colour].refresh(swatch)

    def _pin(self, colour: str, lightness: float | None) -> None:
        self._model.pin(colour, lightness)
        self._changed()


class _Cell(QtWidgets.QWidget):
    def __init__(self, swatch: Swatch, pin: Callable[[float | None], None]) -> None:
        super().__init__(objectName=swatch.colour)
        self._shown: Swatch | None = None
        self._pin, self._is_typing = pin, False
        self._chip = QtWidgets.QFrame(minimumSize=CHIP_SIZE, toolTip=swatch.colour)
        self._unpin = tool_button("unpin", "×", partial(pin, None), wording.UNPIN)
        self._unpin.setFixedSize(UNPIN_SIZE, UNPIN_SIZE)
        self._chip.setLayout(row(self._unpin))
        self._chip.layout().setAlignment(QtCore.Qt.AlignmentFlag.AlignTop | QtCore.Qt.AlignmentFlag.AlignLeft)
        self._field = QtWidgets.QSpinBox(maximum=100, keyboardTracking=False)
        self._field.setAlignment(QtCore.Qt.AlignmentFlag.AlignRight)
        self._field.setAccessibleName(swatch.colour)
        self._field.setToolTip(tooltip(wording.PALETTE_HELP))
        NumberKeys(self._field)
        self._field.lineEdit().textEdited.connect(self._on_text)
        self._field.valueChanged.connect(self._on_value)
        self._field.editingFinished.connect(self._show_lightness)
        self.setLayout(column(self._chip, self._field))
        self.layout().setSpacing(2)
        self.layout().setAlignment(QtCore.Qt.AlignmentFlag.AlignTop)

    def refresh(self, swatch: Swatch) -> None:
        if swatch != self._shown:
            self._shown = swatch
            self._chip.setStyleSheet(CHIP.format(colour=swatch.colour, gray=swatch.gray))
            self._unpin.setVisible(swatch.pinned)
            if not self._is_typing:
                self._show_lightness()

    def _on_text(self, text: str) -> None:
        """Pin at each keystroke. The typed text stays, even if other pins force a different value."""
        if text.isdecimal():
            self._is_typing = True
            self._pin(int(text))
            self._is_typing = False

    def _on_value(self, lightness: int) -> None:
        self._pin(lightness)
        self._show_lightness()

    def _show_lightness(self) -> None:
        if self._shown:
            with QtCore.QSignalBlocker(self._field):
                self._field.setValue(round(self._shown.lightness))
