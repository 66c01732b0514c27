"""The dialog without a toolkit. GIMP's and Krita's dialogs are thin views of it."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from decolor_bridge import wording
from decolor_bridge.client import Engine
from decolor_bridge.dialog import steering
from decolor_bridge.dialog.controls import GROUPS, Control, Group
from decolor_bridge.dialog.pointer import Pointer, Steer
from decolor_bridge.dialog.scheduler import Prepare, Scheduler, Wish
from decolor_bridge.dialog.viewport import Viewport, fitted_size
from decolor_bridge.pixels import Frame, Pixels
from decolor_bridge.scene import Scene, Swatch, to_rgb
from decolor_bridge.stored.presets import Preset, Presets
from decolor_bridge.stored.settings import Settings, all_parameters
from decolor_core import DEFAULT_METHOD, METHODS, Method

__all__ = ["GROUPS", "HELP_PAGE", "THUMBNAIL_SIZE", "Control", "DialogModel"]

THUMBNAIL_SIZE = (88, 60)
HELP_PAGE = Path(__file__).absolute().parents[1] / "help.html"


class DialogModel:
    """Call it from the UI thread; only `close` ever waits. Positions and sizes are in device pixels.

    `notify` is called from a background thread when `frame`, `thumbnails`, `palette` or `status` has changed.
    `prepare(method, parameters, progress)` runs there when the preview is at rest, to do ahead what OK will
    need; `progress` raises Cancelled once that is outdated. Drags and presets change values too, so a view
    copies `controls()` to its widgets after every call.
    """

    def __init__(
        self,
        engine: Engine,
        pixels: Pixels,
        settings: Settings,
        notify: Callable[[], object],
        prepare: Prepare | None = None,
        presets: Presets | None = None,
    ) -> None:
        self.settings = settings
        self._pixels = pixels
        self._presets = presets or Presets(None)
        self._last_preset = self._drag_report = ""
        self._last_of_group: dict[str, str] = {}
        self._live: dict[str, Any] | None = None
        self._viewport = Viewport((pixels.width, pixels.height))
        self._viewport.zoom = 1 if settings.actual_size else None
        self._pointer = Pointer(self._viewport, self._take_colour)
        self._has_room = False
        self._scheduler = Scheduler(engine, notify, prepare)

    def close(self) -> None:
        """Stop previewing, which frees the engine for the conversion."""
        self._scheduler.close()

    # What to draw

    @property
    def frame(self) -> Frame | None:
        """The preview, to be drawn in the middle of the viewport."""
        return self._scheduler.frame

    @property
    def thumbnails(self) -> dict[str, Frame]:
        return self._scheduler.thumbnails

    @property
    def palette(self) -> list[Swatch]:
        """For `auto`, a graphic's colours, and any others that are pinned."""
        if self.method is not steering.METHOD:
            return []
        return steering.with_pins_shown(self._scheduler.palette, self.settings.parameters()[steering.PINS])

    @property
    def status(self) -> str:
        return self._scheduler.status

    @property
    def failed(self) -> bool:
        """Whether `status` is an error. `frame` is then the last one that could be drawn."""
        return self._scheduler.failed

    @property
    def captions(self) -> tuple[str, str]:
        """The names of the two sides of the split."""
        compare = self.settings.compare
        return "" if compare == "off" else dict(wording.COMPARE_CHOICES)[compare], self.method.label

    @property
    def hint(self) -> str:
        """What a drag would do, or is doing."""
        return self._drag_report or wording.hint(self.method is steering.METHOD, self._viewport.can_pan)

    # The method and its values

    @property
    def method(self) -> Method:
        return METHODS[self.settings.method]

    @property
    def group(self) -> Group:
        return next(group for group in GROUPS if self.method in group.methods)

    @property
    def like(self) -> str:
        """The JSON of the gray map whose grays the preview and OK keep, or "" to fit afresh."""
        return self.settings.like

    @like.setter
    def like(self, gray_map: str) -> None:
        self.settings.like = gray_map
        self._refresh()

    def controls(self) -> list[Control]:
        values = self.settings.parameters()
        return [
            Control(p, values[p.name], p.only_when is None or values[p.only_when[0]] == p.only_when[1])
            for p in self.method.parameters
            if p.name != steering.PINS
        ]

    def set_group(self, name: str) -> None:
        """Go to the method last used in that group."""
        if name != self.group.name:
            first = next(group for group in GROUPS if group.name == name).methods[0]
            self.set_method(self._last_of_group.get(name, first.name))

    def set_method(self, name: str) -> None:
        self._last_of_group[self.group.name] = self.settings.method
        self.settings.method = METHODS[name].name
        self._refresh()

    def set_value(self, name: str, value: Any) -> None:
        self.settings.take(name, value)
        self._refresh()

    def reset_value(self, name: str) -> None:
        self.set_value(name, all_parameters()[name].default)

    def pin(self, colour: str, lightness: float | None) -> None:
        """Give a swatch's colour this L*, or with None leave it to the fit again."""
        present = self.settings.values.get(steering.PINS, "")
        self.set_value(steering.PINS, steering.with_pin(present, to_rgb(colour), lightness))

    def reset(self) -> None:
        """Back to the default method, and every method's default values."""
        self.settings.values.clear()
        self.set_method(DEFAULT_METHOD)

    # Presets. Saving and deleting raise BridgeError.

    def preset_names(self) -> list[str]:
        return list(self._presets.all)

    @property
    def preset(self) -> str:
        """The name of a preset that has the present values, or nothing."""
        present, presets = Preset(self.settings.method, self.settings.parameters()), self._presets.all
        return next((name for name in (self._last_preset, *presets) if presets.get(name) == present), "")

    @property
    def can_delete_preset(self) -> bool:
        return self.preset in self._presets.saved

    def apply_preset(self, name: str) -> None:
        self._last_preset, preset = name, self._presets.all[name]
        self.settings.values.update(preset.parameters)
        self.set_method(preset.method)

    def save_preset(self, name: str) -> None:
        self._last_preset = self._presets.save(name, Preset(self.settings.method, self.settings.parameters()))

    def delete_preset(self, name: str) -> None:
        self._presets.delete(name)

    # The view

    @property
    def zoom(self) -> float | None:
        """None while the picture is fitted."""
        return self._viewport.zoom

    def show(self, pixels: Pixels) -> None:
        """Preview another picture."""
        self._pixels, self._viewport.picture = pixels, (pixels.width, pixels.height)
        self._refresh()

    def set_live(self, options: dict[str, Any] | None) -> None:
        """Show what `engine.live` makes of a global method, or with None the method itself."""
        self._live = options
        self._refresh()

    def set_view(
        self,
        *,
        compare: str | None = None,
        actual_size: bool | None = None,
        lost_contrast: bool | None = None,
    ) -> None:
        if compare is not None:
            self.settings.compare = compare
        if actual_size is not None:
            self._viewport.zoom = 1 if actual_size else None
        if lost_contrast is not None:
            self.settings.lost_contrast = lost_contrast
        self._refresh()

    def resize(self, width: int, height: int, scale: float = 1.0) -> None:
        self._viewport.room, self._viewport.scale = (max(1, width), max(1, height)), scale
        self._has_room = True
        self._refresh()

    def cursor(self, x: float, y: float) -> str:
        return self._pointer.cursor(x, y)

    def press(self, x: float, y: float, pan: bool = False) -> None:
        self._pointer.press(x, y, pan)
        self._refresh()

    def drag(self, x: float, y: float) -> None:
        self._pointer.drag(x, y)
        self._refresh()

    def release(self) -> None:
        self._pointer.release()
        self._drag_report = ""

    def wheel(self, x: float, y: float, steps: int) -> None:
        self._viewport.zoom_at(x, y, steps)
        self._refresh()

    def _take_colour(self, x: float, y: float) -> Steer:
        near = self._scheduler.colours_near(self._pixels, *self._viewport.in_picture(x, y))
        if not near:
            return lambda amount: None
        drag = steering.Drag(near, self.palette, self.settings.parameters())

        def steer(amount: float) -> None:
            if abs(amount) >= 1 or self._drag_report:  # a mere click changes nothing
                changes = drag.values(amount)
                self._drag_report = drag.report(
                    {name: self.settings.take(name, changes[name]) for name in changes}
                )

        return steer

    def _refresh(self) -> None:
        settings, viewport = self.settings, self._viewport
        settings.actual_size = viewport.zoom == 1
        self._pointer.has_split = settings.compare != "off"
        self._pointer.can_steer = self.method is steering.METHOD
        if not self._has_room:
            return
        scene = Scene(
            viewport.area,
            viewport.size,
            settings.compare,
            viewport.split,
            settings.lost_contrast,
            scale=viewport.scale,
            live=self._live,
        )
        cell = (round(THUMBNAIL_SIZE[0] * viewport.scale), round(THUMBNAIL_SIZE[1] * viewport.scale))
        thumbnail = Scene((0, 0, *viewport.picture), fitted_size(viewport.picture, cell))
        parameters = {method.name: settings.parameters(method.name) for method in self.group.methods}
        self._scheduler.request(
            Wish(self._pixels, settings.method, parameters, scene, thumbnail, settings.like)
        )
