"""The open group's thumbnails, to pick a method by eye."""

from typing import Any

from decolor_bridge.dialog.controls import THUMBNAILED
from decolor_bridge.dialog.model import THUMBNAIL_SIZE, DialogModel
from decolor_bridge.pixels import Frame
from decolor_core import METHODS, Method
from decolor_gimp.dialog.toolkit import Act, Gtk, column, row, show_frame, styled


class ThumbnailStrip:
    def __init__(self, model: DialogModel, act: Act) -> None:
        self._model, self._act = model, act
        self._images: dict[str, Any] = {}
        self._frames: dict[str, Frame] = {}
        self._buttons = {method.name: self._button(method) for method in THUMBNAILED}
        self.widget = row(*self._buttons.values(), spacing=2, homogeneous=True)

    def refresh(self) -> None:
        model = self._model
        self.widget.set_visible(model.group.has_thumbnails)
        for name, button in self._buttons.items():
            button.set_visible(METHODS[name] in model.group.methods)
            button.set_active(name == model.method.name)
        for name, frame in model.thumbnails.items():
            if self._frames.get(name) is not frame:
                self._frames[name] = frame
                show_frame(self._images[name], frame)

    def _button(self, method: Method) -> Any:
        image = self._images[method.name] = Gtk.Image()
        # On HiDPI screens `show_frame` makes the image square. The overlay keeps the cell at its own size.
        cell = Gtk.Overlay(child=styled(Gtk.Box(), "decolor-clear"))
        cell.set_size_request(*THUMBNAIL_SIZE)
        cell.add_overlay(image)
        cell.set_overlay_pass_through(image, True)
        label = Gtk.Label(label=method.label, wrap=True, max_width_chars=1, justify=Gtk.Justification.CENTER)
        content = column(cell, styled(label, "decolor-small"), spacing=2)
        button = Gtk.ToggleButton(child=styled(content, "decolor-clear"), relief=Gtk.ReliefStyle.NONE)
        button.set_tooltip_text(method.summary)
        button.connect("toggled", lambda _: self._act(self._model.set_method, method.name))
        return styled(button, "decolor-tight")
