"""The Grays menu, which takes and saves gray maps, and the line that says whose grays are kept."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from decolor_bridge import wording
from decolor_bridge.dialog.model import DialogModel
from decolor_krita.dialog import messages
from decolor_krita.dialog.widgets import Changed, attempt, column, row
from decolor_krita.qt import QtWidgets

AddProfile = Callable[[bytes], str]  # registers an ICC profile with Krita, and returns its name there
HOW_TO_PROOF = """Krita now has these grays as a profile. To see them while you paint in colour:

1. Cancel the Decolor dialog, and open Image > Properties > Softproofing.
2. Tick “Store Softproofing configuration in the image”.
3. Choose the model Grayscale/Alpha and the profile “{}”, and click OK.
4. Turn on View > Soft Proofing (Ctrl+Y)."""


class GraysPanel(QtWidgets.QWidget):
    def __init__(self, model: DialogModel, add_profile: AddProfile, changed: Changed) -> None:
        super().__init__()
        self._model, self._add_profile = model, add_profile
        menu = QtWidgets.QMenu(self)

        def item(label: str, action: Callable[[], object]) -> Any:
            entry = menu.addAction(label)
            entry.triggered.connect(lambda: attempt(self, action, changed))
            return entry

        item(wording.KEEP_LAST, model.keep_last_grays).setEnabled(bool(model.settings.last_map))
        item(wording.LOAD_MAP, partial(self._with_file, wording.LOAD_MAP, ".json", model.load_map))
        menu.addSeparator()
        self._need_a_map = [
            item(wording.SAVE_MAP, partial(self._with_file, wording.SAVE_MAP, ".json", model.save_map)),
            item(
                wording.SAVE_PROFILE,
                partial(self._with_file, wording.SAVE_PROFILE, ".icc", model.save_profile),
            ),
            item(wording.SOFT_PROOF, self._soft_proof),
        ]
        button = QtWidgets.QPushButton(wording.GRAYS, objectName="grays", autoDefault=False)
        button.setToolTip(messages.tooltip(wording.GRAYS_HELP))
        button.setMenu(menu)
        self._fit_again = QtWidgets.QPushButton(wording.FIT_AGAIN, objectName="fit_again", autoDefault=False)
        self._fit_again.setToolTip(messages.tooltip(wording.FIT_AGAIN_HELP))
        self._fit_again.clicked.connect(lambda: attempt(self, model.fit_again, changed))
        self._kept = messages.plain_label(wrap=True)
        self._kept.setObjectName("kept")
        self.setLayout(column(self._kept, row(button, self._fit_again, QtWidgets.QWidget(), 1)))

    def refresh(self) -> None:
        kept = self._model.kept_grays
        messages.show_text(self._kept, kept)
        self._fit_again.setVisible(bool(kept))
        for entry in self._need_a_map:
            entry.setEnabled(self._model.method.is_global)

    def _with_file(self, title: str, suffix: str, use: Callable[[Path], object]) -> None:
        kind = f"{wording.FILE_KINDS[suffix]} (*{suffix})"
        chooser = QtWidgets.QFileDialog(self, title.rstrip("…"), "", kind)
        if title == wording.LOAD_MAP:
            chooser.setFileMode(QtWidgets.QFileDialog.FileMode.ExistingFile)
        else:
            chooser.setAcceptMode(QtWidgets.QFileDialog.AcceptMode.AcceptSave)
            chooser.setDefaultSuffix(suffix)
            chooser.selectFile(wording.FILE_STEM + suffix)
        paths = chooser.selectedFiles() if chooser.exec() else []
        chooser.deleteLater()
        if paths:
            use(Path(paths[0]))

    def _soft_proof(self) -> None:
        """Python can add a profile to Krita, but cannot choose it for a document."""
        messages.inform(self, HOW_TO_PROOF.format(self._add_profile(self._model.proof_profile())))
