"""The controls of the chosen method."""

from collections.abc import Callable
from typing import Any

from decolor_bridge import wording
from decolor_bridge.dialog.controls import Control
from decolor_bridge.dialog.model import DialogModel
from decolor_gimp.dialog.toolkit import Act, Gdk, GimpUi, Gtk, choice_box, column, label_for, note, patch, row
from decolor_gimp.libraries import GLib

SWATCH_SIZE = (12, 12)
Show = Callable[[Any], object]  # puts a value into its widget


class Controls:
    def __init__(self, model: DialogModel, act: Act) -> None:
        self._model, self._act = model, act
        self._rows: dict[str, tuple[Any, Show]] = {}
        self._values: dict[str, Any] = {}
        self._summary = note()
        self._list = column()
        self.widget = Gtk.ScrolledWindow(hscrollbar_policy=Gtk.PolicyType.NEVER, vexpand=True)
        self.widget.add(
            Gtk.Viewport(child=column(self._summary, self._list, spacing=8), shadow_type=Gtk.ShadowType.NONE)
        )

    def refresh(self) -> None:
        method, controls = self._model.method, self._model.controls()
        if self._summary.get_text() != method.summary:
            self._summary.set_text(method.summary)
            self._summary.set_tooltip_text(method.citation)
        if [control.parameter.name for control in controls] != list(self._rows):
            self._rebuild()
        for control in controls:
            name = control.parameter.name
            widget, show = self._rows[name]
            widget.set_sensitive(control.enabled)
            widget.set_visible(control.visible)
            if self._values.get(name) != control.value:  # else a number that is being typed would be lost
                self._values[name] = control.value
                show(control.value)

    def _rebuild(self) -> None:
        for widget in self._list.get_children():
            widget.destroy()
        self._rows, self._values = {}, {}
        for control in self._model.controls():
            parameter = control.parameter
            build = {bool: self._switch, str: self._choice}.get(parameter.type, self._number)
            widget, _ = self._rows[parameter.name] = build(control)
            widget.set_tooltip_text(
                f"{parameter.help} {wording.RESET_HELP}" if parameter.limits else parameter.help
            )
            self._list.add(widget)
        self._list.show_all()

    def _set(self, control: Control, value: Any) -> None:
        self._act(self._model.set_value, control.parameter.name, value)

    def _switch(self, control: Control) -> tuple[Any, Show]:
        button = Gtk.CheckButton(label=control.parameter.label)
        button.connect("toggled", lambda _: self._set(control, button.get_active()))
        return button, button.set_active

    def _choice(self, control: Control) -> tuple[Any, Show]:
        box = choice_box(control.parameter.choices, lambda value: self._set(control, value))
        box.set_hexpand(True)
        return row(label_for(box, control.parameter.label), box), box.set_active_id

    def _number(self, control: Control) -> tuple[Any, Show]:
        parameter = control.parameter
        limits = parameter.limits or control.slider
        adjustment = Gtk.Adjustment.new(control.value, *limits, control.step, 10 * control.step, 0)
        adjustment.connect("value-changed", lambda _: self._set(control, adjustment.get_value()))
        label = parameter.label if control.swatch else wording.control_label(parameter)
        scale = GimpUi.SpinScale.new(adjustment, label, control.digits)
        scale.set_scale_limits(*control.slider)
        scale.set_hexpand(True)
        scale.connect("button-press-event", self._on_press, parameter.name)
        if not control.swatch:
            return scale, adjustment.set_value
        swatch = Gtk.Image.new_from_pixbuf(patch(control.swatch, size=SWATCH_SIZE))
        return row(swatch, scale), adjustment.set_value

    def _on_press(self, scale: Any, event: Any, name: str) -> bool:
        # The + and - buttons have their own small GDK windows. A double click there is two steps, not a
        # reset.
        is_on_bar = event.window.get_width() > 2 * event.window.get_height()
        if event.type != Gdk.EventType.DOUBLE_BUTTON_PRESS or not is_on_bar:
            return False

        def reset(*_: object) -> None:
            scale.disconnect(handler)
            GLib.idle_add(self._act, self._model.reset_value, name)

        # Reset on release, since the slider follows the pointer until then.
        handler = scale.connect("button-release-event", reset)
        return True
