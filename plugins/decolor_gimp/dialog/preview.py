"""The preview, with its captions and its view options."""

from typing import Any

from decolor_bridge import wording
from decolor_bridge.dialog.model import DialogModel
from decolor_bridge.pixels import Frame
from decolor_gimp.dialog.toolkit import (
    Act,
    Gdk,
    Gtk,
    Pango,
    ToggleGroup,
    choice_box,
    column,
    label_for,
    mnemonic,
    row,
    set_text,
    show_frame,
    styled,
)

LEAST_SIZE = (420, 200)
CURSORS = {"split": "col-resize", "pan": "move", "steer": "ns-resize", "": "default"}
ZOOMS: dict[float | None, str] = {None: wording.FIT, 1: wording.ACTUAL_SIZE}
EVENTS = ("BUTTON_PRESS", "BUTTON_RELEASE", "POINTER_MOTION", "SCROLL", "SMOOTH_SCROLL")


class Preview:
    def __init__(self, model: DialogModel, act: Act) -> None:
        self._model, self._act = model, act
        self._frame: Frame | None = None
        self._scrolled = 0.0
        self._image = Gtk.Image()
        self._left, self._right = Gtk.Label(), Gtk.Label()
        self._hint = styled(Gtk.Label(ellipsize=Pango.EllipsizeMode.END), "dim-label")
        captions = row(self._left, spacing=12)
        captions.set_center_widget(self._hint)
        captions.pack_end(self._right, False, False, 0)
        self.widget = column(captions, self._canvas(), self._options())

    def refresh(self) -> None:
        model = self._model
        if model.frame is not None and model.frame is not self._frame:
            self._frame = model.frame
            show_frame(self._image, self._frame)
        for label, text in zip((self._left, self._right), model.captions, strict=True):
            set_text(label, text)
        set_text(self._hint, "" if model.failed else model.status or model.hint)
        self._compare.set_active_id(model.settings.compare)
        self._lost.set_active(model.settings.lost_contrast)
        self._zoom.select(ZOOMS.get(model.zoom, ""))

    def _canvas(self) -> Any:
        # An overlay takes its size from its main child alone, so a frame never stops the dialog shrinking.
        room = Gtk.Box(width_request=LEAST_SIZE[0], height_request=LEAST_SIZE[1], expand=True)
        for signal in ("size-allocate", "notify::scale-factor"):
            room.connect(signal, self._on_resize)
        overlay = Gtk.Overlay(child=room)
        overlay.add_overlay(self._image)
        events = Gtk.EventBox(child=overlay, above_child=True)
        for name in EVENTS:
            events.add_events(getattr(Gdk.EventMask, f"{name}_MASK"))
        events.connect("button-press-event", self._on_press)
        events.connect("button-release-event", lambda *_: self._act(self._model.release))
        events.connect("motion-notify-event", self._on_motion)
        events.connect("scroll-event", self._on_scroll)
        return Gtk.Frame(child=events, shadow_type=Gtk.ShadowType.IN)

    def _options(self) -> Any:
        self._compare = choice_box(wording.COMPARE_CHOICES, lambda choice: self._set_view(compare=choice))
        self._lost = Gtk.CheckButton(
            label=mnemonic(wording.LOST_CONTRAST, "l"),
            use_underline=True,
            tooltip_text=wording.LOST_CONTRAST_HELP,
        )
        self._lost.connect("toggled", lambda button: self._set_view(lost_contrast=button.get_active()))
        self._zoom = ToggleGroup(
            {name: f"_{name}" for name in ZOOMS.values()},
            lambda name: self._set_view(actual_size=name == wording.ACTUAL_SIZE),
        )
        options = row(label_for(self._compare, mnemonic(wording.COMPARE, "w")), self._compare, self._lost)
        options.pack_end(self._zoom.widget, False, False, 0)
        return options

    def _set_view(self, **change: Any) -> None:
        self._act(lambda: self._model.set_view(**change))

    def _on_resize(self, room: Any, _: object) -> None:
        scale = room.get_scale_factor()
        self._model.resize(room.get_allocated_width() * scale, room.get_allocated_height() * scale, scale)

    def _position(self, event: Any) -> tuple[float, float]:
        scale = self._image.get_scale_factor()
        return event.x * scale, event.y * scale

    def _on_press(self, widget: Any, event: Any) -> bool:
        if event.type == Gdk.EventType.BUTTON_PRESS:
            pan = event.button != Gdk.BUTTON_PRIMARY or bool(event.state & Gdk.ModifierType.SHIFT_MASK)
            widget.get_toplevel().set_focus(None)  # commits a number that was being typed
            self._act(self._model.press, *self._position(event), pan)
        return True

    def _on_motion(self, widget: Any, event: Any) -> None:
        masks = Gdk.ModifierType
        if event.state & (masks.BUTTON1_MASK | masks.BUTTON2_MASK | masks.BUTTON3_MASK):
            self._act(self._model.drag, *self._position(event))
        else:
            name = CURSORS[self._model.cursor(*self._position(event))]
            event.window.set_cursor(Gdk.Cursor.new_from_name(widget.get_display(), name))

    def _on_scroll(self, widget: Any, event: Any) -> bool:
        # A touchpad sends fractions of a wheel's step.
        notches = {Gdk.ScrollDirection.UP: 1, Gdk.ScrollDirection.DOWN: -1}
        self._scrolled += notches.get(event.direction, -event.get_scroll_deltas()[2])
        if steps := int(self._scrolled):
            self._scrolled -= steps
            self._act(self._model.wheel, *self._position(event), steps)
        return True
