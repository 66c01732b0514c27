"""Puts the dialog together and runs it."""

import webbrowser
from collections.abc import Callable
from pathlib import Path
from typing import Any

from decolor_bridge import BridgeError, Cancelled, Engine, wording
from decolor_bridge.dialog.controls import GROUPS
from decolor_bridge.dialog.model import HELP_PAGE, DialogModel
from decolor_bridge.dialog.output import Output
from decolor_bridge.errors import explain
from decolor_bridge.stored import presets
from decolor_bridge.stored.settings import Settings
from decolor_gimp.dialog.controls import Controls
from decolor_gimp.dialog.grays import GraysPanel
from decolor_gimp.dialog.output import OutputPanel
from decolor_gimp.dialog.palette import PaletteRow
from decolor_gimp.dialog.presets import PresetRow
from decolor_gimp.dialog.preview import Preview
from decolor_gimp.dialog.strip import ThumbnailStrip
from decolor_gimp.dialog.toolkit import (
    Gdk,
    GimpUi,
    Gio,
    Gtk,
    ToggleGroup,
    column,
    load_style,
    mnemonic,
    row,
    show_text,
    warning,
)
from decolor_gimp.libraries import Gimp, GLib

ROLE = "decolor"
DEFAULT_SIZE = (1100, 640)  # with a title bar and a task bar, within 1366 × 768
SIDE_WIDTH = 310
RESPONSE_RESET, RESPONSE_HELP = 1, 2  # not GTK's HELP response, which would open GIMP's manual
ENTER_KEYS = (Gdk.KEY_Return, Gdk.KEY_KP_Enter)
GROUP_KEYS = {"automatic": "A", "published": "u", "plain": "P"}


def ask(engine: Engine, output: Output, settings: Settings, image: Any) -> None:
    """Let the user edit `output` and `settings`. Raises Cancelled unless they press OK."""
    GimpUi.init(ROLE)
    load_style()
    if not Window(engine, output, settings, image).run():
        raise Cancelled


class Window:
    """The dialog. Widgets never talk to each other: a change goes to the model, then all are refreshed."""

    def __init__(self, engine: Engine, output: Output, settings: Settings, image: Any) -> None:
        self._is_listening = False
        saved = presets.Presets(Path(Gimp.directory(), presets.FILE_NAME))
        self._error = saved.problem
        model = self._model = DialogModel(engine, output.pixels, settings, self._refresh_soon, presets=saved)
        act = self._act
        labels = {group.name: mnemonic(group.label, GROUP_KEYS[group.name]) for group in GROUPS}
        self._groups = ToggleGroup(labels, lambda name: act(model.set_group, name))
        side: list[Any] = [
            PresetRow(model, act),
            Controls(model, act),
            GraysPanel(model, image, act),
            OutputPanel(model, output, act),
        ]
        main: list[Any] = [Preview(model, act), PaletteRow(model, act), ThumbnailStrip(model, act)]
        self._parts = side + main
        self._banner = warning()
        content = row(
            column(*(part.widget for part in main), self._banner, spacing=8),
            column(
                self._groups.widget,
                *(part.widget for part in side),
                spacing=8,
                width_request=SIDE_WIDTH,
                hexpand=False,
            ),
            spacing=12,
            margin=12,
            margin_bottom=0,
        )

        header_bar = Gtk.Settings.get_default().get_property("gtk-dialogs-use-header")
        self._dialog = GimpUi.Dialog(title=wording.TITLE, role=ROLE, use_header_bar=header_bar)
        help_button = self._dialog.add_button(f"_{wording.HELP}", RESPONSE_HELP)
        if not header_bar:
            help_button.get_parent().set_child_secondary(help_button, True)
        self._dialog.add_button(f"_{wording.RESET}", RESPONSE_RESET)
        self._dialog.add_button("_Cancel", Gtk.ResponseType.CANCEL)
        ok_button = self._dialog.add_button("_OK", Gtk.ResponseType.OK)
        self._dialog.set_default_response(Gtk.ResponseType.OK)
        self._dialog.connect("key-press-event", self._on_key)
        self._dialog.set_default_size(*DEFAULT_SIZE)
        self._dialog.get_content_area().pack_start(content, True, True, 0)
        GimpUi.window_set_transient(self._dialog)
        content.show_all()
        self._refresh()
        ok_button.grab_focus()

    def run(self) -> bool:
        actions = {RESPONSE_RESET: self._model.reset, RESPONSE_HELP: self._open_help}
        try:
            while True:
                response = self._dialog.run()
                self._dialog.set_focus(None)  # commits a number that was typed without Enter
                if response not in actions:
                    return bool(response == Gtk.ResponseType.OK)
                self._act(actions[response])
        finally:
            self._is_listening = False
            self._dialog.destroy()
            while Gtk.events_pending():  # takes the window off the screen before the long work begins
                Gtk.main_iteration()
            self._model.close()

    def _on_key(self, dialog: Any, event: Any) -> bool:
        focus = dialog.get_focus()
        if event.keyval in ENTER_KEYS and isinstance(focus, Gtk.SpinButton):
            focus.set_activates_default(False)  # Enter takes the number, and does not convert
        is_in_name = isinstance(focus, Gtk.Entry) and not isinstance(focus, Gtk.SpinButton)
        primary = dialog.get_modifier_mask(Gdk.ModifierIntent.PRIMARY_ACCELERATOR)  # Cmd on macOS
        key = Gdk.keyval_to_lower(event.keyval)
        if is_in_name or not event.state & primary or key not in (Gdk.KEY_z, Gdk.KEY_y):
            return False
        if isinstance(focus, Gtk.SpinButton):
            focus.update()  # a number that was being typed is the change to undo
        is_redo = key == Gdk.KEY_y or event.state & Gdk.ModifierType.SHIFT_MASK
        self._act(self._model.redo if is_redo else self._model.undo)
        return True

    def _act(self, change: Callable[..., object], *arguments: object) -> None:
        if not self._is_listening:
            return
        self._error = ""
        try:
            change(*arguments)
        except Exception as error:  # GTK would only print it
            self._error = explain(error)
        self._refresh()

    def _refresh_soon(self) -> None:
        """Queue a refresh from the preview thread, ahead of GTK's redraw so that this shows the new frame."""
        GLib.idle_add(
            lambda: self._refresh() if self._is_listening else None, priority=GLib.PRIORITY_HIGH_IDLE
        )

    def _refresh(self) -> None:
        model = self._model
        self._is_listening = False
        try:
            self._groups.select(model.group.name)
            for part in self._parts:
                part.refresh()
            show_text(self._banner, self._error or (model.status if model.failed else ""))
            self._dialog.set_response_sensitive(Gtk.ResponseType.OK, not model.failed)
        finally:
            self._is_listening = True

    def _open_help(self) -> None:
        try:
            Gio.AppInfo.launch_default_for_uri(HELP_PAGE.as_uri(), None)  # GTK's own call hides a failure
        except GLib.Error:
            if not webbrowser.open(HELP_PAGE.as_uri()):
                raise BridgeError(wording.no_browser(str(HELP_PAGE))) from None
