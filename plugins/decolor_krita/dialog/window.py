"""The dialog's layout, and its run of the conversion."""

import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from decolor_bridge import Cancelled, Engine, wording
from decolor_bridge.dialog.model import GROUPS, HELP_PAGE, DialogModel
from decolor_bridge.dialog.output import Output
from decolor_bridge.progress import Progress
from decolor_bridge.stored.presets import Presets
from decolor_bridge.stored.settings import Settings
from decolor_core import METHODS
from decolor_krita.dialog.controls import ControlPanel
from decolor_krita.dialog.grays import AddProfile, GraysPanel
from decolor_krita.dialog.messages import plain_label, show_help, show_text, tooltip, warning_label
from decolor_krita.dialog.output import LiveOffer, OutputPanel
from decolor_krita.dialog.palette import PaletteRow
from decolor_krita.dialog.presets import PresetRow
from decolor_krita.dialog.preview import Preview, ThumbnailStrip
from decolor_krita.dialog.widgets import check_box, choice_box, column, row, scroller, show_value, tool_button
from decolor_krita.qt import QtCore, QtGui, QtWidgets

Button = QtWidgets.QDialogButtonBox.StandardButton
SIDE_WIDTH = 42  # in characters, to follow the font
SIZE = (1100, 680)
GAP = 12


