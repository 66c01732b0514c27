"""What to convert, and where the result goes."""

from typing import Any

from decolor_bridge import wording
from decolor_bridge.dialog.model import DialogModel
from decolor_bridge.dialog.output import Output
from decolor_gimp.dialog.toolkit import Act, Gtk, column, mnemonic, note, row, show_text, warning

KEYS = {"layers": "S", "whole": "i"}


class OutputPanel:
    def __init__(self, model: DialogModel, output: Output, act: Act) -> None:
        self._model, self._output = model, output
        self._buttons: dict[str, Any] = {}
        for scope, label in wording.SCOPE_CHOICES:
            first = next(iter(self._buttons.values()), None)
            button = Gtk.RadioButton(label=mnemonic(label, KEYS[scope]), use_underline=True, group=first)
            button.connect(
                "toggled", lambda on, name: act(self._choose, name) if on.get_active() else None, scope
            )
            self._buttons[scope] = button
        self._scopes = row(*self._buttons.values(), homogeneous=True)
        self._new_layer = Gtk.CheckButton(label=mnemonic(wording.NEW_LAYER, "n"), use_underline=True)
        self._new_layer.connect(
            "toggled", lambda button: act(setattr, model.settings, "new_layer", button.get_active())
        )
        self._note, self._warning = note(dim=False), warning()
        self.widget = column(Gtk.Separator(), self._scopes, self._new_layer, self._note, self._warning)

    def refresh(self) -> None:
        output = self._output
        self._scopes.set_visible(output.has_choice)
        self._buttons[output.scope].set_active(True)
        for scope, button in self._buttons.items():
            button.set_sensitive(output.has_choice and not output.problem(scope))
        self._new_layer.set_visible(output.can_replace)
        self._new_layer.set_active(output.new_layer)
        show_text(self._note, output.note)
        show_text(self._warning, output.warning)

    def _choose(self, scope: str) -> None:
        self._output.choose(scope)
        self._model.show(self._output.pixels, self._output.earlier_map)
