"""A graphic's colours, each beside its gray. Editing a gray pins it."""

from functools import partial
from typing import Any

from decolor_bridge import wording
from decolor_bridge.dialog.model import DialogModel
from decolor_bridge.scene import Swatch
from decolor_gimp.dialog.toolkit import Act, Gtk, column, patch, row, styled

PATCH_SIZE = (42, 24)


class PaletteRow:
    def __init__(self, model: DialogModel, act: Act) -> None:
        self._model, self._act = model, act
        self._cells: dict[str, Cell] = {}
        self._row = row(spacing=10, halign=Gtk.Align.CENTER, margin_top=4)
        self.widget = Gtk.ScrolledWindow(vscrollbar_policy=Gtk.PolicyType.NEVER, overlay_scrolling=False)
        self.widget.add(Gtk.Viewport(child=self._row, shadow_type=Gtk.ShadowType.NONE))

    def refresh(self) -> None:
        swatches = self._model.palette
        self.widget.set_visible(bool(swatches))
        for colour in self._cells.keys() - {swatch.colour for swatch in swatches}:
            self._cells.pop(colour).widget.destroy()
        for place, swatch in enumerate(swatches):
            if swatch.colour not in self._cells:
                self._cells[swatch.colour] = Cell(swatch.colour, self._model, self._act)
                self._row.add(self._cells[swatch.colour].widget)
            self._row.reorder_child(self._cells[swatch.colour].widget, place)
            self._cells[swatch.colour].show(swatch)


class Cell:
    def __init__(self, colour: str, model: DialogModel, act: Act) -> None:
        self._shown: Swatch | None = None
        self._is_typing = self._is_showing = False
        self._set_pin = partial(act, model.pin, colour)
        self._patch = Gtk.Image(tooltip_text=colour)
        self._number = Gtk.SpinButton.new_with_range(0, 100, 1)
        self._number.set_properties(width_chars=3, tooltip_text=wording.PALETTE_HELP)
        self._number.connect("changed", self._on_text)
        for signal in ("activate", "focus-out-event"):
            self._number.connect(signal, self._show_lightness)
        self._pin = styled(Gtk.ToggleButton(relief=Gtk.ReliefStyle.NONE), "decolor-tight")
        self._pin.set_image(Gtk.Image.new_from_icon_name("gimp-lock-symbolic", Gtk.IconSize.MENU))
        self._pin.connect(
            "toggled",
            lambda pin: self._set_pin(self._number.get_value() if pin.get_active() else None),
        )
        self.widget = column(row(self._patch, self._pin, spacing=2), self._number, spacing=3)
        self.widget.show_all()

    def show(self, swatch: Swatch) -> None:
        if swatch != self._shown:
            self._shown = swatch
            self._patch.set_from_pixbuf(patch(swatch.colour, swatch.gray, size=PATCH_SIZE))
            self._pin.set_tooltip_text(wording.UNPIN if swatch.pinned else wording.PIN)
            self._pin.set_opacity(1 if swatch.pinned else 0.35)
            if not self._is_typing:
                self._show_lightness()
        self._pin.set_active(swatch.pinned)

    def _on_text(self, field: Any) -> None:
        """Pin at each keystroke. The typed text stays, even if other pins force a different value."""
        text = field.get_text()
        if text.isdecimal() and not self._is_showing:
            self._is_typing = True
            self._set_pin(int(text))
            self._is_typing = False

    def _show_lightness(self, *_: object) -> None:
        if self._shown:
            self._is_showing = True
            self._number.set_value(round(self._shown.lightness))
            self._is_showing = False
