"""The dialog without a toolkit. GIMP's and Krita's dialogs are thin views of it."""

import contextlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from decolor_bridge import wording
from decolor_bridge.client import Engine
from decolor_bridge.dialog import steering
from decolor_bridge.dialog.controls import GROUPS, PATTERNS_SWITCH, Control, Group, controls_of
from decolor_bridge.dialog.history import History
from decolor_bridge.dialog.pointer import Pointer, Steer
from decolor_bridge.dialog.scheduler import Prepare, PreviewRequest, Scheduler
from decolor_bridge.dialog.viewport import Viewport, fitted_size
from decolor_bridge.errors import BridgeError
from decolor_bridge.pixels import Frame, Pixels
from decolor_bridge.scene import Scene, Swatch, to_rgb
from decolor_bridge.stored import gray_maps
from decolor_bridge.stored.files import write_atomically
from decolor_bridge.stored.presets import Preset, Presets
from decolor_bridge.stored.settings import Settings, all_parameters
from decolor_core import DEFAULT_METHOD, METHODS, Method

__all__ = ["GROUPS", "HELP_PAGE", "THUMBNAIL_SIZE", "Control", "DialogModel"]

THUMBNAIL_SIZE = (88, 60)
HELP_PAGE = Path(__file__).absolute().parents[1] / "help.html"


class _Earlier(NamedTuple):
    """A gray map whose grays the fit should keep."""

    gray_map: str = ""  # as JSON
    origin: str = ""  # where the map came from, as the dialog names it


class _State(NamedTuple):
    """What Undo restores: all that decides the gray, and nothing of the view."""

    method: str
    values: dict[str, Any]  # those that are not at their defaults
    earlier: _Earlier