class DecolorDialog(QtWidgets.QDialog):
    """Edits `settings` and `output`. OK runs `work(method, parameters, live, progress)` on a thread.

    The work also runs whenever the preview is idle, so that OK may find it done. The dialog accepts when it
    ends. If it failed, `error` says why.
    """

    # Emitted on worker threads; Qt delivers them on the UI thread.
    _previewed = QtCore.pyqtSignal()
    _progressed = QtCore.pyqtSignal(int)
    _worked = QtCore.pyqtSignal()

    def __init__(
        self,
        engine: Engine,
        output: Output,
        settings: Settings,
        work: Callable[[str, dict[str, Any], bool, Progress], object],
        title: str,
        live: LiveOffer,
        presets: Presets,
        add_profile: AddProfile,
        parent: Any = None,
    ) -> None:
        pixels = output.pixels
        super().__init__(parent)
        self.model = DialogModel(engine, pixels, settings, self._previewed.emit, self._convert, presets)
        self.error: Exception | None = None
        self._work = work
        self._thread: threading.Thread | None = None
        self._cancelled = False
        self._method_shown = ""
        self.setWindowTitle(f"{wording.TITLE}: {title}")

        self._output = OutputPanel(self.model, output, live, self._refresh)
        self._presets = PresetRow(self.model, presets.problem, self._refresh)
        self._grays = GraysPanel(self.model, add_profile, self._refresh)
        self._failure = warning_label("failure")
        self._strip = ThumbnailStrip(self.model, self._refresh)
        self._palette = PaletteRow(self.model, self._refresh)
        self._body = QtWidgets.QWidget()
        self._body.setLayout(row(self._build_preview(), 1, self._build_side()))
        self._body.layout().setSpacing(GAP)
        layout = QtWidgets.QVBoxLayout(self)
        layout.addWidget(self._body, 1)
        layout.addLayout(self._build_footer())

        self._refresh()
        self._groups.setFocus()
        self._add_shortcut(self.model.undo, "Ctrl+Z")
        self._add_shortcut(self.model.redo, "Ctrl+Shift+Z", "Ctrl+Y")
        self._previewed.connect(self._refresh)
        self._progressed.connect(self._bar.setValue)
        self._worked.connect(self._finish)
        self.resize(QtCore.QSize(*SIZE).boundedTo(self.screen().availableSize() * 0.9))

    def _build_side(self) -> Any:
        self._groups = QtWidgets.QTabBar(objectName="groups", expanding=True, usesScrollButtons=False)
        for group in GROUPS:
            self._groups.addTab(group.label)
        self._groups.currentChanged.connect(self._choose_group)
        self._summary = plain_label(wrap=True, quiet=True)
        self._controls = scroller()
        line = QtWidgets.QFrame(frameShape=QtWidgets.QFrame.Shape.HLine)
        line.setFrameShadow(QtWidgets.QFrame.Shadow.Sunken)
        side = QtWidgets.QWidget()
        side.setFixedWidth(SIDE_WIDTH * self.fontMetrics().horizontalAdvance("0"))
        side.setLayout(
            column(
                self._groups, self._summary, self._presets, self._controls, 1, self._grays, line, self._output
            )
        )
        side.layout().setSpacing(8)
        return side

    def _build_preview(self) -> Any:
        self._preview = Preview(self.model, self._refresh)
        self._captions = plain_label(), plain_label()
        for caption in self._captions:
            caption.setAlignment(QtCore.Qt.AlignmentFlag.AlignCenter)
        self._compare = choice_box("compare", wording.COMPARE_CHOICES, partial(self._set_view, "compare"))
        self._lost = check_box(
            "lost_contrast",
            wording.LOST_CONTRAST,
            partial(self._set_view, "lost_contrast"),
            wording.LOST_CONTRAST_HELP,
        )
        self._fit = tool_button("fit", wording.FIT, partial(self._set_view, "actual_size", False))
        self._actual = tool_button(
            "actual_size", wording.ACTUAL_SIZE, partial(self._set_view, "actual_size", True)
        )
        for button in (self._fit, self._actual):
            button.setCheckable(True)
        label = plain_label(f"{wording.COMPARE}:", buddy=self._compare)
        options = row(label, self._compare, self._lost, 1, self._fit, self._actual)
        captions = row(self._captions[0], 1, self._captions[1], 1)
        layout = column(captions, self._preview, 1, options, self._strip, self._palette, self._failure)
        layout.setSpacing(6)
        return layout

    def _build_footer(self) -> Any:
        manual = QtWidgets.QPushButton(wording.HELP, autoDefault=False)
        manual.clicked.connect(self._show_help)
        self._reset = QtWidgets.QPushButton(wording.RESET, objectName="reset", autoDefault=False)
        self._reset.clicked.connect(lambda: self._change(self.model.reset))
        self._status = plain_label(wrap=True)
        self._status.setObjectName("status")
        self._status.setIndent(GAP)
        self._bar = QtWidgets.QProgressBar(visible=False)
        buttons = QtWidgets.QDialogButtonBox(Button.Ok | Button.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._ok = buttons.button(Button.Ok)
        return row(manual, self._reset, self._status, 1, self._bar, 2, buttons)

    def _choose_group(self, index: int) -> None:
        self.model.set_group(GROUPS[index].name)
        self._refresh()

    def _set_view(self, name: str, value: Any) -> None:
        self.model.set_view(**{name: value})
        self._refresh()

    def _change(self, change: Callable[[], object]) -> None:
        if self._thread is None:  # shortcuts still fire during the conversion
            change()
            self._refresh()

    def _add_shortcut(self, change: Callable[[], object], *keys: str) -> None:
        shortcut_class = getattr(QtGui, "QShortcut", None) or QtWidgets.QShortcut  # Qt 6 moved it
        for key in keys:
            shortcut_class(QtGui.QKeySequence(key), self).activated.connect(partial(self._change, change))

    def _show_help(self) -> None:
        show_help(self, HELP_PAGE)

    def _refresh(self) -> None:
        model = self.model
        if self._thread is not None:
            return
        if model.method.name != self._method_shown:
            self._show_method()
        for part in (
            self._controls.widget(),
            self._presets,
            self._grays,
            self._output,
            self._strip,
            self._palette,
        ):
            part.refresh()
        for label, text in zip(self._captions, model.captions, strict=True):
            show_text(label, text)
        show_value(self._compare, model.settings.compare)
        show_value(self._lost, model.settings.lost_contrast)
        show_value(self._fit, model.zoom is None)
        show_value(self._actual, model.zoom == 1)
        self._status.setText("" if model.failed else model.status or model.hint)
        show_text(self._failure, model.status if model.failed else "")
        self._ok.setEnabled(not model.failed)
        self._preview.update()

    def _show_method(self) -> None:
        method = self.model.method
        self._method_shown = method.name
        with QtCore.QSignalBlocker(self._groups):
            self._groups.setCurrentIndex(GROUPS.index(self.model.group))
        self._summary.setText(method.summary)
        self._summary.setToolTip(tooltip(method.citation))
        names = [control.parameter.name for control in self.model.controls()]
        if self._controls.widget() is None or self._controls.widget().names != names:
            self._controls.setWidget(ControlPanel(self.model, self._refresh))
        previous = self._groups
        for part in (self._presets, self._controls, self._grays, self._output):
            for widget in part.findChildren(QtWidgets.QWidget):
                if widget.focusPolicy() != QtCore.Qt.FocusPolicy.NoFocus and widget.focusProxy() is None:
                    self.setTabOrder(previous, widget)  # else new widgets come after Cancel
                    previous = widget

    def accept(self) -> None:
        if self._thread is not None:
            return
        for widget in (self._body, self._reset, self._ok):
            widget.setEnabled(False)
        self._status.setText(f"{wording.PROGRESS}…")
        self._bar.show()
        self._thread = threading.Thread(target=self._run, name="decolor-convert", daemon=True)
        self._thread.start()

    def reject(self) -> None:
        self._cancelled = True
        if self._thread is None:
            self.model.close()
            super().reject()

    def _convert(self, method: str, parameters: dict[str, Any], progress: Progress) -> None:
        self._work(method, parameters, self._output.wants_live and METHODS[method].is_global, progress)

    def _run(self) -> None:
        try:
            self.model.close()
            self._convert(self.model.settings.method, self.model.settings.parameters(), self._report)
        except Cancelled:
            pass
        except Exception as error:
            self.error = error
        finally:
            self._worked.emit()

    def _report(self, fraction: float) -> None:
        if self._cancelled:
            raise Cancelled
        self._progressed.emit(int(100 * fraction))

    def _finish(self) -> None:
        assert self._thread is not None
        self._thread.join()
        if self._cancelled:
            super().reject()
        else:
            super().accept()
