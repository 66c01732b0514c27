"""The list of presets, and the buttons that save and delete one."""

from collections.abc import Callable

from decolor_bridge import BridgeError, wording
from decolor_bridge.dialog.model import DialogModel
from decolor_krita.dialog import messages
from decolor_krita.dialog.widgets import Changed, choice_box, column, row, show_value, tool_button
from decolor_krita.qt import QtCore, QtWidgets


class PresetRow(QtWidgets.QWidget):
    def __init__(self, model: DialogModel, problem: str, changed: Changed) -> None:
        super().__init__()
        self._model, self._changed = model, changed
        self._names: list[str] = []
        self._box = choice_box("presets", [], self._apply)
        self._box.setSizePolicy(QtWidgets.QSizePolicy.Policy.Ignored, QtWidgets.QSizePolicy.Policy.Fixed)
        save = tool_button("save_preset", "Save…", self._save, wording.SAVE_PRESET)
        self._delete = tool_button("delete_preset", "Delete", self._remove, wording.DELETE_PRESET)
        label = messages.plain_label(f"{wording.PRESET}:", buddy=self._box)
        self.setLayout(column(row(label, self._box, 1, save, self._delete)))
        if problem:
            self.layout().addWidget(messages.plain_label(problem, wrap=True))

    def refresh(self) -> None:
        current = self._model.preset
        names = self._model.preset_names() + ([] if current else [""])
        if names != self._names:
            self._names = names
            with QtCore.QSignalBlocker(self._box):
                self._box.clear()
                for name in names:
                    self._box.addItem(name or wording.CUSTOM, name)
        show_value(self._box, current)
        self._delete.setEnabled(self._model.can_delete_preset)

    def _apply(self, name: str) -> None:
        self._try(self._model.apply_preset, name)

    def _save(self) -> None:
        name, agreed = QtWidgets.QInputDialog.getText(self, wording.TITLE, f"{wording.PRESET_NAME}:")
        if agreed:
            self._try(self._model.save_preset, name)

    def _remove(self) -> None:
        self._try(self._model.delete_preset, self._model.preset)

    def _try(self, change: Callable[[str], None], name: str) -> None:
        try:
            change(name)
        except BridgeError as error:
            messages.warn(self, str(error))
        self._changed()