class DialogModel:
    """The dialog's state and actions. Call it from the UI thread; lengths are in device pixels.

    `notify` is called from a background thread when `frame`, `thumbnails`, `palette` or `status` has changed.
    `prepare(method, parameters, progress)` runs there when the preview is at rest, to do ahead what OK will
    need; `progress` raises Cancelled once that is outdated. Drags and presets change values too, so a view
    copies `controls()` to its widgets after every call. Only `close` and what loads or saves a gray map
    wait for the engine.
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
        self._pointer = Pointer(self._viewport, self._start_steering)
        self._has_room = self._hides_split = False
        self._earlier = _Earlier(settings.like, wording.THIS_RESULT) if settings.like else _Earlier()
        self._history: History[_State] = History()
        if settings.values.get(steering.PINS) and not settings.from_result:
            self._drop_foreign_pins(engine)
        self._scheduler = Scheduler(engine, notify, prepare)
        self._refresh()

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
        """The pinned colours, and for `auto` a graphic's other colours too."""
        if not steering.can_steer(self.method):
            return []
        return steering.editable_swatches(self._scheduler.palette, self.settings.parameters()[steering.PINS])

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
        compare = self._compare
        return "" if compare == "off" else dict(wording.COMPARE_CHOICES)[compare], self.method.label

    @property
    def hint(self) -> str:
        """What a drag would do, or is doing."""
        return self._drag_report or wording.hint(steering.can_steer(self.method), self._viewport.can_pan)

    # The method and its values

    @property
    def method(self) -> Method:
        return METHODS[self.settings.method]

    @property
    def group(self) -> Group:
        return next(group for group in GROUPS if self.method in group.methods)

    def controls(self) -> list[Control]:
        return controls_of(self.method, self.settings.values, self._scheduler.has_rainbow)

    def set_group(self, name: str) -> None:
        """Go to the method last used in that group."""
        if name != self.group.name:
            first = next(group for group in GROUPS if group.name == name).methods[0]
            self.set_method(self._last_of_group.get(name, first.name))

    def set_method(self, name: str) -> None:
        with self._undo_step():
            self.settings.method = METHODS[name].name

    def set_value(self, name: str, value: Any) -> None:
        if name == PATTERNS_SWITCH.name:
            self.set_method(name if value else DEFAULT_METHOD)
            return
        with self._undo_step(name if all_parameters()[name].limits else None):
            self.settings.take(name, value)

    def reset_value(self, name: str) -> None:
        self.set_value(name, all_parameters()[name].default)

    def pin(self, colour: str, lightness: float | None) -> None:
        """Give a swatch's colour this L*, or with None leave it to the fit again."""
        present = self.settings.values.get(steering.PINS, "")
        with self._undo_step(None if lightness is None else colour):
            self.settings.take(steering.PINS, steering.with_pin(present, to_rgb(colour), lightness))

    def reset(self) -> None:
        """Back to a fresh fit by the default method, and every method's default values."""
        with self._undo_step():
            self._restore(_State(DEFAULT_METHOD, {}, _Earlier()))

    def undo(self) -> None:
        self._restore(self._history.undo(self._state))
        self._refresh()

    def redo(self) -> None:
        self._restore(self._history.redo(self._state))
        self._refresh()

    # Gray maps. Loading and saving raise BridgeError.

    @property
    def kept_grays(self) -> str:
        """A sentence that says whose grays the preview keeps; empty if it is a fresh fit."""
        return wording.keeps_grays(self._earlier.origin) if self.settings.like else ""

    def fit_again(self) -> None:
        with self._undo_step():
            self._earlier = _Earlier()

    def keep_last_grays(self) -> None:
        self._keep_grays(self.settings.last_map, wording.LAST_CONVERSION)

    def load_map(self, path: Path) -> None:
        self._keep_grays(gray_maps.read(path), wording.quoted(path.name))

    def save_map(self, path: Path) -> None:
        write_atomically(path, self._gray_map().encode())

    def save_profile(self, path: Path) -> None:
        write_atomically(path, self.proof_profile())

    def proof_profile(self) -> bytes:
        gray_map = self._gray_map()
        with self._scheduler.paused() as engine:
            return engine.proof_profile(gray_map)

    # Presets. Applying, saving and deleting raise BridgeError.

    def preset_names(self) -> list[str]:
        return list(self._presets.all)

    @property
    def preset(self) -> str:
        """The name of the preset that matches the current settings, or ""."""
        presets, like = self._presets.all, self._earlier.gray_map if self._has_preset_grays else ""
        present = Preset(self.settings.method, self.settings.parameters(), like)
        return next((name for name in (self._last_preset, *presets) if presets.get(name) == present), "")

    @property
    def can_delete_preset(self) -> bool:
        return self.preset in self._presets.saved

    def apply_preset(self, name: str) -> None:
        """Apply a preset's method, values and gray map.

        A preset without a map drops the map of another preset, but keeps one from a result or a file.
        """
        settings, preset = self.settings, self._presets.all[name]
        if preset.gray_map:
            self._checked(preset.gray_map, wording.the_preset(name))
        with self._undo_step():
            if preset.gray_map or self._has_preset_grays:
                self._earlier = _Earlier(preset.gray_map, wording.the_preset(name))
            self._last_preset, settings.method = name, preset.method
            settings.values.update(preset.parameters)

    def save_preset(self, name: str, with_grays: bool = False) -> None:
        preset = Preset(
            self.settings.method, self.settings.parameters(), self._gray_map() if with_grays else ""
        )
        self._last_preset = self._presets.save(name, preset)
        if with_grays:
            self.apply_preset(self._last_preset)

    def delete_preset(self, name: str) -> None:
        self._presets.delete(name)

    # The view

    @property
    def zoom(self) -> float | None:
        """The zoom factor, or None for zoom to fit."""
        return self._viewport.zoom

    def show(self, pixels: Pixels, result_map: str = "") -> None:
        """Preview another scope's pixels, keeping `result_map` unless the user has chosen another map."""
        if not self._earlier.gray_map or self._earlier.origin == wording.THIS_RESULT:
            self._earlier = _Earlier(result_map, wording.THIS_RESULT)
        self._pixels, self._viewport.picture = pixels, (pixels.width, pixels.height)
        self._refresh()

    def set_live(self, options: dict[str, Any] | None) -> None:
        """Preview the live layer's approximation of a global method; None previews the method itself."""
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
        self._drag_report, self._hides_split = "", False
        self._refresh()

    def wheel(self, x: float, y: float, steps: int) -> None:
        self._viewport.zoom_at(x, y, steps)
        self._refresh()

    # Internals

    @property
    def _state(self) -> _State:
        settings, declared = self.settings, all_parameters()
        values = {name: value for name, value in settings.values.items() if value != declared[name].default}
        return _State(settings.method, values, self._earlier)

    def _restore(self, state: _State) -> None:
        self.settings.method, self.settings.values = state.method, dict(state.values)
        self._earlier = state.earlier

    @contextlib.contextmanager
    def _undo_step(self, control: object = None, is_held: bool = False) -> Iterator[None]:
        """Wraps every change of the state. The arguments are those of `History.record`."""
        before = self._state
        self._last_of_group[self.group.name] = before.method
        yield
        if self._state != before:
            self._history.record(before, control, is_held)
        self._refresh()

    def _drop_foreign_pins(self, engine: Engine) -> None:
        """Drop the remembered pins whose colours are not in this picture's palette."""
        values, palette = self.settings.values, []
        with contextlib.suppress(Exception):  # the preview will fail in the same way, and say so
            palette = engine.palette(self._pixels, steering.METHOD.name, {"strength": 0})  # needs no fit
        values[steering.PINS] = steering.pins_among(values[steering.PINS], palette)

    def _gray_map(self) -> str:
        settings = self.settings
        if not self.method.is_global:
            raise BridgeError(wording.NO_MAP)
        with self._scheduler.paused() as engine:
            return engine.gray_map(self._pixels, settings.method, settings.parameters(), like=settings.like)

    def _checked(self, gray_map: str, origin: str) -> Preset:
        """Validate a map, and return it with the method and values that it was fitted with."""
        try:
            with self._scheduler.paused() as engine:
                gray_map = engine.checked_map(gray_map)
        except BridgeError as error:
            raise BridgeError(wording.unusable_grays(origin, error)) from None
        choice = gray_maps.fitted_with(gray_map)
        if choice is None or not METHODS[choice[0]].is_global:
            raise BridgeError(wording.unusable_grays(origin, wording.UNKNOWN_METHOD))
        return Preset(*choice, gray_map)

    def _keep_grays(self, gray_map: str, origin: str) -> None:
        settings, earlier = self.settings, self._checked(gray_map, origin)
        with self._undo_step():
            settings.method, self._earlier = earlier.method, _Earlier(earlier.gray_map, origin)
            settings.values.update(earlier.parameters)

    @property
    def _has_preset_grays(self) -> bool:
        like = self._earlier.gray_map
        return bool(like) and any(preset.gray_map == like for preset in self._presets.saved.values())

    @property
    def _compare(self) -> str:
        return "off" if self._hides_split else self.settings.compare

    def _start_steering(self, x: float, y: float) -> Steer:
        near = self._scheduler.colours_near(self._pixels, *self._viewport.in_picture(x, y))
        if not near:
            return lambda amount: None
        drag = steering.Drag(near, self.palette, self.settings.parameters())
        is_on_comparison = self._viewport.in_frame(x, y)[0] < self._viewport.split

        def steer(amount: float) -> None:
            self._hides_split = is_on_comparison  # the comparison side would not show the change
            with self._undo_step(drag, is_held=True):
                taken = {name: self.settings.take(name, value) for name, value in drag.values(amount).items()}
                self._drag_report = drag.report(taken)

        return steer

    def _refresh(self) -> None:
        settings, viewport = self.settings, self._viewport
        settings.like = gray_maps.to_keep(self._earlier.gray_map, settings)
        self._pointer.has_split = settings.compare != "off"
        self._pointer.can_steer = steering.can_steer(self.method)
        if not self._has_room:
            return
        scene = Scene(
            viewport.area,
            viewport.size,
            self._compare,
            viewport.split,
            settings.lost_contrast,
            scale=viewport.scale,
            live=self._live,
        )
        cell = (round(THUMBNAIL_SIZE[0] * viewport.scale), round(THUMBNAIL_SIZE[1] * viewport.scale))
        thumbnail = Scene((0, 0, *viewport.picture), fitted_size(viewport.picture, cell))
        on_show = self.group.methods if self.group.has_thumbnails else (self.method,)
        parameters = {method.name: settings.parameters(method.name) for method in on_show}
        self._scheduler.submit(
            PreviewRequest(self._pixels, settings.method, parameters, scene, thumbnail, settings.like)
        )
