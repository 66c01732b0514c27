"""The Grays menu, which takes and saves gray maps, and the line that says whose grays are kept."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from decolor_bridge import BridgeError, wording
from decolor_bridge.dialog.model import DialogModel
from decolor_gimp.dialog.toolkit import Act, Gtk, column, confirm, inform, mnemonic, note, row, show_text
from decolor_gimp.libraries import Gimp

OWN_PROFILE = "Decolor "  # how the description of a profile from `proof_profile` begins
PROOF_IS_SET = (
    "These grays are now this image's soft-proof profile. To see them while you paint in colour,"
    " cancel the Decolor dialog and turn on View > Color Management > Proof Colors."
)
REPLACE_PROOF = "Replace this image's soft-proof profile, {}?"


class GraysPanel:
    def __init__(self, model: DialogModel, image: Any, act: Act) -> None:
        self._model, self._image = model, image
        menu = Gtk.Menu()

        def item(label: str, key: str, action: Callable[[], object]) -> Any:
            entry = Gtk.MenuItem(label=mnemonic(label, key), use_underline=True)
            entry.connect("activate", lambda _: act(action))
            menu.append(entry)
            return entry

        last = item(wording.KEEP_LAST, "K", model.keep_last_grays)
        last.set_sensitive(bool(model.settings.last_map))
        item(wording.LOAD_MAP, "L", partial(self._with_file, wording.LOAD_MAP, ".json", model.load_map))
        menu.append(Gtk.SeparatorMenuItem())
        self._need_a_map = [
            item(wording.SAVE_MAP, "S", partial(self._with_file, wording.SAVE_MAP, ".json", model.save_map)),
            item(
                wording.SAVE_PROFILE,
                "I",
                partial(self._with_file, wording.SAVE_PROFILE, ".icc", model.save_profile),
            ),
            item(wording.SOFT_PROOF, "U", self._soft_proof),
        ]
        menu.show_all()
        button = Gtk.MenuButton(popup=menu, label=mnemonic(wording.GRAYS, "G"), use_underline=True)
        button.set_image(Gtk.Image.new_from_icon_name("pan-down-symbolic", Gtk.IconSize.BUTTON))
        button.set_properties(always_show_image=True, image_position=Gtk.PositionType.RIGHT)
        button.set_tooltip_text(wording.GRAYS_HELP)
        self._fit_again = Gtk.Button(label=mnemonic(wording.FIT_AGAIN, "t"), use_underline=True)
        self._fit_again.set_tooltip_text(wording.FIT_AGAIN_HELP)
        self._fit_again.connect("clicked", lambda _: act(model.fit_again))
        self._kept = note(dim=False)
        self.widget = column(self._kept, row(button, self._fit_again))

    def refresh(self) -> None:
        kept = self._model.kept_grays
        show_text(self._kept, kept)
        self._fit_again.set_visible(bool(kept))
        for entry in self._need_a_map:
            entry.set_sensitive(self._model.method.is_global)

    def _with_file(self, title: str, suffix: str, use: Callable[[Path], object]) -> None:
        is_saving = title != wording.LOAD_MAP
        action = Gtk.FileChooserAction.SAVE if is_saving else Gtk.FileChooserAction.OPEN
        chooser = Gtk.FileChooserNative.new(title.rstrip("…"), self.widget.get_toplevel(), action, None, None)
        kind = Gtk.FileFilter()
        kind.set_name(wording.FILE_KINDS[suffix])
        kind.add_pattern(f"*{suffix}")
        chooser.add_filter(kind)
        if (file := self._image.get_file()) and (picture := file.get_path()):
            chooser.set_current_folder(str(Path(picture).parent))
        if is_saving:
            chooser.set_do_overwrite_confirmation(True)
            chooser.set_current_name(wording.FILE_STEM + suffix)
        path = chooser.get_filename() if chooser.run() == Gtk.ResponseType.ACCEPT else None
        chooser.destroy()
        if path:
            use(Path(path))

    def _soft_proof(self) -> None:
        """A plug-in can set the profile, but only the user can turn proofing on."""
        present = self._image.get_simulation_profile()
        name = present.get_label() if present else OWN_PROFILE
        question = REPLACE_PROOF.format(wording.quoted(name))
        if not (name.startswith(OWN_PROFILE) or confirm(self.widget, question, "Replace")):
            return
        profile = Gimp.ColorProfile.new_from_icc_profile(self._model.proof_profile())
        if not self._image.set_simulation_profile(profile):
            raise BridgeError("GIMP did not take the soft-proof profile. The image may have been closed.")
        Gimp.displays_flush()
        inform(self.widget, PROOF_IS_SET)
