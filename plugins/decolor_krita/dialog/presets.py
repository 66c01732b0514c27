"""The list of presets, and the buttons that save and delete one."""

from functools import partial

from decolor_bridge import wording
from decolor_bridge.dialog.model import DialogModel
from decolor_krita.dialog import messages
from decolor_krita.dialog.widgets import Changed, attempt, choice_box, column, row, show_value, tool_button
from decolor_krita.qt import QtCore, QtWidgets


class PresetRow(QtWidgets.QWidget):
    def __init__(self, model: DialogModel, problem: str, changed: Changed) -> None:
        super().__init__()
        self._model, self._changed = model, changed
        self._names: list[str] = []
        self._box = choice_box("presets", [], self._apply)
        self._box.setSizePolicy(QtWidgets.QSizePolicy.Policy.Ignored, QtWidgets.QSizePolicy.Policy.Fixed)
        self._box.setSizeAdjustPolicy(self._box.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        save = tool_button("save_preset", "Save…", self._save, wording.SAVE_PRESET)
        self._delete = tool_button("delete_preset", wording.DELETE, self._remove, wording.DELETE_PRESET)
        label = messages.plain_label(f"{wording.PRESET}:", buddy=self._box)
        self.setLayout(column(row(label, self._box, 1, save, self._delete)))
        if problem:
            self.layout().addWidget(messages.warning_label("presets_problem", problem))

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
        attempt(self, partial(self._model.apply_preset, name), self._changed)

    def _save(self) -> None:
        question = _SavePreset(self._model, self)
        if question.exec():
            save = partial(self._model.save_preset, question.name.text(), question.grays.isChecked())
            attempt(self, save, self._changed)
        question.deleteLater()

    def _remove(self) -> None:
        name = self._model.preset
        if messages.confirm(self, wording.confirm_deletion(name), wording.DELETE):
            attempt(self, partial(self._model.delete_preset, name), self._changed)


class _SavePreset(QtWidgets.QDialog):
    def __init__(self, model: DialogModel, parent: QtWidgets.QWidget) -> None:
        super().__init__(parent, windowTitle=wording.TITLE)
        self.name = QtWidgets.QLineEdit(objectName="name")
        self.grays = QtWidgets.QCheckBox(wording.INCLUDE_GRAYS, objectName="include_grays")
        self.grays.setToolTip(messages.tooltip(wording.INCLUDE_GRAYS_HELP))
        self.grays.setEnabled(model.method.is_global)
        self.grays.setChecked(bool(model.kept_grays))
        standard = QtWidgets.QDialogButtonBox.StandardButton
        buttons = QtWidgets.QDialogButtonBox(standard.Save | standard.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        label = messages.plain_label(f"{wording.PRESET_NAME}:", buddy=self.name)
        QtWidgets.QVBoxLayout(self).addLayout(column(label, self.name, self.grays, buttons))
