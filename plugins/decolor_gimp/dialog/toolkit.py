"""GTK and GIMP's widgets. Nothing here draws with cairo, whose Python binding many users lack."""

from collections.abc import Callable, Iterable
from typing import Any

import gi

from decolor_bridge.dialog.controls import WARNING_COLOURS
from decolor_bridge.pixels import Frame
from decolor_gimp.libraries import GLib

gi.require_versions({"Gdk": "3.0", "GdkPixbuf": "2.0", "GimpUi": "3.0", "Gtk": "3.0", "Pango": "1.0"})

from gi.repository import Gdk, GdkPixbuf, GimpUi, Gio, Gtk, Pango  # noqa: E402

__all__ = ["Gdk", "GimpUi", "Gio", "Gtk", "Pango"]

# `act(change, *arguments)` changes the model, shows any error, and refreshes the widgets. Signals that a
# refresh causes are ignored.
Act = Callable[..., None]

# GIMP's themes give a Gtk.Box a background, which would cover a pressed button's highlight.
STYLE = """
.decolor-clear { background: none; }
.decolor-small { font-size: smaller; }
.decolor-tight { padding: 2px; min-height: 0; min-width: 0; }
.decolor-warning { background: %s; color: %s; border-radius: 3px; padding: 5px 8px; }
"""


def load_style() -> None:
    style = Gtk.CssProvider()
    style.load_from_data((STYLE % WARNING_COLOURS).encode())
    Gtk.StyleContext.add_provider_for_screen(
        Gdk.Screen.get_default(), style, Gtk.STYLE_PROVIDER_PRIORITY_USER
    )


def styled(widget: Any, *classes: str) -> Any:
    for name in classes:
        widget.get_style_context().add_class(name)
    return widget


def row(*widgets: Any, spacing: int = 6, **properties: Any) -> Any:
    box = Gtk.Box(spacing=spacing, **properties)
    for widget in widgets:
        box.add(widget)
    return box


def column(*widgets: Any, spacing: int = 6, **properties: Any) -> Any:
    return row(*widgets, spacing=spacing, orientation=Gtk.Orientation.VERTICAL, **properties)


def label_for(widget: Any, text: str) -> Any:
    return Gtk.Label(label=f"{text}:", use_underline=True, mnemonic_widget=widget)


def note(dim: bool = True) -> Any:
    """A label that wraps, and so never widens the dialog."""
    wrapping = {"wrap": True, "wrap_mode": Pango.WrapMode.WORD_CHAR, "max_width_chars": 1}
    label = Gtk.Label(xalign=0, yalign=0, **wrapping)
    return styled(label, "dim-label") if dim else label


def warning() -> Any:
    return styled(note(dim=False), "decolor-warning")


def set_text(label: Any, text: str) -> None:
    if label.get_text() != text:  # even the same text would lay the dialog out again
        label.set_text(text)


def show_text(label: Any, text: str) -> None:
    """An empty label takes no room."""
    set_text(label, text)
    label.set_visible(bool(text))


def confirm(widget: Any, question: str, verb: str) -> bool:
    """Ask above the window of `widget`. Enter and Escape both decline."""
    buttons = ("_Cancel", Gtk.ResponseType.CANCEL, f"_{verb}", Gtk.ResponseType.ACCEPT)
    return bool(_run_message(widget, question, *buttons) == Gtk.ResponseType.ACCEPT)


def inform(widget: Any, text: str) -> None:
    _run_message(widget, text, "_OK", Gtk.ResponseType.OK)


def _run_message(widget: Any, text: str, *buttons: Any) -> Any:
    """`buttons` are labels and responses in turn. The first is the default."""
    box = Gtk.MessageDialog(transient_for=widget.get_toplevel(), modal=True, text=text)
    box.add_buttons(*buttons)
    box.set_default_response(buttons[1])
    try:
        return box.run()
    finally:
        box.destroy()


def mnemonic(text: str, letter: str) -> str:
    """`text` with Alt + `letter` as its shortcut."""
    return text.replace(letter, f"_{letter}", 1)


def choice_box(choices: Iterable[tuple[str, str]], changed: Callable[[str], object]) -> Any:
    box = Gtk.ComboBoxText()
    for choice in choices:
        box.append(*choice)
    box.connect("changed", lambda _: changed(box.get_active_id()))
    return box


class ToggleGroup:
    """Joined buttons, of which one or none is down."""

    def __init__(self, labels: dict[str, str], chosen: Callable[[str], object]) -> None:
        self.buttons = {
            name: Gtk.ToggleButton(label=text, use_underline=True) for name, text in labels.items()
        }
        self.widget = styled(row(*self.buttons.values(), spacing=0, homogeneous=True), "linked")
        for name, button in self.buttons.items():
            button.connect("toggled", lambda _, name=name: chosen(name))

    def select(self, chosen: str) -> None:
        for name, button in self.buttons.items():
            button.set_active(name == chosen)


def patch(*colours: str, size: tuple[int, int]) -> Any:
    """Colours such as "#ff0000" side by side, each of that size, in a thin frame."""
    width, height = size
    line = b"".join(bytes.fromhex(colour[1:]) * width for colour in colours)
    edge = b"\x80\x80\x80"
    border = edge * (len(line) // 3 + 2)
    return _pixbuf(Frame(len(border) // 3, height + 2, border + (edge + line + edge) * height + border))


def show_frame(image: Any, frame: Frame) -> None:
    """Put `frame`, which counts device pixels, in a `Gtk.Image`."""
    scale = image.get_scale_factor()
    if scale == 1:
        image.set_from_pixbuf(_pixbuf(frame))
        return
    # Without cairo, only icons are drawn at HiDPI resolution. An icon is a square of whole logical pixels.
    side = -(-max(frame.width, frame.height) // scale)
    sizes = [-(-length // scale) * scale for length in (frame.width, frame.height)]
    padded = GdkPixbuf.Pixbuf.new(GdkPixbuf.Colorspace.RGB, True, 8, *sizes)
    padded.fill(0)
    _pixbuf(frame).copy_area(0, 0, frame.width, frame.height, padded, 0, 0)
    image.set_from_gicon(padded, Gtk.IconSize.DIALOG)
    image.set_pixel_size(side)


def _pixbuf(frame: Frame) -> Any:
    layout = (GdkPixbuf.Colorspace.RGB, False, 8, frame.width, frame.height, 3 * frame.width)
    return GdkPixbuf.Pixbuf.new_from_bytes(GLib.Bytes.new(frame.rgb), *layout)
