"""The list of presets, and its buttons."""

from typing import Any

from decolor_bridge import BridgeError, wording
from decolor_bridge.dialog.model import DialogModel
from decolor_gimp.dialog.toolkit import (
    Act,
    Gtk,
    Pango,
    choice_box,
    column,
    confirm,
    label_for,
    mnemonic,
    row,
    show_text,
    styled,
    warning,
)

CUSTOM = ""  # no preset has this name
NAME_WIDTH = 12  # characters


class PresetRow:
    def __init__(self, model: DialogModel, act: Act) -> None:
        self._model, self._act = model, act
        self._names: list[str] = []
        self._list = choice_box((), lambda name: act(model.apply_preset, name) if name else None)
        self._list.set_hexpand(True)
        # Cap the width, or the list would grow to its longest name and squeeze the preview.
        self._list.get_cells()[0].set_properties(
            ellipsize=Pango.EllipsizeMode.END, max_width_chars=NAME_WIDTH
        )
        save = _button("list-add-symbolic", wording.SAVE_PRESET)
        save.connect("clicked", self._ask_name)
        self._delete = _button("list-remove-symbolic", wording.DELETE_PRESET)
        self._delete.connect("clicked", lambda _: act(self._ask_to_delete))
        label = label_for(self._list, mnemonic(wording.PRESET, "e"))
        self.widget = row(label, self._list, styled(row(save, self._delete, spacing=0), "linked"))

    def refresh(self) -> None:
        present = self._model.preset
        names = self._model.preset_names() + ([] if present else [CUSTOM])
        if names != self._names:
            self._names = names
            self._list.remove_all()
            for name in names:
                self._list.append(name, name or wording.CUSTOM)
        self._list.set_active(names.index(present))
        self._delete.set_sensitive(self._model.can_delete_preset)

    def _ask_to_delete(self) -> None:
        name = self._model.preset
        if confirm(self.widget, wording.confirm_deletion(name), wording.DELETE):
            self._model.delete_preset(name)

    def _ask_name(self, button: Any) -> None:
        entry = Gtk.Entry(width_chars=22)
        save, problem = Gtk.Button(label=wording.SAVE), warning()
        grays = Gtk.CheckButton(label=mnemonic(wording.INCLUDE_GRAYS, "d"), use_underline=True)
        grays.set_tooltip_text(wording.INCLUDE_GRAYS_HELP)
        grays.set_properties(sensitive=self._model.method.is_global, active=bool(self._model.kept_grays))
        popover = Gtk.Popover(relative_to=button, position=Gtk.PositionType.BOTTOM)
        popover.add(
            column(row(label_for(entry, wording.PRESET_NAME)), row(entry, save), grays, problem, margin=8)
        )

        def on_save(_: object) -> None:
            try:
                self._model.save_preset(entry.get_text(), grays.get_active())
            except BridgeError as error:
                show_text(problem, str(error))
            else:
                popover.hide()
                self._act(lambda: None)

        entry.connect("activate", on_save)
        save.connect("clicked", on_save)
        popover.show_all()
        problem.hide()
        entry.grab_focus()


def _button(icon: str, tooltip: str) -> Any:
    button = Gtk.Button.new_from_icon_name(icon, Gtk.IconSize.BUTTON)
    button.set_tooltip_text(tooltip)
    button.get_accessible().set_name(tooltip)
    return button
