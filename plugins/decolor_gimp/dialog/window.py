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
from decolor_gimp.dialog.output import OutputPanel
from decolor_gimp.dialog.palette import Palette
from decolor_gimp.dialog.presets import PresetRow
from decolor_gimp.dialog.preview import Preview
from decolor_gimp.dialog.strip import Strip
from decolor_gimp.dialog.toolkit import GimpUi, Gio, Gtk, Toggles, column, load_style, mnemonic, row, set_text
from decolor_gimp.libraries import Gimp, GLib

ROLE = "decolor"
DEFAULT_SIZE = (1100, 640)  # with a title bar and a task bar, within 1366 × 768
SIDE_WIDTH = 310
RESPONSE_RESET, RESPONSE_HELP = 1, 2  # GIMP would answer GTK's own Help with its manual
GROUP_KEYS = {"automatic": "A", "published": "u", "plain": "P"}


def ask(engine: Engine, output: Output, settings: Settings) -> None:
    """Let the user edit `output` and `settings`. Raises Cancelled unless they press OK."""
    GimpUi.init(ROLE)
    load_style()
    if not Window(engine, output, settings).run():
        raise Cancelled


class Window:
    """Widgets tell each other nothing: each change goes to the model, and then they all follow it."""

    def __init__(self, engine: Engine, output: Output, settings: Settings) -> None:
        self._is_listening = False
        saved = presets.Presets(Path(Gimp.directory(), presets.FILE_NAME))
        self._complaint = saved.problem
        model = self._model = DialogModel(engine, output.pixels, settings, self._refresh_soon, presets=saved)
        act = self._act
        labels = {group.name: mnemonic(group.label, GROUP_KEYS[group.name]) for group in GROUPS}
        self._groups = Toggles(labels, lambda name: act(model.set_group, name))
        side: list[Any] = [PresetRow(model, act), Controls(model, act), OutputPanel(model, output, act)]
        main: list[Any] = [Preview(model, act), Palette(model, act), Strip(model, act)]
        self._parts = side + main
        self._message = Gtk.Label(wrap=True, max_width_chars=1, xalign=0, hexpand=True)
        self._banner = row(Gtk.Image.new_from_icon_name("dialog-warning", Gtk.IconSize.BUTTON), self._message)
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
        self._dialog.set_default_size(*DEFAULT_SIZE)
        self._dialog.get_content_area().pack_start(content, True, True, 0)
        GimpUi.window_set_transient(self._dialog)
        content.show_all()
        self._follow_model()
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

    def _act(self, change: Callable[..., object], *arguments: object) -> None:
        if not self._is_listening:
            return
        self._complaint = ""
        try:
            change(*arguments)
        except Exception as error:  # GTK would only print it
            self._complaint = explain(error)
        self._follow_model()

    def _refresh_soon(self) -> None:
        """For the preview's thread. It goes ahead of painting, so that the next paint has the frame."""
        GLib.idle_add(
            lambda: self._follow_model() if self._is_listening else None, priority=GLib.PRIORITY_HIGH_IDLE
        )

    def _follow_model(self) -> None:
        model = self._model
        self._is_listening = False
        try:
            self._groups.select(model.group.name)
            for part in self._parts:
                part.refresh()
            set_text(self._message, self._complaint or (model.status if model.failed else ""))
            self._banner.set_visible(bool(self._message.get_text()))
            self._dialog.set_response_sensitive(Gtk.ResponseType.OK, not model.failed)
        finally:
            self._is_listening = True

    def _open_help(self) -> None:
        try:
            Gio.AppInfo.launch_default_for_uri(HELP_PAGE.as_uri(), None)  # GTK's own call hides a failure
        except GLib.Error:
            if not webbrowser.open(HELP_PAGE.as_uri()):
                raise BridgeError(wording.no_browser(str(HELP_PAGE))) from None
